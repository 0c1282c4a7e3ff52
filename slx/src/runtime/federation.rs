//! What `<federation>` is built on. A function that can fail gives why, or an empty string, so that
//! the module can print the report before the error.

pub(crate) mod instances;

use std::sync::{Arc, Mutex};

use puck_base::{Role, ValueKind};
use puck_federation::helics::Helics;
use puck_federation::hla::Seat;
use puck_federation::{Event, Federate, Message, Value};
use puck_kernel::{Core, Object, Outcome};

use super::shapes::{Attribute, Shape, fitted};
use super::{Runtime, Tables, strings};

const DEFAULT_BROKER: &str = "127.0.0.1:33133";
/// The class in which a deck's numbers travel.
const OPERANDS: &str = "fed_values";

#[derive(Clone, Default)]
pub(crate) struct Membership {
    /// Set where a run may be repeated or taken back, which other processes could not follow.
    pub is_barred: bool,
    federate: Option<Arc<Mutex<Federate>>>,
    name: String,
    granted: f64,
    arrived: Option<Event>,
    instances: instances::Register,
}

type Fields = Vec<(String, ValueKind)>;

/// Those of a class's attributes that travel: its numbers, booleans and strings.
pub(crate) fn fields(tables: &Tables, class: usize) -> Fields {
    let is_decks = tables
        .classes
        .get(class)
        .is_some_and(|class| class.name == OPERANDS);
    let field = |attribute: &Attribute| {
        let kind = match attribute.shape {
            Shape::Real if is_decks => ValueKind::Operand,
            Shape::Real => ValueKind::Real,
            Shape::Integer => ValueKind::Integer,
            Shape::Boolean => ValueKind::Boolean,
            Shape::Text(_) => ValueKind::Text,
            _ => return None,
        };
        Some((attribute.name.clone(), kind))
    };
    let attributes = tables.shapes.attributes.get(class).into_iter().flatten();
    attributes.filter_map(field).collect()
}

fn fields_of(runtime: &Runtime, core: &Core, object: Object) -> Outcome<Fields> {
    Ok(match object {
        Object::NULL => Vec::new(),
        _ => fields(&runtime.tables, core.class_of(object)?.0 as usize),
    })
}

fn attempt(
    runtime: &mut Runtime,
    core: &mut Core,
    work: impl FnOnce(&mut Federate) -> Result<(), String>,
) -> Outcome<Object> {
    let federate = runtime
        .membership
        .federate
        .as_ref()
        .and_then(|federate| federate.lock().ok());
    let outcome = federate.map_or(
        Err("the model has not joined a federation".into()),
        |mut federate| work(&mut federate),
    );
    strings::string(runtime, core, outcome.err().unwrap_or_default())
}

fn connect(runtime: &Runtime, name: &str, lookahead: f64) -> Result<Federate, String> {
    if runtime.membership.is_barred {
        return Err("a federate runs only with puck run or puck federate: the others could not go back or start again with it".into());
    } else if runtime.membership.federate.is_some() {
        return Err("the model has joined a federation already".into());
    }
    let topics = &runtime.tables.topics;
    let mut federate = match Seat::own() {
        Some(seat) => Federate::join_rti(seat?, name, lookahead, topics)?,
        None => Federate::join(lookahead, |lookahead| {
            let broker = std::env::var("PUCK_BROKER").unwrap_or(DEFAULT_BROKER.into());
            Ok(Box::new(Helics::join(name, &broker, lookahead)?))
        })?,
    };
    for topic in topics.iter().filter(|topic| topic.role == Role::Mirrors) {
        let name = topic.name.as_deref();
        let name = name.ok_or("the topic of RTI_SubscribeInstances must be a constant")?;
        federate.declare(name, Role::Mirrors, &topic.values)?;
    }
    Ok(federate)
}

pub(crate) fn join(
    runtime: &mut Runtime,
    core: &mut Core,
    name: Object,
    lookahead: f64,
) -> Outcome<Object> {
    let name = strings::text(core, name);
    let outcome = connect(runtime, name, lookahead).map(|federate| {
        runtime.membership.federate = Some(Arc::new(Mutex::new(federate)));
        runtime.membership.name = name.into();
    });
    strings::string(runtime, core, outcome.err().unwrap_or_default())
}

pub(crate) fn resign(runtime: &mut Runtime, _: &mut Core) {
    runtime.membership.federate = None;
}

pub(crate) fn declare(
    runtime: &mut Runtime,
    core: &mut Core,
    topic: Object,
    mirror: Object,
    publishes: bool,
) -> Outcome<Object> {
    let topic = strings::text(core, topic).to_owned();
    let fields = fields_of(runtime, core, mirror)?;
    let role = match publishes {
        true => Role::Publishes,
        false => Role::Subscribes,
    };
    attempt(runtime, core, |federate| {
        federate.declare(&topic, role, &fields)
    })
}

/// `instance` is empty unless the object is one.
pub(crate) fn send(
    runtime: &mut Runtime,
    core: &mut Core,
    topic: Object,
    object: Object,
    instance: Object,
    time: f64,
) -> Outcome<Object> {
    let mut message = Message {
        time,
        topic: strings::text(core, topic).into(),
        values: Default::default(),
        sender: String::new(),
    };
    if object != Object::NULL {
        for attribute in &runtime.tables.shapes.attributes[core.class_of(object)?.0 as usize] {
            let value = match attribute.shape {
                Shape::Text(_) => Some(Value::Text(
                    strings::text(core, core.field(object, attribute.field)?).into(),
                )),
                Shape::Boolean => Some(Value::Boolean(core.field(object, attribute.field)?)),
                _ => attribute.number(core, object).map(Value::Number),
            };
            message
                .values
                .extend(value.map(|value| (attribute.name.clone(), value)));
        }
    }
    let (now, fields) = (core.now().0, fields_of(runtime, core, object)?);
    let instance = strings::text(core, instance).to_owned();
    attempt(runtime, core, |federate| {
        if instance.is_empty() {
            federate.declare(&message.topic, Role::Interacts, &fields)?;
            federate.send(now, &message)
        } else {
            federate.declare(&message.topic, Role::Registers, &fields)?;
            federate.update(now, &instance, message)
        }
    })
}

pub(crate) fn request(
    runtime: &mut Runtime,
    core: &mut Core,
    time: f64,
    stops_early: bool,
) -> Outcome<Object> {
    let (now, mut granted) = (core.now().0, 0.0);
    let why = attempt(runtime, core, |federate| {
        federate
            .advance(now, time, stops_early)
            .map(|time| granted = time)
    });
    runtime.membership.granted = granted;
    why
}

pub(crate) fn granted(runtime: &mut Runtime, _: &mut Core) -> f64 {
    runtime.membership.granted
}

/// Whether another message is due. The functions below are about that one.
pub(crate) fn take(runtime: &mut Runtime, core: &mut Core) -> bool {
    let membership = &mut runtime.membership;
    membership.arrived = membership
        .federate
        .as_ref()
        .and_then(|federate| federate.lock().ok()?.take_event(core.now().0));
    membership.arrived.is_some()
}

/// Its topic, its sender or its instance. One that names no instance is about its sender's only one.
pub(crate) fn heading(runtime: &mut Runtime, core: &mut Core, part: i32) -> Outcome<Object> {
    let text = runtime.membership.arrived.as_ref().map(|event| {
        let Message { topic, sender, .. } = &event.message;
        match (part, &event.instance) {
            (1, _) => topic.clone(),
            (2, _) => sender.clone(),
            (_, Some(instance)) => instance.clone(),
            (_, None) => format!("{sender}.{topic}"),
        }
    });
    strings::string(runtime, core, text.unwrap_or_default())
}

pub(crate) fn removes(runtime: &mut Runtime, _: &mut Core) -> bool {
    let arrived = runtime.membership.arrived.as_ref();
    arrived.is_some_and(|event| event.is_removal)
}

/// Assigns each value to the attribute of its name, if the object has one.
pub(crate) fn reflect(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome<Object> {
    let Some(Event { message, .. }) = &runtime.membership.arrived else {
        return Ok(Object::NULL);
    };
    let Message {
        topic,
        values,
        sender,
        ..
    } = message;
    for attribute in &runtime.tables.shapes.attributes[core.class_of(object)?.0 as usize] {
        let fits = match (values.get(&attribute.name), &attribute.shape) {
            (None, _) => true,
            (Some(Value::Text(text)), &Shape::Text(size)) => {
                let text = fitted(runtime, core, text, size)?;
                core.set_field(object, attribute.field, text).is_ok()
            }
            (Some(&Value::Boolean(value)), Shape::Boolean) => {
                attribute.set_number(core, object, value.into())
            }
            (Some(&Value::Number(value)), shape)
                if *shape == Shape::Real
                    || *shape == Shape::Integer && value == f64::from(value as i32) =>
            {
                attribute.set_number(core, object, value)
            }
            _ => false,
        };
        if !fits {
            return strings::string(
                runtime,
                core,
                format!(
                    "{sender} has sent a malformed message: in {topic}, {} is of the wrong type",
                    attribute.name
                ),
            );
        }
    }
    Ok(Object::NULL)
}
