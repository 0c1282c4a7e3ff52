//! Errors and warnings on standard error, with the source marked.

use std::io::{IsTerminal, Write};

use puck_base::{Diagnostic, Severity, Silence, Slip};
use puck_kernel::Sources;
use puck_model::Warning;
use puck_output::render;

use super::{Failure, invocation};
use crate::loading::Loaded;

/// Beyond this many, a terminal only scrolls the first ones away.
const MOST_SHOWN: usize = 200;

/// The option that silences warnings.
#[derive(Clone, Debug, clap::Args)]
pub(crate) struct Warnings {
    /// Leave out the warnings with these names or numbers, or all
    #[arg(
        long = "no-warn",
        value_name = "NAME",
        value_delimiter = ',',
        global = true
    )]
    names: Vec<String>,
}

impl Warnings {
    /// It holds for the rest of the command. `all_slips` adds every warning that has a name.
    pub(crate) fn obey(&self, all_slips: bool) -> Result<(), Failure> {
        let mut silence = Silence::default();
        let slips = Slip::ALL
            .iter()
            .map(|slip| slip.name())
            .filter(|_| all_slips);
        for name in self.names.iter().map(String::as_str).chain(slips) {
            silence.add(name).map_err(|unknown| {
                let help = unknown
                    .help
                    .unwrap_or("a warning shows its name in brackets".into());
                Failure::Use(format!("{}; {help}", unknown.message))
            })?;
        }
        _ = invocation::current().silence.set(silence);
        Ok(())
    }
}

/// What the command line has silenced.
pub(crate) fn silenced() -> Silence {
    invocation::current()
        .silence
        .get()
        .cloned()
        .unwrap_or_default()
}

/// If standard error is closed too, nobody can be told.
pub fn tell(text: &str) {
    match invocation::caller() {
        Some(caller) => caller.reply().remarks.push_str(text),
        None => _ = std::io::stderr().write_all(text.as_bytes()),
    }
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    // A console of Windows has to be asked to obey the codes.
    stream.is_terminal()
        && !anstyle_query::no_color()
        && anstyle_query::windows::enable_ansi_colors() != Some(false)
}

pub fn show(diagnostic: &Diagnostic, sources: &Sources) {
    let caller = invocation::caller();
    let in_colour = caller.is_none() && wants_colour(&std::io::stderr());
    let text = render(diagnostic, sources, in_colour);
    tell(&text);
    if let Some(caller) = caller {
        let parts = Warning::of(diagnostic, sources);
        (caller.reply().messages).push((diagnostic.severity, parts, text));
    }
}

/// Shows the compiler's messages that are at least that severe. It fails if one is an error.
pub(crate) fn show_all(model: &Loaded, least: Severity) -> Result<(), Failure> {
    let shown = model.messages(silenced(), least);
    shown
        .iter()
        .take(MOST_SHOWN)
        .for_each(|diagnostic| show(diagnostic, model.analysis.sources()));
    if shown.len() > MOST_SHOWN {
        tell(&format!(
            "and {} more messages; puck run --format json has them all\n",
            shown.len() - MOST_SHOWN
        ));
    }
    if let Some(note) = &model.note {
        tell(&format!("note: {note}\n"));
    }
    match shown
        .iter()
        .any(|diagnostic| diagnostic.severity == Severity::Error)
    {
        true => Err(Failure::Model),
        false => Ok(()),
    }
}
