//! What a program's library tells the model layer, whichever language has linked it in.

use puck_base::SharedHost;
use puck_base::report::Report;
use puck_kernel::{Expr, Machine, PuckId, Stmt};
use puck_model::{Books, Scene, Settings, Watched};
use puck_stats::{Gauge, Spread};

use crate::natives::run;
use crate::runtime::observing::Observing;
use crate::runtime::{Runtime, entities, random};
use crate::{inspect, results};

pub(crate) struct ProgramBooks;

impl Books for ProgramBooks {
    fn set_host(&self, machine: &mut Machine, host: SharedHost) {
        results::set_host(machine, host);
    }

    fn ready(&self, machine: &mut Machine, settings: &Settings) {
        if let Some((runtime, _)) = machine.library_and_core::<Runtime>() {
            runtime.observing = Observing::of(settings);
        }
        if settings.wants_reports {
            results::want_data(machine);
        }
        if settings.is_stepped {
            results::show_pucks(machine);
        }
        if settings.is_repeatable {
            results::bar_federations(machine);
        }
    }

    fn seed(&self, numbers: [Expr; 3]) -> Option<Stmt> {
        Some(run(random::replicate, numbers))
    }

    fn requests(&self, machine: &Machine) -> Option<u64> {
        inspect::requests(machine)
    }

    fn gauges(&self, machine: &Machine) -> Vec<Gauge> {
        results::gauges(machine)
    }

    fn gauges_among(&self, machine: &Machine, ids: &[(&'static str, u64)]) -> Vec<Gauge> {
        let gauge = |&id| entities::gauge(machine.library()?, machine.core(), id);
        ids.iter().filter_map(gauge).collect()
    }

    fn mean_capacity(&self, machine: &Machine, gauge: &Gauge) -> Option<f64> {
        Some(entities::scheduled(machine.library()?, gauge)?.mean_capacity(machine.core().now().0))
    }

    fn whole_offer(&self, machine: &Machine, gauge: &Gauge, time: f64) -> Option<f64> {
        Some(entities::scheduled(machine.library()?, gauge)?.whole_offer(time))
    }

    fn spread<'a>(&self, machine: &'a Machine, entity: &Watched) -> Option<&'a Spread> {
        machine.library::<Runtime>()?.observing.spread(entity)
    }

    fn take_reports(&self, machine: &mut Machine) -> Vec<Report> {
        results::take_reports(machine)
    }

    fn overlap(&self, machine: &Machine) -> Option<String> {
        random::overlap(machine.library()?, machine.core())
    }

    fn depict(&self, machine: &Machine, number: &dyn Fn(PuckId) -> Option<i64>, scene: &mut Scene) {
        if let Some(runtime) = machine.library::<Runtime>() {
            runtime.depict_entities(machine.core(), number, scene);
            runtime.depict_conveyors(machine.core(), number, scene);
        }
    }

    fn display(&self, machine: &Machine, subject: &str) -> Option<Report> {
        inspect::conveyors(machine, subject)
    }
}
