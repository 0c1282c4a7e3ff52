//! The host of a run in a browser: a listing, a record of the reports, and files in memory.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use puck::Examined;
use puck_base::{Diagnostic, Host, Limits, Request, Severity};
use puck_model::{Apart, Layout};
use puck_output::{Record, tables};
use serde_json::Value;

use crate::project::{Project, limits, message};

const MOST_MESSAGES: usize = 100;

pub(crate) struct Page {
    examined: Arc<Examined>,
    limits: Limits,
    /// Without one, reports are listed as tables.
    layout: Option<Layout>,
    keyboard: VecDeque<String>,
    has_results: bool,
    /// What `puck run` would print.
    pub listing: String,
    pub record: Record,
    pub files: Apart,
    pub messages: Vec<Value>,
}

pub(crate) fn lock(page: &Mutex<Page>) -> MutexGuard<'_, Page> {
    page.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Page {
    pub(crate) fn new(project: &Project, layout: Option<Layout>) -> Page {
        Page {
            examined: project.examined.clone(),
            limits: limits(),
            layout,
            keyboard: project
                .work
                .options
                .keyboard
                .lines()
                .map(String::from)
                .collect(),
            has_results: false,
            listing: String::new(),
            record: Record::default(),
            files: Apart::new(project.examined.reader.clone(), &limits(), None, true),
            messages: Vec::new(),
        }
    }

    pub(crate) fn shared(self) -> Arc<Mutex<Page>> {
        Arc::new(Mutex::new(self))
    }

    fn list(&mut self, text: &str) -> io::Result<()> {
        let length = self.listing.len() + text.len();
        self.limits
            .check_output(length as u64)
            .map_err(io::Error::other)?;
        self.listing += text;
        Ok(())
    }

    /// The first of the results follows the start of a page, and needs no gap.
    fn list_results(&mut self, text: &str) -> io::Result<()> {
        let is_first = !std::mem::replace(&mut self.has_results, true);
        self.list(
            text.strip_prefix("\n\n\n")
                .filter(|_| is_first)
                .unwrap_or(text),
        )
    }

    fn show(&mut self, text: &str) -> io::Result<()> {
        self.list(text)
            .and_then(|()| self.record.print(text, &self.limits))
    }

    pub(crate) fn note(&mut self, diagnostic: &Diagnostic) {
        let sources = self.examined.analysis.sources();
        let has_room =
            self.messages.len() < MOST_MESSAGES || diagnostic.severity == Severity::Error;
        if has_room && !self.examined.silence.covers(diagnostic, sources) {
            self.messages.push(message(diagnostic, sources));
            self.record.add(diagnostic, sources);
        }
    }
}

impl Host for Page {
    fn perform(&mut self, serial: u64, request: Request) -> io::Result<Option<String>> {
        let is_device = |name: &str| {
            ["CON", "NUL"]
                .iter()
                .any(|own| name.eq_ignore_ascii_case(own))
        };
        match request {
            Request::Print(text) => {
                let plain = text.replace('\x0c', "");
                match self.layout {
                    Some(_) => self.list_results(text)?,
                    None => self.list(&plain)?,
                }
                self.record.print(&plain, &self.limits)?;
            }
            Request::Report(report) => {
                match self.layout {
                    Some(layout) => self.list_results(&layout.report(report))?,
                    None => self.list(&tables::render(report))?,
                }
                self.record.keep(report, &self.limits)?;
            }
            Request::Message(diagnostic, details) => {
                self.note(diagnostic);
                // The original has no warnings of slips, so they stay out of the listing.
                if let Some(layout) = self.layout.filter(|_| diagnostic.slip().is_none()) {
                    self.list_results(&layout.message(diagnostic, details))?;
                }
            }
            Request::Show(text) => self.show(text)?,
            Request::Write(name, text) if name.eq_ignore_ascii_case("CON") => self.show(text)?,
            Request::Create(name) | Request::Write(name, _) if is_device(name) => {}
            Request::Alert(text) => self.record.print(text, &self.limits)?,
            Request::ReadKeyboard => return Ok(self.keyboard.pop_front()),
            _ => return self.files.perform(serial, request),
        }
        Ok(None)
    }
}
