//! Reads arbitrary bytes as a layout and, after a form feed, as a trace that plays on it.

#![no_main]

use puck_proof::{Layout, page, play, read_layout};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let (layout, trace) = text.split_once('\x0c').unwrap_or(("", &text));
    let layout = read_layout(layout, 0).unwrap_or_else(|_| Layout::blank());
    if let Ok((film, _)) = play(layout, trace, 1) {
        page(&film, "");
    }
});
