//! How one run differs from the model as it is written, and the hooks through which it does.

use puck_kernel::{Core, Expr, Place, Program, Relation, Type, Variable};
use puck_stats::{Log, Seeding, Spread};

/// What is asked of a run. The default is the model as it is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Parameters, and the values that they have in place of the model's.
    pub values: Vec<(String, f64)>,
    /// When the statistics start afresh.
    pub warm_up: Option<f64>,
    /// The random numbers of a replication, in place of the model's own.
    pub seeding: Option<Seeding>,
    /// The expressions that [`crate::Run::measure`] evaluates.
    pub measures: Vec<String>,
    /// The run can stop at each statement. It is slower, and never compiled to machine code.
    pub is_stepped: bool,
    /// The run may be cloned or replayed, so it must not join a federation.
    pub is_repeatable: bool,
    /// [`crate::Run::report`] will be asked for.
    pub wants_figures: bool,
    /// The reports that the model prints are wanted as data, whatever layout it gives them.
    pub wants_reports: bool,
    /// Tables in reports have the definitions of their classes, as they have with `wants_reports`.
    pub wants_classes: bool,
    /// A storage's utilisation is a share of each capacity that it had, and not of the last.
    pub weighs_capacities: bool,
    /// For each parameter that takes a text: its name as it is in `values`, and the texts. Its value
    /// there is an index into these.
    pub texts: Vec<(String, Vec<String>)>,
    /// The entities for which [`crate::Books::spread`] will be asked.
    pub spreads: Vec<Watched>,
    /// Is told of each wait and each use of equipment.
    pub log: Option<Log>,
    /// [`crate::Run::reset`] will be called.
    pub wants_resets: bool,
}

impl Settings {
    /// The texts among which the value of that name chooses, if it is set to one.
    pub fn texts_of(&self, name: &str) -> Option<&[String]> {
        let found = self.texts.iter().find(|texts| texts.0 == name);
        found.map(|texts| &texts.1[..])
    }
}

/// A queue, a table or a random variable whose observations are to be kept in a [`puck_stats::Spread`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Watched {
    /// As in a figure's path: `queues`, `table` or `random_variables`.
    pub topic: String,
    /// As in the report.
    pub name: String,
    /// Those for which the share within is wanted.
    pub limits: Vec<f64>,
}

impl Watched {
    /// For a language that learns its entities' names only as it runs: an empty spread that serves
    /// any of that topic, if one of them is watched.
    pub fn spread_for(all: &[Watched], topic: &str) -> Option<Box<Spread>> {
        let mut own = all.iter().filter(|entity| entity.topic == topic).peekable();
        own.peek()?;
        let limits: Vec<_> = own.flat_map(|entity| entity.limits.clone()).collect();
        Some(Box::new(Spread::new(&limits)))
    }
}

/// What a compiler emits for the settings: reads of globals, which each run fills in.
/// So one program serves all the scenarios and replications of an experiment.
#[derive(Clone, Debug, Default)]
pub struct Hooks {
    values: Vec<(String, Variable)>,
    texts: Vec<(String, Vec<String>)>,
    seeding: Option<[Variable; 3]>,
}

impl Hooks {
    /// Adds the globals to a program.
    pub fn declare(program: &mut Program, settings: &Settings) -> Hooks {
        let mut global = |kind| {
            let name = format!("setting_{}", program.globals.len());
            program.global(name, kind, false)
        };
        let names = settings.values.iter().map(|setting| setting.0.clone());
        Hooks {
            values: names.map(|name| (name, global(Type::Real))).collect(),
            texts: settings.texts.clone(),
            seeding: (settings.seeding).map(|_| [Type::Integer; 3].map(global)),
        }
    }

    /// Each name that is set, and what gives its value as a real, or as a text if it takes one.
    pub fn values(&self) -> impl Iterator<Item = (&str, Expr)> {
        self.values.iter().map(|(name, variable)| {
            let value = Place::Global(*variable).get();
            match self.texts.iter().find(|texts| texts.0 == *name) {
                Some((_, texts)) => (&**name, chosen(&value, 0, texts)),
                None => (&**name, value),
            }
        })
    }

    /// What gives the numbers of a [`Seeding`], if the run has one.
    pub fn seeding(&self) -> Option<[Expr; 3]> {
        Some(self.seeding?.map(|variable| Place::Global(variable).get()))
    }

    pub(crate) fn fill(&self, core: &mut Core, values: &[f64], seeding: Seeding) {
        for ((_, variable), &value) in self.values.iter().zip(values) {
            core.set_global(*variable, value);
        }
        for (&variable, number) in self.seeding.iter().flatten().zip(seeding.numbers()) {
            core.set_global(variable, number);
        }
    }
}

/// The text with that index, where the first of these has the index `first`.
fn chosen(index: &Expr, first: usize, texts: &[String]) -> Expr {
    if texts.len() <= 1 {
        return texts.first().map_or("", String::as_str).into();
    }
    let (lower, upper) = texts.split_at(texts.len() / 2);
    let middle = first + lower.len();
    let is_lower = index.clone().compare(Relation::Less, middle as f64);
    is_lower.choose(chosen(index, first, lower), chosen(index, middle, upper))
}
