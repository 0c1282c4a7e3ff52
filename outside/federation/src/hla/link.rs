//! A model's topics as a FOM's classes, and its values as their members.

use std::collections::{BTreeMap, BTreeSet};

use puck_base::{Role, Topic, ValueKind};

use super::Seat;
use super::session::Session;
use super::wrapper::{Callback, Kind};
use crate::fom::{Class, Fom, Mapping};
use crate::{Event, Fields, Link, Message, Result, Value};

struct Hla {
    session: Session,
    fom: Fom,
    /// Each class that the RTI has been told of, with whether as published.
    declared: BTreeSet<(String, bool)>,
    topics: BTreeMap<String, Binding>,
    /// Its own instances, each with its latest stamp.
    registered: BTreeMap<String, f64>,
    /// The values whose loss has been told, by topic.
    lost: BTreeSet<(String, String)>,
}

/// What a topic has been used for.
struct Binding {
    class: String,
    is_object: bool,
    /// For the object that is about to be sent.
    sent: Option<Use>,
    received: Vec<Use>,
}

type Use = (Vec<(String, ValueKind)>, Mapping);

pub(crate) fn join(
    seat: Seat,
    name: &str,
    lookahead: f64,
    topics: &[Topic],
) -> Result<Box<dyn Link>> {
    let mut hla = Hla {
        fom: Fom::open(&seat.settings.modules)?,
        session: Session::join(seat, name, lookahead)?,
        declared: BTreeSet::new(),
        topics: BTreeMap::new(),
        registered: BTreeMap::new(),
        lost: BTreeSet::new(),
    };
    // An RTI routes a message when it is sent, which may be long before the model subscribes,
    // or right after it has published.
    for topic in topics {
        if let Some(Ok(class)) = topic.name.as_ref().map(|name| hla.fom.class_of(name)) {
            declare(
                &mut hla.session,
                &mut hla.declared,
                (&hla.fom, class),
                !topic.role.receives(),
            )?;
        }
    }
    Ok(Box::new(hla))
}

/// A subscription is made for the subclasses too. The standard implies that, but OpenRTI does not
/// route a subclass to a federate in another process unless its publisher has the very class.
fn declare(
    session: &mut Session,
    declared: &mut BTreeSet<(String, bool)>,
    (fom, class): (&Fom, &Class),
    publishes: bool,
) -> Result {
    if !class.is_stamped && !publishes && !declared.contains(&(class.name.clone(), false)) {
        let text = format!(
            "the FOM gives {} the order Receive, so it arrives at the next grant, which may differ from run to run",
            class.name
        );
        session.tell("warning", &text);
    }
    let is_meant =
        |own: &&Class| own.name == class.name || !publishes && is_kind_of(&own.name, &class.name);
    for class in fom.classes.iter().filter(is_meant) {
        if declared.insert((class.name.clone(), publishes)) {
            let outcome = session.declare(class, publishes);
            outcome.map_err(|why| format!("cannot declare {}: {why}", class.name))?;
        }
    }
    Ok(())
}

fn is_kind_of(class: &str, ancestor: &str) -> bool {
    let rest = class.strip_prefix(ancestor);
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

impl Hla {
    /// For each topic that is its class or an ancestor of that.
    fn events(&self, callback: &Callback, granted: f64, events: &mut Vec<Event>) -> Result {
        for (topic, binding) in &self.topics {
            if !is_kind_of(&callback.subject, &binding.class) {
                continue;
            }
            let sender = match &*callback.sender {
                "" => "another federate",
                name => name,
            };
            let mut values = BTreeMap::new();
            for (_, mapping) in &binding.received {
                mapping
                    .decode(&callback.values, &mut values)
                    .map_err(|why| format!("{sender} has sent a value that does not fit: {why}"))?;
            }
            events.push(Event {
                message: Message {
                    time: callback.time.unwrap_or(granted),
                    topic: topic.clone(),
                    values,
                    sender: callback.sender.clone(),
                },
                instance: binding.is_object.then(|| callback.instance.clone()),
                is_removal: callback.kind == Kind::Removal,
            });
        }
        Ok(())
    }
}

impl Link for Hla {
    fn margin(&self) -> f64 {
        0.0
    }

    fn prepare(&mut self, topic: &str, role: Role, fields: &Fields) -> Result {
        let is_same = |known: &Use| known.0 == fields;
        let is_known = self.topics.get(topic).is_some_and(|binding| match role {
            Role::Registers if !binding.is_object => false,
            Role::Interacts | Role::Updates | Role::Registers => {
                binding.sent.as_ref().is_some_and(is_same)
            }
            Role::Publishes => self.declared.contains(&(binding.class.clone(), true)),
            _ => false,
        });
        if is_known {
            return Ok(());
        }
        let class = self.fom.class_of(topic)?;
        if matches!(role, Role::Registers | Role::Mirrors) && !class.is_object {
            let name = &class.name;
            return Err(format!(
                "{name} is an interaction class, which has no instances"
            ));
        }
        let new = (
            fields.to_vec(),
            Mapping::new(class, fields, role.receives())?,
        );
        declare(
            &mut self.session,
            &mut self.declared,
            (&self.fom, class),
            !role.receives(),
        )?;
        let binding = self.topics.entry(topic.into()).or_insert_with(|| Binding {
            class: class.name.clone(),
            is_object: class.is_object,
            sent: None,
            received: Vec::new(),
        });
        match role {
            Role::Publishes => {}
            _ if !role.receives() => binding.sent = Some(new),
            _ if binding.received.iter().any(is_same) => {}
            _ => binding.received.push(new),
        }
        Ok(())
    }

    fn request(&mut self, time: f64, stops_early: bool) -> Result<(f64, Vec<Event>)> {
        let (granted, callbacks) = self.session.request(time, stops_early)?;
        let mut events = Vec::new();
        for callback in &callbacks {
            self.events(callback, granted, &mut events)?;
        }
        Ok((granted, events))
    }

    fn send(&mut self, event: &Event) -> Result {
        let (
            Message {
                time,
                topic,
                values,
                ..
            },
            session,
        ) = (&event.message, &mut self.session);
        session.start()?;
        let Some(Binding {
            class,
            is_object,
            sent: Some((_, mapping)),
            ..
        }) = self.topics.get(topic)
        else {
            return Err(format!("the values of {topic} have not been declared"));
        };
        // What a model sends without registering is the one instance that it has of that topic.
        let instance = event.instance.clone();
        let instance = instance.unwrap_or_else(|| format!("{}.{topic}", session.name));
        if event.is_removal {
            self.registered.remove(&instance);
            return session.call(|rti| rti.delete(&instance, *time));
        }
        let blanks = [
            Value::Number(0.0),
            Value::Boolean(false),
            Value::Text(String::new()),
        ];
        for stray in &mapping.strays {
            let is_set = values
                .get(stray)
                .is_some_and(|value| !blanks.contains(value));
            if is_set && self.lost.insert((topic.clone(), stray.clone())) {
                session.tell(
                    "warning",
                    &format!("{class} has no {stray}, so that value is not sent"),
                );
            }
        }
        let encoded = mapping.encode(values)?;
        if !is_object {
            return session.call(|rti| rti.interact(class, &encoded, *time));
        } else if encoded.is_empty() {
            return Err(format!(
                "an update of {class} needs at least one of its attributes"
            ));
        }
        let latest = self.registered.get(&instance).copied();
        self.registered.insert(
            instance.clone(),
            latest.map_or(*time, |latest| latest.max(*time)),
        );
        if latest.is_none() {
            session.call(|rti| rti.reserve(&instance))?;
            let is_answer = |callback: &Callback| {
                matches!(callback.kind, Kind::NameReserved | Kind::NameRefused)
            };
            if session.await_callback(is_answer)?.kind == Kind::NameRefused {
                return Err(format!("the federation has an instance {instance} already"));
            }
            session.call(|rti| rti.register(class, &instance))?;
        }
        session.call(|rti| rti.update(class, &instance, &encoded, *time))
    }
}

impl Drop for Hla {
    /// Resigning would remove them at once, and with them the updates that are not yet due.
    fn drop(&mut self) {
        for (instance, latest) in &self.registered {
            let time = latest.max(self.session.earliest_stamp());
            // A federation that has broken down has been reported already.
            _ = self.session.call(|rti| rti.delete(instance, time));
        }
    }
}
