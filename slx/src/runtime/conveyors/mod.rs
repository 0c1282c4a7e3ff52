//! Conveyors, as the payloads of objects. The module `conveyor` has the pucks and the waiting.

pub(crate) mod attributes;
pub(crate) mod drive;
pub(crate) mod lines;
pub(crate) mod riders;
mod scene;

use puck_conveyor::{Conveyor, LoadId, Notice, Shape, Size};
use puck_kernel::{Core, Object, Outcome, Payload, PuckId};
use puck_stats::report::{Cell, Report, Section};

use super::strings::text;
use super::{HIDDEN_FIELDS, Runtime, fail};

/// A conveyor begins with its title, and a load with its object and its transaction.
const TITLE: usize = HIDDEN_FIELDS;
const LOAD_OBJECT: usize = HIDDEN_FIELDS;
const MOST_LOADS_SHOWN: usize = 200;

/// What all conveyors share.
#[derive(Clone, Default)]
pub(crate) struct Belts {
    positions: attributes::Positions,
    /// By the slots of the pucks.
    waiters: Vec<Option<lines::Waiter>>,
    riders: Vec<riders::Rider>,
    /// The conveyors of a run whose pucks are seen, so that a picture need not search for them.
    opened: Vec<Object>,
    /// A debugger or the program can tell how a puck waits, and whether it has been woken. So each
    /// puck at a zone is tried at each change, and a drive always waits for the clock.
    pub are_pucks_seen: bool,
}

#[derive(Clone)]
struct Belt {
    conveyor: Conveyor<Object>,
    /// What covers the sensor of the last notice.
    sensed: Object,
    lines: lines::Lines,
    drive: PuckId,
    /// As the attribute has it.
    next_change: f64,
}

/// A load keeps its place only while it is on its conveyor.
#[derive(Clone)]
struct Load {
    size: Size,
    place: Option<(Object, LoadId)>,
    /// What wakes those who wait for it.
    riders: riders::Riders,
}

impl Payload for Belt {
    fn duplicate(&self) -> Box<dyn Payload> {
        Box::new(self.clone())
    }

    fn held(&self) -> Vec<Object> {
        let loads = self.conveyor.loads();
        loads.map(|load| self.conveyor.name(load)).collect()
    }
}

impl Payload for Load {
    fn duplicate(&self) -> Box<dyn Payload> {
        Box::new(self.clone())
    }
}

#[inline]
fn checked<T>(core: &Core, belt: Object, outcome: puck_conveyor::Result<T>) -> Outcome<T> {
    outcome.or_else(|why| complain(core, belt, why))
}

#[cold]
#[inline(never)]
fn complain<T>(core: &Core, belt: Object, why: puck_conveyor::Error) -> Outcome<T> {
    let title = text(core, core.field(belt, TITLE)?);
    fail(format!("conveyor {title}: {why}"))
}

/// Brings the conveyor up to the present, and changes it.
#[inline]
fn change<T>(
    core: &mut Core,
    belt: Object,
    work: impl FnOnce(&mut Conveyor<Object>) -> puck_conveyor::Result<T>,
) -> Outcome<T> {
    let now = core.now().0;
    let conveyor = &mut core.payload_mut::<Belt>(belt)?.conveyor;
    let outcome = conveyor.advance(now).and_then(|()| work(conveyor));
    core.restart_sweep();
    checked(core, belt, outcome)
}

fn zone(core: &Core, belt: Object, from: f64, to: f64) -> Outcome<(&Conveyor<Object>, f64)> {
    let conveyor = &core.payload::<Belt>(belt)?.conveyor;
    checked(core, belt, conveyor.check_zone(from, to))?;
    Ok((conveyor, core.now().0))
}

#[inline(always)]
fn place_of(core: &Core, load: Object) -> Outcome<(Object, LoadId)> {
    match core.payload::<Load>(load).map(|load| load.place) {
        Ok(Some(place)) => Ok(place),
        Ok(None) => fail("the load is not on a conveyor: it has been removed"),
        Err(_) => fail("the pointer to the load is NULL"),
    }
}

/// The bits of `kind` are: accumulating, slippage, circular.
pub(crate) fn open(
    runtime: &mut Runtime,
    core: &mut Core,
    belt: Object,
    length: f64,
    speed: f64,
    kind: i32,
) -> Outcome {
    let shape = Shape {
        length,
        is_accumulating: kind & 1 != 0,
        allows_slippage: kind & 2 != 0,
        is_circular: kind & 4 != 0,
    };
    let conveyor = checked(core, belt, Conveyor::new(core.now().0, shape, speed))?;
    let belts = &mut runtime.belts;
    if belts.are_pucks_seen {
        belts
            .opened
            .retain(|&own| core.payload::<Belt>(own).is_ok());
        belts.opened.push(belt);
    }
    core.attach(
        belt,
        Belt {
            conveyor,
            sensed: Object::NULL,
            lines: lines::Lines::default(),
            drive: PuckId::default(),
            next_change: f64::INFINITY,
        },
        32,
    )
}

pub(crate) fn empty(_: &mut Runtime, core: &mut Core, belt: Object, speed: f64) -> Outcome {
    let former = core.payload::<Belt>(belt)?;
    let (loads, emptied) = (former.held(), former.conveyor.emptied(core.now().0, speed));
    core.payload_mut::<Belt>(belt)?.conveyor = checked(core, belt, emptied)?;
    core.with_payload(belt, |belt: &mut Belt, core| belt.lines.dissolve(core))?;
    for load in loads {
        core.payload_mut::<Load>(load)?.place = None;
        core.exchange(load, Object::NULL);
    }
    Ok(())
}

pub(crate) fn reset(_: &mut Runtime, core: &mut Core, belt: Object) -> Outcome {
    let now = core.now().0;
    core.payload_mut::<Belt>(belt)
        .map(|belt| belt.conveyor.reset(now))
}

pub(crate) fn add_sensor(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    sensor: Object,
    position: f64,
    width: f64,
) -> Outcome {
    change(core, belt, |conveyor| {
        conveyor.add_sensor(sensor, position, width)
    })
}

pub(crate) fn size(
    _: &mut Runtime,
    core: &mut Core,
    load: Object,
    length: f64,
    leading: f64,
) -> Outcome {
    core.attach(
        load,
        Load {
            size: Size { length, leading },
            place: None,
            riders: riders::Riders::new(),
        },
        32,
    )
}

pub(crate) fn put(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    load: Object,
    position: f64,
) -> Outcome {
    let &Load {
        size, place: None, ..
    } = core.payload(load)?
    else {
        return fail("the load is on a conveyor already");
    };
    let id = change(core, belt, |conveyor| conveyor.place(load, size, position))?;
    core.payload_mut::<Load>(load)?.place = Some((belt, id));
    core.exchange(Object::NULL, load);
    Ok(())
}

pub(crate) fn take(_: &mut Runtime, core: &mut Core, belt: Object, load: Object) -> Outcome {
    take_off(core, belt, load).map(drop)
}

/// Tells the load's count of changes before it was brought up to the present.
#[inline(always)]
fn take_off(core: &mut Core, belt: Object, load: Object) -> Outcome<i64> {
    let (own, id) = place_of(core, load)?;
    if own != belt {
        let [own, other] =
            [own, belt].map(|belt| text(core, core.field(belt, TITLE).unwrap_or_default()));
        return fail(format!("the load is on conveyor {own}, not on {other}"));
    }
    let changes = core.payload::<Belt>(belt)?.conveyor.changes(id);
    change(core, belt, |conveyor| conveyor.remove(id))?;
    let own = core.payload_mut::<Load>(load)?;
    own.place = None;
    let riders = own.take_riders();
    riders::wake(core, riders);
    core.exchange(load, Object::NULL);
    Ok(changes)
}

#[inline(always)]
pub(crate) fn send(
    _: &mut Runtime,
    core: &mut Core,
    load: Object,
    to: f64,
    is_to_the_end: bool,
) -> Outcome {
    let (belt, id) = place_of(core, load)?;
    change(core, belt, |conveyor| {
        conveyor.send(id, (!is_to_the_end).then_some(to))
    })
}

pub(crate) fn set_speed(_: &mut Runtime, core: &mut Core, belt: Object, speed: f64) -> Outcome {
    change(core, belt, |conveyor| conveyor.set_speed(speed))
}

pub(crate) fn set_load_speed(
    _: &mut Runtime,
    core: &mut Core,
    load: Object,
    speed: f64,
) -> Outcome {
    let (belt, id) = place_of(core, load)?;
    change(core, belt, |conveyor| conveyor.set_load_speed(id, speed))
}

pub(crate) fn catch_up(_: &mut Runtime, core: &mut Core, belt: Object) -> Outcome {
    change(core, belt, |_| Ok(()))
}

/// A load that has arrived, a sensor that has changed, or NULL.
pub(crate) fn next_notice(_: &mut Runtime, core: &mut Core, belt: Object) -> Outcome<Object> {
    let belt = core.payload_mut::<Belt>(belt)?;
    Ok(match belt.conveyor.take_notice() {
        None => Object::NULL,
        Some(Notice::Arrived(load)) => load,
        Some(Notice::Sensed(sensor, load)) => {
            belt.sensed = load.unwrap_or_default();
            sensor
        }
    })
}

pub(crate) fn sensed(_: &mut Runtime, core: &mut Core, belt: Object) -> Outcome<Object> {
    Ok(core.payload::<Belt>(belt)?.sensed)
}

pub(crate) fn next_change(_: &mut Runtime, core: &mut Core, belt: Object) -> Outcome<f64> {
    let next = core.payload_mut::<Belt>(belt)?.conveyor.plan_next_change();
    Ok(next.unwrap_or(f64::INFINITY))
}

/// The position, the speed, the count of changes, and whether it has arrived.
pub(crate) fn load_figure(
    _: &mut Runtime,
    core: &mut Core,
    load: Object,
    which: i32,
) -> Outcome<f64> {
    let (belt, id) = place_of(core, load)?;
    let view = core.payload::<Belt>(belt)?.conveyor.view(core.now().0, id);
    if which == 0 {
        core.read_clock();
    }
    Ok(match which {
        0 => view.position,
        1 => view.speed,
        2 => view.changes as f64,
        _ => f64::from(u8::from(view.has_arrived)),
    })
}

/// In the order of the module's `conveyor_statistic`.
pub(crate) fn figure(_: &mut Runtime, core: &mut Core, belt: Object, which: i32) -> Outcome<f64> {
    let conveyor = &core.payload::<Belt>(belt)?.conveyor;
    let figures = conveyor.figures(core.now().0);
    let all = [
        conveyor.speed(),
        figures.current as f64,
        figures.entries as f64,
        figures.removed as f64,
        figures.throughput,
        figures.maximum as f64,
        figures.average_contents,
        figures.time_per_load,
        figures.occupancy,
        figures.time_stopped,
    ];
    Ok(all
        .get((which as usize).wrapping_sub(1))
        .copied()
        .unwrap_or_default())
}

pub(crate) fn mark(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    from: f64,
    to: f64,
    is_on: bool,
) -> Outcome {
    change(core, belt, |conveyor| {
        conveyor.check_zone(from, to)?;
        for point in [from, to] {
            match is_on {
                true => conveyor.mark(point),
                false => conveyor.unmark(point),
            }
        }
        Ok(())
    })
}

pub(crate) fn find(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    from: f64,
    to: f64,
    is_last: bool,
) -> Outcome<Object> {
    let (conveyor, now) = zone(core, belt, from, to)?;
    let found = match is_last {
        true => conveyor.last_in_zone(now, from, to),
        false => conveyor.first_in_zone(now, from, to),
    };
    Ok(found.map_or(Object::NULL, |load| conveyor.name(load)))
}

pub(crate) fn count(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    from: f64,
    to: f64,
) -> Outcome<i32> {
    let (conveyor, now) = zone(core, belt, from, to)?;
    Ok(conveyor.loads_in_zone(now, from, to).count() as i32)
}

pub(crate) fn is_full(
    _: &mut Runtime,
    core: &mut Core,
    belt: Object,
    from: f64,
    to: f64,
) -> Outcome<bool> {
    let (conveyor, now) = zone(core, belt, from, to)?;
    Ok(conveyor.is_zone_full(now, from, to))
}

/// A zone that comes in `runtime.numbers`, since a native function takes only four values.
fn handed_zone(runtime: &mut Runtime) -> (f64, f64) {
    let (to, from) = (runtime.numbers.pop(), runtime.numbers.pop());
    (from.unwrap_or(f64::NAN), to.unwrap_or(f64::NAN))
}

pub(crate) fn obstacle(
    runtime: &mut Runtime,
    core: &mut Core,
    belt: Object,
    load: Object,
    position: f64,
) -> Outcome<Object> {
    let (from, to) = handed_zone(runtime);
    let (conveyor, now) = zone(core, belt, from, to)?;
    let found = conveyor.obstacle(now, (from, to), core.payload::<Load>(load)?.size, position);
    Ok(found.map_or(Object::NULL, |load| conveyor.name(load)))
}

pub(crate) fn is_in_zone(
    _: &mut Runtime,
    core: &mut Core,
    load: Object,
    from: f64,
    to: f64,
) -> Outcome<bool> {
    let Some((belt, id)) = core.payload::<Load>(load)?.place else {
        return Ok(false);
    };
    let (conveyor, now) = zone(core, belt, from, to)?;
    Ok(conveyor.is_in_zone(now, id, from, to))
}

impl Runtime {
    /// The loads of every conveyor, or of the one with that title.
    pub(crate) fn conveyors(&self, core: &Core, wanted: Option<&str>) -> Report {
        let section = |(object, _)| {
            let Belt { conveyor, .. } = core.payload(object).ok()?;
            let title = text(core, core.field(object, TITLE).ok()?);
            let columns = [
                "load",
                "position",
                "size",
                "speed",
                "destination",
                "arrived",
            ];
            let mut section = Section::new("conveyor", &columns);
            section.subject = Some(title.into());
            section.facts = vec![
                ("length", conveyor.shape().length.into()),
                ("speed", conveyor.speed().into()),
                ("loads", (conveyor.loads().len() as i64).into()),
            ];
            let row = |id| {
                let view = conveyor.view(core.now().0, id);
                vec![
                    self.carried(core, view.name).into(),
                    view.position.into(),
                    view.size.length.into(),
                    view.speed.into(),
                    view.destination.into(),
                    Cell::from(view.has_arrived.then_some("yes")),
                ]
            };
            section.rows = conveyor.loads().take(MOST_LOADS_SHOWN).map(row).collect();
            wanted
                .is_none_or(|wanted| wanted.eq_ignore_ascii_case(title))
                .then_some(section)
        };
        Report {
            sections: core.objects().filter_map(section).collect(),
        }
    }

    /// A deck's load has the number of its transaction.
    fn carried(&self, core: &Core, load: Object) -> String {
        let object = core.field(load, LOAD_OBJECT).unwrap_or(Object::NULL);
        match core.field::<i32>(load, LOAD_OBJECT + 1) {
            Ok(number @ 1..) => format!("transaction {number}"),
            _ if object == Object::NULL => self.describe(core, load),
            _ => self.describe(core, object),
        }
    }
}
