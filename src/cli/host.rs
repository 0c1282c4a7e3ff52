//! Gives a running deck the disk, the keyboard and the screen.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::PoisonError;

use indicatif::ProgressBar;
use puck_base::{Diagnostic, Encoding, Host, Limit, Limits, Request, Severity};
use puck_kernel::Sources;
use puck_model::Layout;
use puck_output::{Record, tables};

use super::options::Options;
use super::output::is_an_input;
use super::replacement::Replacement;
use super::screen::{Screen, is_closed_pipe, unless_closed};
use super::{Failure, invocation, messages};
use crate::disk::{self, Guard};
use crate::loading::Loaded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Tables for reading on a terminal
    Table,
    /// The layout of the original, column for column
    Classic,
}

/// What a shell reports for a program that a closed pipe has ended.
const CUT_SHORT: u8 = 141;

/// Why the console has stopped a run that had no error of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Halt {
    ClosedPipe,
    OutputIsInput,
    LogIsInput,
}

pub struct Console {
    /// Where the results go. Without a file they share the screen.
    results: Option<Replacement>,
    /// The file that the results will replace.
    output: Option<PathBuf>,
    /// The file that the log will replace.
    log: Option<PathBuf>,
    halt: Option<Halt>,
    /// An error of the run has been shown.
    has_failed: bool,
    screen: Screen,
    is_terminal: bool,
    has_results: bool,
    /// Reports, and what else is meant for the listing, are dropped.
    is_silent: bool,
    /// While it is there, it takes the results.
    record: Option<Record>,
    files: BTreeMap<PathBuf, BufWriter<File>>,
    /// The files that the deck is writing, by the names that it uses.
    names: BTreeMap<String, PathBuf>,

    /// That of the results. Without one they are tables.
    layout: Option<Layout>,
    /// The language's, whatever the format.
    own_layout: Option<Layout>,
    pub progress: ProgressBar,
    encoding: Encoding,
    sources: Sources,
    silence: puck_base::Silence,
    limits: Limits,
    folder: PathBuf,
    guard: Guard,
}

impl Console {
    pub(crate) fn new(
        deck: &Loaded,
        options: &Options,
        format: Format,
        output: Option<&Path>,
    ) -> Result<Console, Failure> {
        let mut console = Console::silent(deck, options, output)?;
        console.results = output.map(super::output::begin).transpose()?;
        console.layout = deck.analysis.layout().filter(|_| format == Format::Classic);
        console.is_silent = false;
        Ok(console)
    }

    /// For a run whose results are taken from the machine itself. The caller writes the output.
    pub(crate) fn silent(
        deck: &Loaded,
        options: &Options,
        output: Option<&Path>,
    ) -> Result<Console, Failure> {
        output.map_or(Ok(()), |output| super::output::protect(deck, output))?;
        let protected = deck
            .files
            .iter()
            .cloned()
            .chain(output.map(Path::to_owned))
            .collect();
        let screen = Screen::new();
        Ok(Console {
            results: None,
            output: output.map(Path::to_owned),
            log: None,
            halt: None,
            has_failed: false,
            is_terminal: screen.takes_text(),
            screen,
            has_results: false,
            is_silent: true,
            record: None,
            files: BTreeMap::new(),
            names: BTreeMap::new(),
            layout: None,
            own_layout: deck.analysis.layout(),
            progress: ProgressBar::hidden(),
            encoding: deck.encoding,
            sources: deck.analysis.sources().clone(),
            silence: deck.silence(messages::silenced()),
            limits: options.limits.clone(),
            folder: disk::folder_of(&deck.path).to_owned(),
            guard: Guard::new(&deck.path, &options.writable, protected),
        })
    }

    pub(crate) fn recording(mut self, record: Record) -> Console {
        self.record = Some(record);
        self
    }

    /// How the program ends, if it is the console that has stopped the run.
    pub(crate) fn verdict(&self) -> Option<Failure> {
        let is_stream = self.results.as_ref().is_some_and(Replacement::is_stream);
        Some(match (self.halt?, &self.output) {
            (Halt::OutputIsInput, Some(output)) => Failure::Use(is_an_input(output)),
            (Halt::LogIsInput, _) => Failure::Use(is_an_input(self.log.as_ref()?)),
            (Halt::ClosedPipe, Some(_)) if !is_stream => Failure::Exit(CUT_SHORT),
            _ => Failure::Exit(0),
        })
    }

    /// The old file of the results stays.
    pub(crate) fn abandon(&mut self) {
        self.results.iter_mut().for_each(Replacement::abandon);
    }

    /// The model may neither read nor write that file.
    pub(crate) fn keep_for_log(&mut self, path: &Path) {
        self.guard.protect(path);
        self.log = Some(path.into());
    }

    /// Whether the model has tried to read a file that was to be replaced.
    pub(crate) fn would_lose_input(&self) -> bool {
        matches!(self.halt, Some(Halt::OutputIsInput | Halt::LogIsInput))
    }

    pub(crate) fn take_record(&mut self) -> Record {
        self.record.take().unwrap_or_default()
    }

    /// A warning about the whole run, which is no part of a listing.
    pub(crate) fn warn(&mut self, warning: &Diagnostic) {
        if self.silence.covers(warning, &self.sources) {
            return;
        }
        if let Some(record) = &mut self.record {
            record.add(warning, &self.sources);
        }
        // A failure to write shows again at the end of the run.
        _ = self.screen.flush();
        messages::show(warning, &self.sources);
    }

    pub fn has_listing(&self) -> bool {
        self.results.is_some()
    }

    /// Text for where the results go.
    pub fn print(&mut self, text: &str) -> io::Result<()> {
        let encoding = if self.layout.is_none() {
            Encoding::UTF_8
        } else {
            self.encoding
        };
        match &mut self.results {
            Some(file) => file.write_all(&encoding.encode(text)),
            None => self.show(text),
        }
    }

    fn show(&mut self, text: &str) -> io::Result<()> {
        if let Some(record) = &mut self.record {
            return record.print(text, &self.limits);
        }
        if !self.is_terminal {
            let encoding = if self.layout.is_none() {
                Encoding::UTF_8
            } else {
                self.encoding
            };
            return self.screen.write_all(&encoding.encode(text));
        }
        self.progress.suspend(|| {
            self.screen
                .write_all(text.as_bytes())
                .and_then(|()| self.screen.flush())
        })
    }

    /// The first of the results follows the start of a page, and needs no gap.
    fn print_results(&mut self, text: &str) -> io::Result<()> {
        let is_first = !std::mem::replace(&mut self.has_results, true);
        self.print(
            text.strip_prefix("\n\n\n")
                .filter(|_| is_first)
                .unwrap_or(text),
        )
    }

    /// Writes everything out, and puts the results so far in the place of their file.
    pub fn flush(&mut self) -> io::Result<()> {
        let published = self.publish();
        let flushed = self.flush_buffers();
        published.and(flushed)
    }

    fn publish(&mut self) -> io::Result<()> {
        let Some(results) = &mut self.results else {
            return Ok(());
        };
        unless_closed(results.publish())
            .map_err(|error| io::Error::other(format!("{}: {error}", results.path().display())))
    }

    /// Everything is flushed, even if something fails.
    fn flush_buffers(&mut self) -> io::Result<()> {
        let named = |path: &Path, error| io::Error::other(format!("{}: {error}", path.display()));
        let files = self
            .files
            .iter_mut()
            .map(|(path, file)| file.flush().map_err(|error| named(path, error)));
        let outcomes: Vec<_> = files
            .chain(self.results.iter_mut().map(Write::flush))
            .chain([self.screen.flush()])
            .collect();
        outcomes.into_iter().collect()
    }

    /// Keeps the output from replacing a file that the model turns out to read.
    fn check_input(&mut self, input: &Path) -> io::Result<()> {
        match &self.output {
            Some(output) if disk::would_replace(output, input) => {
                self.results.iter_mut().for_each(Replacement::abandon);
                self.halt = Some(Halt::OutputIsInput);
                Err(io::Error::other(is_an_input(output)))
            }
            _ if self.log.iter().any(|log| disk::would_replace(log, input)) => {
                self.halt = Some(Halt::LogIsInput);
                Err(io::Error::other(is_an_input(input)))
            }
            _ => Ok(()),
        }
    }

    fn tell(&mut self, message: &Diagnostic, details: &str) -> io::Result<()> {
        let is_error = message.severity == Severity::Error;
        if is_error && self.halt.is_some() {
            // The model is not to blame. Results in a file still say why they end early.
            return match (&self.results, self.own_layout) {
                (Some(_), Some(layout)) => self.print_results(&layout.message(message, details)),
                _ => Ok(()),
            };
        }
        self.has_failed |= is_error;
        // What the model has written comes first, but the message is shown even if that fails.
        let flushed = unless_closed(self.screen.flush());
        let is_silenced = self.silence.covers(message, &self.sources);
        if !is_silenced {
            self.progress
                .suspend(|| messages::show(message, &self.sources));
        }
        flushed?;
        match &mut self.record {
            Some(_) if is_silenced => Ok(()),
            Some(record) => record.note(message, &self.sources, &self.limits),
            // The original has no warnings of slips, so they stay out of the listing.
            None if let Some(layout) = self.layout
                && message.slip().is_none() =>
            {
                self.print_results(&layout.message(message, details))
            }
            None => Ok(()),
        }
    }

    fn read_keyboard(&mut self) -> io::Result<Option<String>> {
        let (mut bytes, most) = (Vec::new(), self.limits.get(Limit::DeckBytes));
        if let Some(caller) = invocation::caller() {
            let mut keyboard = caller
                .keyboard
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            keyboard.read_until(b'\n', &mut bytes)?;
        } else {
            self.check_input(Path::new("/dev/stdin"))?;
            // A second Ctrl-C may end the wait, and then only what has been flushed is kept.
            unless_closed(self.flush_buffers())?;
            self.progress
                .suspend(|| io::stdin().lock().take(most).read_until(b'\n', &mut bytes))?;
        }
        let line = puck_base::decode(&bytes).text;
        Ok((!line.is_empty()).then(|| line.trim_end_matches('\n').into()))
    }

    fn open(&mut self, name: &str, appends: bool) -> io::Result<()> {
        if ["CON", "NUL"]
            .iter()
            .any(|device| name.eq_ignore_ascii_case(device))
        {
            return Ok(());
        }
        let path = self.guard.permit(name)?;
        if self.files.contains_key(&path) {
            return Err(io::Error::other(
                "the deck is already writing it under another name",
            ));
        }
        let file = match appends {
            true => File::options().append(true).open(&path),
            false => File::create(&path),
        };
        let file = file.map_err(disk::in_plain_words)?;
        self.files.insert(path.clone(), BufWriter::new(file));
        self.names.insert(name.into(), path);
        Ok(())
    }

    fn write(&mut self, name: &str, text: &str) -> io::Result<()> {
        match self
            .names
            .get(name)
            .and_then(|path| self.files.get_mut(path))
        {
            Some(_) if let Some(letter) = self.encoding.lacks(text) => {
                Err(io::Error::other(format!(
                    "the file is in the model's code page, which lacks `{letter}`; save the model as UTF-8"
                )))
            }
            Some(file) => file.write_all(&self.encoding.encode(text)),
            None if name.eq_ignore_ascii_case("CON") => self.show(text),
            None => Ok(()),
        }
    }
}

/// A session at the prompt has no other end.
impl Drop for Console {
    fn drop(&mut self) {
        if let Err(error) = self.publish() {
            messages::tell(&format!("error: cannot write {error}\n"));
        }
    }
}

impl Host for Console {
    fn perform(&mut self, _: u64, request: Request) -> io::Result<Option<String>> {
        let outcome = self.serve(request);
        let is_for_a_file = matches!(request, Request::Write(name, _) | Request::Close(name) if !name.eq_ignore_ascii_case("CON"));
        if outcome.as_ref().is_err_and(is_closed_pipe) && !is_for_a_file && !self.has_failed {
            self.halt.get_or_insert(Halt::ClosedPipe);
        }
        outcome
    }
}

impl Console {
    fn serve(&mut self, request: Request) -> io::Result<Option<String>> {
        match request {
            Request::Print(text) if self.record.is_some() => {
                self.show(&text.replace('\x0c', ""))?
            }
            Request::Report(report) if let Some(record) = &mut self.record => {
                record.keep(report, &self.limits)?
            }
            Request::Print(_) | Request::Report(_) if self.is_silent => {}
            Request::Print(text) if self.layout.is_none() => {
                self.print(&text.replace('\x0c', ""))?
            }
            Request::Print(text) => self.print_results(text)?,
            Request::Report(report) => match self.layout {
                Some(layout) => self.print_results(&layout.report(report))?,
                None => self.print(&tables::render(report))?,
            },
            Request::Message(message, details) => self.tell(message, details)?,
            Request::Show(text) => self.show(text)?,
            Request::Alert(text) => {
                unless_closed(self.screen.flush())?;
                self.progress.suspend(|| messages::tell(text));
            }
            Request::ReadKeyboard => return self.read_keyboard(),
            Request::ReadFile(name) => {
                self.files.values_mut().try_for_each(Write::flush)?;
                let path = disk::find(name, [Path::new(""), &self.folder])?;
                self.check_input(&path)?;
                return Ok(Some(disk::read_text(&path, &self.limits)?.text));
            }
            Request::Create(name) => self.open(name, false)?,
            Request::Reopen(name) => self.open(name, true)?,
            Request::Flush => self.flush_buffers()?,
            Request::Write(name, text) => self.write(name, text)?,
            Request::Close(name) => {
                let file = self
                    .names
                    .remove(name)
                    .and_then(|path| self.files.remove(&path));
                file.map_or(Ok(()), |mut file| file.flush())?;
            }
        }
        Ok(None)
    }
}
