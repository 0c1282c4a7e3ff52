//! Every deck in `decks/` must give what the original gave for it.
//!
//! Beside `NAME.gps` stands `NAME.results`, or `NAME.errors` with the numbers of its compile
//! errors. `NAME.warnings`, if it is there, has all the compiler's warnings: numbers, and words from
//! the headings of its lists. `NAME.in/` and `NAME.stdin` are its input; `NAME.out/` and `NAME.shown` are the files
//! and the words on the screen that it must write.

mod common;

use common::original::{check, decks_in};
use common::{GPSSH, project};

macro_rules! topics {
    ($($topic:ident),*) => {$(
        #[test]
        fn $topic() {
            let folder = project("tests/decks").join(stringify!($topic).replace('_', "-"));
            let decks = decks_in(&folder);
            assert!(!decks.is_empty());
            decks.iter().for_each(|deck| check(GPSSH, deck));
        }
    )*};
}

topics!(
    applications,
    arithmetic,
    control,
    corners,
    data,
    equipment,
    io,
    random,
    random_models,
    rules,
    scheduling,
    sets,
    source,
    tables
);
