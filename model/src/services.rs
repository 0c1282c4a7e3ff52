//! What a run asks of its language, and of each library in its machine.

use std::collections::BTreeSet;
use std::sync::Arc;

use puck_base::report::Report;
use puck_base::{Diagnostic, SharedHost};
use puck_kernel::{Expr, Machine, PuckId, Stmt};
use puck_stats::{Gauge, Spread};

use crate::{Answer, Inspector, Scene, Settings, Trouble, Watched, complaint};

/// A language's words and figures for a run. All state is in the machine.
pub trait Services: Send + Sync {
    /// The statistics as they stand. It may change the machine, so the run must not go on.
    fn report(&self, machine: &mut Machine) -> Answer<Report>;

    /// The same with nothing left out: with entities that were never used, classes that are empty
    /// and cells that a listing leaves blank.
    fn full_report(&self, _machine: &mut Machine) -> Option<Report> {
        None
    }

    /// Whether the full report has every entity from the start, so that any other name is a slip.
    fn has_fixed_entities(&self) -> bool {
        false
    }

    /// Starts the statistics afresh between two turns, as a warm-up does.
    fn reset(&self, _machine: &mut Machine) -> Answer {
        Err(complaint("the language cannot reset its statistics"))
    }

    /// Whether that one of [`Settings::measures`] divides integers, and so drops a fraction.
    fn divides_integers(&self, _index: usize) -> bool {
        false
    }

    /// One for each of the machine's libraries that has anything to tell.
    fn books(&self) -> &[&'static dyn Books] {
        &[]
    }

    /// The value of that one of [`Settings::measures`], once the run has ended.
    fn measure(&self, _machine: &mut Machine, _index: usize) -> Answer<f64> {
        Err(complaint("the language has no expressions"))
    }

    /// Why the run cannot go on.
    fn explain(&self, machine: &Machine, trouble: &Trouble) -> Box<Diagnostic> {
        trouble.in_plain_words(machine)
    }

    /// Gives the host the explanation, and whatever the language's listing shows with it. If this
    /// returns `false` it has done nothing, and the run sends the explanation alone.
    fn announce(&self, _machine: &mut Machine, _trouble: &Trouble) -> bool {
        false
    }

    /// The blocks executed so far, if the language counts them.
    fn blocks(&self, _machine: &Machine) -> u64 {
        0
    }

    /// How many of the machine's steps count as one block against the limit on a standstill.
    fn steps_for_each_block(&self) -> u64 {
        1
    }

    /// How far the run has come, in a few words.
    fn status(&self, machine: &Machine) -> String {
        format!("time {:.1}", machine.core().now().0)
    }

    /// The code with which the model has asked to end the process.
    fn exit_code(&self, _machine: &Machine) -> i32 {
        0
    }

    /// For a run that is stepped. Without one, a debugger uses the kernel's words.
    fn inspector(&self) -> Option<Arc<dyn Inspector>> {
        None
    }
}

/// What one kind of library keeps. A machine may have several, as a deck with imports does.
/// Each method does nothing to a machine that lacks the library.
pub trait Books: Send + Sync {
    /// Where the library's requests go from now on.
    fn set_host(&self, machine: &mut Machine, host: SharedHost);

    /// Obeys the settings that concern the library, before the first step.
    fn ready(&self, _machine: &mut Machine, _settings: &Settings) {}

    /// The statement that seeds its random streams with the numbers of [`crate::Hooks::seeding`].
    fn seed(&self, _numbers: [Expr; 3]) -> Option<Stmt> {
        None
    }

    /// The serial number of its next request to the host.
    fn requests(&self, _machine: &Machine) -> Option<u64> {
        None
    }

    /// The levels of the entities that have been used.
    fn gauges(&self, _machine: &Machine) -> Vec<Gauge> {
        Vec::new()
    }

    /// Those of its gauges that have these ids, in any order. A library that may have many should
    /// find them without making the others.
    fn gauges_among(&self, machine: &Machine, ids: &[(&'static str, u64)]) -> Vec<Gauge> {
        let ids: BTreeSet<_> = ids.iter().map(|&(kind, number)| (number, kind)).collect();
        let mut gauges = self.gauges(machine);
        gauges.retain(|gauge| ids.contains(&(gauge.id.1, gauge.id.0)));
        gauges
    }

    /// The capacity of a gauge's entity since its last reset, weighted by time, if it can change.
    fn mean_capacity(&self, _machine: &Machine, _gauge: &Gauge) -> Option<f64> {
        None
    }

    /// The integral of that capacity since the clock was at 0, if it can change.
    fn whole_offer(&self, _machine: &Machine, _gauge: &Gauge, _time: f64) -> Option<f64> {
        None
    }

    /// The observations of one of [`Settings::spreads`], as they were at the last [`Services::report`].
    fn spread<'a>(&self, _machine: &'a Machine, _entity: &Watched) -> Option<&'a Spread> {
        None
    }

    /// The reports that it has kept as data and not sent to the host.
    fn take_reports(&self, _machine: &mut Machine) -> Vec<Report> {
        Vec::new()
    }

    /// Warnings about the run so far, and about the state that it has left.
    fn doubts(&self, _machine: &Machine) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// What is to be said if one of its random streams has drawn the numbers of another.
    fn overlap(&self, _machine: &Machine) -> Option<String> {
        None
    }

    /// Adds to a scene what the language's [`Inspector`] does not know of. `number` is that one's.
    fn depict(
        &self,
        _machine: &Machine,
        _number: &dyn Fn(PuckId) -> Option<i64>,
        _scene: &mut Scene,
    ) {
    }

    /// What a debugger shows for that subject, if it is one of this library's.
    fn display(&self, _machine: &Machine, _subject: &str) -> Option<Report> {
        None
    }
}
