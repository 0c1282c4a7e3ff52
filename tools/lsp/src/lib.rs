//! What editors and other tools get of a model's text: a language server, and messages as JSON.
//!
//! It knows no language. Whoever starts it gives it a [`Checker`], and all that it says comes from
//! the [`puck_model::Analysis`] of that.

#![warn(missing_docs, unreachable_pub)]

mod assistance;
mod connection;
mod messages;
mod navigation;
mod places;
mod rename;
mod server;
mod study;
mod text;
mod uri;
mod workspace;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use connection::serve;
pub use messages::messages_as_json;
use puck_base::Diagnostic;
use puck_model::Analysis;
pub use server::Service;
pub use uri::identity;

/// Texts that stand in for the files on the disk, each under its [`identity`].
pub type Unsaved = BTreeMap<PathBuf, String>;

/// Analyses the unsaved text of that name, and gives the messages that are not silenced.
pub type Checker<'a> = &'a dyn Fn(&Path, &Unsaved) -> (Analysis, Vec<Diagnostic>);
