//! The API for embedding: a thin front on `puck-model` and the tools, which neither prints nor exits.

mod compiler;
mod error;
mod examined;
mod experiment;
mod host;
mod model;
mod outcome;
mod run;
mod stack;
mod study;

pub use compiler::Compiler;
pub use error::{Error, Message};
pub use examined::{Examined, text_of};
pub use experiment::Experiment;
pub use model::Model;
pub use outcome::Outcome;
pub use run::Run;
pub use study::Study;
