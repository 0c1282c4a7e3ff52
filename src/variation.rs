//! The options by which one run differs from the model as it is written.

use puck_experiment::{Subject, Sweep};
use puck_stats::Seeding;

use crate::Failure;
use crate::model::{Compiled, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Generator {
    /// ChaCha8, with a sequence of its own for each stream and replication
    Long,
    /// That of GPSS/H, 20,000,000 draws further on for each replication
    Original,
}

/// What a single run shares with an experiment.
#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Conditions {
    /// Give an ampervariable, a storage's capacity, a savevalue or an SLX global this value
    #[arg(long = "set", value_name = "NAME=VALUE")]
    pub settings: Vec<Sweep>,
    /// Start the statistics afresh at this time
    #[arg(long, value_name = "TIME", value_parser = positive)]
    pub warm_up: Option<f64>,
    /// Chooses another family of replications [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
    /// Let each even replication mirror the draws of the one before it
    #[arg(long)]
    pub antithetic: bool,
    /// Where replications get their random numbers [default: long]
    #[arg(long, value_enum)]
    pub generator: Option<Generator>,
}

#[derive(Clone, Debug, clap::Args)]
pub struct Variation {
    #[command(flatten)]
    conditions: Conditions,
    /// Use the random numbers of this replication of an experiment
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i32::MAX as i64))]
    replication: Option<u32>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite());
    number.ok_or("it must be a number above 0")
}

pub(crate) fn subject(model: &mut Model) -> Subject<'_> {
    match &mut model.compiled {
        Compiled::Deck(deck) => Subject::Deck(deck),
        Compiled::Program(program) => Subject::Program(program),
    }
}

pub(crate) fn check_distinct<'a>(
    names: impl IntoIterator<Item = &'a String>,
    model: &Model,
) -> Result<(), String> {
    let mut seen = std::collections::BTreeSet::new();
    let key = |name: &str| match model.compiled {
        Compiled::Deck(_) => name.trim_start_matches('&').to_uppercase(),
        Compiled::Program(_) => name.into(),
    };
    let twice = names.into_iter().find(|name| !seen.insert(key(name)));
    twice.map_or(Ok(()), |name| Err(format!("{name} is set twice")))
}

impl Conditions {
    pub fn uses_original_generator(&self) -> bool {
        self.generator == Some(Generator::Original)
    }

    /// Whether the generator has room for that many replications.
    pub fn check_room(&self, replications: u32) -> Result<(), String> {
        let most = Seeding::MOST_ORIGINAL << u32::from(self.antithetic);
        match self.uses_original_generator() {
            true if replications > most => Err(format!(
                "the original's generator has room for {most} replications"
            )),
            true if self.seed.is_some_and(|seed| seed != 1) => {
                Err("the original's generator takes no --seed".into())
            }
            _ => Ok(()),
        }
    }
}

impl Variation {
    pub fn apply(&self, model: &mut Model) -> Result<(), Failure> {
        self.vary(model).map_err(Failure::Use)
    }

    pub(crate) fn settings(&self) -> impl Iterator<Item = (&str, f64)> {
        let settings = self.conditions.settings.iter();
        settings.flat_map(|sweep| sweep.values.iter().map(|&value| (&*sweep.name, value)))
    }

    fn vary(&self, model: &mut Model) -> Result<(), String> {
        let conditions = &self.conditions;
        check_distinct(conditions.settings.iter().map(|sweep| &sweep.name), model)?;
        let mut subject = subject(model);
        for Sweep { name, values } in &conditions.settings {
            let [value] = values[..] else {
                return Err(format!(
                    "one run takes one value of {name}; puck experiment takes several"
                ));
            };
            subject.set(name, value)?;
        }
        conditions
            .warm_up
            .map_or(Ok(()), |time| subject.warm_up(time))?;
        let Some(number) = self.replication else {
            return match conditions.seed.is_some()
                || conditions.antithetic
                || conditions.generator.is_some()
            {
                true => Err("--seed, --antithetic and --generator go with --replication".into()),
                false => Ok(()),
            };
        };
        conditions.check_room(number)?;
        let seed = conditions.seed.unwrap_or(1);
        subject.seed(Seeding::new(
            seed,
            number,
            conditions.antithetic,
            conditions.uses_original_generator(),
        ))
    }
}
