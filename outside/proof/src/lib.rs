//! Proof Animation's layouts and traces, as a web page.
//!
//! A trace is played once, here, into a [`Film`]: for each object the instants at which its motion
//! or its look changes. The page's script only looks up a time in that, so it can seek both ways.

#![warn(unreachable_pub)]

mod fill;
mod film;
mod layout;
mod page;
mod read_layout;
mod stage;
mod trace;
mod traffic;
mod words;

pub use film::Film;
pub use layout::{Layout, Point};
pub use page::{page, page_of};
use puck_kernel::Diagnostic;
pub use read_layout::{read_layout, read_layout_to_measure};
pub use trace::play;

pub type Result<T = ()> = std::result::Result<T, Box<Diagnostic>>;
