//! The listing, in the layout of release 3.70: source, dictionary, cross-reference and results.

mod names;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::Duration;

use crate::report::number::general;

use crate::{Class, Compilation, Diagnostic, Severity, UNNUMBERED, numbers, slips};

const PAGE_BREAK: &str = "\x0c\n";
/// The source starts after this many columns.
const MARGIN: usize = 32;

/// Which parts are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Parts {
    pub source: bool,
    pub warnings: bool,
    pub dictionary: bool,
    pub cross_reference: bool,
}

impl Default for Parts {
    fn default() -> Parts {
        Parts {
            source: true,
            warnings: true,
            dictionary: true,
            cross_reference: true,
        }
    }
}

/// Everything up to the results.
pub fn opening(compilation: &Compilation, file: &str, parts: Parts) -> String {
    let date = puck_base::clock::local_time("%d %b %Y   %H:%M:%S");
    let product = format!("Puck GPSS/H-compatible {}", env!("CARGO_PKG_VERSION"));
    let mut text = format!("    {product:35}     {date}     File: {file}\n\n");
    text += "    Line# Stmt#  If Do  Block#  *Loc\tOperation\tA,B,C,D,E,F,G\tComments  \n \n";
    text += &source(compilation, parts);
    let kinds = names::kinds(compilation);
    if parts.dictionary {
        text += &names::dictionary(&kinds);
    }
    text += &names::findings(&kinds, parts.warnings);
    if parts.cross_reference && compilation.deck.wants_cross_reference {
        text += &names::cross_reference(&kinds);
    }
    if parts.warnings {
        text += &late_warnings(compilation);
    }
    let (controls, blocks) = (
        compilation.outline.control_statements,
        compilation.model.pool(Class::Block),
    );
    _ = write!(
        text,
        "\n\n\nGPSS/H Model Size:\n\nControl Statements{controls:7}\nBlocks{blocks:19}\n\n\n"
    );
    match compilation
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.severity == Severity::Error)
        .count()
    {
        0 if compilation.simulates => text + "\nSimulation begins.\n" + PAGE_BREAK,
        0 => text + "The deck has no SIMULATE statement, so it is not run.\n",
        count => {
            text + &format!(
                "{count} Syntactic error{}\n",
                if count == 1 { "" } else { "s" }
            )
        }
    }
}

/// A run-time error or warning, with the lines about its transaction.
pub fn run_message(message: &Diagnostic, details: &str) -> String {
    let kind = if message.severity == Severity::Error {
        "Error"
    } else {
        "Warning"
    };
    format!(
        "\n{kind} number {} - {}\n\n{details}",
        message.number, message.message
    )
}

/// The listing's last lines. The run must be a deck's.
pub fn ending(run: &puck_model::Run, elapsed: Duration) -> String {
    let blocks = crate::simulation::world(run.machine()).block_executions();
    last_lines(run.clock(), blocks, elapsed)
}

#[doc(hidden)]
pub use crate::released::listing::closing;

pub(crate) fn last_lines(clock: f64, blocks: u64, elapsed: Duration) -> String {
    let (clock, seconds) = (general(clock), elapsed.as_secs_f64());
    let mut text = format!("{PAGE_BREAK}Simulation complete.  Absolute Clock: {clock}\n\n\n\n");
    if blocks > 0 {
        _ = write!(
            text,
            "Total Block Executions: {blocks}\n\nBlocks / second:        {:.0}\n\n",
            blocks as f64 / seconds.max(1e-6)
        );
        _ = write!(
            text,
            "Microseconds / Block: {:6.2}\n\n\n\n",
            seconds * 1e6 / blocks as f64
        );
    }
    text + &format!(
        "Elapsed Time Used (Sec)\n \nExecution: {seconds:10.2}\n---------------------\nTotal:     {seconds:10.2}\n"
    )
}

fn source(compilation: &Compilation, parts: Parts) -> String {
    let shown = compilation
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.slip().is_none_or(slips::is_listed))
        .filter(|diagnostic| {
            parts.warnings && !is_late(diagnostic) || diagnostic.severity == Severity::Error
        });
    let mut messages: BTreeMap<Option<u32>, Vec<&Diagnostic>> = BTreeMap::new();
    shown.for_each(|message| {
        messages
            .entry(message.span.map(|span| span.source))
            .or_default()
            .push(message)
    });
    let mut text = String::new();
    for (index, (line, source)) in (0..).zip(
        compilation
            .deck
            .lines
            .iter()
            .zip(compilation.sources().all()),
    ) {
        let messages = messages.remove(&Some(index)).unwrap_or_default();
        if !(parts.source && line.is_listed) && messages.is_empty() {
            continue;
        }
        let (block, ifs, loops) = compilation
            .outline
            .lines
            .get(&index)
            .copied()
            .unwrap_or_default();
        let [block, ifs, loops] = [block.unwrap_or(0) as usize, ifs, loops].map(|count| {
            if count == 0 {
                String::new()
            } else {
                count.to_string()
            }
        });
        // A mark lines up only with a line whose tabs are expanded.
        let written = if messages.is_empty() {
            &line.written
        } else {
            &source.text
        };
        let origin = if line.is_from_macro { '+' } else { ' ' };
        _ = writeln!(
            text,
            "{:9}{:6}{ifs:>4}{loops:>3}{block:>8}{origin:>2}{written}",
            source.line,
            index + 1
        );
        for message in messages {
            let before = message
                .span
                .and_then(|span| source.text.get(..span.start as usize))
                .unwrap_or_default();
            _ = write!(
                text,
                "{:1$}+\n{2}",
                "",
                MARGIN + before.chars().count(),
                compile_message(message)
            );
        }
        text += if line.starts_page { PAGE_BREAK } else { "" };
    }
    text.extend(
        messages
            .into_values()
            .flatten()
            .map(|message| format!(" \n{}", compile_message(message))),
    );
    text
}

fn compile_message(message: &Diagnostic) -> String {
    let kind = if message.severity == Severity::Error {
        "ERROR"
    } else {
        "WARNING"
    };
    let mut text = match message.number {
        number if number == UNNUMBERED || message.slip().is_some() => {
            format!("*** {kind}: {}\n", message.message)
        }
        number => format!("*** {kind}  {number} - {}\n", message.message),
    };
    message
        .notes
        .iter()
        .chain(&message.help)
        .for_each(|line| _ = writeln!(text, "    {line}"));
    text + " \n"
}

/// The warnings that the original gives in its second pass, and so after the cross-reference.
fn is_late(message: &Diagnostic) -> bool {
    message.severity != Severity::Error && numbers::SECOND_PASS.contains(&message.number)
}

fn late_warnings(compilation: &Compilation) -> String {
    let late = compilation
        .diagnostics
        .iter()
        .filter(|message| is_late(message));
    late.map(|message| {
        let (statements, line) = (
            &compilation.deck.statements,
            message.span.unwrap_or_default(),
        );
        let begun = statements.partition_point(|statement| statement.number <= line.source + 1);
        let statement = statements[..begun].last().map_or(0, |own| own.number);
        let Diagnostic {
            number, message, ..
        } = message;
        format!("*** In statement {statement} - WARNING {number} - {message}\n")
    })
    .collect()
}
