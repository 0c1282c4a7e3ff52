//! The one run: a machine, its watchdog, and its language's services.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use puck_base::report::Report;
use puck_base::{
    Diagnostic, Host, Limit, Limits, Progress, Request, SharedHost, Slip, Sources, UNNUMBERED,
};
use puck_kernel::{Event, Failure, Machine, Stop, Time, Traps};
use puck_stats::{Gauge, Seeding, Spread};

use crate::inspector::Plain;
use crate::watchdog::Watchdog;
use crate::{Answer, Books, Hooks, Inspector, Scene, Services, Watched, complaint};

/// A few hundredths of a second.
const SLICE: u64 = 500_000;
/// What a pause for more procedures counts toward a standstill. Linking them takes at least as long.
const STEPS_FOR_AN_ADDITION: u64 = 2000;

/// Why [`Run::advance`] has come back, if all is well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The steps are used up.
    Paused,
    /// At one of the traps.
    Trapped(Event),
    /// The model has come to its end.
    Finished,
}

/// Why a run cannot go on. [`Run::explain`] puts it into the language's words.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Trouble {
    /// A statement has failed.
    Failure(Failure),
    /// Nothing can move, now or later.
    Deadlock,
    /// Too much has been done at one instant. It holds the limit's complaint.
    Standstill(String),
    /// The user has stopped it.
    Interrupted,
}

impl Trouble {
    /// What can be said without knowing the language.
    pub fn in_plain_words(&self, machine: &Machine) -> Box<Diagnostic> {
        match self {
            Trouble::Failure(failure) => {
                let place = failure.trace.first().copied();
                Diagnostic::error(UNNUMBERED, place, failure.to_string())
            }
            Trouble::Deadlock => complaint(format!(
                "nothing can move at time {:.4}, and the run has not ended",
                machine.core().now().0
            )),
            Trouble::Standstill(why) => complaint(why),
            Trouble::Interrupted => complaint("the run was interrupted"),
        }
    }
}

/// What the caller of [`Run::finish`] wants next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// To be asked again after [`Run::slice`] steps.
    Full,
    /// To be asked again after at most that many.
    Steps(u64),
    /// To stop here.
    Interrupt,
}

struct NoHost;

impl Host for NoHost {
    fn perform(&mut self, _: u64, request: Request) -> io::Result<Option<String>> {
        match request {
            Request::ReadFile(_) => Err(io::ErrorKind::NotFound.into()),
            _ => Ok(None),
        }
    }
}

/// A host with no files and no keyboard, which drops all output.
pub fn no_host() -> SharedHost {
    Arc::new(Mutex::new(NoHost))
}

/// What all clones of a run share.
struct Fixed {
    services: Box<dyn Services>,
    sources: Sources,
    limits: Limits,
    hooks: Hooks,
}

/// A model in motion. A clone is a checkpoint, and shares the host until it is given another.
#[derive(Clone)]
pub struct Run {
    machine: Machine,
    watchdog: Watchdog,
    /// The last slice has ended at the time of [`Run::approach`].
    is_idle: bool,
    host: SharedHost,
    fixed: Arc<Fixed>,
}

impl Run {
    /// For [`crate::Model::build`]. The hooks are those of the machine's program.
    pub fn new(
        machine: Machine,
        hooks: Hooks,
        services: impl Services + 'static,
        sources: &Sources,
        limits: &Limits,
    ) -> Run {
        Run {
            machine,
            watchdog: Watchdog::default(),
            is_idle: false,
            host: no_host(),
            fixed: Arc::new(Fixed {
                services: Box::new(services),
                sources: sources.clone(),
                limits: limits.clone(),
                hooks,
            }),
        }
    }

    /// Gives this run its own files and screen.
    pub fn set_host(&mut self, host: SharedHost) {
        for books in self.fixed.services.books() {
            books.set_host(&mut self.machine, host.clone());
        }
        self.host = host;
    }

    /// Before the first step: other values for the settings' names, in their order, and another
    /// seeding if the settings had one. The values must have been checked.
    pub fn vary(&mut self, values: &[f64], seeding: Seeding) {
        (self.fixed.hooks).fill(self.machine.core_mut(), values, seeding);
    }

    /// How many steps may pass between two looks at the clock and at the user.
    pub fn slice(&self) -> u64 {
        let most = self.fixed.limits.get(Limit::Standstill) / 4;
        most.clamp(1, SLICE)
    }

    /// Runs for at most that many of the machine's steps, and stops at any of the traps.
    /// Only a run that is stepped meets traps.
    pub fn advance(&mut self, steps: u64, traps: Option<&Traps>) -> Result<Halt, Trouble> {
        let before = self.machine.steps();
        let additions = self.machine.additions();
        let stop = match traps {
            Some(traps) => self.machine.run_until(traps, steps),
            None => self.machine.run(steps),
        };
        let (halt, steps) = match stop.map_err(Trouble::Failure)? {
            Stop::Exited => return Ok(Halt::Finished),
            Stop::Idle if self.machine.core().is_due_to_pause() => {
                self.is_idle = true;
                (Halt::Paused, 0)
            }
            Stop::Idle => return Err(Trouble::Deadlock),
            Stop::Paused if self.machine.additions() > additions => {
                (Halt::Paused, steps.min(STEPS_FOR_AN_ADDITION))
            }
            Stop::Paused => (Halt::Paused, steps),
            Stop::Trapped(event) => (Halt::Trapped(event), self.machine.steps() - before),
        };
        let Fixed {
            services, limits, ..
        } = &*self.fixed;
        // Counting the blocks takes a look at each, which is too slow between traps.
        let blocks = traps.map_or_else(|| services.blocks(&self.machine), |_| 0);
        let still = self.watchdog.look(self.machine.core(), steps, blocks);
        let work = (still.blocks).max(still.steps / services.steps_for_each_block());
        match limits.check(Limit::Standstill, work) {
            Ok(()) => Ok(halt),
            Err(why) => Err(Trouble::Standstill(why)),
        }
    }

    /// Runs to the end. `pace` is asked before each slice.
    pub fn finish(&mut self, mut pace: impl FnMut(&Run) -> Pace) -> Result<(), Trouble> {
        loop {
            let steps = match pace(self) {
                Pace::Full => self.slice(),
                Pace::Steps(steps) => steps.clamp(1, self.slice()),
                Pace::Interrupt => return Err(Trouble::Interrupted),
            };
            if self.advance(steps, None)? == Halt::Finished {
                return Ok(());
            }
        }
    }

    /// Runs until all that is due before that time has been done, or the clock has been set back.
    /// Tells whether the run goes on. The model cannot notice the pause.
    pub fn approach(
        &mut self,
        time: f64,
        mut pace: impl FnMut(&Run) -> Pace,
    ) -> Result<bool, Trouble> {
        self.machine.core_mut().pause_before(Some(Time(time)));
        let outcome = loop {
            let steps = match pace(self) {
                Pace::Full => self.slice(),
                Pace::Steps(steps) => steps.clamp(1, self.slice()),
                Pace::Interrupt => break Err(Trouble::Interrupted),
            };
            self.is_idle = false;
            match self.advance(steps, None) {
                Ok(Halt::Finished) => break Ok(false),
                Ok(_) if self.is_idle => break Ok(true),
                Ok(_) => {}
                Err(trouble) => break Err(trouble),
            }
        };
        self.machine.core_mut().pause_before(None);
        outcome
    }

    /// Runs a stepped run through all that is due up to and at that time. At each trap, and after each
    /// slice, `goes_on` is asked. Tells whether the run has got there without an end or a no.
    pub fn pass_instant(
        &mut self,
        time: f64,
        traps: &Traps,
        mut goes_on: impl FnMut(&Run, Halt) -> bool,
    ) -> Result<bool, Trouble> {
        self.machine
            .core_mut()
            .pause_before(Some(Time(time.next_up())));
        let outcome = loop {
            self.is_idle = false;
            match self.advance(self.slice(), Some(traps)) {
                Ok(Halt::Finished) => break Ok(false),
                Ok(_) if self.is_idle => break Ok(true),
                Ok(halt) if !goes_on(self, halt) => break Ok(false),
                Ok(_) => {}
                Err(trouble) => break Err(trouble),
            }
        };
        self.machine.core_mut().pause_before(None);
        outcome
    }

    /// What a picture of a stepped run shows.
    pub fn scene(&self) -> Scene {
        let (inspector, mut scene) = (self.inspector(), Scene::default());
        inspector.depict(&self.machine, &mut scene);
        let number = |puck| inspector.number(&self.machine, puck);
        (self.books().iter()).for_each(|books| books.depict(&self.machine, &number, &mut scene));
        scene
    }

    /// One slice without traps, after which any trouble has been announced.
    pub fn progress(&mut self, steps: u64) -> Progress {
        match self.advance(steps, None) {
            Ok(Halt::Finished) => Progress::Finished,
            Ok(_) => Progress::Running,
            Err(trouble) => {
                self.announce(&trouble);
                Progress::Failed
            }
        }
    }

    /// Forgets what has been done at this instant, as when the user asks to go on regardless.
    pub fn watch_afresh(&mut self) {
        let blocks = self.fixed.services.blocks(&self.machine);
        self.watchdog = Watchdog::at(self.machine.core(), blocks);
    }

    /// The error for a trouble that the run has just met.
    pub fn explain(&self, trouble: &Trouble) -> Box<Diagnostic> {
        self.fixed.services.explain(&self.machine, trouble)
    }

    /// Gives the host that error and, if the language does so, the report so far.
    pub fn announce(&mut self, trouble: &Trouble) {
        if !self.fixed.services.announce(&mut self.machine, trouble) {
            let error = self.explain(trouble);
            let serial = self.books().iter();
            let serial = serial.filter_map(|books| books.requests(&self.machine));
            let mut host = self.host.lock().unwrap_or_else(PoisonError::into_inner);
            // The output may be what has failed. Then nothing more can be done.
            _ = host.perform(serial.max().unwrap_or(0), Request::Message(&error, ""));
        }
    }

    /// What only the end of a run shows, given how it has ended. An error leaves a state that is
    /// bound to look odd, so then only the random streams are judged.
    pub fn warnings(&self, trouble: Option<&Trouble>) -> Vec<Diagnostic> {
        let is_sound = trouble.is_none_or(|trouble| *trouble == Trouble::Interrupted);
        let judged = self.books().iter().filter(|_| is_sound);
        let doubts = judged.flat_map(|books| books.doubts(&self.machine));
        let mut all = self.books().iter();
        let overlap = all.find_map(|books| books.overlap(&self.machine));
        let overlap = overlap.map(|message| {
            let help = "give the streams positions further apart, or use puck experiment";
            *Slip::StreamsOverlap.at(None, message).with_help(help)
        });
        doubts.chain(overlap).collect()
    }

    /// The statistics as they stand. The run must not go on afterwards, though a clone may.
    pub fn report(&mut self) -> Answer<Report> {
        self.fixed.services.report(&mut self.machine)
    }

    /// Starts the statistics afresh, after [`Run::approach`]. The settings must have wanted resets.
    pub fn reset(&mut self) -> Answer {
        self.fixed.services.reset(&mut self.machine)
    }

    pub(crate) fn full_report(&mut self) -> Option<Report> {
        self.fixed.services.full_report(&mut self.machine)
    }

    pub(crate) fn has_fixed_entities(&self) -> bool {
        self.fixed.services.has_fixed_entities()
    }

    pub(crate) fn divides_integers(&self, index: usize) -> bool {
        self.fixed.services.divides_integers(index)
    }

    pub(crate) fn spread(&self, entity: &Watched) -> Option<&Spread> {
        let mut all = self.books().iter();
        all.find_map(|books| books.spread(&self.machine, entity))
    }

    /// The value of that one of the settings' measures.
    pub fn measure(&mut self, index: usize) -> Answer<f64> {
        self.fixed.services.measure(&mut self.machine, index)
    }

    /// The reports that the model has made and the host has not been given as data.
    pub fn take_reports(&mut self) -> Vec<Report> {
        let all = self.fixed.services.books().iter();
        all.flat_map(|books| books.take_reports(&mut self.machine))
            .collect()
    }

    /// The levels of the entities that have been used, each with its capacity weighted by time,
    /// if that can change.
    pub fn gauges(&self) -> Vec<(Gauge, Option<f64>)> {
        self.gauges_from(|books| books.gauges(&self.machine))
    }

    /// Those of the gauges that have these ids, in any order.
    pub fn gauges_among(&self, ids: &[(&'static str, u64)]) -> Vec<(Gauge, Option<f64>)> {
        self.gauges_from(|books| books.gauges_among(&self.machine, ids))
    }

    fn gauges_from(&self, find: impl Fn(&dyn Books) -> Vec<Gauge>) -> Vec<(Gauge, Option<f64>)> {
        let of = |books: &&'static dyn Books| {
            let books = *books;
            find(books).into_iter().map(move |gauge| {
                let capacity = books.mean_capacity(&self.machine, &gauge);
                (gauge, capacity)
            })
        };
        self.books().iter().flat_map(of).collect()
    }

    /// The language's view of pucks and statements. The run must be one that is stepped.
    pub fn inspector(&self) -> Arc<dyn Inspector> {
        let plain = || Arc::new(Plain(self.sources().clone())) as _;
        self.fixed.services.inspector().unwrap_or_else(plain)
    }

    /// See [`Services::books`].
    pub fn books(&self) -> &[&'static dyn Books] {
        self.fixed.services.books()
    }

    /// How far it has come, in a few words.
    pub fn status(&self) -> String {
        self.fixed.services.status(&self.machine)
    }

    /// The code with which the model has asked to end the process.
    pub fn exit_code(&self) -> i32 {
        self.fixed.services.exit_code(&self.machine)
    }

    /// For a process that is about to end. See [`Machine::abandon`].
    pub fn abandon(self) {
        self.machine.abandon();
    }

    /// The simulated time.
    pub fn clock(&self) -> f64 {
        self.machine.core().now().0
    }

    /// The texts that its messages point into.
    pub fn sources(&self) -> &Sources {
        &self.fixed.sources
    }

    /// Those with which the model was compiled.
    pub fn limits(&self) -> &Limits {
        &self.fixed.limits
    }

    /// All of its state.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// For a debugger, which changes values and restores earlier states of this same run.
    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }
}
