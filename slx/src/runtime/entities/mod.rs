//! The facilities, storages and queues of `h7`: a deck's entities, each kept for an object.

mod facilities;
mod logging;
mod memberships;
mod scene;
pub(crate) mod usual;

pub(super) use memberships::Memberships;
use puck_base::Limit;
use puck_equipment::{Facility, Queue, Storage};
use puck_kernel::staged::{At, Now, Real};
use puck_kernel::{Core, Object, Outcome, PuckId, Word};
use puck_stats::{Gauge, Level, Spread, ratio};

pub(crate) use self::facilities::{
    deprives, give_up, is_free, is_preemptable, preempt, release, seize, set_facility_available,
};
use super::by_object::ByObject;
use super::pucks::Record;
use super::{HIDDEN_FIELDS, Runtime, fail};

/// The attributes that show an entity's state. Each class begins with its `usage`, whose first is the
/// current value, and a storage goes on with the other two.
pub(crate) const SHOWN: [&str; 3] = ["current_value", "in_use", "remaining"];
const USAGE: usize = HIDDEN_FIELDS;
const CURRENT_VALUE: usize = HIDDEN_FIELDS;
const IN_USE: usize = USAGE + 1;
const REMAINING: usize = USAGE + 2;
/// After its `is_available`, and before its title. The title of the others follows their `usage`.
const CAPACITY: usize = USAGE + 4;
/// A facility goes on with its title, and then these, with `is_available` between them.
const IS_PREEMPTED: usize = USAGE + 2;
const DEPRIVED: usize = USAGE + 4;
/// How the ids of their gauges begin.
const GAUGES: &str = "object";

#[derive(Clone, Default)]
pub(crate) struct Entities {
    facilities: ByObject<Entry<Facility>>,
    storages: ByObject<Entry<Storage>>,
    queues: ByObject<Entry<Queue>>,
    /// Nothing can read the [`SHOWN`] attributes, so they need not be kept up.
    pub are_unseen: bool,
}

#[derive(Clone)]
struct Entry<E> {
    entity: E,
    usage: Object,
    /// The pucks that are held up for lack of this facility.
    losers: Vec<PuckId>,
}

/// What a puck is about to wait for. The entity is NULL when it has got that.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    pub entity: Object,
    units: i32,
}

#[derive(Clone, Copy)]
enum Entity<'a> {
    Facility(&'a Facility),
    Storage(&'a Storage),
    Queue(&'a Queue),
}

impl<'a> Entity<'a> {
    #[inline(always)]
    fn level(self) -> &'a Level {
        match self {
            Entity::Facility(facility) => &facility.usage.level,
            Entity::Storage(storage) => &storage.usage.level,
            Entity::Queue(queue) => &queue.level,
        }
    }
}

/// An entity that is cleared stays the same one, since pucks may wait on its control variables.
fn open<'a, E: Default>(
    all: &'a mut ByObject<Entry<E>>,
    core: &Core,
    object: Object,
) -> Outcome<&'a mut E> {
    let usage = core.field(object, USAGE)?;
    if all.find(object).is_none() {
        all.insert(
            object,
            Entry {
                entity: E::default(),
                usage,
                losers: Vec::new(),
            },
        );
    }
    Ok(&mut all.get_mut(object)?.entity)
}

impl Entities {
    /// With its `usage`.
    #[inline(always)]
    fn get(&self, object: Object) -> Outcome<(Entity<'_>, Object)> {
        Ok(if let Some(entry) = self.facilities.find(object) {
            (Entity::Facility(&entry.entity), entry.usage)
        } else if let Some(entry) = self.storages.find(object) {
            (Entity::Storage(&entry.entity), entry.usage)
        } else {
            let entry = self.queues.get(object)?;
            (Entity::Queue(&entry.entity), entry.usage)
        })
    }

    #[inline(always)]
    fn facility(&mut self, object: Object) -> Outcome<&mut Facility> {
        Ok(&mut self.facilities.get_mut(object)?.entity)
    }

    #[inline(always)]
    fn storage(&mut self, object: Object) -> Outcome<&mut Storage> {
        Ok(&mut self.storages.get_mut(object)?.entity)
    }

    #[inline(always)]
    fn queue(&mut self, object: Object) -> Outcome<&mut Queue> {
        Ok(&mut self.queues.get_mut(object)?.entity)
    }

    fn losers(&mut self, object: Object) -> Outcome<&mut Vec<PuckId>> {
        Ok(&mut self.facilities.get_mut(object)?.losers)
    }

    /// After a change: copies what conditions read of it to the control variables.
    #[inline(always)]
    fn show(&self, core: &mut Core, object: Object) -> Outcome {
        if self.are_unseen {
            return Ok(());
        }
        let (entity, usage) = self.get(object)?;
        let contents = entity.level().contents;
        core.set_field(usage, CURRENT_VALUE, contents as f64)?;
        if let Entity::Storage(storage) = entity {
            core.set_field(object, IN_USE, contents as i32)?;
            core.set_field(object, REMAINING, storage.remaining() as i32)?;
        }
        Ok(())
    }
}

#[inline(always)]
fn mover<'a>(
    runtime: &'a mut Runtime,
    core: &mut Core,
) -> Outcome<(&'a mut Record, &'a mut Entities)> {
    let record = (runtime.pucks).record_mut(core, core.active(), &runtime.limits)?;
    Ok((record, &mut runtime.entities))
}

#[inline(always)]
fn not_negative(units: i32) -> Outcome<i64> {
    match units {
        ..0 => negative(units),
        _ => Ok(units.into()),
    }
}

#[cold]
#[inline(never)]
fn negative<T>(units: i32) -> Outcome<T> {
    fail(format!("the number of units is negative: {units}"))
}

pub(crate) fn gauges(runtime: &Runtime, core: &Core) -> Vec<Gauge> {
    let Entities {
        facilities,
        storages,
        queues,
        ..
    } = &runtime.entities;
    let mut all: Vec<_> = facilities.iter().map(|entry| entry.0).collect();
    all.extend(storages.iter().map(|entry| entry.0));
    all.extend(queues.iter().map(|entry| entry.0));
    all.sort_by_key(|object| object.slot());
    let gauge = |object: Object| gauge(runtime, core, (GAUGES, object.0.0));
    all.into_iter().filter_map(gauge).collect()
}

pub(crate) fn gauge(runtime: &Runtime, core: &Core, (kind, number): (&str, u64)) -> Option<Gauge> {
    let object = (kind == GAUGES).then_some(Object(Word(number)))?;
    let (entity, _) = runtime.entities.get(object).ok()?;
    let (noun, capacity) = match entity {
        Entity::Facility(_) => ("facility", Some(1)),
        Entity::Storage(storage) => ("storage", Some(storage.capacity)),
        Entity::Queue(_) => ("queue", None),
    };
    let level = *entity.level();
    let is_scheduled = matches!(entity, Entity::Storage(storage) if storage.is_scheduled());
    (core.uses(object) > 0 && (level.has_been_used() || is_scheduled)).then(|| Gauge {
        id: (GAUGES, number),
        title: format!("{noun} {}", runtime.label(core, object)),
        level,
        capacity,
    })
}

/// The storage behind a gauge, if a schedule has changed its capacity.
pub(crate) fn scheduled<'a>(runtime: &'a Runtime, gauge: &Gauge) -> Option<&'a Storage> {
    let object = (gauge.id.0 == GAUGES).then_some(Object(Word(gauge.id.1)))?;
    let storage = &runtime.entities.storages.find(object)?.entity;
    storage.is_scheduled().then_some(storage)
}

pub(super) fn spread(runtime: &Runtime, object: Object) -> Option<&Spread> {
    runtime
        .entities
        .queues
        .find(object)?
        .entity
        .spread
        .as_deref()
}

impl Runtime {
    /// The facility for lack of which a puck is held up.
    pub(crate) fn lost_facility(&self, core: &Core, puck: PuckId) -> Option<String> {
        let mut all = self.entities.facilities.iter();
        let (object, _) = all.find(|(_, entry)| entry.losers.contains(&puck))?;
        Some(self.label(core, object))
    }

    /// What a blocked puck has asked for, and who has it.
    pub(crate) fn obstacle(&self, core: &Core, puck: PuckId) -> Option<(String, Option<PuckId>)> {
        let object = self.record(puck)?.wanted.entity;
        let name = self.label(core, object);
        let (entity, _) = self.entities.get(object).ok()?;
        if let Entity::Storage(storage) = entity {
            let state = match storage.usage.is_available() {
                true => format!(
                    "has {} of {} units free",
                    storage.remaining(),
                    storage.capacity
                ),
                false => "is unavailable".into(),
            };
            return Some((format!("storage {name} {state}"), None));
        }
        let Entity::Facility(facility) = entity else {
            return None;
        };
        let (state, holder) = match facility.holder() {
            _ if !facility.usage.is_available() => ("is unavailable".into(), None),
            Some(holder) if core.is_alive(holder) => (
                format!("is held by {}", self.puck_name(holder)),
                Some(holder),
            ),
            Some(_) => ("was never released by a puck that has ended".into(), None),
            None => ("has just come free".into(), None),
        };
        Some((format!("facility {name} {state}"), holder))
    }
}

pub(crate) fn open_facility(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let entities = &mut runtime.entities;
    let facility = open(&mut entities.facilities, core, object)?;
    facility.clear();
    facility.reset(core.now().0);
    for variable in facility.awaited() {
        core.signal(variable);
    }
    for puck in std::mem::take(entities.losers(object)?) {
        runtime.requite(core, puck)?;
    }
    runtime.forget_uses(object);
    runtime.entities.show(core, object)
}

pub(crate) fn open_storage(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    capacity: i32,
) -> Outcome {
    if capacity < 0 {
        return fail(format!("a capacity cannot be negative: {capacity}"));
    }
    let entities = &mut runtime.entities;
    let storage = open(&mut entities.storages, core, object)?;
    storage.clear();
    storage.reset(core.now().0);
    storage.resize(core, capacity.into());
    runtime.forget_uses(object);
    runtime.entities.show(core, object)
}

/// The capacity that a schedule gives, which may be less than the contents.
pub(crate) fn reschedule(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    capacity: i32,
) -> Outcome {
    let storage = runtime.entities.storage(object)?;
    storage.reschedule(core, not_negative(capacity)?);
    core.set_field(object, CAPACITY, capacity)?;
    runtime.entities.show(core, object)
}

pub(crate) fn open_queue(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let entities = &mut runtime.entities;
    let queue = open(&mut entities.queues, core, object)?;
    queue.clear();
    queue.spread = runtime.observing.new_spread("queues");
    queue.reset(core.now().0);
    entities.show(core, object)
}

/// Notes what the mover is about to wait for, so that the operand is evaluated once.
#[inline(always)]
pub(crate) fn want(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    not_negative(units)?;
    mover(runtime, core).map(|(record, _)| {
        record.wanted = Request {
            entity: object,
            units,
        }
    })
}

#[inline(always)]
pub(crate) fn has_room(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (record, entities) = mover(runtime, core)?;
    let Request { entity, units } = record.wanted;
    Ok(entities.storage(entity)?.admits(core, units))
}

#[inline(always)]
pub(crate) fn enter(runtime: &mut Runtime, core: &mut Core) -> Outcome {
    let (record, entities) = mover(runtime, core)?;
    let Request {
        entity: object,
        units,
    } = std::mem::take(&mut record.wanted);
    entities.storage(object)?.enter(core, units.into());
    runtime.log_use(core, object, units);
    runtime.entities.show(core, object)
}

/// More is taken from a storage or a queue than it holds.
#[cold]
#[inline(never)]
fn overdrawn(runtime: &Runtime, core: &Core, object: Object, units: i32) -> Outcome {
    let ((entity, _), name) = (runtime.entities.get(object)?, runtime.label(core, object));
    let (deed, noun) = match entity {
        Entity::Queue(_) => ("depart takes", "queue"),
        _ => ("leave gives back", "storage"),
    };
    let contents = entity.level().contents;
    fail(format!(
        "{deed} {units}, but {noun} {name} holds {contents}"
    ))
}

#[inline(always)]
pub(crate) fn leave(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    let storage = runtime.entities.storage(object)?;
    if !(0..=storage.usage.level.contents).contains(&units.into()) {
        return overdrawn(runtime, core, object, units);
    }
    storage.leave(core, units.into());
    runtime.log_use(core, object, -units);
    runtime.entities.show(core, object)
}

pub(crate) fn set_storage_available(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_available: bool,
) -> Outcome {
    runtime
        .entities
        .storage(object)?
        .set_available(core, is_available);
    runtime.entities.show(core, object)
}

#[inline(always)]
pub(crate) fn join(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    let (units, (record, entities)) = (not_negative(units)?, mover(runtime, core)?);
    Queue::count_in::<Now>(At::of(entities.queue(object)?), core, units.into());
    record.queues.begin(object, core.now());
    entities.show(core, object)?;
    if let count @ 2.. = record.queues.count() as u64 {
        runtime
            .limits
            .check(Limit::Cells, 2 * count)
            .or_else(fail)?;
    }
    Ok(())
}

/// Another puck than the one that joined may depart, as after a fork.
#[inline(always)]
pub(crate) fn depart(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    units: i32,
) -> Outcome {
    let (record, entities) = mover(runtime, core)?;
    let queue = entities.queue(object)?;
    if !(0..=queue.level.contents).contains(&units.into()) {
        return overdrawn(runtime, core, object, units);
    }
    let joined = record.queues.end(object).map(Real::from);
    let wait = Queue::count_out::<Now>(At::of(queue), core, units.into(), joined);
    if let (Some(wait), Some(joined)) = (wait, joined) {
        queue.note_wait(wait.value(), units.into());
        runtime.log_wait(core, object, units, joined.value());
    }
    runtime.entities.show(core, object)
}

/// The entries, the greatest and the average contents, the time per entry, the entries without a
/// wait, the area under the contents, the contents, and the capacity weighted by time.
pub(crate) fn figure(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    which: i32,
) -> Outcome<f64> {
    let (now, (entity, _)) = (core.now().0, runtime.entities.get(object)?);
    let level = entity.level();
    Ok(match (which, entity) {
        (0, _) => level.entries as f64,
        (1, Entity::Facility(_)) => level.entries.min(1) as f64,
        (1, _) => level.maximum as f64,
        (2, _) => level.average(now),
        (3, _) => ratio(level.area(now), level.entries as f64),
        (4, Entity::Queue(queue)) => queue.zero_entries as f64,
        (4, _) => 0.0,
        (6, _) => level.contents as f64,
        (7, Entity::Storage(storage)) if level.elapsed(now) > 0.0 => storage.mean_capacity(now),
        (7, _) => 0.0,
        _ => level.area(now),
    })
}

pub(crate) fn reset(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let (now, entities) = (core.now().0, &mut runtime.entities);
    match entities.get(object)?.0 {
        Entity::Facility(_) => entities.facility(object)?.reset(now),
        Entity::Storage(_) => entities.storage(object)?.reset(now),
        Entity::Queue(_) => entities.queue(object)?.reset(now),
    }
    Ok(())
}

pub(crate) fn holder(runtime: &mut Runtime, _: &mut Core, object: Object) -> Outcome<PuckId> {
    Ok(runtime
        .entities
        .facility(object)?
        .holder()
        .unwrap_or_default())
}
