//! The host of a run that is embedded. All that the run gives out stays in memory.

use std::io;

use puck_base::{Host, Request};
use puck_model::Apart;
use puck_output::Record;

use super::Model;

#[derive(Clone)]
pub(super) struct Keeper {
    model: Model,
    pub(super) record: Record,
    pub(super) files: Apart,
}

impl Keeper {
    pub(super) fn new(model: &Model) -> Keeper {
        let origin = &model.origin;
        let mut record = Record::new(&model.name(), &model.settings.values);
        record.name_texts(&model.settings.texts);
        for warning in &origin.warnings {
            record.add(warning, origin.compiled.sources());
        }
        let reader = origin.loaded.reader(&origin.limits);
        Keeper {
            model: model.clone(),
            record,
            files: Apart::new(reader, &origin.limits, None, true),
        }
    }
}

impl Host for Keeper {
    fn perform(&mut self, serial: u64, request: Request) -> io::Result<Option<String>> {
        let origin = &self.model.origin;
        let (limits, sources) = (&origin.limits, origin.compiled.sources());
        match request {
            Request::Print(text) => self.record.print(&text.replace('\x0c', ""), limits)?,
            Request::Show(text) | Request::Alert(text) => self.record.print(text, limits)?,
            Request::Report(report) => self.record.keep(report, limits)?,
            Request::Message(message, _) if origin.silence.covers(message, sources) => {}
            Request::Message(message, _) => self.record.note(message, sources, limits)?,
            _ => return self.files.perform(serial, request),
        }
        Ok(None)
    }
}
