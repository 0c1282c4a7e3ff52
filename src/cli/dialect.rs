//! The options that say how a model in GPSS is read.

use super::invocation;
use crate::Dialect;
use crate::dialect::Choice;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Dialects {
    /// The dialect of a .gps file [default: whichever its text is in]
    #[arg(long, value_enum, ignore_case = true, global = true)]
    dialect: Option<Dialect>,
    /// Run a GPSS World model as if START N were typed after its own commands
    #[arg(long, value_name = "N", global = true, value_parser = clap::value_parser!(u32).range(1..=i32::MAX as i64))]
    start: Option<u32>,
}

impl Dialects {
    /// They hold for the rest of the command.
    pub(crate) fn obey(&self) {
        let Dialects { dialect, start } = *self;
        _ = invocation::current().choice.set(Choice { dialect, start });
    }
}

/// For `gpssh`, which has no such options.
pub(crate) fn keep_to_decks() {
    Dialects {
        dialect: Some(Dialect::H),
        start: None,
    }
    .obey();
}

pub(crate) fn chosen() -> Choice {
    invocation::current()
        .choice
        .get()
        .copied()
        .unwrap_or_default()
}
