//! A language, and the models that it compiles.

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use puck_base::report::Report;
use puck_base::{Diagnostic, Input, Limits, Loader, Severity, SharedHost, Sources};
use puck_stats::Family;

use crate::{Answer, Draft, Error, Flow, Index, Remedy, Run, Settings, complaint};

/// A modelling language, or a dialect of one.
pub trait Language: Send + Sync {
    /// The extension of its files, in lower case and without the dot.
    fn extension(&self) -> &'static str;

    /// Whether the text is meant for this language.
    fn claims(&self, input: Input) -> bool {
        let extension = std::path::Path::new(input.file).extension();
        extension.is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension()))
    }

    /// Compiles a text. The host serves any code that runs while it does.
    fn analyse(&self, input: Input, limits: &Limits, loader: Loader, host: SharedHost) -> Analysis;

    /// The language's name, and what draws from that distribution in it, if anything does.
    fn variate(&self, _family: &Family) -> Option<(&'static str, String)> {
        None
    }

    /// An empty model to be typed line by line, if the language can be.
    fn draft(&self) -> Option<Box<dyn Draft>> {
        None
    }
}

/// What a language has made of a text, which may have errors.
#[derive(Clone)]
pub struct Analysis(Arc<dyn Model>);

impl Analysis {
    /// If the compilation has errors, only its sources, diagnostics, layout, index and remedies are asked for.
    pub fn new(compilation: impl Model) -> Analysis {
        Analysis(Arc::new(compilation))
    }

    /// All the text that has gone into it.
    pub fn sources(&self) -> &Sources {
        self.0.sources()
    }

    /// The errors, warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.0.diagnostics()
    }

    /// See [`Model::layout`].
    pub fn layout(&self) -> Option<Layout> {
        self.0.layout()
    }

    /// See [`Model::index`].
    pub fn index(&self) -> Index {
        self.0.index()
    }

    /// The changes that would follow a message's advice, the likeliest first.
    pub fn remedies(&self, message: &Diagnostic) -> Vec<Remedy> {
        let respelt = message.misspelling(self.sources());
        let respelt =
            respelt.map(|(span, word)| Remedy::new(format!("Change to {word}"), span, word));
        respelt
            .into_iter()
            .chain(self.0.remedies(message))
            .collect()
    }

    /// The model, if there is no error.
    pub fn model(&self) -> Option<Arc<dyn Model>> {
        let is_error = |message: &Diagnostic| message.severity == Severity::Error;
        (!self.diagnostics().iter().any(is_error)).then(|| self.0.clone())
    }

    /// The language's own view of it, for a command that serves only that language.
    pub fn compilation<T: Model>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

/// A compiled model. It never changes, so any number of runs can start from it.
pub trait Model: Any + Send + Sync {
    /// All the text that has gone into it.
    fn sources(&self) -> &Sources;

    /// The compiler's messages, in the order of the source.
    fn diagnostics(&self) -> &[Diagnostic];

    /// The named values that can be set.
    fn parameters(&self) -> Vec<Parameter>;

    /// The value that a name stands for. A language may know other spellings than those listed.
    fn parameter(&self, name: &str) -> Answer<Parameter> {
        let all = self.parameters();
        let found = all.iter().find(|parameter| parameter.name == name);
        found.cloned().ok_or_else(|| {
            complaint(format!("the model has no parameter {name}"))
                .suggesting(name, all.iter().map(|parameter| &*parameter.name))
        })
    }

    /// An expression of the language for the present value of one of its parameters.
    fn parameter_expression(&self, name: &str) -> String {
        name.into()
    }

    /// Emits the program with the [`crate::Hooks`] that the settings ask for, and links it.
    /// Tools call `start`, which checks the settings first and fills in the hooks afterwards.
    fn build(self: Arc<Self>, settings: &Settings) -> Result<Run, Error>;

    /// The kernel statements that it stands for, and a warning if they fall short of it.
    fn expansion(&self) -> (String, Option<Diagnostic>);

    /// Its blocks and the ways between them, if it is made of blocks.
    fn flow(&self) -> Option<Flow> {
        None
    }

    /// Its names and its language's words, for an editor.
    fn index(&self) -> Index {
        Index::default()
    }

    /// The changes that would follow the advice of one of its messages, other than a new spelling.
    fn remedies(&self, _message: &Diagnostic) -> Vec<Remedy> {
        Vec::new()
    }

    /// Why it is only compiled and not run, if it asks for that.
    fn idleness(&self) -> Option<&'static str> {
        None
    }

    /// The language's own way to print results, if it has one.
    fn layout(&self) -> Option<Layout> {
        None
    }

    /// The C declarations that a library for it needs, if it can call one.
    fn c_header(&self) -> Option<String> {
        None
    }

    /// Each place where it uses a topic of a federation.
    fn topics(&self) -> Vec<puck_base::Topic> {
        Vec::new()
    }
}

impl dyn Model {
    /// A run before its first step. It has no host until [`Run::set_host`] gives it one.
    pub fn start(self: Arc<Self>, settings: &Settings) -> Result<Run, Error> {
        self.check_names(settings.values.iter().map(|setting| &*setting.0))?;
        for (name, value) in &settings.values {
            if settings.texts_of(name).is_none() {
                self.check_value(name, *value)?;
            }
        }
        let mut run = self.build(settings)?;
        let values: Vec<_> = settings.values.iter().map(|setting| setting.1).collect();
        run.vary(&values, settings.seeding.unwrap_or_default());
        Ok(run)
    }

    /// Whether each name is a parameter's, and none comes twice.
    pub fn check_names<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<(), Error> {
        let mut seen = std::collections::BTreeSet::new();
        for name in names {
            if !seen.insert(self.parameter(name).map_err(Error::Name)?.name) {
                return Err(Error::SetTwice(name.into()));
            }
        }
        Ok(())
    }

    /// Whether the parameter takes that value.
    pub fn check_value(&self, name: &str, value: f64) -> Result<(), Error> {
        let parameter = self.parameter(name).map_err(Error::Name)?;
        let name = name.into();
        Parameter { name, ..parameter }.check(value)
    }
}

/// A value of a model's that can be set from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// In the language's usual spelling.
    pub name: String,
    /// The values that it takes, if they must be whole.
    pub range: Option<RangeInclusive<i32>>,
    /// If it takes a text and no number: the most characters that it holds.
    pub characters: Option<usize>,
    /// It is the size of some equipment, and so no result of the run.
    pub is_capacity: bool,
}

impl Parameter {
    /// Without a range it takes any real.
    pub fn new(name: impl Into<String>, range: Option<RangeInclusive<i32>>) -> Parameter {
        let name = name.into();
        Parameter {
            name,
            range,
            characters: None,
            is_capacity: false,
        }
    }

    /// One that takes a text of at most that many characters.
    pub fn of_text(name: impl Into<String>, characters: usize) -> Parameter {
        Parameter {
            characters: Some(characters),
            ..Parameter::new(name, None)
        }
    }

    /// Whether it takes that value.
    pub fn check(&self, value: f64) -> Result<(), Error> {
        let is_taken = match &self.range {
            Some(range) => {
                let reals = f64::from(*range.start())..=f64::from(*range.end());
                value.fract() == 0.0 && reals.contains(&value)
            }
            None => value.is_finite() && self.characters.is_none(),
        };
        match is_taken {
            true => Ok(()),
            false => Err(Error::Value(self.clone(), value)),
        }
    }
}

/// How a language's own listing shows results.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    report: fn(&Report) -> String,
    message: fn(&Diagnostic, &str) -> String,
}

impl Layout {
    /// From the functions behind its two methods.
    pub const fn new(
        report: fn(&Report) -> String,
        message: fn(&Diagnostic, &str) -> String,
    ) -> Layout {
        Layout { report, message }
    }

    /// The text of a report.
    pub fn report(&self, report: &Report) -> String {
        (self.report)(report)
    }

    /// The text of a run's message, with the lines that go under it.
    pub fn message(&self, message: &Diagnostic, details: &str) -> String {
        (self.message)(message, details)
    }
}
