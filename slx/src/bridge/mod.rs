//! All that SLX knows of GPSS/H. No other module names that crate.
//!
//! A deck imports SLX files (`imports`), and a program that imports `<gpss>`, as a deck's
//! expansion does, calls a deck's library.

mod imports;
mod preamble;
mod topics;

pub use imports::{GPSS_H, glossary, link_imports, replicate_imports};
pub(crate) use puck_gpss::library as deck;
