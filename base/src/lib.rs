//! The lowest layer of Puck: places in source text, messages about them, limits, and all that a
//! model may ask of the world outside. It uses none of the other layers.

#![warn(unreachable_pub)]

pub mod clock;
pub mod data;
mod decode;
mod diagnostic;
mod host;
mod input;
mod limits;
mod progress;
pub mod report;
mod slip;
mod span;
mod topic;

pub use decode::{Decoded, Encoding, decode, latin_twin};
pub use diagnostic::{Diagnostic, Severity, UNNUMBERED, nearest};
pub use host::{Host, Request, SharedHost};
pub use input::{Input, Loader};
pub use limits::{Limit, Limits};
pub use progress::Progress;
pub use slip::{Silence, Slip};
pub use span::{Source, Sources, Span};
pub use topic::{Role, Topic, ValueKind};
