//! The REPL: load a model, step through it, go back, and ask why.
//!
//! The `session` and the `timeline` know only pucks, steps and source spans. What a modelling
//! language calls things is behind [`Language`], with one implementation each in `languages`.

mod commands;
mod editor;
mod language;
mod languages;
mod session;
pub mod tables;
mod timeline;

use std::path::Path;
use std::sync::atomic::AtomicBool;

pub use language::Language;
pub use languages::{deck, slx};
use puck_kernel::{Diagnostic, Sources};
pub use session::run;

/// Where a model's text is.
#[derive(Clone, Copy, Debug)]
pub enum Origin<'a> {
    File(&'a Path),
    Typed(&'a str),
}

/// Why a model did not open.
#[derive(Debug)]
pub enum Refusal {
    /// It has errors, which have been shown.
    Errors,
    Unreadable(String),
}

/// What the program around the REPL does for it.
pub trait Environment {
    /// Compiles a model, shows its messages, and gives it files and a screen.
    fn open(&mut self, origin: Origin) -> Result<Box<dyn Language>, Refusal>;

    /// A message with its source marked.
    fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String;

    /// Set by Ctrl-C.
    fn interrupted(&self) -> &'static AtomicBool;

    fn wants_colour(&self) -> bool;

    /// Why no step of a run may be done twice, if that is so.
    fn irreversibility(&self) -> Option<&str> {
        None
    }
}
