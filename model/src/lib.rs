//! What a modelling language gives, and all that a tool may ask of it.
//!
//! A [`Language`] turns text into a [`Model`]. With some [`Settings`], a model starts a [`Run`].
//! The run drives the kernel's machine, and asks the language's [`Services`] for words and figures.
//! A tool that uses only these works for every language. `tests/toy/language.rs` is a whole one.

#![warn(missing_docs, unreachable_pub)]

mod apart;
mod draft;
mod error;
pub mod figures;
mod flow;
mod index;
mod inspector;
mod language;
mod measures;
mod run;
mod scene;
mod series;
mod services;
mod settings;
mod warning;
mod watchdog;

pub use apart::{Apart, Reader};
pub use draft::{Added, Draft};
pub use error::Error;
pub use flow::{Block, Claim, Flow};
pub use index::{Index, Remedy, Role, Symbol, Word};
pub use inspector::{Inspector, Question};
pub use language::{Analysis, Language, Layout, Model, Parameter};
pub use measures::Measures;
pub use run::{Halt, Pace, Run, Trouble, no_host};
pub use scene::{Belt, Load, Mover, Scene, Spot, Station, StationKind};
pub use series::{Course, Series};
pub use services::{Books, Services};
pub use settings::{Hooks, Settings, Watched};
pub use warning::Warning;

/// The error is a message for the modeller.
pub type Answer<T = ()> = Result<T, Box<puck_base::Diagnostic>>;

/// An error that has neither a number nor a place.
pub fn complaint(message: impl Into<String>) -> Box<puck_base::Diagnostic> {
    puck_base::Diagnostic::error(puck_base::UNNUMBERED, None, message)
}
