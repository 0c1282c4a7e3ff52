//! The design of an experiment, choice by choice.

use std::num::NonZeroUsize;
use std::sync::Arc;

use puck_base::Sources;
use puck_experiment::{
    Design, Findings, Plan, Scenario, Summary, Sweep, Template, count_warnings, find_all, remarks,
};
use puck_model::Warning;

use super::stack::with_room;
use super::{Error, Model, Study};

/// Many replications of a model, in one scenario or several. The defaults are the command's.
///
/// ```
/// let bank = puck::Model::load("models/tellers.gps")?;
/// let study = bank.experiment().sweep("TELLERS", [3, 4]).measure("QT(LOBBY)").run()?;
/// let (_, high) = study.differences("QT(LOBBY)")?[0].interval().unwrap();
/// assert!(high < 0.0, "a fourth teller surely shortens the wait");
/// # Ok::<(), puck::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Experiment {
    model: Model,
    sweeps: Vec<Sweep>,
    /// Without its names and scenarios.
    design: Design,
    threads: Option<NonZeroUsize>,
}

impl Experiment {
    pub(super) fn of(model: &Model) -> Experiment {
        Experiment {
            design: Design {
                model: model.name(),
                names: Vec::new(),
                scenarios: vec![Scenario::default()],
                measures: Vec::new(),
                replications: 10,
                seed: 1,
                is_antithetic: false,
                uses_original_generator: false,
                warm_up: model.settings.warm_up,
                confidence: 0.95,
            },
            model: model.clone(),
            sweeps: Vec::new(),
            threads: None,
        }
    }

    /// A scenario for each value, in place of any that the model has been given. Several sweeps
    /// are crossed, and the last changes fastest.
    pub fn sweep(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = impl Into<f64>>,
    ) -> Experiment {
        self.model.unset(name);
        self.sweeps.push(Sweep {
            name: name.into(),
            values: values.into_iter().map(Into::into).collect(),
        });
        self
    }

    /// Adds a figure's name, an expression to evaluate at the end of each run, or `name=formula`.
    /// Without any, the main figures of every entity are measured.
    pub fn measure(mut self, measure: &str) -> Experiment {
        self.design.measures.push(measure.into());
        self
    }

    /// How many in each scenario: 10 by default.
    pub fn replications(mut self, count: u32) -> Experiment {
        self.design.replications = count;
        self
    }

    /// Chooses another family of replications: 1 by default.
    pub fn seed(mut self, seed: u32) -> Experiment {
        self.design.seed = seed;
        self
    }

    /// Each even replication mirrors the draws of the one before it, and the pair is one observation.
    pub fn antithetic(mut self) -> Experiment {
        self.design.is_antithetic = true;
        self
    }

    /// Of the intervals: 0.95 by default.
    pub fn confidence(mut self, share: f64) -> Experiment {
        self.design.confidence = share;
        self
    }

    /// By default there is one for each processor. No result depends on it.
    pub fn threads(mut self, count: NonZeroUsize) -> Experiment {
        self.threads = Some(count);
        self
    }

    fn design(&self) -> Result<Design, String> {
        let mut design = self.design.clone();
        let fixed = self
            .model
            .settings
            .values
            .iter()
            .map(|(name, value)| Sweep {
                name: name.clone(),
                values: vec![*value],
            });
        for sweep in fixed.chain(self.sweeps.iter().cloned()) {
            design.scenarios = sweep.cross(&design.scenarios)?;
            design.names.push(sweep.name);
        }
        let runs = design
            .scenarios
            .len()
            .saturating_mul(design.replications as usize);
        if !(1..=Design::MOST_TASKS).contains(&runs) {
            Err(format!(
                "an experiment has from 1 to {} runs, not {runs}",
                Design::MOST_TASKS
            ))
        } else if design.is_antithetic && design.replications % 2 == 1 {
            Err("antithetic pairs need an even number of replications".into())
        } else if !(design.confidence > 0.0 && design.confidence < 1.0) {
            Err(format!(
                "a confidence lies between 0 and 1, unlike {}",
                design.confidence
            ))
        } else {
            Ok(design)
        }
    }

    /// Runs every replication. What they print and write is dropped.
    pub fn run(&self) -> Result<Study, Error> {
        self.run_watched(|_, _| {})
    }

    /// The same. After each run, `watch` is told how many have ended, and of how many.
    pub fn run_watched(&self, mut watch: impl FnMut(usize, usize)) -> Result<Study, Error> {
        let (model, origin) = (self.model.clone(), &self.model.origin);
        let (design, compiled) = (self.design().map_err(Error::Argument)?, model.runnable()?);
        let mut template = with_room(&origin.limits, || Template::of(compiled, &design))?;
        template.drop_output();
        template.interrupt_when(Arc::new(move || model.is_interrupted()));

        let threads = match self.threads.or(std::thread::available_parallelism().ok()) {
            // They would share the C library's variables.
            Some(threads) if !puck_foreign::is_any_open() => threads.get(),
            _ => 1,
        };
        let (tasks, mut results) = (design.tasks().collect::<Vec<_>>(), Findings::new());
        let mut is_interrupted = false;
        let workers = (threads, origin.loaded.reader(&origin.limits));
        with_room(&origin.limits, || {
            template.check_measures(&design, &workers.1)
        })?;
        let outcome = find_all(&template, &design, &tasks, workers, |task, replication| {
            is_interrupted = self.model.is_interrupted();
            results.insert(task, replication);
            watch(results.len(), tasks.len());
            if is_interrupted {
                Err(String::new())
            } else {
                Ok(())
            }
        });
        if is_interrupted {
            return Err(Error::Interrupted);
        }
        outcome.map_err(Error::Argument)?;

        let (doubts, mut compiled) = (template.doubts(), self.model.warnings());
        compiled.extend(
            doubts
                .iter()
                .map(|doubt| Warning::of(doubt, &Sources::default())),
        );
        let mut warnings = count_warnings(&compiled, &results);
        warnings.extend(remarks(&design, &Plan::default(), &results, false));
        let nowhere = Sources::default();
        warnings.retain(|counted| {
            !origin
                .silence
                .covers(&counted.warning.to_diagnostic(), &nowhere)
        });
        let summary = Summary::of_findings(&design, &results);
        match summary.failures.is_empty() {
            true => Ok(Study { summary, warnings }),
            false => Err(Error::Replications(Box::new(Study { summary, warnings }))),
        }
    }
}
