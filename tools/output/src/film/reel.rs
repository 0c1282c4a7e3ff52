//! Compares each scene with the one before, and keeps what has changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use puck_base::Span;
use puck_base::report::Cell;
use puck_kernel::PuckState;
use puck_model::{Flow, Inspector, Load, Mover, Run, Scene, Spot, Station, StationKind};
use serde::Serialize;

use super::plan::{self, Plan, Statement};
use crate::tables::written;

/// A load that is no further than this from where its last motion would have it keeps that motion.
const DRIFT: f64 = 1e-6;

/// The time, and the changes.
pub(super) type Frame = (f64, Vec<Change>);

/// Entities, conveyors and statements are named by their positions in the plan.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Change {
    Count(usize, i64, u64),
    Stand(i64, Stand),
    /// A puck's name if that is more than its number, and its values.
    Portrait(i64, Option<String>, Vec<(String, String)>),
    Gone(i64),
    /// The contents, the capacity, and whether it is available.
    Level(usize, i64, Option<i64>, bool),
    /// Of the members, the waiting or the deprived: the old positions that go, and the new that come.
    Line(usize, usize, Vec<usize>, Vec<(usize, i64)>),
    /// The speed, and which sensors are set.
    Belt(usize, f64, Vec<bool>),
    /// A new load: its conveyor, what it carries, its class, its puck, its length and its leading edge.
    Load(usize, usize, String, String, Option<i64>, f64, f64),
    /// Its position and its speed.
    Motion(usize, f64, f64),
    Off(usize),
}

/// The block or the statement, the next block, what it does, and until when.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) struct Stand(usize, u32, &'static str, Option<f64>);

struct Ride {
    number: usize,
    belt: usize,
    carried: String,
    /// The time, the position and the speed of its last motion.
    motion: (f64, f64, f64),
    seen: u64,
}

pub(super) struct Reel {
    pub plan: Plan,
    pub frames: Vec<Frame>,
    pub looks: u64,
    pub changes: u64,
    inspector: Arc<dyn Inspector>,
    /// Counts the scenes. Whatever was not seen in the last is gone.
    shots: u64,
    counts: Vec<(i64, u64)>,
    movers: AHashMap<i64, (Stand, u64, u64)>,
    statements: AHashMap<Span, usize>,
    stations: BTreeMap<(StationKind, u64), (usize, Station)>,
    belts: AHashMap<u64, (usize, f64, Vec<bool>)>,
    rides: AHashMap<u64, Ride>,
    /// For all that has been carried: the conveyor of its latest load, and that load's last motion.
    last_rides: AHashMap<String, (usize, (f64, f64, f64))>,
    loads: usize,
}

/// What makes the one list the other.
fn difference(old: &[i64], new: &[i64]) -> (Vec<usize>, Vec<(usize, i64)>) {
    let wanted: AHashSet<_> = new.iter().collect();
    let mut kept = old.iter().enumerate().peekable();
    let (mut removed, mut inserted) = (Vec::new(), Vec::new());
    let present: AHashSet<_> = old.iter().collect();
    for (index, number) in new.iter().enumerate() {
        // One that stands further on has overtaken others, or those have gone to the back.
        while let Some((place, _)) = kept
            .next_if(|own| own.1 != number && (!wanted.contains(own.1) || present.contains(number)))
        {
            removed.push(place);
        }
        if kept.next_if(|own| own.1 == number).is_none() {
            inserted.push((index, *number));
        }
    }
    removed.extend(kept.map(|own| own.0));
    (removed, inserted)
}

fn shown(value: &Cell) -> String {
    match value {
        Cell::Real(number) if number.fract() == 0.0 && number.abs() < 1e12 => number.to_string(),
        _ => written(value),
    }
}

impl Reel {
    pub(super) fn new(run: &Run, flow: Option<&Flow>) -> Reel {
        let inspector = run.inspector();
        Reel {
            plan: Plan {
                noun: inspector.noun(),
                blocks: flow
                    .map(|flow| plan::blocks(flow, inspector.sources()))
                    .unwrap_or_default(),
                statements: Vec::new(),
                stations: Vec::new(),
                belts: Vec::new(),
                transfers: Vec::new(),
            },
            frames: Vec::new(),
            looks: 0,
            changes: 0,
            inspector,
            shots: 0,
            counts: Vec::new(),
            movers: AHashMap::default(),
            statements: AHashMap::default(),
            stations: BTreeMap::new(),
            belts: AHashMap::default(),
            rides: AHashMap::default(),
            last_rides: AHashMap::default(),
            loads: 0,
        }
    }

    /// Whether the clock has.
    pub(super) fn has_moved(&self) -> bool {
        self.frames.last().is_some_and(|frame| frame.0 > 0.0)
    }

    pub(super) fn ends_at(&self, time: f64) -> bool {
        self.frames.last().is_some_and(|frame| frame.0 == time)
    }

    pub(super) fn shoot(&mut self, run: &Run) {
        let (
            Scene {
                counts,
                movers,
                stations,
                belts,
                ..
            },
            now,
        ) = (run.scene(), run.clock());
        let loads: usize = belts.iter().map(|belt| belt.loads.len()).sum();
        self.shots += 1;
        self.looks += (counts.len() / 16 + movers.len() + stations.len() + loads) as u64;

        let mut changes = Vec::new();
        self.counts.resize(counts.len(), (0, 0));
        for (index, (new, old)) in counts.iter().zip(&self.counts).enumerate() {
            changes.extend((new != old).then_some(Change::Count(index + 1, new.0, new.1)));
        }
        self.counts = counts;
        movers
            .iter()
            .for_each(|mover| self.follow(run, mover, &mut changes));
        let gone = self.movers.extract_if(|_, own| own.2 != self.shots);
        changes.extend(sorted(gone.map(|own| own.0)).map(Change::Gone));
        self.compare_stations(stations, &mut changes);
        belts
            .into_iter()
            .for_each(|belt| self.compare_belt(belt, now, &mut changes));
        let off = self.rides.extract_if(|_, ride| ride.seen != self.shots);
        changes.extend(sorted(off.map(|own| own.1.number)).map(Change::Off));

        self.changes += changes.len() as u64;
        match self.frames.last_mut() {
            Some(frame) if frame.0 == now => frame.1.append(&mut changes),
            _ => self.frames.push((now, changes)),
        }
    }

    fn follow(&mut self, run: &Run, mover: &Mover, changes: &mut Vec<Change>) {
        let (machine, core) = (run.machine(), run.machine().core());
        let (place, next) = match mover.spot {
            Spot::Block(current, next) => (current as usize, next),
            Spot::Statement(span) => {
                let index = self.statements.entry(span).or_insert_with(|| {
                    self.plan
                        .statements
                        .push(Statement::at(span, self.inspector.sources()));
                    self.plan.statements.len() - 1
                });
                (*index, 0)
            }
            _ => return,
        };
        let (doing, until) = match core.state(mover.puck) {
            PuckState::Moving => ("moving", None),
            PuckState::Ready => ("ready", None),
            PuckState::Scheduled => ("delayed", Some(core.move_time(mover.puck).0)),
            _ if mover.is_refused => ("refused", None),
            PuckState::Interrupted => ("interrupted", None),
            _ => ("asleep", None),
        };
        let stand = Stand(place, next, doing, until);
        let old = self
            .movers
            .insert(mover.number, (stand, mover.digest, self.shots));
        if old.is_none_or(|old| old.0 != stand) {
            changes.push(Change::Stand(mover.number, stand));
        }
        if old.is_none_or(|old| old.1 != mover.digest) {
            let name = self.inspector.name(machine, mover.puck);
            let name =
                Some(name).filter(|name| *name != format!("{} {}", self.plan.noun, mover.number));
            let values = self.inspector.portrait(machine, mover.puck).into_iter();
            let values = values.map(|(name, value)| (name, shown(&value)));
            changes.push(Change::Portrait(mover.number, name, values.collect()));
        }
    }

    fn compare_stations(&mut self, stations: Vec<Station>, changes: &mut Vec<Change>) {
        let mut present: BTreeMap<_, _> = stations
            .into_iter()
            .map(|own| ((own.kind, own.id), own))
            .collect();
        for (&key, station) in &present {
            self.stations.entry(key).or_insert_with(|| {
                self.plan
                    .stations
                    .push((station.kind, station.name.clone()));
                (
                    self.plan.stations.len() - 1,
                    Station::new(key.0, key.1, String::new(), -1),
                )
            });
        }
        for (key, (index, old)) in &mut self.stations {
            // A RESET or a CLEAR can make an entity look unused again.
            let unused = || {
                let mut empty = Station::new(key.0, key.1, String::new(), 0);
                empty.capacity = old.capacity;
                empty
            };
            let new = present.remove(key).unwrap_or_else(unused);
            let level = |own: &Station| (own.contents, own.capacity, own.is_available);
            if level(old) != level(&new) {
                changes.push(Change::Level(
                    *index,
                    new.contents,
                    new.capacity,
                    new.is_available,
                ));
            }
            let lists = [
                (&old.members, &new.members),
                (&old.waiting, &new.waiting),
                (&old.deprived, &new.deprived),
            ];
            for (list, (old, new)) in lists
                .into_iter()
                .enumerate()
                .filter(|own| own.1.0 != own.1.1)
            {
                let (removed, inserted) = difference(old, new);
                self.changes += (removed.len() + inserted.len()) as u64 / 4;
                changes.push(Change::Line(*index, list, removed, inserted));
            }
            *old = new;
        }
    }

    fn compare_belt(&mut self, belt: puck_model::Belt, now: f64, changes: &mut Vec<Change>) {
        let (index, speed, set) = self.belts.entry(belt.id).or_insert_with(|| {
            self.plan.belts.push(plan::Belt {
                name: belt.name.clone(),
                length: belt.length,
                is_circular: belt.is_circular,
                is_accumulating: belt.is_accumulating,
                sensors: Vec::new(),
                path: None,
            });
            (self.plan.belts.len() - 1, f64::NAN, Vec::new())
        });
        let (index, sensed) = (
            *index,
            Vec::from_iter(belt.sensors.iter().map(|sensor| sensor.2)),
        );
        let known = &mut self.plan.belts[index].sensors;
        known.extend(
            belt.sensors
                .into_iter()
                .skip(known.len())
                .map(|own| (own.0, own.1)),
        );
        if (*speed, &*set) != (belt.speed, &sensed) {
            (*speed, *set) = (belt.speed, sensed.clone());
            changes.push(Change::Belt(index, belt.speed, sensed));
        }
        for load in belt.loads {
            self.compare_load(index, load, now, changes);
        }
    }

    fn position(&self, belt: usize, (since, position, speed): (f64, f64, f64), now: f64) -> f64 {
        let (belt, position) = (&self.plan.belts[belt], position + speed * (now - since));
        if belt.is_circular {
            position.rem_euclid(belt.length)
        } else {
            position
        }
    }

    fn compare_load(&mut self, belt: usize, load: Load, now: f64, changes: &mut Vec<Change>) {
        let mut ride = match self.rides.remove(&load.id) {
            Some(ride) if ride.belt == belt => ride,
            other => {
                changes.extend(other.map(|ride| Change::Off(ride.number)));
                self.note_transfer(belt, &load, now);
                self.loads += 1;
                changes.push(Change::Load(
                    self.loads,
                    belt,
                    load.carried.clone(),
                    load.kind,
                    load.mover,
                    load.length,
                    load.leading,
                ));
                Ride {
                    number: self.loads,
                    belt,
                    carried: load.carried,
                    motion: (now, f64::NAN, f64::NAN),
                    seen: 0,
                }
            }
        };
        let drift = (self.position(belt, ride.motion, now) - load.position).abs();
        if ride.motion.2 != load.speed || drift > DRIFT {
            ride.motion = (now, load.position, load.speed);
            changes.push(Change::Motion(ride.number, load.position, load.speed));
            self.last_rides
                .insert(ride.carried.clone(), (belt, ride.motion));
        }
        ride.seen = self.shots;
        self.rides.insert(load.id, ride);
    }

    fn note_transfer(&mut self, to: usize, load: &Load, now: f64) {
        if let Some(&(from, motion)) = self.last_rides.get(&load.carried)
            && from != to
            && !(self.plan.transfers.iter()).any(|known| (known[0].0, known[1].0) == (from, to))
        {
            let left_at = self
                .position(from, motion, now)
                .min(self.plan.belts[from].length);
            self.plan
                .transfers
                .push([(from, left_at), (to, load.position)]);
        }
    }
}

/// So that a film's bytes do not depend on a hash table's order.
fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items.into_iter()
}

#[cfg(test)]
mod tests {
    use super::difference;

    #[test]
    fn a_difference_makes_the_new_list_of_the_old() {
        let lists = || {
            (0..4i64.pow(4)).map(|code| {
                Vec::from_iter(
                    (0..4)
                        .map(|place| code >> (2 * place) & 3)
                        .filter(|&own| own > 0),
                )
            })
        };
        for (old, new) in lists().flat_map(|old| lists().map(move |new| (old.clone(), new))) {
            let ((removed, inserted), mut made) = (difference(&old, &new), old.clone());
            removed
                .iter()
                .rev()
                .for_each(|&place| _ = made.remove(place));
            inserted
                .iter()
                .for_each(|&(place, number)| made.insert(place, number));
            assert_eq!(made, new, "from {old:?}");
        }
    }

    #[test]
    fn a_long_line_that_moves_up_has_two_changes() {
        let (old, new) = (Vec::from_iter(1..100), Vec::from_iter((2..100).chain([1])));
        assert_eq!(difference(&old, &new), (vec![0], vec![(98, 1)]));
    }
}
