//! The entities of `h7` as a picture shows them.

use ahash::AHashMap;
use puck_kernel::{Core, Object, PuckId};
use puck_model::{Scene, Station, StationKind};

use super::{CAPACITY, Entities, USAGE};
use crate::runtime::{Runtime, strings};

impl Runtime {
    /// `number` gives that by which the user knows a puck.
    pub(crate) fn depict_entities(
        &self,
        core: &Core,
        number: &dyn Fn(PuckId) -> Option<i64>,
        scene: &mut Scene,
    ) {
        let Entities {
            facilities,
            storages,
            queues,
            ..
        } = &self.entities;
        let mut waiters = AHashMap::<u64, Vec<i64>>::default();
        for puck in core.current_order() {
            if let Some((record, number)) = self.record(puck).zip(number(puck)) {
                waiters
                    .entry(record.wanted.entity.0.0)
                    .or_default()
                    .push(number);
            }
        }
        let mut station = |kind, object: Object, title, contents| {
            let title = strings::text(core, core.field(object, title).ok()?);
            let mut own = Station::new(kind, object.0.0, title.into(), contents);
            own.waiting = waiters.remove(&object.0.0).unwrap_or_default();
            (core.uses(object) > 0).then_some(own)
        };
        for (object, entry) in queues.iter() {
            let contents = entry.entity.level.contents;
            scene
                .stations
                .extend(station(StationKind::Queue, object, USAGE + 1, contents));
        }
        for (object, entry) in facilities.iter() {
            let facility = &entry.entity;
            if let Some(mut own) = station(
                StationKind::Facility,
                object,
                USAGE + 1,
                facility.owner.is_some().into(),
            ) {
                own.is_available = facility.usage.is_available();
                own.members
                    .extend(facility.owner.and_then(|claim| number(claim.puck)));
                own.deprived.extend(
                    facility
                        .interrupted
                        .iter()
                        .rev()
                        .filter_map(|claim| number(claim.puck)),
                );
                scene.stations.push(own);
            }
        }
        for (object, entry) in storages.iter() {
            let (storage, log) = (&entry.entity, self.observing.log.iter());
            if let Some(mut own) = station(
                StationKind::Storage,
                object,
                CAPACITY + 1,
                storage.usage.level.contents,
            ) {
                (own.is_available, own.capacity) =
                    (storage.usage.is_available(), Some(storage.capacity));
                own.members
                    .extend(log.flat_map(|log| log.users(("storage", object.0.0))));
                scene.stations.push(own);
            }
        }
        let known = core
            .pucks()
            .filter_map(|puck| self.record(puck).zip(number(puck)));
        scene.fill_queues(known.flat_map(|(record, number)| {
            (record.queues.all()).map(move |(queue, since)| (queue.0.0, since.0, number))
        }));
    }
}
