//! What a run keeps only when it is asked to: spreads of waits and of tables, and the log.

use puck_kernel::{Core, PuckId};
use puck_model::figures::written;
use puck_model::{Settings, Watched};
use puck_stats::{Log, Spread};

use super::{Pool, World};
use crate::attributes::Class;

/// Names get their numbers as the run goes, so every entity of a topic that is watched keeps a spread.
#[derive(Clone, Default)]
pub(crate) struct Observing {
    /// What a queue or a table begins with, at its first observation.
    pub waits: Option<Box<Spread>>,
    pub entries: Option<Box<Spread>>,
    pub log: Option<Log>,
    /// Reports are wanted as data, with the definitions of their tables.
    pub wants_data: bool,
}

impl Observing {
    pub(crate) fn of(settings: &Settings) -> Observing {
        Observing {
            waits: Watched::spread_for(&settings.spreads, "queues"),
            entries: Watched::spread_for(&settings.spreads, "table"),
            log: settings.log.clone(),
            wants_data: settings.wants_reports || settings.wants_classes,
        }
    }
}

impl World {
    fn titled<'a, T>(&self, class: Class, pool: &'a Pool<T>, name: &str) -> Option<&'a T> {
        let mut all = pool.sorted().into_iter();
        let found = all.find(|own| written(&self.title(class, own.0)) == name);
        found.map(|own| own.1)
    }

    pub(crate) fn spread(&self, Watched { topic, name, .. }: &Watched) -> Option<&Spread> {
        let is_meant = |&(class, id): &(Class, i32)| {
            class == Class::Queue && self.outline.names[id as usize] == *name
        };
        let (own, empty) = match &**topic {
            "queues" => match self.titled(Class::Queue, &self.queues, name) {
                Some(queue) => (&queue.line.spread, &self.observing.waits),
                // Nobody has come to it yet.
                None if self.outline.uses.iter().any(is_meant) => (&None, &self.observing.waits),
                None => return None,
            },
            "table" => (
                &self.titled(Class::Table, &self.tables, name)?.spread,
                &self.observing.entries,
            ),
            _ => return None,
        };
        own.as_deref().or(empty.as_deref())
    }

    /// The mover departs from a queue that it has joined then.
    #[inline(always)]
    pub(crate) fn observe_wait(&mut self, core: &Core, number: i32, units: i32, joined: f64) {
        let now = core.now().0;
        if let Some(empty) = &self.observing.waits {
            let line = &mut self.queues.known(number).line;
            line.spread.get_or_insert_with(|| empty.clone());
            line.note_wait(now - joined, units.into());
        }
        if let Some(log) = &self.observing.log {
            let user = self.transactions[core.active().slot()].number;
            let name = written(&self.title(Class::Queue, number));
            log.wait(&name, user.into(), units.into(), joined, now);
        }
    }

    /// That transaction takes that many units or, if the number is negative, gives them back.
    #[inline(always)]
    pub(crate) fn log_use(&mut self, core: &Core, entity: (Class, i32), puck: PuckId, change: i32) {
        if self.observing.log.is_some() {
            self.tell_log(core.now().0, entity, puck, change.into());
        }
    }

    #[cold]
    #[inline(never)]
    fn tell_log(&mut self, now: f64, (class, number): (Class, i32), puck: PuckId, change: i64) {
        let (id, name) = (
            (class.noun(), number as u64),
            written(&self.title(class, number)),
        );
        let user = self.transactions[puck.slot()].number.into();
        match &mut self.observing.log {
            Some(log) if change > 0 => log.take(id, user, change, now),
            Some(log) => log.give_back(id, &name, user, -change, now),
            None => {}
        }
    }
}
