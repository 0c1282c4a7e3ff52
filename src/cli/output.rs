//! The formats of a run's results, and the files that they go to.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use puck_base::Severity;
use puck_model::{Model, Pace, Run, Settings};
use puck_output::{Record, Sampler};

use super::embedded::Results;
use super::host::{Console, Format};
use super::observation::Observation;
use super::options::Options;
use super::replacement::Replacement;
use super::screen::{Screen, unless_closed};
use super::{Failure, drive, invocation, messages};
use crate::disk;
use crate::loading::Loaded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Style {
    /// Tables for reading on a terminal
    Table,
    /// The layout of the original, column for column
    Classic,
    /// Every figure, at full precision
    Json,
    /// The same, with a row for each figure
    Csv,
    /// One page with charts, which needs no network
    Html,
}

/// `None` for a model that has errors, or asks not to be run.
pub(crate) fn start(loaded: &Loaded, settings: &Settings) -> Result<Option<Run>, Failure> {
    let model = loaded
        .analysis
        .model()
        .filter(|model| model.idleness().is_none());
    let run = model.map(|model| model.start(settings)).transpose();
    run.map_err(Failure::of_use)
}

/// Runs a model, and writes its results, which name the values `shown`. For a model with errors
/// there are none, but in JSON, which says so. `dispose` gets the run when that has ended.
pub(crate) fn run(
    loaded: &Loaded,
    options: &Options,
    settings: (Settings, &[(String, f64)]),
    style: Style,
    output: Option<&Path>,
    dispose: fn(Run),
) -> Result<(), Failure> {
    run_observed(
        loaded,
        (options, &Observation::default()),
        settings,
        style,
        output,
        dispose,
    )
}

/// The same, with any measures, series and log.
pub(super) fn run_observed(
    loaded: &Loaded,
    (options, observation): (&Options, &Observation),
    (mut settings, shown): (Settings, &[(String, f64)]),
    style: Style,
    output: Option<&Path>,
    dispose: fn(Run),
) -> Result<(), Failure> {
    let model = loaded.analysis.model();
    if model.is_none() && style != Style::Json {
        return Err(Failure::Model);
    }
    let format = match style {
        Style::Table => Some(Format::Table),
        Style::Classic => Some(Format::Classic),
        Style::Json | Style::Csv | Style::Html => None,
    };
    settings.wants_reports = format.is_none();
    settings.wants_figures = format.is_none();
    settings.weighs_capacities = style == Style::Html;
    let mut observer = observation.begin(loaded, &mut settings, output)?;
    let run = start(loaded, &settings)?;
    if let Some(format) = format {
        let console = Console::new(loaded, options, format, output)?;
        let mut run = match run {
            Some(run) if observation.is_wanted() => run,
            run => return drive::print(run, console, |_, _| String::new(), dispose),
        };
        let (console, mut record) = (Arc::new(Mutex::new(console)), Record::default());
        let ending = observer.finish(&mut run, &console, |_| Pace::Full);
        let ending = ending.inspect_err(|_| drive::lock(&console).abandon())?;
        observer.add_to(&mut record);
        dispose(run);
        return drive::close(&console, &record.observed_as_tables(), ending);
    }
    let console = Console::silent(loaded, options, output)?;
    let file = output.map(begin).transpose()?;
    let shown = if settings.texts.is_empty() {
        shown
    } else {
        &settings.values
    };
    let mut record = Record::new(&loaded.path.display().to_string(), shown);
    record.name_texts(&settings.texts);
    for message in loaded.messages(messages::silenced(), Severity::Warning) {
        record.add(&message, loaded.analysis.sources());
    }
    if style == Style::Csv {
        record.keep_only_figures();
    }
    let mut ending = model.as_ref().map(drop).ok_or(Failure::Model);
    if let Some(mut run) = run {
        let console = Arc::new(Mutex::new(console.recording(record)));
        let has_charts =
            style == Style::Html || invocation::caller().is_some_and(|own| own.wants_charts);
        let mut sampler = has_charts.then(Sampler::default);
        let pace = |run: &Run| {
            sampler
                .as_mut()
                .map_or(Pace::Full, |sampler| sampler.pace(run))
        };
        ending = observer.finish(&mut run, &console, pace)?;
        record = {
            let mut console = drive::lock(&console);
            console.verdict().map_or(Ok(()), Err)?;
            unless_closed(console.flush()).map_err(drive::cannot_write)?;
            console.take_record()
        };
        record.close(&mut run, sampler);
        observer.add_to(&mut record);
        dispose(run);
    }
    match style {
        Style::Json if !are_results_wanted() => {
            deliver(file, |out| puck_output::run_as_json(&record, out))?
        }
        _ => present(file, style, None, move |style| {
            render(&record, model.as_deref(), style)
        })?,
    }
    ending
}

pub(super) fn render(record: &Record, model: Option<&dyn Model>, style: Style) -> String {
    match style {
        Style::Json => record.to_json(),
        Style::Csv => puck_output::run_as_csv(record),
        Style::Html => puck_output::run_as_page(record, model.and_then(Model::flow).as_ref()),
        Style::Table | Style::Classic => record.to_tables(),
    }
}

/// Whether a caller takes the results in place of their text.
pub(super) fn are_results_wanted() -> bool {
    invocation::caller().is_some_and(|caller| caller.wants_results)
}

/// Delivers results in that style, or hands them to such a caller. `data` is their JSON for one, if
/// that has more than the command's.
pub(super) fn present(
    file: Option<Replacement>,
    style: Style,
    data: Option<String>,
    render: impl Fn(Style) -> String + Send + Sync + 'static,
) -> Result<(), Failure> {
    let Some(caller) = invocation::caller().filter(|caller| caller.wants_results) else {
        return deliver(file, |out| out.write_all(render(style).as_bytes()));
    };
    caller.reply().results = Some(Results {
        data: data.unwrap_or_else(|| render(Style::Json)),
        render: Box::new(render),
    });
    Ok(())
}

/// Refuses an output file that is one of the model's sources.
pub(crate) fn protect(loaded: &Loaded, output: &Path) -> Result<(), Failure> {
    let mut files = loaded.files.iter();
    match files.position(|file| disk::would_replace(output, file)) {
        Some(0) => Err(Failure::Use(format!(
            "{} is the deck itself, so the output cannot go there",
            output.display()
        ))),
        Some(_) => Err(Failure::Use(is_an_input(output))),
        None => Ok(()),
    }
}

pub(crate) fn is_an_input(output: &Path) -> String {
    format!(
        "the model reads {}, so the output cannot go there",
        output.display()
    )
}

pub(super) fn cannot_write(path: &Path, error: io::Error) -> Failure {
    Failure::Use(format!("cannot write {}: {error}", path.display()))
}

/// Comes before the work, so that none is lost to a file that cannot be written.
pub(crate) fn begin(path: &Path) -> Result<Replacement, Failure> {
    Replacement::begin(path).map_err(|error| cannot_write(path, error))
}

/// Writes a whole output to its file, or else to the screen.
pub(crate) fn deliver(
    file: Option<Replacement>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    match file {
        Some(mut file) => unless_closed(write(&mut file).and_then(|()| file.publish()))
            .map_err(|error| cannot_write(file.path(), error)),
        None => {
            let mut screen = Screen::new();
            unless_closed(write(&mut screen).and_then(|()| screen.flush()))
                .map_err(drive::cannot_write)
        }
    }
}
