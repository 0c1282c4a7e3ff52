//! An RTI of IEEE 1516-2010 as a link, through a wrapper that its user has built.

#[cfg(feature = "federation")]
mod link;
mod meeting;
#[cfg(feature = "federation")]
mod session;
#[cfg(feature = "federation")]
mod wrapper;

pub use meeting::{Meeting, Seat, Settings};

#[cfg(not(feature = "federation"))]
pub use crate::helics::check;
#[cfg(feature = "federation")]
pub(crate) use link::join;
#[cfg(feature = "federation")]
pub use wrapper::check;

/// The wrapper's source, in C++.
pub const WRAPPER: &str = include_str!("../../hla/puck_hla.cpp");

#[cfg(not(feature = "federation"))]
pub(crate) fn join(
    _: Seat,
    _: &str,
    _: f64,
    _: &[puck_base::Topic],
) -> crate::Result<Box<dyn crate::Link>> {
    Err(check().err().unwrap_or_default())
}
