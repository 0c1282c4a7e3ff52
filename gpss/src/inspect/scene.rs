//! A running deck as a picture shows it.

use ahash::{AHashMap, RandomState};
use puck_base::report::Cell;
use puck_kernel::{ControlVariable, Machine, PuckId, PuckState};
use puck_model::{Mover, Scene, Spot, Station, StationKind};

use super::parts;
use crate::world::transaction::{DESTROYED, LINKED, UNMARKED};
use crate::{Class, Width};

pub(super) fn depict(machine: &Machine, scene: &mut Scene) {
    let (world, core) = parts(machine);
    let number = |puck: PuckId| i64::from(world.transactions[puck.slot()].id);
    let counts = world.blocks.iter().skip(1);
    scene.counts = counts.map(|block| (block.current, block.total)).collect();

    let mut memberships = Vec::new();
    for puck in core.pucks() {
        let record = &world.transactions[puck.slot()];
        if record.is_system() || record.current == 0 || record.has(DESTROYED) {
            continue;
        }
        let mut mover = Mover::new(puck, number(puck), Spot::Block(record.current, record.next));
        mover.is_refused = core.state(puck) == PuckState::Blocked && !record.has(LINKED);
        let values = (
            record.parameters.bytes(),
            record.mark.0.to_bits(),
            record.has(UNMARKED),
            core.priority(puck),
        );
        mover.digest = RandomState::with_seeds(1, 2, 3, 4).hash_one(values);
        scene.movers.push(mover);
        let own = world.queues_of(puck);
        memberships.extend(own.map(|(queue, since)| (queue as u64, since.0, number(puck))));
    }

    let ranks: AHashMap<_, _> = core.current_order().into_iter().zip(0..).collect();
    let waiters = |variables: Vec<ControlVariable>| {
        let mut all: Vec<_> = variables
            .into_iter()
            .flat_map(|own| core.sleepers(own))
            .collect();
        all.sort_by_key(|puck| ranks.get(puck));
        all.dedup();
        all.into_iter().map(number).collect()
    };
    let station = |kind, class, number: i32, contents| {
        Station::new(
            kind,
            number as u64,
            world.model.name(class, number),
            contents,
        )
    };
    for (id, queue) in world
        .queues
        .iter()
        .filter(|own| own.1.level.has_been_used())
    {
        (scene.stations).push(station(
            StationKind::Queue,
            Class::Queue,
            id,
            queue.level.contents,
        ));
    }
    for (id, facility) in world.facilities.iter() {
        if facility.usage.level.has_been_used() || !facility.usage.is_available() {
            let mut own = station(
                StationKind::Facility,
                Class::Facility,
                id,
                facility.owner.is_some().into(),
            );
            own.is_available = facility.usage.is_available();
            own.members
                .extend(facility.owner.map(|claim| number(claim.puck)));
            own.deprived.extend(
                facility
                    .interrupted
                    .iter()
                    .rev()
                    .map(|claim| number(claim.puck)),
            );
            own.waiting = waiters(facility.awaited());
            scene.stations.push(own);
        }
    }
    for (id, storage) in world.storages.iter() {
        let capacity = Some(storage.capacity).filter(|&units| units < i32::MAX.into());
        if storage.usage.level.has_been_used()
            || !storage.usage.is_available()
            || capacity.is_some()
        {
            let mut own = station(
                StationKind::Storage,
                Class::Storage,
                id,
                storage.usage.level.contents,
            );
            (own.is_available, own.capacity) = (storage.usage.is_available(), capacity);
            own.members.extend(
                world
                    .log
                    .iter()
                    .flat_map(|log| log.users(("storage", id as u64))),
            );
            own.waiting = waiters(storage.awaited());
            scene.stations.push(own);
        }
    }
    for (id, chain) in world
        .chains
        .iter()
        .filter(|own| own.1.level.has_been_used())
    {
        let mut own = station(StationKind::Chain, Class::Chain, id, chain.level.contents);
        own.members
            .extend(chain.members.iter().copied().map(number));
        scene.stations.push(own);
    }
    scene.fill_queues(memberships);
}

/// Of the parameters, those that are not 0 or have a name.
pub(super) fn portrait(machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
    let (world, core) = parts(machine);
    let record = &world.transactions[puck.slot()];
    let mut values = vec![("priority".into(), Cell::Integer(core.priority(puck).into()))];
    if !record.has(UNMARKED) {
        values.push(("mark time".into(), record.mark.0.into()));
    }
    for (width, prefix) in [
        (Width::Full, "PF"),
        (Width::Half, "PH"),
        (Width::Byte, "PB"),
        (Width::Real, "PL"),
    ] {
        for (number, value) in (1..).zip(record.parameters.values(width)) {
            let name = match world.model.symbol(width.parameter(), number) {
                Some(name) => format!("{prefix}({name})"),
                None if value == 0.0 => continue,
                None => format!("{prefix}{number}"),
            };
            let value = match width {
                Width::Real => Cell::Real(value),
                _ => Cell::Integer(value as i64),
            };
            values.push((name, value));
        }
    }
    values
}
