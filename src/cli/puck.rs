//! `puck`: run, check and expand models, and experiment with them.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, Parser, Subcommand};
use puck_base::{Limits, Severity};
use puck_model::{Language, Model};

use super::animate::Animate;
use super::check::{self, Check};
use super::drive::cannot_write;
use super::embedded::Started;
use super::experiment::Experiment;
use super::federate::Federation;
use super::fit::Fit;
use super::fom::Fom;
use super::host::{Console, Format};
use super::libraries::Libraries;
use super::observation::Observation;
use super::options::Options;
use super::output::{self, Style};
use super::variation::Variation;
use super::{Failure, invocation, messages, prompt, screen};
use crate::loading::Loaded;

/// A discrete-event simulator that runs GPSS/H decks and GPSS World models digit for digit
#[derive(Parser)]
#[command(name = "puck", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    libraries: Libraries,
    #[command(flatten)]
    warnings: messages::Warnings,
    #[command(flatten)]
    dialects: super::dialect::Dialects,
}

const WRAPPER_HELP: &str = "\
Build it against the headers and libraries of IEEE 1516-2010 that your RTI has, and set PUCK_HLA to the result:

  puck hla-wrapper | c++ -std=c++11 -w -shared -fPIC -o libpuck_hla.so -x c++ - \\
      -I$RTI/include/rti1516e -L$RTI/lib -Wl,-rpath,$RTI/lib -lrti1516e -lfedtime1516e";

#[derive(Subcommand)]
enum Command {
    /// Run a deck, a GPSS World model or an SLX program, and print its reports
    Run {
        file: PathBuf,
        #[arg(long, value_enum, default_value_t = Style::Table)]
        format: Style,
        /// Write the reports to this file
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        variation: Variation,
        #[command(flatten)]
        observation: Observation,
        #[command(flatten)]
        options: Options,
    },
    /// Show a model's errors and warnings, without running it
    Check(Check),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Changes nothing; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Print the kernel statements that a model expands to; for a deck they are an SLX program
    Expand {
        file: PathBuf,
        /// Print the model's own text instead, such as that in a file which GPSS World has saved
        #[arg(long)]
        source: bool,
        #[command(flatten)]
        options: Options,
    },
    /// Step through a model, go back, and ask why
    Repl {
        file: Option<PathBuf>,
        #[command(flatten)]
        variation: Variation,
        #[command(flatten)]
        options: Options,
    },
    /// Make a web page that plays a model, with its queues, equipment and conveyors, or a Proof trace
    Animate(Animate),
    /// Run many replications, in one scenario or several, and give confidence intervals
    Experiment(Box<Experiment>),
    /// Fit distributions to a column of observations, and print the operand for the best
    Fit(Fit),
    /// Run these models as the federates of one simulation, on HELICS or on an HLA RTI
    Federate(Federation),
    /// Print an HLA federation object model for the topics of these models
    Fom(Fom),
    /// Print the C++ source of the library through which Puck reaches an HLA RTI
    #[command(after_help = WRAPPER_HELP)]
    HlaWrapper,
    /// Print the C header for a program's procedures in C libraries
    Header {
        file: PathBuf,
        #[command(flatten)]
        options: Options,
    },
    /// Print the script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

fn load(file: &Path, options: &Options) -> Result<Arc<dyn Model>, Failure> {
    let loaded = super::load(file, &options.limits)?;
    messages::show_all(&loaded, Severity::Warning)?;
    loaded.analysis.model().ok_or(Failure::Model)
}

fn expand(model: &dyn Model) -> Result<(), Failure> {
    let (text, warning) = model.expansion();
    warning
        .iter()
        .for_each(|warning| messages::show(warning, model.sources()));
    screen::print(text)
}

fn header(model: &dyn Model) -> Result<(), Failure> {
    let text = model.c_header().ok_or(Failure::Use(
        "the program has no procedure with dll = \"name\"".into(),
    ))?;
    screen::print(text)
}

/// One page, with the options of each command after those of the program.
fn manual(page: &mut dyn Write) -> std::io::Result<()> {
    let program = Arguments::command();
    clap_mangen::Man::new(program.clone()).render(page)?;
    for command in program
        .get_subcommands()
        .filter(|command| command.get_arguments().next().is_some())
    {
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        let heading = format!(".SH \"PUCK {}\"", command.get_name().to_uppercase());
        page.write_all(
            String::from_utf8_lossy(&options)
                .replace(".SH OPTIONS", &heading)
                .as_bytes(),
        )?;
    }
    Ok(())
}

fn obey(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Run {
            file,
            format,
            output,
            variation,
            observation,
            options,
        } => {
            let loaded = super::load(file, &options.limits)?;
            // A model with errors still has its JSON.
            _ = messages::show_all(&loaded, Severity::Warning);
            let settings = loaded
                .analysis
                .model()
                .map(|model| variation.settings(&*model));
            let settings = settings
                .transpose()
                .map_err(Failure::Use)?
                .unwrap_or_default();
            output::run_observed(
                &loaded,
                (options, observation),
                (settings, &variation.values()),
                *format,
                output.as_deref(),
                puck_model::Run::abandon,
            )
        }
        Command::Repl {
            file,
            variation,
            options,
        } => {
            let prepare = |model: &Loaded| {
                messages::show_all(model, Severity::Warning)?;
                Console::new(model, options, Format::Table, None)
            };
            prompt::run(file.as_deref(), options, &prepare, Some(variation))
        }
        Command::Experiment(experiment) => experiment.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "puck", &mut script);
            screen::print(script)
        }
        Command::Fit(fit) => fit.run(),
        Command::Federate(federation) => federation.run(),
        Command::Fom(fom) => fom.run(),
        Command::HlaWrapper => screen::print(puck_federation::hla::WRAPPER),
        Command::Header { file, options } => header(&*load(file, options)?),
        Command::Man => manual(&mut std::io::stdout()).map_err(cannot_write),
        Command::Animate(animate) => animate.run(),
        Command::Check(check) => check.run(),
        Command::Lsp { options, .. } => check::serve(&options.limits),
        Command::Expand {
            file,
            source: true,
            options,
        } => {
            let (_, source, _) = super::read(&super::loading(&options.limits), file)?;
            screen::print(source.text)
        }
        Command::Expand { file, options, .. } => expand(&*load(file, options)?),
    }
}

impl Arguments {
    /// For a caller, whose process must go on whatever the words are.
    pub(super) fn read(words: &[OsString]) -> Result<Arguments, Failure> {
        let words = [OsStr::new("puck")]
            .into_iter()
            .chain(words.iter().map(|word| &**word));
        Arguments::try_parse_from(words).map_err(|error| {
            let text = error.to_string();
            let advice = ["\nUsage:", "\nFor more"]
                .iter()
                .find_map(|start| text.find(start));
            let why = text[..advice.unwrap_or(text.len())].trim_start_matches("error: ");
            Failure::of_use(why.trim_end())
        })
    }

    pub(super) fn limits(&self) -> Limits {
        match &self.command {
            Command::Run { options, .. }
            | Command::Check(Check { options, .. })
            | Command::Lsp { options, .. }
            | Command::Header { options, .. }
            | Command::Fom(Fom { options, .. })
            | Command::Repl { options, .. }
            | Command::Animate(Animate { options, .. })
            | Command::Expand { options, .. } => options.limits.clone(),
            Command::Experiment(experiment) => experiment.options.limits.clone(),
            Command::Completions { .. }
            | Command::Federate(_)
            | Command::HlaWrapper
            | Command::Fit(_)
            | Command::Man => Limits::default(),
        }
    }

    pub(super) fn obey(&self) -> Result<(), Failure> {
        self.dialects.obey();
        self.warnings.obey(false)?;
        match self.command {
            // A definition could call a library, and that could do anything.
            Command::Lsp { .. } => obey(&self.command),
            _ => self.libraries.around(|| obey(&self.command)),
        }
    }

    /// The run with which `puck repl` would begin.
    pub(super) fn start(&self) -> Result<Started, Failure> {
        let Command::Repl {
            file: Some(file),
            variation,
            options,
        } = &self.command
        else {
            return Err(Failure::of_use(
                "a run is started with the words of puck repl FILE",
            ));
        };
        self.dialects.obey();
        self.warnings.obey(false)?;
        let loaded = super::load(file, &options.limits)?;
        messages::show_all(&loaded, Severity::Warning)?;
        let compiled = loaded.analysis.model().ok_or(Failure::Model)?;
        let settings = variation.settings(&*compiled).map_err(Failure::Use)?;
        let mut model = crate::Model::new(compiled, loaded, &options.limits, &messages::silenced());
        model.settings = settings;
        Started::of(model).map_err(Failure::of_use)
    }
}

/// Obeys this process's arguments as `puck` does, with these languages besides the usual ones.
pub fn puck(languages: &'static [&'static dyn Language]) -> ExitCode {
    _ = super::LANGUAGES.set(languages);
    puck_with(std::env::args_os().skip(1).collect()).into()
}

/// The same for these arguments, in a process that has no other work. Gives the exit code.
pub fn puck_with(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(["puck".into()].into_iter().chain(words.clone()));
    _ = invocation::current().words.set(words);
    super::conduct(&arguments.limits(), || arguments.obey())
}
