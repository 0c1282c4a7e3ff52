//! What can go wrong.

use std::path::PathBuf;
use std::{fmt, io};

use puck_base::{Diagnostic, Sources, nearest};
use puck_model::{Trouble, Warning};

use super::Study;

/// Why a model could not be loaded, set, run or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model's file cannot be read.
    #[error("cannot read {path}: {1}", path = .0.display())]
    Unreadable(PathBuf, io::Error),
    /// The model has these errors.
    #[error("{}", .0.iter().map(Message::to_string).collect::<Vec<_>>().join("\n"))]
    Compile(Vec<Message>),
    /// The model does not take a name, a value, a measure or a warm-up.
    #[error(transparent)]
    Setting(#[from] puck_model::Error),
    /// An argument makes no sense, such as an experiment with no replications.
    #[error("{0}")]
    Argument(String),
    /// A statement has failed, or has gone past a limit.
    #[error("{0}")]
    Failed(Message),
    /// Nothing can move. The notes say who waits for what.
    #[error("{0}")]
    Deadlock(Message),
    /// The clock no longer moves: the run is past [`crate::Limit::Standstill`].
    #[error("{0}")]
    Standstill(Message),
    /// The flag of [`crate::Model::interrupt_on`] was set.
    #[error("the run was interrupted")]
    Interrupted,
    /// An expression or an assignment is wrong, or has no value now.
    #[error("{0}")]
    Expression(Message),
    /// There is no figure or measure of that name. The second is one that is spelt much like it.
    #[error("there is no figure {0}{advice}", advice = .1.iter().map(|near| format!("; did you mean {near}?")).collect::<String>())]
    NoFigure(String, Option<String>),
    /// Some replications have failed. The study has their errors, and estimates from the others.
    #[error("{}", .0.describe_failures())]
    Replications(Box<Study>),
}

impl Error {
    pub(super) fn of_run(run: &puck_model::Run, trouble: &Trouble) -> Error {
        let message = Message::of(&run.explain(trouble), run.sources());
        match trouble {
            Trouble::Deadlock => Error::Deadlock(message),
            Trouble::Standstill(_) => Error::Standstill(message),
            Trouble::Interrupted => Error::Interrupted,
            _ => Error::Failed(message),
        }
    }

    pub(super) fn no_figure<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        Error::NoFigure(name.into(), nearest(name, known).map(String::from))
    }
}

/// An error in a model. It is displayed as `file:line: text`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    parts: Box<Warning>,
    annotated: String,
}

impl Message {
    pub(super) fn of(error: &Diagnostic, sources: &Sources) -> Message {
        Message {
            parts: Box::new(Warning::of(error, sources)),
            annotated: puck_output::render(error, sources, false),
        }
    }

    /// Its fields, as JSON names them.
    pub fn parts(&self) -> &Warning {
        &self.parts
    }

    /// What is wrong, in one line.
    pub fn text(&self) -> &str {
        &self.parts.message
    }

    /// The language's number for it, if it has one.
    pub fn number(&self) -> Option<u32> {
        self.parts.name.as_ref()?.parse().ok()
    }

    /// The file, and the line counted from 1.
    pub fn place(&self) -> Option<(&str, u32)> {
        self.parts.file.as_deref().zip(self.parts.line)
    }

    /// The circumstances.
    pub fn notes(&self) -> &[String] {
        &self.parts.notes
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.parts.help.as_deref()
    }

    /// All of that with the source marked, as the command shows it.
    pub fn annotated(&self) -> &str {
        &self.annotated
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.parts.fmt(out)
    }
}
