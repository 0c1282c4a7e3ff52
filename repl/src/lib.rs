//! The REPL: load a model, step through it, go back, and ask why.
//!
//! It knows only pucks, steps and source spans. What a modelling language calls things is behind
//! `puck_model::Inspector`.

mod commands;
mod editor;
mod journal;
mod opened;
mod released;
mod session;
mod timeline;

use std::path::Path;
use std::sync::atomic::AtomicBool;

pub use opened::Opened;
use puck_base::{Diagnostic, Sources};
use puck_model::Draft;
#[doc(hidden)]
pub use released::*;
pub use session::converse;
pub use session::guest::Debugger;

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
pub trait Surroundings {
    /// Compiles a model, shows its messages, and gives it files and a screen.
    fn open(&mut self, origin: Origin) -> Result<Opened, Refusal>;

    /// An empty model, in the language that can be typed at the prompt.
    fn draft(&self) -> Box<dyn Draft>;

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
