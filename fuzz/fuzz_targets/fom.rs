//! Reads arbitrary bytes as a FOM and, after a form feed, as a value of each of its members.

#![no_main]

use puck_federation::fom::Fom;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let end = bytes.iter().position(|&byte| byte == 0x0c);
    let (text, value) = bytes.split_at(end.unwrap_or(bytes.len()));
    if let Ok(fom) = Fom::read(&[("fom".into(), String::from_utf8_lossy(text).into())]) {
        fom.exercise(value.get(1..).unwrap_or_default());
    }
});
