//! Taking and giving back facilities.

use super::super::{Runtime, fail};
use super::{DEPRIVED, IS_PREEMPTED, mover};
use puck_kernel::{Core, Native, Object, Outcome, PuckId};

#[inline(always)]
pub(crate) fn is_free(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (record, entities) = mover(runtime, core)?;
    Ok(entities.facility(record.wanted.entity)?.admits(core))
}

#[inline(always)]
pub(crate) fn seize(runtime: &mut Runtime, core: &mut Core) -> Outcome {
    let (record, entities) = mover(runtime, core)?;
    let object = std::mem::take(&mut record.wanted.entity);
    entities.facility(object)?.seize(core);
    runtime.log_use(core, object, 1);
    runtime.entities.show(core, object)
}

pub(crate) fn is_preemptable(runtime: &mut Runtime, core: &mut Core) -> Outcome<bool> {
    let (record, entities) = mover(runtime, core)?;
    Ok(entities
        .facility(record.wanted.entity)?
        .admits_preemptor(core, false))
}

/// Whether the function can take a facility from a puck.
pub(crate) fn deprives(native: &Native) -> bool {
    native.is(preempt) || native.is(set_facility_available)
}

/// A puck that takes a facility from itself is not held up, since it may be the one to give it back.
fn note_loss(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    loser: Option<PuckId>,
) -> Outcome {
    let Some(puck) = loser.filter(|&puck| puck != core.active()) else {
        return Ok(());
    };
    runtime.entities.losers(object)?.push(puck);
    runtime.deprive(core, puck)
}

#[inline(never)]
fn end_loss(runtime: &mut Runtime, core: &mut Core, object: Object, puck: PuckId) -> Outcome {
    let losers = runtime.entities.losers(object)?;
    let Some(index) = losers.iter().position(|&loser| loser == puck) else {
        return Ok(());
    };
    losers.remove(index);
    runtime.requite(core, puck)
}

pub(crate) fn preempt(runtime: &mut Runtime, core: &mut Core) -> Outcome {
    let (record, entities) = mover(runtime, core)?;
    let object = std::mem::take(&mut record.wanted.entity);
    let loser = entities.facility(object)?.preempt(core);
    entities.show(core, object)?;
    runtime.log_use(core, object, 1);
    note_loss(runtime, core, object, loser)
}

/// Tells whether the mover had such a claim to it.
#[inline(always)]
pub(crate) fn give_up(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_preemption: bool,
) -> Outcome<bool> {
    let facility = runtime.entities.facility(object)?;
    let Some(handover) = facility.give_up(core, is_preemption) else {
        return Ok(false);
    };
    runtime.log_use(core, object, -1);
    if handover.was_deprived {
        end_loss(runtime, core, object, core.active())?;
    }
    if let Some(restored) = handover.restored {
        end_loss(runtime, core, object, restored)?;
    }
    runtime.entities.show(core, object).map(|()| true)
}

#[inline(always)]
pub(crate) fn release(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    match give_up(runtime, core, object, false)? {
        true => Ok(()),
        false => release_unseized(runtime, core, object),
    }
}

/// A preemptor that found the facility free may release it, as a seizer would.
#[cold]
#[inline(never)]
fn release_unseized(runtime: &mut Runtime, core: &mut Core, object: Object) -> Outcome {
    let was_free = core.field::<Object>(object, DEPRIVED)? == Object::NULL;
    if was_free && give_up(runtime, core, object, true)? {
        return core.set_field(object, IS_PREEMPTED, false);
    }
    let name = runtime.label(core, object);
    fail(
        match runtime
            .entities
            .facility(object)?
            .is_claimed_by(core.active())
        {
            true => {
                format!("the puck has preempted facility {name}, so it must use return_facility")
            }
            false => format!("the puck does not own facility {name}"),
        },
    )
}

pub(crate) fn set_facility_available(
    runtime: &mut Runtime,
    core: &mut Core,
    object: Object,
    is_available: bool,
) -> Outcome {
    let facility = runtime.entities.facility(object)?;
    if !is_available && facility.begin_outage(core, false) {
        let loser = facility.settle_outage(core, false);
        note_loss(runtime, core, object, loser)?;
    } else if is_available && let Some(restored) = facility.end_outage(core) {
        end_loss(runtime, core, object, restored)?;
    }
    runtime.entities.show(core, object)
}
