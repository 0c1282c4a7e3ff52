//! The commands of `puck` for a program that has Puck in its own process, as Python has. They take
//! the same arguments, so that no option needs a second definition.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::Cursor;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::time::Duration;

use puck_base::Severity;
use puck_model::{Parameter, Warning};

use super::invocation::{self, Caller, Invocation};
pub use super::output::Style;
use super::puck::Arguments;
use super::{Failure, output};
use crate::{Error, Model, Run};

/// How often a caller is asked whether the command should stop.
const GLANCE: Duration = Duration::from_millis(50);

/// A command, and what stands in for its surroundings.
#[derive(Default)]
#[non_exhaustive]
pub struct Call {
    /// The arguments, without the program's name.
    pub words: Vec<OsString>,
    /// The text of the file that they name, which then need not exist.
    pub text: Option<String>,
    pub keyboard: String,
    /// The reply is to have [`Results`] in place of their text.
    pub wants_results: bool,
    /// A run is sampled as it goes, so that its page has charts.
    pub wants_charts: bool,
}

/// All that a command has given out, but for files.
#[derive(Default)]
#[non_exhaustive]
pub struct Reply {
    /// As a process would end.
    pub code: u8,
    /// Why the command could not be obeyed.
    pub misuse: Option<String>,
    pub output: Vec<u8>,
    /// Standard error.
    pub remarks: String,
    /// The errors and warnings among those remarks, each with its text there.
    pub messages: Vec<(Severity, Warning, String)>,
    pub results: Option<Results>,
}

/// Those of a run, an experiment or a fit.
#[non_exhaustive]
pub struct Results {
    /// As JSON. That of an experiment has each replication.
    pub data: String,
    pub render: Box<dyn Fn(Style) -> String + Send + Sync>,
}

/// A model that has been loaded with the options of `puck repl`.
#[derive(Clone)]
pub struct Started {
    pub run: Run,
    model: Model,
}

impl Started {
    pub(super) fn of(mut model: Model) -> Result<Started, Error> {
        model.interrupt = Some(Arc::new(|| SHOULD_STOP.get().is_some_and(|ask| ask())));
        let run = model.start()?;
        Ok(Started { run, model })
    }

    pub fn parameters(&self) -> Vec<Parameter> {
        self.model.parameters()
    }

    /// What a name of `--set` is called in an assignment. Any other name is its own.
    pub fn target_for(&self, name: &str) -> Result<String, Error> {
        let compiled = &self.model.origin.compiled;
        match compiled.parameter(name) {
            Ok(parameter) if parameter.is_capacity => Err(Error::Argument(format!(
                "the capacity of {name} is set at the start; later only the model can change it"
            ))),
            Ok(_) => Ok(compiled.parameter_expression(name)),
            Err(_) => Ok(name.into()),
        }
    }

    /// Runs to the end. Gives the results, and the files that it has written.
    pub fn finish(&mut self) -> Result<(Results, BTreeMap<String, String>), Error> {
        self.run.until(f64::INFINITY)?;
        let (outcome, model) = (
            self.run.clone().finish()?,
            self.model.origin.compiled.clone(),
        );
        let files = outcome.files().clone();
        let results = Results {
            data: outcome.to_json(),
            render: Box::new(move |style| output::render(&outcome.record, Some(&*model), style)),
        };
        Ok((results, files))
    }
}

static SHOULD_STOP: OnceLock<fn() -> bool> = OnceLock::new();

/// Names what each [`Started`] asks, on the thread that moves it, before every slice of its run.
pub fn interrupt_steps_when(should_stop: fn() -> bool) {
    _ = SHOULD_STOP.set(should_stop);
}

/// Names the words that start `puck` in another process, for federates and for Slurm.
pub fn launch_with(words: Vec<OsString>) {
    _ = invocation::LAUNCHER.set(words);
}

impl Call {
    /// Obeys it on another thread. Meanwhile this one asks `should_stop` now and then.
    pub fn obey(self, should_stop: &mut dyn FnMut() -> bool) -> Reply {
        self.attend(should_stop, Arguments::obey).0
    }

    /// For the arguments of `puck repl`: the run before its first step, if it can be had.
    pub fn start(self, should_stop: &mut dyn FnMut() -> bool) -> (Reply, Option<Started>) {
        self.attend(should_stop, Arguments::start)
    }

    fn attend<T: Send>(
        self,
        should_stop: &mut dyn FnMut() -> bool,
        work: fn(&Arguments) -> Result<T, Failure>,
    ) -> (Reply, Option<T>) {
        let caller = Arc::new(Caller {
            text: self.text,
            keyboard: Mutex::new(Cursor::new(self.keyboard.into_bytes())),
            wants_results: self.wants_results,
            wants_charts: self.wants_charts,
            ..Caller::default()
        });
        let outcome = Arguments::read(&self.words).and_then(|arguments| {
            let invocation = Arc::new(Invocation {
                words: self.words.into(),
                caller: Some(caller.clone()),
                ..Invocation::default()
            });
            let (working, ended) = mpsc::channel::<()>();
            let limits = arguments.limits();
            let work = move || {
                let _until_the_end = working;
                invocation::enter(invocation);
                work(&arguments)
            };
            super::with_stack(&limits, work, || {
                while ended.recv_timeout(GLANCE) == Err(mpsc::RecvTimeoutError::Timeout) {
                    (caller.is_interrupted).fetch_or(should_stop(), Ordering::Relaxed);
                }
            })
        });
        let mut reply = std::mem::take(&mut *caller.reply());
        reply.code = outcome.as_ref().err().map_or(0, Failure::code);
        if let Err(Failure::Use(why)) = &outcome {
            reply.misuse = Some(why.clone());
        }
        (reply, outcome.ok())
    }
}
