//! `puck experiment`: from its options to a summary.

mod conclusion;
mod destination;
mod merge;
mod question;
mod runner;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use puck_base::{Diagnostic, Severity, Silence, UNNUMBERED};
use puck_experiment::{
    Design, Findings, Plan, Scenario, Selection, Settling, Sheet, Store, Summary, Template, digest,
    find_batches,
};
use puck_model::{Error, Model, Warning};

use self::conclusion::Work;
pub(crate) use self::destination::Destination;
use self::question::Question;
use self::runner::Runner;
use super::options::Options;
use super::variation::{Conditions, WarmUp};
use super::{Failure, drive, messages, output, slurm};
use crate::disk;
use crate::loading::Loaded;

/// The replications where no count is given, and those that a decision begins with.
const USUAL_REPLICATIONS: u32 = 10;
const FIRST_STAGE: u32 = 20;
/// The runs of each scenario from which a warm-up is chosen. Those of batch means are long.
const PILOTS: u32 = 10;
const LONG_PILOTS: u32 = 5;

#[derive(clap::Args)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    disable_help_subcommand = true
)]
pub struct Experiment {
    #[command(subcommand)]
    merge: Option<Merge>,
    #[arg(required = true)]
    file: Option<PathBuf>,
    /// How many in each scenario; with --precision or a decision, to begin with [default: 10, or 20 for a decision]
    #[arg(long, short = 'n', value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    replications: Option<u32>,
    /// Make one long run of each scenario, and take the intervals from that many batches of it
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "20", value_parser = clap::value_parser!(u32).range(2..=100_000),
        conflicts_with_all = ["replications", "precision", "antithetic", "out"])]
    batches: Option<u32>,
    #[command(flatten)]
    conditions: Conditions,
    /// A table with a row of names, and a row of values for each scenario
    #[arg(long, value_name = "FILE.csv")]
    scenarios: Option<PathBuf>,
    /// Go on until each interval's half width is this share of its mean, such as 2%
    #[arg(long, value_name = "SHARE", value_parser = share, conflicts_with_all = ["shard", "slurm"])]
    precision: Option<f64>,
    /// Where --precision or a decision gives up
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    max_replications: u32,
    #[arg(long, value_name = "SHARE", value_parser = share, default_value = "95%")]
    confidence: f64,
    /// How many replications run at once [default: one for each processor]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Keep each replication here, and go on from what is there
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// Run only this part, such as 2/3; `puck experiment merge` then makes the summary
    #[arg(long, value_name = "I/N", value_parser = shard, requires = "out")]
    shard: Option<(usize, usize)>,
    /// Submit that many shards to Slurm, and a merge that waits for them
    #[arg(long, value_name = "SHARDS", num_args = 0..=1, default_missing_value = "10", requires = "out", conflicts_with = "shard")]
    slurm: Option<NonZeroUsize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    question: Question,
    #[command(flatten)]
    pub options: Options,
}

#[derive(clap::Subcommand)]
enum Merge {
    /// Summarise the replications that shards have left in these folders
    Merge {
        #[arg(required = true)]
        folders: Vec<PathBuf>,
        #[command(flatten)]
        destination: Destination,
    },
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse().ok().map(|number: f64| number / whole);
    share
        .filter(|&share| share > 0.0 && share < 1.0)
        .ok_or("it must be a share such as 2% or 0.02")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(own, all)| own.parse().ok().zip(all.parse().ok()));
    parts
        .filter(|&(own, all)| (1..=all).contains(&own))
        .ok_or("the form is I/N, where I runs from 1 to N")
}

impl Experiment {
    pub fn run(&self) -> Result<(), Failure> {
        if let Some(Merge::Merge {
            folders,
            destination,
        }) = &self.merge
        {
            let work = merge::merge(folders).map_err(Failure::Use)?;
            let file = destination.begin(&work.design, &work.results, folders)?;
            return work.conclude(false, Some((destination.format, file)));
        }
        let loaded = super::load(&self.file.clone().unwrap_or_default(), &self.options.limits)?;
        messages::show_all(&loaded, Severity::Warning)?;
        if let Some(output) = &self.destination.output {
            output::protect(&loaded, output)?;
            if self
                .scenarios
                .as_ref()
                .is_some_and(|file| disk::would_replace(output, file))
            {
                return Err(Failure::Use(
                    "the summary cannot take the place of the scenarios".into(),
                ));
            }
        }
        self.conduct(&loaded)
    }

    /// Those of the file, crossed with each `--set`.
    fn scenarios(&self, model: &dyn Model) -> Result<Sheet, String> {
        let mut sheet = Sheet::default();
        sheet.scenarios.push(Scenario::default());
        if let Some(file) = &self.scenarios {
            let text = disk::read_text(file, &self.options.limits)
                .map_err(|error| format!("cannot read {}: {error}", file.display()))?;
            let parameter = |name: &str| {
                model
                    .parameter(name)
                    .map_err(|why| Error::Name(why).to_string())
            };
            sheet = Sheet::read(&file.display().to_string(), &text.text, parameter)?;
        }
        for assignment in &self.conditions.settings {
            let (sweep, texts) = assignment.sweep(model)?;
            // An array that is filled element by element would drown the titles.
            match sweep.values[..] {
                [value]
                    if sweep.name.ends_with([')', ']']) && self.conditions.fills(&sweep.name) =>
                {
                    (sheet.scenarios.iter_mut()).for_each(|own| own.values.push(value))
                }
                _ => sheet.scenarios = sweep.cross_texts(&sheet.scenarios, texts.as_deref())?,
            }
            sheet
                .texts
                .extend(texts.map(|texts| (sweep.name.clone(), texts)));
            sheet.names.push(sweep.name);
        }
        let names = sheet.names.iter().map(String::as_str);
        model
            .check_names(names)
            .map_err(|error| error.to_string())?;
        Ok(sheet)
    }

    fn design(
        &self,
        model: &dyn Model,
        sheet: Sheet,
        path: &Path,
    ) -> Result<(Design, Plan), String> {
        let conditions = &self.conditions;
        let usual = if self.question.is_decision() {
            FIRST_STAGE
        } else {
            USUAL_REPLICATIONS
        };
        let replications = self.batches.or(self.replications).unwrap_or(usual);
        conditions.check_room(self.batches.map_or(replications, |_| 1))?;
        if puck_foreign::is_any_open() && self.jobs.map(NonZeroUsize::get) != Some(1) {
            return Err("threads would share the C library's variables; give --jobs 1, and use --shard for more processes".into());
        }
        if let Some(why) = model.idleness() {
            return Err(why.into());
        } else if conditions.antithetic && replications % 2 == 1 {
            return Err("--antithetic needs an even number of replications".into());
        } else if sheet.scenarios.len().saturating_mul(replications as usize) > Design::MOST_TASKS {
            return Err(format!(
                "an experiment has at most {} runs",
                Design::MOST_TASKS
            ));
        }
        let mut design = Design {
            model: path.display().to_string(),
            names: sheet.names,
            scenarios: sheet.scenarios,
            measures: Vec::new(),
            replications,
            seed: conditions.seed.unwrap_or(1),
            is_antithetic: conditions.antithetic,
            uses_original_generator: conditions.uses_original_generator(),
            warm_up: conditions.warm_up_time(),
            confidence: self.confidence,
        };
        let mut plan = Plan::default();
        (plan.texts, plan.has_batches) = (sheet.texts, self.batches.is_some());
        let most = self.max_replications.min(conditions.room());
        self.question.pose(&mut design, &mut plan, most)?;
        Ok((design, plan))
    }

    /// All that comes before the replications: the design, a check of the measures, any pilot runs.
    fn prepare(&self, loaded: &Loaded) -> Result<(Work, Runner), Failure> {
        let model = loaded.analysis.model().ok_or(Failure::Model)?;
        let sheet = self.scenarios(&*model).map_err(Failure::Use)?;
        let passed_over = sheet.passed_over.iter().map(|(name, why)| {
            let message =
                format!("the column {name} of the scenarios is taken for remarks, and passed over");
            let mut warning = *Diagnostic::warning(UNNUMBERED, None, message);
            warning.notes.push(why.clone());
            warning
        });
        let mut doubts: Vec<_> = passed_over.collect();
        let (mut design, mut plan) = self
            .design(&*model, sheet, &loaded.path)
            .map_err(Failure::Use)?;
        let compile = |design: &Design, plan: &Plan| {
            let mut template =
                Template::planned(model.clone(), design, plan).map_err(Failure::of_use)?;
            template.interrupt_when(Arc::new(drive::interruption()));
            Ok(template)
        };
        let mut template = compile(&design, &plan)?;
        plan.fixed = template.fixed_measures();
        doubts.extend(template.doubts());
        let shown = doubts
            .iter()
            .filter(|doubt| !messages::silenced().covers(doubt, model.sources()));
        shown.for_each(|doubt| messages::show(doubt, model.sources()));

        // A file that cannot be written is refused before any run.
        if self.shard.is_none() && self.out.is_none() {
            self.destination.begin(&design, &Findings::new(), &[])?;
        }
        let (reader, mut trial) = (loaded.reader(&self.options.limits), template.clone());
        let threads = self.jobs.or(std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get);
        trial.drop_output();
        trial
            .check_measures(&design, &reader)
            .map_err(Failure::of_use)?;
        if self.conditions.warm_up == Some(WarmUp::Auto) {
            let pilots = self.batches.map_or(PILOTS, |_| LONG_PILOTS);
            let settling = Settling::find(&trial, &design, pilots, (threads, reader.clone()));
            let settling = settling.map_err(|why| {
                messages::tell(&format!("error: {why}\n"));
                Failure::Model
            })?;
            design.warm_up = Some(settling.warm_up).filter(|&time| time > 0.0);
            plan.settling = Some(settling);
            template = compile(&design, &plan)?;
        }

        // The options of whoever reads the results decide what else is silenced.
        let compiled = [
            loaded.messages(Silence::default(), Severity::Warning),
            doubts,
        ]
        .concat();
        let compiled: Vec<_> = compiled
            .iter()
            .map(|own| Warning::of(own, model.sources()))
            .collect();
        let own = model
            .sources()
            .all()
            .iter()
            .filter(|source| !source.file.starts_with('<'));
        let text = digest(own.map(|source| &*source.text));
        let store = (self.out.as_ref())
            .map(|out| Store::create_planned(out, text, (&design, &plan), &compiled));
        if store.is_none() {
            template.drop_output();
        }
        let runner = Runner {
            template,
            store: store.transpose().map_err(Failure::Use)?,
            reader,
            threads,
        };
        let work = Work {
            design,
            plan,
            compiled,
            results: Findings::new(),
            decision: None,
            shortfall: None,
        };
        Ok((work, runner))
    }

    fn conduct(&self, loaded: &Loaded) -> Result<(), Failure> {
        drive::listen_for_interrupts();
        let ((mut work, mut runner), destination) = (self.prepare(loaded)?, &self.destination);
        let file = match self.shard {
            None => destination.begin(&work.design, &work.results, self.out.as_slice())?,
            Some(_) => None,
        };
        if let (Some(shards), Some(out)) = (self.slurm, &self.out) {
            let jobs = self.jobs.map(NonZeroUsize::get);
            return slurm::submit(shards.get(), jobs, out, destination).map_err(Failure::Use);
        }
        let outcome = match (&work.plan.goal, self.batches) {
            (Some(_), _) => decide(&mut work, &runner),
            (_, Some(_)) => {
                let workers = (runner.threads, runner.reader.clone());
                find_batches(&runner.template, &work.design, workers).map(|all| work.results = all)
            }
            _ => self.replicate(&mut work, &mut runner),
        };
        destination.check_inputs(&work.design, &work.results)?;
        let summary = self.shard.is_none().then_some((destination.format, file));
        if !drive::is_interrupted() {
            outcome.map_err(Failure::Use)?;
            return work.conclude(self.precision.is_some(), summary);
        }
        work.results
            .retain(|_, finding| finding.error.is_none() || self.batches.is_none());
        if let runs @ 1.. = work.results.len() {
            work.shortfall = Some(format!(
                "the summary is of the {runs} runs that had ended before an interruption"
            ));
            if let Err(failure @ Failure::Use(_)) = work.conclude(false, summary) {
                return Err(failure);
            }
        }
        let advice = match &self.out {
            Some(out) => format!("the same command goes on from what is in {}", out.display()),
            None => "with --out it could go on from where it was".into(),
        };
        messages::tell(&format!(
            "error: the experiment was interrupted; {advice}\n"
        ));
        Err(Failure::Model)
    }

    /// This shard's runs, and as many more as the precision needs.
    fn replicate(&self, work: &mut Work, runner: &mut Runner) -> Result<(), String> {
        let ((own, shards), design) = (self.shard.unwrap_or((1, 1)), &mut work.design);
        let most =
            self.max_replications.min(self.conditions.room()) & !u32::from(design.is_antithetic);
        loop {
            let tasks = design.tasks().skip(own - 1).step_by(shards).collect();
            runner.complete(design, tasks, &mut work.results)?;
            let wanted = self.precision.and_then(|precision| {
                Summary::planned(design, &work.plan, &work.results)
                    .replications_under(&work.plan, precision)
            });
            match wanted.map(|wanted| wanted.min(most)) {
                None => return Ok(()),
                Some(more) if more > design.replications => design.replications = more,
                Some(_) => {
                    let count = design.replications;
                    work.shortfall = Some(format!(
                        "the precision has not been reached in {count} replications"
                    ));
                    return Ok(());
                }
            }
            if let Some(store) = &mut runner.store {
                store.design = design.clone();
                store.save()?;
            }
        }
    }
}

/// Round by round, until the selection wants no more runs.
fn decide(work: &mut Work, runner: &Runner) -> Result<(), String> {
    let Some(mut selection) = Selection::of(&work.design, &work.plan) else {
        return Ok(());
    };
    let mut outcome = Ok(());
    while outcome.is_ok()
        && let tasks @ [_, ..] = &selection.wanted()[..]
    {
        outcome = runner.complete(&work.design, tasks.into(), &mut work.results);
        outcome.iter().for_each(|()| selection.judge(&work.results));
    }
    work.decision = Some(selection.decision());
    outcome
}
