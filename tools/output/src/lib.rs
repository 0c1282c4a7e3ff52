//! Results as text: tables, JSON, CSV, pages and films.
//!
//! Everything here gives a string or fills a writer. Nothing opens a file or prints, and nothing
//! knows a language: a run comes as a [`Record`], and an experiment as a summary.

#![warn(unreachable_pub)]

mod data;
mod diagram;
mod estimates;
mod film;
mod fit;
mod log;
mod message;
mod page;
mod raw;
mod record;
mod series;
pub mod tables;
mod verdict;

pub use data::{
    conclusions_as_csv, conclusions_as_json, run_as_csv, run_as_json, summary_as_csv,
    summary_as_json,
};
pub use estimates::{conclusions_as_tables, quoted, summary_as_tables};
pub use film::Film;
pub use fit::{Fitted, fit_as_csv, fit_as_json, fit_as_tables};
pub use log::{LOG_HEAD, stay_as_csv};
pub use message::render;
pub use page::{conclusions_as_page, fit_as_page, run_as_page, summary_as_page};
/// The drawing of a floor, whose paths a film can give to its conveyors.
pub use puck_proof::{Layout as Floor, read_layout as read_floor};
pub use record::Record;
pub use series::Sampler;
