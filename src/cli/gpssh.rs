//! `gpssh DECK [OPTION...]`: the original's command.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use puck_base::Severity;
use puck_gpss::listing::{self, Parts};

use super::drive::{self, cannot_write};
use super::host::{Console, Format};
use super::options::Options;
use super::{Failure, messages, prompt};
use crate::loading::Loaded;

/// Runs a GPSS/H deck, and writes its listing to DECK.lis
#[derive(Parser)]
#[command(name = "gpssh", version)]
struct Arguments {
    /// The deck; .gps is added if it has no extension
    deck: PathBuf,
    /// The original's option words: NOSOURCE, NODICT, NOXREF, NOWARN, TYPE, TEST
    words: Vec<String>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    libraries: super::libraries::Libraries,
    #[command(flatten)]
    warnings: messages::Warnings,
}

#[derive(Default)]
struct Words {
    parts: Parts,
    lists_on_screen: bool,
    debugs: bool,
}

/// These size the original's memory or limit its time, and change nothing here.
const IGNORED: [&str; 6] = ["SIZE=", "MAXCOM", "TIME=", "TNW", "CSECHO", "NOCSECHO"];

fn read_words(words: &[String]) -> Result<Words, Failure> {
    let mut chosen = Words::default();
    let known = [
        "LIST", "NOLIST", "SOURCE", "NOSOURCE", "DICT", "NODICT", "XREF", "NOXREF", "WARN",
        "NOWARN", "TYPE", "TEST", "TV",
    ];
    for word in words
        .iter()
        .flat_map(|word| word.split([',', ' ']))
        .filter(|word| !word.is_empty())
    {
        let word = word.to_ascii_uppercase();
        let (name, is_on) = word
            .strip_prefix("NO")
            .map_or((&*word, true), |name| (name, false));
        match name {
            "SOURCE" => chosen.parts.source = is_on,
            // The original lists the source with either word.
            "LIST" => {}
            "DICT" => chosen.parts.dictionary = is_on,
            "XREF" => chosen.parts.cross_reference = is_on,
            "WARN" => chosen.parts.warnings = is_on,
            "TYPE" => chosen.lists_on_screen = is_on,
            "TEST" | "TV" | "TVTNW" => chosen.debugs = is_on,
            _ if IGNORED.iter().any(|ignored| word.starts_with(ignored)) => {}
            _ => {
                let advice = puck_base::nearest(&word, known)
                    .map_or("see gpssh --help".into(), |near| {
                        format!("did you mean {near}?")
                    });
                return Err(Failure::Use(format!("{word} is not an option; {advice}")));
            }
        }
    }
    Ok(chosen)
}

/// Shows the compiler's messages, and writes the listing as far as the run.
fn begin_listing(deck: &Loaded, options: &Options, words: &Words) -> Result<Console, Failure> {
    let Words {
        parts,
        lists_on_screen,
        ..
    } = *words;
    let Some(compilation) = deck.analysis.compilation() else {
        return Err(Failure::Use(
            "gpssh runs decks; puck run takes an SLX program".into(),
        ));
    };
    if deck.is_saved {
        let file = deck.path.display().to_string();
        let advice = crate::dialect::advice(&file);
        messages::tell(&format!(
            "error: GPSS World has saved {file}, and gpssh runs only GPSS/H\nnote: {advice}\n"
        ));
        return Err(Failure::Model);
    }
    let is_upper_case = deck
        .path
        .extension()
        .is_some_and(|extension| extension == "GPS");
    let path = deck
        .path
        .with_extension(if is_upper_case { "LIS" } else { "lis" });
    let mut console = Console::new(
        deck,
        options,
        Format::Classic,
        (!lists_on_screen).then_some(&path),
    )?;

    let checked = messages::show_all(
        deck,
        if parts.warnings {
            Severity::Warning
        } else {
            Severity::Error
        },
    );
    let opening = listing::opening(compilation, &deck.path.display().to_string(), parts);
    let mut written = console.print(&opening);
    // The listing takes its file's place at its end, which for a deck with errors is here.
    if checked.is_err() || lists_on_screen {
        written = written.and_then(|()| console.flush());
    }
    match written.map_err(cannot_write) {
        Err(failure @ Failure::Use(_)) => Err(failure),
        written => checked.and(written).map(|()| console),
    }
}

fn run(
    Arguments {
        deck,
        words,
        options,
        warnings,
        ..
    }: &Arguments,
) -> Result<(), Failure> {
    let words = read_words(words)?;
    warnings.obey(!words.parts.warnings)?;
    if words.debugs {
        return prompt::run(
            Some(deck),
            options,
            &|deck| begin_listing(deck, options, &words),
            None,
        );
    }
    let deck = super::load(deck, &options.limits)?;
    let console = begin_listing(&deck, options, &words)?;
    let run = super::output::start(&deck, &Default::default())?;
    drive::print(run, console, listing::ending, puck_model::Run::abandon)
}

/// Obeys this process's arguments as `gpssh` does.
pub fn gpssh() -> ExitCode {
    gpssh_with(std::env::args_os().skip(1).collect()).into()
}

/// The same for these arguments, in a process that has no other work. Gives the exit code.
pub fn gpssh_with(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(["gpssh".into()].into_iter().chain(words));
    super::dialect::keep_to_decks();
    super::conduct(&arguments.options.limits, || {
        arguments.libraries.around(|| run(&arguments))
    })
}
