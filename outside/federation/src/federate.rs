//! The rules of time, of topics and of instances, which are the same on every link.

use std::collections::{BTreeMap, BTreeSet};

use puck_base::{Role, Topic, ValueKind};

use crate::hla::{self, Seat};
use crate::json::{self, Json};
use crate::{END_OF_TIME, Engine, Event, Link, Message, Result, Value};

const LEAST_LOOKAHEAD: f64 = 10.0 * json::MARGIN;

pub struct Federate {
    link: Box<dyn Link>,
    lookahead: f64,
    granted: f64,
    /// The latest time that the model has had, or has been allowed.
    reached: f64,
    pub published: BTreeSet<String>,
    pub subscribed: BTreeSet<String>,
    /// The topics whose removals the model hears of.
    mirrored: BTreeSet<String>,
    /// Its own instances, each with its topic and its latest stamp.
    instances: BTreeMap<String, (String, f64)>,
    /// By time, sender and order of arrival, which is the same in every run.
    pending: BTreeMap<(u64, String, u64), Event>,
    received: u64,
}

impl Federate {
    /// `connect` is given the lookahead that the engine is to promise for it.
    pub fn join(
        lookahead: f64,
        connect: impl FnOnce(f64) -> Result<Box<dyn Engine>>,
    ) -> Result<Federate> {
        Federate::on(lookahead, || {
            Ok(Box::new(Json(connect(lookahead - 2.0 * json::MARGIN)?)))
        })
    }

    /// `topics` are those that the model may come to use.
    pub fn join_rti(seat: Seat, name: &str, lookahead: f64, topics: &[Topic]) -> Result<Federate> {
        Federate::on(lookahead, || hla::join(seat, name, lookahead, topics))
    }

    fn on(lookahead: f64, connect: impl FnOnce() -> Result<Box<dyn Link>>) -> Result<Federate> {
        if !(LEAST_LOOKAHEAD * 0.99..END_OF_TIME).contains(&lookahead) {
            return Err(format!(
                "the lookahead must be at least {LEAST_LOOKAHEAD:.4}, not {lookahead}"
            ));
        }
        Ok(Federate {
            link: connect()?,
            lookahead,
            granted: 0.0,
            reached: 0.0,
            published: BTreeSet::new(),
            subscribed: BTreeSet::new(),
            mirrored: BTreeSet::new(),
            instances: BTreeMap::new(),
            pending: BTreeMap::new(),
            received: 0,
        })
    }

    /// Publishes or subscribes, or tells the types of what is about to be sent.
    pub fn declare(&mut self, topic: &str, role: Role, values: &[(String, ValueKind)]) -> Result {
        self.link.prepare(topic, role, values)?;
        let kept = [
            (role == Role::Publishes, &mut self.published),
            (role.receives(), &mut self.subscribed),
            (role == Role::Mirrors, &mut self.mirrored),
        ];
        for (_, topics) in kept.into_iter().filter(|kept| kept.0) {
            topics.insert(topic.into());
        }
        Ok(())
    }

    pub fn send(&mut self, now: f64, message: &Message) -> Result {
        self.dispatch(now, message.clone(), None, false)
    }

    /// Sends an instance's values. The first time registers it, under a name that must be new.
    pub fn update(&mut self, now: f64, instance: &str, message: Message) -> Result {
        let (topic, time) = (message.topic.clone(), message.time);
        if let Some((own, _)) = self.instances.get(instance).filter(|own| own.0 != topic) {
            return Err(format!(
                "{instance} is an instance of {own}, not of {topic}"
            ));
        }
        self.dispatch(now, message, Some(instance), false)?;
        let (_, latest) = self
            .instances
            .entry(instance.into())
            .or_insert((topic, time));
        *latest = latest.max(time);
        Ok(())
    }

    pub fn delete(&mut self, now: f64, instance: &str, time: f64) -> Result {
        let Some((topic, latest)) = self.instances.get(instance).cloned() else {
            return Err(format!("{instance} is not registered"));
        };
        if time < latest && time >= now + self.lookahead {
            return Err(format!(
                "{instance} cannot be deleted at {time}, since it has an update at {latest}"
            ));
        }
        let (values, sender) = Default::default();
        let message = Message {
            time,
            topic,
            values,
            sender,
        };
        self.dispatch(now, message, Some(instance), true)?;
        self.instances.remove(instance);
        Ok(())
    }

    fn dispatch(
        &mut self,
        now: f64,
        message: Message,
        instance: Option<&str>,
        is_removal: bool,
    ) -> Result {
        let (Message { time, topic, .. }, earliest) = (&message, now + self.lookahead);
        let is_finite =
            |value: &Value| !matches!(value, Value::Number(number) if !number.is_finite());
        if !self.published.contains(topic) {
            return Err(format!("{topic} has not been published"));
        } else if *time < earliest || time.is_nan() {
            return Err(format!(
                "{topic} is stamped {time}, which is below the time plus the lookahead, {earliest}"
            ));
        } else if *time >= END_OF_TIME || !message.values.values().all(is_finite) {
            return Err(format!(
                "{topic} needs finite values, and a stamp below {END_OF_TIME}"
            ));
        } else if *time < self.granted - 3.0 * self.link.margin() + self.lookahead {
            return Err(format!(
                "{topic} is stamped {time}, which is below the granted time plus the lookahead"
            ));
        }
        self.reached = self.reached.max(now);
        self.link.send(&Event {
            message,
            instance: instance.map(String::from),
            is_removal,
        })
    }

    /// Gives the time up to which the model may go: that wanted or, if it `stops_early`, that of
    /// an earlier message. It is infinite if nothing can happen any more.
    pub fn advance(&mut self, now: f64, wanted: f64, stops_early: bool) -> Result<f64> {
        if wanted.is_finite() && wanted >= END_OF_TIME {
            return Err(format!(
                "a federation's clock ends at {END_OF_TIME}, before {wanted}"
            ));
        } else if wanted < now || wanted.is_nan() {
            return Err(format!(
                "the time {wanted} cannot be requested, since the clock is at {now}"
            ));
        }
        let margin = self.link.margin();
        loop {
            let first = self.pending.values().next().filter(|_| stops_early);
            let target = first.map_or(wanted, |event| event.message.time.min(wanted));
            if self.granted >= END_OF_TIME.min(target + margin / 2.0) {
                self.reached = self.reached.max(target);
                return Ok(target);
            }
            let asked = END_OF_TIME.min(target + margin);
            let (granted, events) = self.link.request(asked, stops_early)?;
            self.granted = granted;
            for event in events {
                self.accept(now, event)?;
            }
        }
    }

    fn accept(&mut self, now: f64, event: Event) -> Result {
        let Message {
            time,
            topic,
            sender,
            ..
        } = &event.message;
        if *time < now {
            return Err(format!(
                "{sender} has stamped {topic} {time}, which is in the past"
            ));
        }
        self.received += 1;
        let wanted = match event.is_removal {
            true => &self.mirrored,
            false => &self.subscribed,
        };
        if wanted.contains(topic) {
            let place = (time.abs().to_bits(), sender.clone(), self.received);
            self.pending.insert(place, event);
        }
        Ok(())
    }

    /// The first message that is due.
    pub fn take(&mut self, now: f64) -> Option<Message> {
        self.take_event(now).map(|event| event.message)
    }

    /// The same, with its instance.
    pub fn take_event(&mut self, now: f64) -> Option<Event> {
        self.pending
            .first_entry()
            .filter(|first| first.get().message.time <= now)
            .map(|first| first.remove())
    }
}

impl Drop for Federate {
    /// Its instances go at the earliest time that it can name.
    fn drop(&mut self) {
        let now = self.reached;
        for (instance, (_, latest)) in self.instances.clone() {
            // A federation that has broken down has been reported already.
            if self
                .delete(now, &instance, latest.max(now + self.lookahead))
                .is_err()
            {
                break;
            }
        }
    }
}
