//! Gives a running deck the disk, the keyboard and the screen.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use puck_gpss::report::classic;
use puck_gpss::{Diagnostic, Encoding, Host, Limit, Limits, Request, UNNUMBERED, listing};
use puck_kernel::Sources;
use puck_repl::tables;

use crate::model::Model;
use crate::options::Options;
use crate::paths::{self, Guard};
use crate::record::Record;
use crate::{Failure, messages};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Tables for reading on a terminal
    Table,
    /// The layout of the original, column for column
    Classic,
}

pub struct Console {
    /// Where the results go. Without a file they share the screen.
    results: Option<BufWriter<File>>,
    screen: BufWriter<io::Stdout>,
    is_terminal: bool,
    has_results: bool,
    /// Reports, and what else is meant for the listing, are dropped.
    is_silent: bool,
    /// While it is there, it takes the results.
    record: Option<Record>,
    files: BTreeMap<PathBuf, BufWriter<File>>,
    /// The files that the deck is writing, by the names that it uses.
    names: BTreeMap<String, PathBuf>,

    format: Format,
    pub progress: ProgressBar,
    encoding: Encoding,
    sources: Sources,
    limits: Limits,
    folder: PathBuf,
    guard: Guard,
}

impl Console {
    pub fn new(
        deck: &Model,
        options: &Options,
        format: Format,
        output: Option<&Path>,
    ) -> Result<Console, Failure> {
        let create = |path: &Path| {
            deck.protect(path)?;
            File::create(path)
                .map_err(|error| Failure::Use(format!("cannot write {}: {error}", path.display())))
        };
        let protected = deck
            .files
            .iter()
            .cloned()
            .chain(output.map(Path::to_owned))
            .collect();
        Ok(Console {
            results: output.map(create).transpose()?.map(BufWriter::new),
            screen: BufWriter::new(io::stdout()),
            is_terminal: io::stdout().is_terminal(),
            has_results: false,
            is_silent: false,
            record: None,
            files: BTreeMap::new(),
            names: BTreeMap::new(),
            format,
            progress: ProgressBar::hidden(),
            encoding: deck.encoding,
            sources: deck.sources().clone(),
            limits: options.limits.clone(),
            folder: paths::folder_of(&deck.path).to_owned(),
            guard: Guard::new(&deck.path, &options.writable, protected),
        })
    }

    /// For a run whose results are taken from the machine itself.
    pub(crate) fn silent(deck: &Model, options: &Options) -> Result<Console, Failure> {
        let console = Console::new(deck, options, Format::Table, None)?;
        Ok(Console {
            is_silent: true,
            ..console
        })
    }

    pub(crate) fn recording(self) -> Console {
        Console {
            record: Some(Record::default()),
            ..self
        }
    }

    pub(crate) fn take_record(&mut self) -> Record {
        self.record.take().unwrap_or_default()
    }

    /// A warning about the whole run, which is no part of a listing.
    pub(crate) fn warn(&mut self, message: &str, help: &str) {
        self.record
            .iter_mut()
            .for_each(|record| record.messages.push(message.into()));
        // A failure to write shows again at the end of the run.
        _ = self.screen.flush();
        messages::show(
            &Diagnostic::warning(UNNUMBERED, None, message).with_help(help),
            &self.sources,
        );
    }

    pub fn has_listing(&self) -> bool {
        self.results.is_some()
    }

    /// Text for where the results go.
    pub fn print(&mut self, text: &str) -> io::Result<()> {
        let encoding = if self.format == Format::Table {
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
            record.output += text;
            return Ok(());
        }
        if !self.is_terminal {
            let encoding = if self.format == Format::Table {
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

    /// Everything is flushed, even if something fails.
    pub fn flush(&mut self) -> io::Result<()> {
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

    fn read_keyboard(&mut self) -> io::Result<Option<String>> {
        self.screen.flush()?;
        let (mut bytes, most) = (Vec::new(), self.limits.get(Limit::DeckBytes));
        self.progress
            .suspend(|| io::stdin().lock().take(most).read_until(b'\n', &mut bytes))?;
        let line = puck_gpss::decode(&bytes).text;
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
            true => File::options().append(true).open(&path)?,
            false => File::create(&path)?,
        };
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
            Some(file) => file.write_all(&self.encoding.encode(text)),
            None if name.eq_ignore_ascii_case("CON") => self.show(text),
            None => Ok(()),
        }
    }
}

impl Host for Console {
    fn perform(&mut self, _: u64, request: Request) -> io::Result<Option<String>> {
        if let Some(record) = &mut self.record {
            match request {
                Request::Print(text) => return self.show(&text.replace('\x0c', "")).map(|()| None),
                Request::Report(report) => {
                    record.reports.push(report.clone());
                    return Ok(None);
                }
                Request::Message(message, _) => {
                    let place = message
                        .span
                        .map(|span| format!("{}: ", self.sources.locate(span)));
                    record
                        .messages
                        .push(place.unwrap_or_default() + &message.message);
                }
                _ => {}
            }
        }
        match request {
            Request::Print(_) | Request::Report(_) if self.is_silent => {}
            Request::Print(text) if self.format == Format::Table => {
                self.print(&text.replace('\x0c', ""))?
            }
            Request::Print(text) => self.print_results(text)?,
            Request::Report(report) if self.format == Format::Table => {
                self.print(&tables::render(report))?
            }
            Request::Report(report) => self.print_results(&classic::render(report))?,
            Request::Message(message, details) => {
                // What the model has written comes first, but the message is shown even if that fails.
                let flushed = self.screen.flush();
                self.progress
                    .suspend(|| messages::show(message, &self.sources));
                flushed?;
                if self.format == Format::Classic {
                    self.print_results(&listing::run_message(message, details))?;
                }
            }
            Request::Show(text) => self.show(text)?,
            Request::Alert(text) => {
                self.screen.flush()?;
                self.progress.suspend(|| messages::tell(text));
            }
            Request::ReadKeyboard => return self.read_keyboard(),
            Request::ReadFile(name) => {
                self.files.values_mut().try_for_each(Write::flush)?;
                let path = paths::find(name, [Path::new(""), &self.folder])?;
                return Ok(Some(paths::read_text(&path, &self.limits)?.text));
            }
            Request::Create(name) => self.open(name, false)?,
            Request::Reopen(name) => self.open(name, true)?,
            Request::Flush => self.flush()?,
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
