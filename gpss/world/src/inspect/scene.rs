//! A running model as a picture shows it.

use std::hash::{BuildHasher, Hash, Hasher};

use ahash::RandomState;
use puck_base::report::Cell;
use puck_kernel::{Machine, PuckId, Value as _};
use puck_model::figures::written;
use puck_model::{Mover, Scene, Spot, Station, StationKind};

use crate::attributes::Class;
use crate::books::transaction::Rest;
use crate::simulation::world;

pub(super) fn depict(machine: &Machine, scene: &mut Scene) {
    let (world, core) = (world(machine), machine.core());
    let number = |puck: PuckId| i64::from(world.transactions[puck.slot()].number);
    let counts = world.blocks.iter().skip(1).take(world.outline.blocks.len());
    scene.counts = counts
        .map(|own| (own.contents, own.entries as u64))
        .collect();

    let mut memberships = Vec::new();
    for puck in world.live(core) {
        let record = &world.transactions[puck.slot()];
        if record.current == 0 {
            continue;
        }
        let spot = Spot::Block(record.current as u32, record.next as u32);
        let mut mover = Mover::new(puck, number(puck), spot);
        mover.is_refused = !matches!(record.rest, Rest::Nowhere | Rest::Chain(_) | Rest::Party);
        let mut digest = RandomState::with_seeds(1, 2, 3, 4).build_hasher();
        (record.mark.to_bits(), record.assembly, core.priority(puck)).hash(&mut digest);
        (record.parameters.iter()).for_each(|own| (own.0, own.1.into_word().0).hash(&mut digest));
        mover.digest = digest.finish();
        scene.movers.push(mover);
        let first = Some((record.queue, record.joined)).filter(|own| own.0 != 0);
        let own = first.iter().chain(&record.other_queues);
        memberships.extend(own.map(|&(queue, since)| (queue as u64, since, number(puck))));
    }

    let station = |kind, class, number: i32, contents| {
        Station::new(
            kind,
            number as u64,
            written(&world.title(class, number)),
            contents,
        )
    };
    for (id, queue) in world.queues.sorted() {
        (scene.stations).push(station(
            StationKind::Queue,
            Class::Queue,
            id,
            queue.line.level.contents,
        ));
    }
    for (id, facility) in world.facilities.sorted() {
        let mut own = station(
            StationKind::Facility,
            Class::Facility,
            id,
            facility.level.contents,
        );
        own.is_available = !facility.is_down;
        own.members.extend(facility.owner().map(number));
        own.deprived.extend(
            facility
                .interrupted
                .iter()
                .rev()
                .map(|claim| number(claim.puck)),
        );
        let delayed = facility.delayed.waiters().map(|waiter| waiter.0);
        own.waiting
            .extend(facility.pending.iter().copied().chain(delayed).map(number));
        scene.stations.push(own);
    }
    for (id, storage) in world.storages.sorted() {
        let (usage, log) = (&storage.store.usage, world.observing.log.iter());
        let mut own = station(
            StationKind::Storage,
            Class::Storage,
            id,
            usage.level.contents,
        );
        (own.is_available, own.capacity) = (usage.is_available(), Some(storage.store.capacity));
        own.members
            .extend(log.flat_map(|log| log.users(("storage", id as u64))));
        own.waiting
            .extend(storage.delayed.waiters().map(|waiter| number(waiter.0)));
        scene.stations.push(own);
    }
    for (id, chain) in world.chains.sorted() {
        let mut own = station(StationKind::Chain, Class::Chain, id, chain.level.contents);
        own.members
            .extend(chain.members.iter().copied().map(number));
        scene.stations.push(own);
    }
    scene.fill_queues(memberships);
}

pub(super) fn portrait(machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
    let world = world(machine);
    let record = &world.transactions[puck.slot()];
    let mut values = vec![
        (
            "priority".into(),
            Cell::Integer(machine.core().priority(puck).into()),
        ),
        ("mark time".into(), record.mark.into()),
    ];
    if record.assembly != record.number {
        values.push(("assembly set".into(), Cell::Integer(record.assembly.into())));
    }
    values.extend(record.parameters.iter().map(|&(number, value)| {
        let name = world.entity_name(Class::Parameter, number);
        (
            name.map_or(format!("P{number}"), |name| format!("P${name}")),
            world.cell(value),
        )
    }));
    values
}
