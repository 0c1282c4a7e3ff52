//! What `puck run` gives besides the reports: measures, series and a log.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use puck_model::{Measures, Pace, Run, Series, Settings};
use puck_output::Record;
use puck_stats::Log;

use super::host::Console;
use super::replacement::Replacement;
use super::screen::unless_closed;
use super::variation::positive;
use super::{Failure, drive, output};
use crate::disk;
use crate::loading::Loaded;

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct Observation {
    /// Also give a figure such as queues.LINE.p90, an expression, or NAME=FORMULA
    #[arg(long = "measure", value_name = "MEASURE", allow_hyphen_values = true)]
    measures: Vec<String>,
    /// Give each entity's average in every interval of the clock of this length
    #[arg(long, value_name = "STEP", value_parser = positive)]
    series: Option<f64>,
    /// Write a row for each wait and each use of equipment to this file
    #[arg(long, value_name = "FILE.csv")]
    log: Option<PathBuf>,
}

/// The file of a log. After its first error it takes no more.
struct LogFile {
    writer: Mutex<io::Result<BufWriter<Replacement>>>,
    has_failed: AtomicBool,
}

impl LogFile {
    fn write(&self, write: impl FnOnce(&mut BufWriter<Replacement>) -> io::Result<()>) {
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(Err(error)) = writer.as_mut().map(write) {
            *writer = Err(error);
            self.has_failed.store(true, Ordering::Relaxed);
        }
    }
}

/// An observation of one run.
pub(super) struct Observer<'a> {
    asked: &'a Observation,
    measures: Measures,
    settings: Settings,
    log: Option<Arc<LogFile>>,
    series: Option<Series>,
    values: Vec<(String, Option<f64>)>,
}

impl Observation {
    pub(super) fn is_wanted(&self) -> bool {
        !self.measures.is_empty() || self.series.is_some() || self.log.is_some()
    }

    /// Adds what it needs to the settings. The results go to `results`.
    pub(super) fn begin(
        &self,
        loaded: &Loaded,
        settings: &mut Settings,
        results: Option<&Path>,
    ) -> Result<Observer<'_>, Failure> {
        let mut measures = Measures::default();
        if let Some(model) = loaded
            .analysis
            .model()
            .filter(|_| !self.measures.is_empty())
        {
            measures = Measures::ask(&self.measures, &*model, settings).map_err(Failure::of_use)?;
        }
        let mut log = None;
        if let Some(path) = &self.log {
            output::protect(loaded, path)?;
            let place = |path: &Path| {
                (
                    disk::real_folder_of(path).ok(),
                    path.file_name().map(|name| match cfg!(windows) {
                        true => name.to_ascii_lowercase(),
                        false => name.into(),
                    }),
                )
            };
            if results.is_some_and(|results| place(results) == place(path)) {
                return Err(Failure::of_use(
                    "the log and the results cannot go to one file",
                ));
            }
            let file = Arc::new(LogFile {
                writer: Mutex::new(Ok(BufWriter::with_capacity(1 << 16, output::begin(path)?))),
                has_failed: AtomicBool::new(false),
            });
            log = Some(file.clone());
            file.write(|out| out.write_all(puck_output::LOG_HEAD.as_bytes()));
            settings.log = Some(Log::new(move |stay| {
                file.write(|out| puck_output::stay_as_csv(&stay, out))
            }));
        }
        Ok(Observer {
            asked: self,
            measures,
            settings: settings.clone(),
            log,
            series: None,
            values: Vec::new(),
        })
    }
}

impl Observer<'_> {
    /// Runs the model to its end, and says how the program is to end once the results are written.
    pub(super) fn finish(
        &mut self,
        run: &mut Run,
        console: &Arc<Mutex<Console>>,
        mut pace: impl FnMut(&Run) -> Pace,
    ) -> Result<Result<(), Failure>, Failure> {
        let has_measures = !self.asked.measures.is_empty();
        if has_measures {
            self.measures
                .check(&mut run.clone())
                .map_err(Failure::of_use)?;
            (self.measures.doubts(run).iter()).for_each(|doubt| drive::lock(console).warn(doubt));
        }
        (self.asked.log.iter()).for_each(|path| drive::lock(console).keep_for_log(path));
        let is_cut_short = || (self.log.iter()).any(|log| log.has_failed.load(Ordering::Relaxed));
        let pace = |run: &Run| match is_cut_short() {
            true => Pace::Interrupt,
            false => pace(run),
        };
        let has_failed = drive::finish_by(run, console, pace, |run, pace| {
            let outcome = match self.asked.series {
                Some(step) => {
                    let (series, outcome) = Series::record(run, step, pace);
                    self.series = Some(series);
                    outcome
                }
                None => run.finish(pace),
            };
            // The log's own error tells why.
            if is_cut_short() { Ok(()) } else { outcome }
        });
        if is_cut_short() {
            return Err(self.close_log().err().unwrap_or(Failure::Exit(0)));
        }
        let mut ending = drive::verdict(run, has_failed);
        if !drive::lock(console).would_lose_input() {
            self.close_log()?;
        }
        if has_measures && ending.is_ok() {
            ending = self.measure(run.clone());
        }
        Ok(ending)
    }

    fn close_log(&self) -> Result<(), Failure> {
        let (Some(log), Some(path)) = (&self.log, &self.asked.log) else {
            return Ok(());
        };
        log.write(|out| out.flush().and_then(|()| out.get_mut().publish()));
        let mut writer = log.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let outcome = std::mem::replace(&mut *writer, Err(io::ErrorKind::Other.into()));
        unless_closed(outcome.map(drop)).map_err(|error| output::cannot_write(path, error))
    }

    fn measure(&mut self, mut run: Run) -> Result<(), Failure> {
        // As in an experiment, whatever the report has printed.
        self.settings.weighs_capacities = true;
        for books in run.books().to_vec() {
            books.ready(run.machine_mut(), &self.settings);
        }
        let lacking = self.measures.check(&mut run).map_err(Failure::of_use)?;
        lacking
            .first()
            .map_or(Ok(()), |error| Err(Failure::of_use(error)))?;
        let values: Vec<_> = self
            .settings
            .values
            .iter()
            .map(|setting| setting.1)
            .collect();
        let found = self.measures.read(&mut run, &values);
        let found = found.map_err(|error| Failure::Use(error.message))?;
        let value = |text: &String| {
            let name = Measures::name_of(text);
            (
                name.to_owned(),
                found.iter().find(|own| own.0 == name).map(|own| own.1),
            )
        };
        self.values = self.asked.measures.iter().map(value).collect();
        Ok(())
    }

    pub(super) fn add_to(self, record: &mut Record) {
        record.observe(self.values, self.series);
    }
}
