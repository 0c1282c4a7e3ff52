//! What a run has left.

use std::collections::BTreeMap;
use std::fmt;

use puck_base::report::Report;
use puck_model::{Warning, figures};
use puck_output::Record;

use super::{Error, Message};

/// The numbers of one report, by name.
#[derive(Clone)]
pub(super) struct Figures(Vec<(String, f64)>);

impl Figures {
    /// The run must not go on afterwards.
    pub(super) fn of(run: &mut puck_model::Run) -> Result<Figures, Error> {
        match run.report() {
            Ok(report) => Ok(Figures(figures::numbers(&report, false))),
            Err(error) => Err(Error::Failed(Message::of(&error, run.sources()))),
        }
    }

    pub(super) fn get(&self, name: &str) -> Result<f64, Error> {
        let found = self.0.iter().find(|figure| figure.0 == name);
        let known = self.0.iter().map(|figure| &*figure.0);
        found
            .map(|figure| figure.1)
            .ok_or_else(|| Error::no_figure(name, known))
    }
}

/// The results of a run that has come to its end.
#[derive(Clone)]
pub struct Outcome {
    pub(super) figures: Figures,
    pub(crate) record: Record,
    pub(super) files: BTreeMap<String, String>,
    pub(super) clock: f64,
    pub(super) exit_code: i32,
}

impl Outcome {
    /// A statistic at the end of the run, by a name such as `queues.LINE.average_time`.
    /// An entity that has never been used has none.
    pub fn figure(&self, name: &str) -> Result<f64, Error> {
        self.figures.get(name)
    }

    /// All of those, in the order of the report.
    pub fn figures(&self) -> impl Iterator<Item = (&str, f64)> {
        self.figures.0.iter().map(|(name, value)| (&**name, *value))
    }

    /// Each report that the model has made. One that makes none has one of its last state.
    pub fn reports(&self) -> &[Report] {
        self.record.reports()
    }

    /// Those of the compiler, and then those of the run.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        self.record.warnings()
    }

    /// What the model has printed.
    pub fn output(&self) -> &str {
        self.record.output()
    }

    /// The text of each file that the model has written, by its name. None is on disk.
    pub fn files(&self) -> &BTreeMap<String, String> {
        &self.files
    }

    /// The simulated time at the end.
    pub fn clock(&self) -> f64 {
        self.clock
    }

    /// What a program has given to `exit`, or else 0.
    pub fn exit_code(&self) -> i32 {
        self.exit_code
    }

    /// As `puck run --format json` writes it.
    pub fn to_json(&self) -> String {
        self.record.to_json()
    }

    /// As `puck run --format csv` writes it.
    pub fn to_csv(&self) -> String {
        puck_output::run_as_csv(&self.record)
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.figures()).finish()
    }
}
