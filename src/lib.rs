//! A discrete-event simulator for GPSS/H decks, GPSS World models and SLX programs.
//!
//! How many tellers keep the mean wait below a minute?
//!
//! ```
//! let bank = puck::Model::load("models/tellers.gps")?;
//! let wait = "queues.LOBBY.average_time";
//! let study = bank.experiment().sweep("TELLERS", 3..=5).replications(30).measure(wait).run()?;
//! let enough = study.estimates(wait)?.into_iter().find(|estimate| estimate.mean < 1.0);
//! assert_eq!(study.scenarios()[enough.unwrap().scenario].title, "TELLERS=4");
//! # Ok::<(), puck::Error>(())
//! ```
//!
//! A [`Model`] is compiled once. It can be [run](Model::run) to an [`Outcome`],
//! [started](Model::start) as a [`Run`] that moves step by step, or made an [`Experiment`].
//!
//! Nothing here prints, exits or writes a file: what a model prints and writes is kept in memory.
//! A model reads files as it does under the command, so do not load one that you would not run.

#![warn(missing_docs, unreachable_pub)]
// The commands are the only users of some of what they share with the API.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unreachable_pub))]

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod dialect;
#[doc(hidden)]
mod disk;
mod loading;
#[cfg(feature = "cli")]
mod released;
mod shelf;

pub use api::{
    Compiler, Error, Examined, Experiment, Message, Model, Outcome, Run, Study, text_of,
};
pub use dialect::Dialect;
pub use puck_base::report::{Cell, Report, Section};
pub use puck_base::{Limit, Limits};
pub use puck_experiment::{Counted, Estimate, Scenario};
pub use puck_model::{Error as SettingError, Language, Parameter, Warning};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use released::*;

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct ManualPage;
