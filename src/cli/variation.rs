//! The options by which one run differs from the model as it is written.

use puck_experiment::Sweep;
use puck_model::{Error, Model, Settings};
use puck_stats::Seeding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Generator {
    /// ChaCha8, with a sequence of its own for each stream and replication
    Long,
    /// That of GPSS/H, 20,000,000 draws further on for each replication
    Original,
}

/// `NAME=VALUES`. Only the model knows whether those are numbers or texts.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    name: String,
    list: String,
}

fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let (name, list) = text.split_once('=').ok_or("the form is NAME=VALUE")?;
    let (name, list) = (name.trim().into(), list.into());
    Ok(Assignment { name, list })
}

impl Assignment {
    /// With its texts, if the name takes one.
    pub(crate) fn sweep(&self, model: &dyn Model) -> Result<(Sweep, Option<Vec<String>>), String> {
        let parameter = model
            .parameter(&self.name)
            .map_err(|why| Error::Name(why).to_string())?;
        Sweep::of(&self.name, &self.list, &parameter)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WarmUp {
    At(f64),
    Auto,
}

fn warm_up(text: &str) -> Result<WarmUp, &'static str> {
    match text {
        "auto" => Ok(WarmUp::Auto),
        _ => (positive(text).map(WarmUp::At)).map_err(|_| "it must be a number above 0, or auto"),
    }
}

/// What a single run shares with an experiment.
#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Conditions {
    /// Give an ampervariable, a storage's capacity, a savevalue, an SLX global or an element of an array this value
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub(crate) settings: Vec<Assignment>,
    /// Start the statistics afresh at this time; an experiment chooses one with `auto`
    #[arg(long, value_name = "TIME", value_parser = warm_up)]
    pub(crate) warm_up: Option<WarmUp>,
    /// Chooses another family of replications [default: 1]
    #[arg(long, value_name = "N")]
    pub(crate) seed: Option<u32>,
    /// Let each even replication mirror the draws of the one before it
    #[arg(long)]
    pub(crate) antithetic: bool,
    /// Where replications get their random numbers [default: long]
    #[arg(long, value_enum)]
    pub(crate) generator: Option<Generator>,
}

#[derive(Clone, Debug, clap::Args)]
pub struct Variation {
    #[command(flatten)]
    conditions: Conditions,
    /// Use the random numbers of this replication of an experiment
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i32::MAX as i64))]
    replication: Option<u32>,
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite());
    number.ok_or("it must be a number above 0")
}

impl Conditions {
    /// The one that is given as a number.
    pub(crate) fn warm_up_time(&self) -> Option<f64> {
        match self.warm_up? {
            WarmUp::At(time) => Some(time),
            WarmUp::Auto => None,
        }
    }

    /// Whether that element is one of many that are set in its array.
    pub(crate) fn fills(&self, element: &str) -> bool {
        const FEW: usize = 3;
        let array = |name| str::split(name, ['(', '[']).next();
        let mut fellows = (self.settings.iter()).filter(|own| array(&own.name) == array(element));
        fellows.nth(FEW).is_some()
    }

    pub(crate) fn uses_original_generator(&self) -> bool {
        self.generator == Some(Generator::Original)
    }

    /// The most replications that the generator has numbers for.
    pub(crate) fn room(&self) -> u32 {
        match self.uses_original_generator() {
            true => Seeding::MOST_ORIGINAL << u32::from(self.antithetic),
            false => i32::MAX as u32,
        }
    }

    /// Whether the generator has room for that many replications.
    pub(crate) fn check_room(&self, replications: u32) -> Result<(), String> {
        let most = self.room();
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
    pub(crate) fn is_any(&self) -> bool {
        let Conditions {
            settings,
            warm_up,
            seed,
            antithetic,
            generator,
        } = &self.conditions;
        !settings.is_empty()
            || warm_up.is_some()
            || seed.is_some()
            || *antithetic
            || generator.is_some()
            || self.replication.is_some()
    }

    /// What follows the model's name in a title.
    pub(crate) fn describe(&self) -> String {
        let all = self
            .conditions
            .settings
            .iter()
            .filter(|own| !self.conditions.fills(&own.name));
        let settings = all.map(|own| format!(", {}={}", own.name, own.list));
        settings
            .chain(
                self.replication
                    .map(|number| format!(", replication {number}")),
            )
            .collect()
    }

    /// The numbers as they were typed, whether or not the model takes them.
    pub(crate) fn values(&self) -> Vec<(String, f64)> {
        let all = self.conditions.settings.iter();
        all.filter_map(|own| Some((own.name.clone(), puck_experiment::number(&own.list).ok()?)))
            .collect()
    }

    /// What the options ask of that model.
    pub(crate) fn settings(&self, model: &dyn Model) -> Result<Settings, String> {
        let (conditions, mut settings) = (&self.conditions, Settings::default());
        let names = conditions.settings.iter().map(|own| &*own.name);
        model
            .check_names(names)
            .map_err(|error| error.to_string())?;
        for assignment in &conditions.settings {
            let (Sweep { name, values }, texts) = assignment.sweep(model)?;
            let [value] = values[..] else {
                return Err(format!(
                    "one run takes one value of {name}; puck experiment takes several"
                ));
            };
            match texts {
                Some(texts) => settings.texts.push((name.clone(), texts)),
                None => model
                    .check_value(&name, value)
                    .map_err(|error| error.to_string())?,
            }
            settings.values.push((name, value));
        }
        if conditions.warm_up == Some(WarmUp::Auto) {
            return Err("it takes several runs to choose a warm-up; puck experiment --warm-up auto tells the time".into());
        }
        settings.warm_up = conditions.warm_up_time();
        let Some(number) = self.replication else {
            return match conditions.seed.is_some()
                || conditions.antithetic
                || conditions.generator.is_some()
            {
                true => Err("--seed, --antithetic and --generator go with --replication".into()),
                false => Ok(settings),
            };
        };
        conditions.check_room(number)?;
        let seed = conditions.seed.unwrap_or(1);
        settings.seeding = Some(Seeding::new(
            seed,
            number,
            conditions.antithetic,
            conditions.uses_original_generator(),
        ));
        Ok(settings)
    }
}
