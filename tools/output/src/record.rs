//! A run whose results are kept as data, to be written when it has ended.

use std::io;

use puck_base::report::{Cell, Report, Section};
use puck_base::{Diagnostic, Limits, Severity, Sources};
use puck_experiment::Value;
use puck_model::{Run, Warning};

use crate::series::{Sampler, Series};

/// What a run has reported, printed and been warned of.
#[derive(Clone, Default)]
pub struct Record {
    /// The model's file, and the values that have been set in it.
    pub(crate) model: String,
    pub(crate) settings: Vec<(String, f64)>,
    /// See [`puck_model::Settings::texts`].
    texts: Vec<(String, Vec<String>)>,
    /// Those that were asked for, with the values that they have.
    pub(crate) measures: Vec<(String, Option<f64>)>,
    pub(crate) intervals: Option<puck_model::Series>,
    pub(crate) reports: Vec<Report>,
    pub(crate) output: String,
    /// The errors and the warnings, in the order of their coming.
    pub(crate) messages: Vec<(Severity, Warning)>,
    pub(crate) series: Vec<Series>,
    /// The format has no place for what the model prints, nor for messages.
    is_only_figures: bool,
    /// The bytes that count against the limit on output.
    size: u64,
}

impl Record {
    /// An empty one, for the model with that name.
    pub fn new(model: &str, settings: &[(String, f64)]) -> Record {
        Record {
            model: model.into(),
            settings: settings.into(),
            ..Record::default()
        }
    }

    /// The texts among which some of its settings choose.
    pub fn name_texts(&mut self, texts: &[(String, Vec<String>)]) {
        self.texts = texts.into();
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        (self.settings.iter()).map(|(name, value)| (&**name, Value::of(name, *value, &self.texts)))
    }

    /// The measures and the series that were asked of the run.
    pub fn observe(
        &mut self,
        measures: Vec<(String, Option<f64>)>,
        series: Option<puck_model::Series>,
    ) {
        (self.measures, self.intervals) = (measures, series);
    }

    pub(crate) fn measured(&self) -> Option<Section> {
        let row = |(name, value): &(String, Option<f64>)| {
            vec![
                name.as_str().into(),
                value.map_or("none".into(), Cell::Real),
            ]
        };
        (!self.measures.is_empty()).then(|| Section {
            rows: self.measures.iter().map(row).collect(),
            ..Section::new("measures", &["measure", "value"])
        })
    }

    /// Its measures and its series, for a terminal.
    pub fn observed_as_tables(&self) -> String {
        let series = self.intervals.iter().map(|series| {
            let rows = crate::raw::series_rows(series).collect();
            Section {
                rows,
                ..Section::new("series", &crate::raw::SERIES_COLUMNS)
            }
        });
        let sections = series.chain(self.measured()).collect();
        crate::tables::render(&Report { sections })
    }

    /// What the model has printed, and then all its figures, for a terminal.
    pub fn to_tables(&self) -> String {
        let reports: String = self.reports.iter().map(crate::tables::render).collect();
        format!("{}{reports}{}", self.output, self.observed_as_tables())
    }

    /// See [`crate::run_as_json`].
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        crate::run_as_json(self, &mut bytes).expect("memory takes any bytes");
        String::from_utf8(bytes).expect("JSON is text")
    }

    /// From now on it keeps only reports, and an error.
    pub fn keep_only_figures(&mut self) {
        self.is_only_figures = true;
    }

    /// A message that does not count against the limit on output.
    pub fn add(&mut self, message: &Diagnostic, sources: &Sources) {
        self.messages
            .push((message.severity, Warning::of(message, sources)));
    }

    /// Takes the last reports from a run that has ended. A model that has printed none gets one
    /// of its last state.
    pub fn close(&mut self, run: &mut Run, sampler: Option<Sampler>) {
        self.series = sampler
            .map(|sampler| sampler.series(run))
            .unwrap_or_default();
        self.reports.extend(run.take_reports());
        if self.reports.is_empty() {
            self.reports.push(run.report().unwrap_or_default());
        }
    }

    /// Whether one of its messages is an error.
    pub fn has_failed(&self) -> bool {
        self.messages
            .iter()
            .any(|message| message.0 == Severity::Error)
    }

    /// In the order in which they were made.
    pub fn reports(&self) -> &[Report] {
        &self.reports
    }

    /// What the model has printed.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// Those of the compiler, and then those of the run.
    pub fn warnings(&self) -> impl Iterator<Item = &Warning> {
        let others = self
            .messages
            .iter()
            .filter(|message| message.0 != Severity::Error);
        others.map(|message| &message.1)
    }

    fn make_room(&mut self, bytes: usize, limits: &Limits) -> io::Result<()> {
        let size = self.size + bytes as u64;
        limits.check_output(size).map_err(io::Error::other)?;
        self.size = size;
        Ok(())
    }

    /// Text that the model has printed.
    pub fn print(&mut self, text: &str, limits: &Limits) -> io::Result<()> {
        if !self.is_only_figures {
            self.make_room(text.len(), limits)?;
            self.output += text;
        }
        Ok(())
    }

    /// An error is always kept, since it ends the run.
    pub fn note(
        &mut self,
        message: &Diagnostic,
        sources: &Sources,
        limits: &Limits,
    ) -> io::Result<()> {
        /// Roughly what a warning takes besides its words, which are written twice.
        const WARNING: usize = 512;
        if message.severity != Severity::Error {
            if self.is_only_figures {
                return Ok(());
            }
            self.make_room(WARNING + 2 * message.message.len(), limits)?;
        }
        self.add(message, sources);
        Ok(())
    }

    /// One report is bounded by the model's size, so the latest does not count.
    pub fn keep(&mut self, report: &Report, limits: &Limits) -> io::Result<()> {
        /// Roughly what a figure takes as text, with its name.
        const FIGURE: usize = 32;
        let size = |section: &Section| {
            let figures = section.facts.len() + (section.rows.len() + 1) * section.columns.len();
            size_of::<Section>() + section.text.len() + FIGURE * figures
        };
        let earlier = self.reports.last().into_iter();
        let earlier = earlier.flat_map(|report| &report.sections).map(size).sum();
        self.make_room(earlier, limits)?;
        self.reports.push(report.clone());
        Ok(())
    }
}
