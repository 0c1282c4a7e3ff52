//! The facilities, storages and queues of `h7`: a deck's entities, carried by objects.

use puck_gpss::Limit;
use puck_gpss::equipment::{Facility, Queue, Storage};
use puck_kernel::{Core, Object, Outcome, Payload, PuckId, PuckState};
use puck_stats::{Gauge, Level, ratio};

use super::{HIDDEN_FIELDS, Runtime, fail};

/// Each of the classes begins with its `usage`, and a storage goes on with these.
const USAGE: usize = HIDDEN_FIELDS;
const IN_USE: usize = USAGE + 1;
const REMAINING: usize = USAGE + 2;
/// The first attribute of a `usage`.
const CURRENT_VALUE: usize = HIDDEN_FIELDS;

/// With the object that shows its contents.
#[derive(Clone)]
struct Entity<T>(T, Object);

impl<T: Clone + Send + 'static> Payload for Entity<T> {
    fn duplicate(&self) -> Box<dyn Payload> {
        Box::new(self.clone())
    }
}

trait Kind: Clone + Default + Send + 'static {
    fn level(&self) -> &Level;

    /// Of a storage.
    fn remaining(&self) -> Option<i64> {
        None
    }
}

impl Kind for Facility {
    fn level(&self) -> &Level {
        &self.usage.level
    }
}

impl Kind for Storage {
    fn level(&self) -> &Level {
        &self.usage.level
    }

    fn remaining(&self) -> Option<i64> {
        Some(Storage::remaining(self))
    }
}

impl Kind for Queue {
    fn level(&self) -> &Level {
        &self.level
    }
}

/// Changes an entity, and copies what conditions read of it to the control variables.
#[inline(always)]
fn change<T: Kind, R>(
    core: &mut Core,
    object: Object,
    work: impl FnOnce(&mut T, &mut Core) -> R,
) -> Outcome<R> {
    let (outcome, usage, contents, remaining) = core.with_payload(
        object,
        #[inline(always)]
        |Entity::<T>(entity, usage), core| {
            let outcome = work(entity, core);
            (outcome, *usage, entity.level().contents, entity.remaining())
        },
    )?;
    core.set_field(usage, CURRENT_VALUE, contents as f64)?;
    if let Some(remaining) = remaining {
        core.set_field(object, IN_USE, contents as i32)?;
        core.set_field(object, REMAINING, remaining as i32)?;
    }
    Ok(outcome)
}

/// An entity that is cleared keeps its control variables, since pucks may wait on them.
fn open<T: Kind>(
    core: &mut Core,
    object: Object,
    clear: impl FnOnce(&mut T, &mut Core),
) -> Outcome {
    if core.payload::<Entity<T>>(object).is_err() {
        core.attach(object, Entity(T::default(), core.field(object, USAGE)?), 0)?;
    }
    change(core, object, clear)
}

#[inline(always)]
fn not_negative(units: i32) -> Outcome<i64> {
    match units {
        ..0 => fail(format!("the number of units is negative: {units}")),
        _ => Ok(units.into()),
    }
}

pub(crate) fn gauges(runtime: &Runtime, core: &Core) -> Vec<Gauge> {
    let gauge = |(object, _): (Object, _)| {
        let (noun, level, capacity) =
            if let Ok(Entity::<Facility>(entity, _)) = core.payload(object) {
                ("facility", entity.usage.level, Some(1))
            } else if let Ok(Entity::<Storage>(entity, _)) = core.payload(object) {
                ("storage", entity.usage.level, Some(entity.capacity))
            } else {
                (
                    "queue",
                    core.payload::<Entity<Queue>>(object).ok()?.0.level,
                    None,
                )
            };
        let title = format!("{noun} {}", runtime.label(core, object));
        (level.entries > 0).then_some(Gauge {
            id: ("object", object.0.0),
            title,
            level,
            capacity,
        })
    };
    core.objects().filter_map(gauge).collect()
}

impl Runtime {
    /// What a blocked puck has asked for, and who has it.
    pub(crate) fn obstacle(&self, core: &Core, puck: PuckId) -> Option<(String, Option<PuckId>)> {
        let (object, _) = self.record(puck)?.wanted;
        let name = self.label(core, object);
        if let Ok(Entity::<Storage>(storage, _)) = core.payload(object) {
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
        let Entity::<Facility>(facility, _) = core.payload(object).ok()?;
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

pub fn open_facility(_: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    open(core, object, |facility: &mut Facility, core| {
        facility.clear();
        facility.reset(core.now().0);
        facility
            .awaited()
            .into_iter()
            .for_each(|variable| core.signal(variable));
    })
}

pub fn open_storage(_: &mut Runtime, core: &mut Core, object: Object, capacity: i32) -> Outcome {
    if capacity < 0 {
        return fail(format!("a capacity cannot be negative: {capacity}"));
    }
    open(core, object, |storage: &mut Storage, core| {
        storage.clear();
        storage.reset(core.now().0);
        storage.resize(core, capacity.into());
    })
}

pub fn open_queue(_: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    open(core, object, |queue: &mut Queue, core| {
        queue.clear();
        queue.reset(core.now().0);
    })
}

/// Notes what the mover is about to wait for, so that the operand is evaluated once.
#[inline(always)]
pub fn want(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    not_negative(units)?;
    runtime
        .record_mut(core, core.active())
        .map(|record| record.wanted = (object, units))
}

#[inline(always)]
pub fn is_free(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (object, _) = runtime.record_mut(core, core.active())?.wanted;
    core.with_payload(
        object,
        #[inline(always)]
        |Entity::<Facility>(facility, _), core| facility.admits(core),
    )
}

#[inline(always)]
pub fn seize(runtime: &mut Runtime, core: &mut Core) -> Outcome {
    let (object, _) = std::mem::take(&mut runtime.record_mut(core, core.active())?.wanted);
    change(
        core,
        object,
        #[inline(always)]
        |facility: &mut Facility, core| facility.seize(core),
    )
}

pub fn is_preemptable(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (object, _) = runtime.record_mut(core, core.active())?.wanted;
    core.with_payload(object, |Entity::<Facility>(facility, _), core| {
        facility.admits_preemptor(core, false)
    })
}

/// Tells who has been deprived of it.
pub fn preempt(runtime: &mut Runtime, core: &mut Core) -> Outcome<PuckId> {
    let (object, _) = std::mem::take(&mut runtime.record_mut(core, core.active())?.wanted);
    Ok(change(core, object, Facility::preempt)?.unwrap_or_default())
}

/// Tells who has it back.
#[inline(always)]
pub fn give_up(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_preemption: bool,
) -> Outcome<PuckId> {
    let handover = change(
        core,
        object,
        #[inline(always)]
        |facility: &mut Facility, core| facility.give_up(core, is_preemption),
    );
    match handover? {
        Some(handover) => Ok(handover.restored.unwrap_or_default()),
        None => fail(format!(
            "the puck does not own facility {}",
            runtime.label(core, object)
        )),
    }
}

#[inline(always)]
pub fn release(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let restored = give_up(runtime, core, object, false)?;
    restore(runtime, core, restored)
}

/// Tells who has been deprived of it, or who has it back.
pub fn set_facility_available(
    _: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_available: bool,
) -> Outcome<PuckId> {
    let affected = change(
        core,
        object,
        |facility: &mut Facility, core| match is_available {
            true => facility.end_outage(core),
            false if facility.begin_outage(core, false) => facility.settle_outage(core, false),
            false => None,
        },
    );
    Ok(affected?.unwrap_or_default())
}

#[inline(always)]
pub fn has_room(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (object, units) = runtime.record_mut(core, core.active())?.wanted;
    core.with_payload(
        object,
        #[inline(always)]
        |Entity::<Storage>(storage, _), core| storage.admits(core, units),
    )
}

#[inline(always)]
pub fn enter(runtime: &mut Runtime, core: &mut Core) -> Outcome {
    let (object, units) = std::mem::take(&mut runtime.record_mut(core, core.active())?.wanted);
    change(
        core,
        object,
        #[inline(always)]
        |storage: &mut Storage, core| storage.enter(core, units.into()),
    )
}

/// Refuses to take more from an entity than it holds.
#[inline(always)]
fn check_holds<T: Kind>(
    runtime: &Runtime,
    core: &Core,
    object: Object,
    units: i32,
    (deed, noun): (&str, &str),
) -> Outcome {
    let contents = core.payload::<Entity<T>>(object)?.0.level().contents;
    if (0..=contents).contains(&units.into()) {
        return Ok(());
    }
    let name = runtime.label(core, object);
    fail(format!(
        "{deed} {units}, but {noun} {name} holds {contents}"
    ))
}

#[inline(always)]
pub fn leave(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    check_holds::<Storage>(
        runtime,
        core,
        object,
        units,
        ("leave gives back", "storage"),
    )?;
    change(
        core,
        object,
        #[inline(always)]
        |storage: &mut Storage, core| storage.leave(core, units.into()),
    )
}

pub fn set_storage_available(
    _: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_available: bool,
) -> Outcome {
    change(core, object, |storage: &mut Storage, core| {
        storage.set_available(core, is_available)
    })
}

#[inline(always)]
pub fn join(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    let units = not_negative(units)?;
    let own = &mut runtime.record_mut(core, core.active())?.queues;
    change(
        core,
        object,
        #[inline(always)]
        |queue: &mut Queue, core| queue.join(core, units, object, own),
    )?;
    if own.spilled() {
        let count = own.len() as u64;
        runtime
            .limits
            .check(Limit::Cells, 2 * count)
            .or_else(fail)?;
    }
    Ok(())
}

/// Another puck than the one that joined may depart, as after a fork.
#[inline(always)]
pub fn depart(runtime: &mut Runtime, core: &mut Core, object: Object, units: i32) -> Outcome {
    check_holds::<Queue>(runtime, core, object, units, ("depart takes", "queue"))?;
    let own = &mut runtime.record_mut(core, core.active())?.queues;
    change(
        core,
        object,
        #[inline(always)]
        |queue: &mut Queue, core| {
            queue.depart(core, units.into(), object, own);
        },
    )
}

/// The entries, the greatest and the average contents, the time per entry, the entries without a
/// wait, and the area under the contents.
pub fn figure(_: &mut Runtime, core: &mut Core, object: Object, which: i32) -> Outcome<f64> {
    let now = core.now().0;
    let (level, zero_entries) = if let Ok(Entity::<Facility>(facility, _)) = core.payload(object) {
        let mut level = facility.usage.level;
        level.maximum = level.entries.min(1);
        (level, 0)
    } else if let Ok(Entity::<Storage>(storage, _)) = core.payload(object) {
        (storage.usage.level, 0)
    } else {
        let Entity::<Queue>(queue, _) = core.payload(object)?;
        (queue.level, queue.zero_entries)
    };
    Ok(match which {
        0 => level.entries as f64,
        1 => level.maximum as f64,
        2 => level.average(now),
        3 => ratio(level.area(now), level.entries as f64),
        4 => zero_entries as f64,
        _ => level.area(now),
    })
}

pub fn reset(_: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let now = core.now().0;
    if let Ok(Entity::<Facility>(facility, _)) = core.payload_mut(object) {
        facility.reset(now);
    } else if let Ok(Entity::<Storage>(storage, _)) = core.payload_mut(object) {
        storage.reset(now);
    } else {
        core.payload_mut::<Entity<Queue>>(object)?.0.reset(now);
    }
    Ok(())
}

/// Stops the delay of a puck that has lost a facility, or the wait that it is in.
pub fn suspend(runtime: &mut Runtime, core: &mut Core, puck: PuckId) -> Outcome {
    use PuckState::{Blocked, Ready, Scheduled};
    if core.is_alive(puck) {
        let is_in_play = matches!(core.state(puck), Ready | Blocked | Scheduled);
        let record = runtime.record_mut(core, puck)?;
        record.facilities_lost += 1;
        record.is_suspended |= is_in_play;
        if is_in_play {
            core.interrupt(puck);
        }
    }
    Ok(())
}

/// It goes on once it has all of its facilities back.
#[inline(always)]
pub fn restore(runtime: &mut Runtime, core: &mut Core, puck: PuckId) -> Outcome {
    if puck != PuckId::default() && core.is_alive(puck) {
        let record = runtime.record_mut(core, puck)?;
        record.facilities_lost = record.facilities_lost.saturating_sub(1);
        let is_due = record.facilities_lost == 0 && std::mem::take(&mut record.is_suspended);
        if is_due && core.state(puck) == PuckState::Interrupted {
            core.resume(puck);
        }
    }
    Ok(())
}

pub fn holder(_: &mut Runtime, core: &mut Core, object: Object) -> Outcome<PuckId> {
    let Entity::<Facility>(facility, _) = core.payload(object)?;
    Ok(facility.holder().unwrap_or_default())
}
