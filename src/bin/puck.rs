//! `puck`: run, check and expand models.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use puck::animate::Animate;
use puck::drive::{self, cannot_write};
use puck::host::{Console, Format};
use puck::model::{Compiled, Model};
use puck::options::Options;
use puck::{Failure, messages, prompt};
use puck_gpss::Severity;

/// A discrete-event simulator that runs GPSS/H decks digit for digit
#[derive(Parser)]
#[command(name = "puck", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a deck or an SLX program, and print its reports
    Run {
        file: PathBuf,
        #[arg(long, value_enum, default_value_t = Format::Table)]
        format: Format,
        /// Write the reports to this file
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Show a model's errors and warnings, without running it
    Check {
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Print the kernel statements that a model expands to; for a deck they are an SLX program
    Expand {
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Step through a model, go back, and ask why
    Repl {
        file: Option<PathBuf>,
        #[command(flatten)]
        options: Options,
    },
    /// Make a web page that plays a Proof trace, or a deck's transactions in its block diagram
    Animate(Animate),
}

fn load(file: &Path, options: &Options, least: Severity) -> Result<Model, Failure> {
    let model = Model::load(file, &options.limits)?;
    messages::show_all(&model, least).map(|()| model)
}

fn expand(model: &Model) -> Result<(), Failure> {
    let (text, warning) = match &model.compiled {
        Compiled::Deck(deck) => deck.translate(),
        Compiled::Program(program) => (program.program().print(program.sources()), None),
    };
    warning
        .iter()
        .for_each(|warning| messages::show(warning, model.sources()));
    std::io::stdout()
        .write_all(text.as_bytes())
        .map_err(cannot_write)
}

fn obey(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Run {
            file,
            format,
            output,
            options,
        } => {
            let model = load(file, options, Severity::Warning)?;
            let console = Console::new(&model, options, *format, output.as_deref())?;
            drive::run(&model, &options.limits, console, |_, _| String::new())
        }
        Command::Repl { file, options } => prompt::run(file.as_deref(), options, &|model| {
            messages::show_all(model, Severity::Warning)?;
            Console::new(model, options, Format::Table, None)
        }),
        Command::Animate(animate) => animate.run(),
        Command::Check { file, options } => load(file, options, Severity::Note).map(|_| ()),
        Command::Expand { file, options } => expand(&load(file, options, Severity::Warning)?),
    }
}

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let (Command::Run { options, .. }
    | Command::Check { options, .. }
    | Command::Repl { options, .. }
    | Command::Animate(Animate { options, .. })
    | Command::Expand { options, .. }) = &command;
    puck::main(&options.limits, || obey(&command))
}
