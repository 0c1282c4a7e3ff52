//! What a deck's library tells the model layer, whichever language has linked it in.

use puck_base::{Diagnostic, SharedHost};
use puck_equipment::Storage;
use puck_kernel::{Expr, Machine, Stmt};
use puck_model::{Books, Settings, Watched};
use puck_stats::{Gauge, Spread};

use crate::natives::run;
use crate::world::{World, random};
use crate::{Class, inspect, library};

/// The books of a deck's entities and streams.
pub struct DeckBooks;

impl Books for DeckBooks {
    fn set_host(&self, machine: &mut Machine, host: SharedHost) {
        library::set_host(machine, host);
    }

    fn ready(&self, machine: &mut Machine, settings: &Settings) {
        if settings.wants_reports {
            library::want_data(machine);
        }
        if let Some((world, _)) = machine.library_and_core::<World>() {
            world.wants_classes = settings.wants_classes;
        }
        if settings.weighs_capacities {
            library::weigh_capacities(machine);
        }
    }

    fn seed(&self, numbers: [Expr; 3]) -> Option<Stmt> {
        Some(run(random::replicate, numbers))
    }

    fn requests(&self, machine: &Machine) -> Option<u64> {
        inspect::requests(machine)
    }

    fn gauges(&self, machine: &Machine) -> Vec<Gauge> {
        library::gauges(machine)
    }

    fn gauges_among(&self, machine: &Machine, ids: &[(&'static str, u64)]) -> Vec<Gauge> {
        let gauge = |&id| library::gauge_with_id(machine, id);
        ids.iter().filter_map(gauge).collect()
    }

    fn mean_capacity(&self, machine: &Machine, gauge: &Gauge) -> Option<f64> {
        Some(storage(machine, gauge)?.mean_capacity(machine.core().now().0))
    }

    fn whole_offer(&self, machine: &Machine, gauge: &Gauge, time: f64) -> Option<f64> {
        Some(storage(machine, gauge)?.whole_offer(time))
    }

    fn spread<'a>(&self, machine: &'a Machine, entity: &Watched) -> Option<&'a Spread> {
        machine.library::<World>()?.spread(entity)
    }

    fn doubts(&self, machine: &Machine) -> Vec<Diagnostic> {
        library::doubts(machine)
    }

    fn overlap(&self, machine: &Machine) -> Option<String> {
        library::overlap(machine)
    }
}

fn storage<'a>(machine: &'a Machine, gauge: &Gauge) -> Option<&'a Storage> {
    let (class, number) = gauge.id;
    let storages = &machine.library::<World>()?.storages;
    (storages.find(number as i32)).filter(|_| class == Class::Storage.facts().noun)
}
