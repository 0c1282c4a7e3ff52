//! A session for a program that has a prompt of its own, and cannot be kept waiting.

use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use puck_model::Run;

use super::{Session, moving};
use crate::editor::Editor;
use crate::{Refusal, Surroundings};

/// The REPL, one command at a time. A run that takes long comes back unfinished, to be sent on or stopped.
pub struct Debugger(Session<'static>);

impl Debugger {
    /// `tell` gets each text of the session's, and whether it is an error or a warning.
    pub fn open(
        surroundings: Box<dyn Surroundings>,
        file: &Path,
        patience: Duration,
        tell: impl Fn(&str, bool) + 'static,
    ) -> Result<Debugger, Refusal> {
        let mut session = Session::new(Box::new(surroundings), Editor::Given(Default::default()));
        session.screen.listener = Some(Rc::new(tell));
        session.patience = Some(patience);
        session.open_file(file).map(|()| Debugger(session))
    }

    /// The lines after an `at` are its commands.
    pub fn obey(&mut self, lines: &str) {
        self.stop();
        self.0.editor = Editor::Given(lines.lines().map(String::from).collect());
        self.go_on();
    }

    /// Whether it has come back before the end of its commands.
    pub fn is_busy(&self) -> bool {
        let has_lines = matches!(&self.0.editor, Editor::Given(lines) if !lines.is_empty());
        self.0.unfinished.is_some() || !self.0.pending.is_empty() || has_lines
    }

    /// Does one more command, or one more stretch of a run.
    pub fn go_on(&mut self) {
        let session = &mut self.0;
        let outcome = match (session.unfinished.take(), &mut session.editor) {
            (Some(errand), _) => moving::go_on(session, errand),
            (None, Editor::Given(lines)) => {
                let line = session.pending.pop_front().or_else(|| lines.pop_front());
                line.map_or(Ok(()), |line| session.obey(&line))
            }
            _ => Ok(()),
        };
        session.answer_for(outcome);
    }

    /// Gives up what is unfinished.
    pub fn stop(&mut self) {
        self.0.pending.clear();
        self.0.editor = Editor::Given(Default::default());
        if self.0.unfinished.take().is_some() {
            self.0.announce("interrupted");
        }
    }

    /// As it stands.
    pub fn run(&self) -> Option<&Run> {
        self.0.run.as_ref().map(|course| &course.live)
    }

    /// Whether it has ended, well or not.
    pub fn has_ended(&self) -> bool {
        self.0
            .run
            .as_ref()
            .is_some_and(|course| course.end.is_some())
    }

    /// The number of the puck that is moving, and the file and the line at which it stands.
    pub fn mover(&self) -> Option<(i64, Option<(&str, u32)>)> {
        let course = self.0.run.as_ref().filter(|course| course.shows_mover())?;
        let span = course
            .inspector
            .position(course.live.machine(), course.mover())
            .1;
        Some((
            course.mover_number()?,
            span.and_then(|span| course.line(span)),
        ))
    }

    /// The file and the line of each.
    pub fn breakpoints(&self) -> Vec<(&str, u32)> {
        let spans = self.0.stops.breakpoints.iter().flat_map(|own| &own.spans);
        spans
            .filter_map(|&span| self.0.run.as_ref()?.line(span))
            .collect()
    }
}

impl super::Course {
    fn line(&self, span: puck_base::Span) -> Option<(&str, u32)> {
        let sources = self.inspector.sources();
        Some((&*sources.get(span)?.file, sources.line(span)?.0))
    }
}
