//! The wall clock, which a browser tells in its own way.

use jiff::ZonedDateTime;
/// That of the standard library, wherever that has one.
pub use web_time::Instant;

#[cfg(not(target_family = "wasm"))]
fn now() -> ZonedDateTime {
    ZonedDateTime::now()
}

/// A browser has no table of zones, but knows its own offset.
#[cfg(target_family = "wasm")]
fn now() -> ZonedDateTime {
    use jiff::tz::{Offset, TimeZone};
    let minutes_behind = js_sys::Date::new_0().get_timezone_offset();
    let offset = Offset::from_seconds(-60 * minutes_behind as i32).unwrap_or(Offset::UTC);
    ZonedDateTime::new(jiff::Timestamp::now(), TimeZone::fixed(offset))
}

/// The local date and time, in a format of `strftime`.
pub fn local_time(format: &str) -> String {
    now().strftime(format).to_string()
}
