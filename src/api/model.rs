//! A compiled model, and the values that have been set in it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use puck_base::{Diagnostic, Limits, Severity, Silence};
use puck_model::{Parameter, Settings, Warning};
use puck_stats::Seeding;

use super::{Compiler, Error, Experiment, Outcome, Run};
use crate::loading::Loaded;

/// A model without errors. A clone shares the compiled program, and has settings of its own.
///
/// ```
/// let mut bank = puck::Model::load("models/tellers.gps")?;
/// let three = bank.run()?.figure("queues.LOBBY.average_time")?;
/// let four = bank.set("TELLERS", 4)?.run()?.figure("queues.LOBBY.average_time")?;
/// assert!(four < three);
/// # Ok::<(), puck::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) origin: Arc<Origin>,
    pub(crate) settings: Settings,
    pub(crate) interrupt: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

/// What never changes.
pub(crate) struct Origin {
    pub(crate) compiled: Arc<dyn puck_model::Model>,
    pub(super) loaded: Loaded,
    pub(super) limits: Limits,
    /// By the caller and by the model's comments.
    pub(super) silence: Silence,
    /// The compiler's that are not silenced.
    pub(super) warnings: Vec<Diagnostic>,
}

impl Model {
    /// Reads and compiles a file. A name that ends in `.slx` is a program's, and any other a deck's.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
        Compiler::new().load(path)
    }

    /// Compiles a text as if it were in a file of that name, which need not exist.
    ///
    /// ```
    /// let text = r#"module m { procedure main() { print "hello\n"; } }"#;
    /// let hello = puck::Model::compile("hello.slx", text)?;
    /// assert_eq!(hello.run()?.output(), "hello\n");
    /// # Ok::<(), puck::Error>(())
    /// ```
    pub fn compile(name: impl AsRef<Path>, text: &str) -> Result<Model, Error> {
        Compiler::new().compile(name, text)
    }

    pub(crate) fn new(
        compiled: Arc<dyn puck_model::Model>,
        loaded: Loaded,
        limits: &Limits,
        silence: &Silence,
    ) -> Model {
        let origin = Origin {
            compiled,
            limits: limits.clone(),
            warnings: loaded.messages(silence.clone(), Severity::Warning),
            silence: loaded.silence(silence.clone()),
            loaded,
        };
        Model {
            origin: Arc::new(origin),
            settings: Settings::default(),
            interrupt: None,
        }
    }

    /// What the compiler has found legal but odd.
    pub fn warnings(&self) -> Vec<Warning> {
        let (all, sources) = (&self.origin.warnings, self.origin.compiled.sources());
        all.iter()
            .map(|warning| Warning::of(warning, sources))
            .collect()
    }

    /// The names that [`Model::set`] takes. A deck takes numbered entities too, such as `S2`.
    pub fn parameters(&self) -> Vec<Parameter> {
        self.origin.compiled.parameters()
    }

    /// Gives an ampervariable, a storage's capacity, a savevalue or an SLX global this value, as
    /// `--set` does. It takes the place of any that was set before.
    pub fn set(&mut self, name: &str, value: impl Into<f64>) -> Result<&mut Model, Error> {
        let value = value.into();
        self.origin.compiled.check_value(name, value)?;
        self.unset(name);
        self.settings.values.push((name.into(), value));
        Ok(self)
    }

    /// Lets the parameter have the model's own value again.
    pub fn unset(&mut self, name: &str) -> &mut Model {
        let compiled = &self.origin.compiled;
        let is_same = |other: &str| {
            matches!(
                compiled.check_names([other, name]),
                Err(puck_model::Error::SetTwice(_))
            )
        };
        self.settings.values.retain(|setting| !is_same(&setting.0));
        self
    }

    /// Starts the statistics afresh at that time, as `--warm-up` does.
    pub fn warm_up(&mut self, time: f64) -> Result<&mut Model, Error> {
        if !(time > 0.0 && time.is_finite()) {
            return Err(Error::Argument(format!(
                "a warm-up must be a time above 0, not {time}"
            )));
        }
        self.settings.warm_up = Some(time);
        Ok(self)
    }

    /// Gives single runs the random numbers of that replication, counted from 1, of an experiment
    /// with that seed. Otherwise they have those that the model names.
    pub fn replication(&mut self, seed: u32, number: u32) -> Result<&mut Model, Error> {
        if number == 0 {
            return Err(Error::Argument("replications are counted from 1".into()));
        }
        self.settings.seeding = Some(Seeding::new(seed, number, false, false));
        Ok(self)
    }

    /// While the flag is set, its runs and experiments stop with [`Error::Interrupted`].
    pub fn interrupt_on(&mut self, flag: Arc<AtomicBool>) -> &mut Model {
        self.interrupt = Some(Arc::new(move || flag.load(Ordering::Relaxed)));
        self
    }

    /// Runs it to its end, at full speed.
    pub fn run(&self) -> Result<Outcome, Error> {
        Run::new(self, false)?.finish()
    }

    /// A run before its first step. It is always interpreted, so it is slower than [`Model::run`].
    pub fn start(&self) -> Result<Run, Error> {
        Run::new(self, true)
    }

    /// An experiment with the values and the warm-up that have been set.
    pub fn experiment(&self) -> Experiment {
        Experiment::of(self)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|ask| ask())
    }

    pub(super) fn name(&self) -> String {
        self.origin.loaded.path.display().to_string()
    }

    /// The compiled model, unless it asks not to be run.
    pub(super) fn runnable(&self) -> Result<Arc<dyn puck_model::Model>, Error> {
        match self.origin.compiled.idleness() {
            Some(why) => Err(puck_model::Error::Unsupported(puck_model::complaint(why)).into()),
            None => Ok(self.origin.compiled.clone()),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut out = out.debug_struct("Model");
        out.field("name", &self.name())
            .field("values", &self.settings.values)
            .finish_non_exhaustive()
    }
}
