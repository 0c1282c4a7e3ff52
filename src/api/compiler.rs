//! The choices that are made before a model is read.

use std::path::Path;
use std::sync::Arc;

use puck_base::{Limits, Severity, Silence};
use puck_model::{Draft, Language};

use super::stack::with_room;
use super::{Error, Examined, Message, Model};
use crate::Dialect;
use crate::loading::{Loaded, Loading};
use crate::shelf::Shelf;

/// Loads models with other limits, fewer warnings or more languages than [`Model::load`] has.
///
/// ```
/// use puck::{Compiler, Error, Limit, Limits};
///
/// let mut limits = Limits::default();
/// limits.set(Limit::Standstill, 1000);
/// let endless = "module m { procedure main() { forever {} } }";
/// let model = Compiler::new().limits(limits).compile("endless.slx", endless)?;
/// assert!(matches!(model.run(), Err(Error::Standstill(_))));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Compiler {
    loading: Loading,
    silence: Silence,
}

impl Compiler {
    /// With the command's defaults.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// They hold for the model's runs too.
    pub fn limits(mut self, limits: Limits) -> Compiler {
        self.loading.limits = limits;
        self
    }

    /// Leaves out the warnings with that name or number, or `all`, as `--no-warn` does.
    pub fn silence(mut self, name: &str) -> Result<Compiler, Error> {
        match self.silence.add(name) {
            Ok(()) => Ok(self),
            Err(unknown) => Err(Error::Argument(unknown.message)),
        }
    }

    /// Reads models in GPSS as that dialect, as `--dialect` does. Otherwise the text decides.
    pub fn dialect(mut self, dialect: Dialect) -> Compiler {
        self.loading.choice.dialect = Some(dialect);
        self
    }

    /// Adds `START count` to the commands of a GPSS World model, as `--start` does.
    pub fn start(mut self, count: u32) -> Compiler {
        self.loading.choice.start = Some(count);
        self
    }

    /// Adds a language, which is offered each file before the others are.
    pub fn language(mut self, language: &'static dyn Language) -> Compiler {
        self.loading.languages.push(language);
        self
    }

    /// Models read only these texts, by name and in any letter case, and nothing from the disk.
    ///
    /// ```
    /// let deck = "  SIMULATE\n  INSERT ending\n  END";
    /// let files = [("m.gps", deck), ("Ending.gps", "  GENERATE 7\n  TERMINATE 1\n  START 2")];
    /// assert_eq!(puck::Compiler::new().files(files).load("m.gps")?.run()?.clock(), 14.0);
    /// # Ok::<(), puck::Error>(())
    /// ```
    pub fn files(
        mut self,
        files: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Compiler {
        let files = files
            .into_iter()
            .map(|(name, text)| (name.into(), text.into()));
        self.loading.shelf = Some(Arc::new(Shelf(files.collect())));
        self
    }

    /// Analyses a text as [`Compiler::compile`] does, and keeps all that is known even if it has errors.
    pub fn examine(&self, name: impl AsRef<Path>, text: &str) -> Examined {
        let loaded = self.analyse(name.as_ref(), text);
        Examined {
            messages: loaded.messages(self.silence.clone(), Severity::Note),
            silence: loaded.silence(self.silence.clone()),
            reader: loaded.reader(&self.loading.limits),
            analysis: loaded.analysis,
            note: loaded.note,
        }
    }

    /// An empty model in the language that can be typed at a prompt.
    pub fn draft(&self) -> Box<dyn Draft> {
        (self.loading.typed_language().draft()).expect("it was chosen for that")
    }

    /// See [`Model::load`].
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let path = path.as_ref();
        self.accept(with_room(&self.loading.limits, || self.loading.load(path))?)
    }

    /// See [`Model::compile`].
    pub fn compile(&self, name: impl AsRef<Path>, text: &str) -> Result<Model, Error> {
        self.accept(self.analyse(name.as_ref(), text))
    }

    fn analyse(&self, name: &Path, text: &str) -> Loaded {
        let text = puck_base::decode(text.as_bytes());
        with_room(&self.loading.limits, || {
            self.loading.analyse(name, &text, false)
        })
    }

    fn accept(&self, loaded: Loaded) -> Result<Model, Error> {
        let Some(model) = loaded.analysis.model() else {
            let errors = loaded.messages(Silence::default(), Severity::Error);
            let message = |error| Message::of(error, loaded.analysis.sources());
            return Err(Error::Compile(errors.iter().map(message).collect()));
        };
        Ok(Model::new(
            model,
            loaded,
            &self.loading.limits,
            &self.silence,
        ))
    }
}
