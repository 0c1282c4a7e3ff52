//! SLX programs: steps are statements.

use std::collections::BTreeMap;
use std::io;

use puck_gpss::SharedHost;
use puck_kernel::{Diagnostic, Failure, LinkError, Machine, PuckId, PuckState, Sources, Span};
use puck_slx::Compilation;
use puck_slx::inspect::{self, Inspector};
use puck_stats::report::{Cell, Report};

use super::journal::Journal;
use crate::language::{Language, Question, Result, Transcript};

struct Program {
    inspector: Inspector,
    start: Machine,
    journal: Journal,
}

/// The compilation must be free of errors.
pub fn open(
    compilation: Compilation,
    host: SharedHost,
) -> std::result::Result<Box<dyn Language>, LinkError> {
    let (inspector, journal) = (Inspector { compilation }, Journal::new(host));
    let mut start = inspector.start(journal.host())?;
    puck_slx::bar_federations(&mut start);
    Ok(Box::new(Program {
        inspector,
        start,
        journal,
    }))
}

/// A puck for a question that is about none in particular.
fn anybody(machine: &Machine) -> PuckId {
    machine
        .core()
        .pucks()
        .next()
        .unwrap_or(machine.core().active())
}

impl Language for Program {
    fn start(&self) -> Machine {
        self.start.clone()
    }

    fn sources(&self) -> &Sources {
        self.inspector.compilation.sources()
    }

    fn names(&self) -> Vec<String> {
        [
            self.inspector.names(),
            vec!["globals".into(), "objects".into(), "conveyors".into()],
        ]
        .concat()
    }

    fn size(&self, machine: &Machine) -> u64 {
        8 * machine.core().heap_cells() + 200 * machine.core().puck_count() as u64
    }

    fn check_standstill(&self, steps: u64) -> Result {
        self.inspector.check_standstill(steps)
    }

    fn noun(&self) -> &'static str {
        "puck"
    }

    fn number(&self, machine: &Machine, puck: PuckId) -> Option<i64> {
        self.inspector.number(machine, puck)
    }

    fn newest_number(&self, machine: &Machine) -> i64 {
        self.inspector.newest_number(machine)
    }

    fn name(&self, machine: &Machine, puck: PuckId) -> String {
        let name = self.inspector.name(machine, puck);
        self.number(machine, puck)
            .map_or(name.clone(), |number| format!("puck {number} ({name})"))
    }

    fn position(&self, machine: &Machine, puck: PuckId) -> (String, Option<Span>) {
        let word = match machine.core().state(puck) {
            PuckState::Moving | PuckState::Ready => "before",
            PuckState::Blocked => "blocked at",
            PuckState::Scheduled => "scheduled at",
            PuckState::Waiting => "waiting at",
            PuckState::Interrupted => "interrupted at",
            PuckState::Terminated => return ("terminated".into(), None),
        };
        let span = self.inspector.place(machine, puck);
        (
            span.map_or("at its start".into(), |span| {
                format!("{word} {}", self.describe(span))
            }),
            span,
        )
    }

    fn clock(&self, machine: &Machine) -> String {
        format!("time {:.4}", machine.core().now().0)
    }

    fn locate(&self, name: &str) -> Result<Vec<Span>> {
        self.inspector.locate(name)
    }

    fn describe(&self, statement: Span) -> String {
        match self.sources().line(statement) {
            Some((line, _)) if statement.source == 0 => format!("line {line}"),
            _ => self.sources().locate(statement),
        }
    }

    fn margin(&self, machine: &Machine, statement: Option<Span>) -> String {
        let is_here = |&puck: &PuckId| {
            statement.is_some() && self.inspector.place(machine, puck) == statement
        };
        match machine.core().pucks().filter(is_here).count() {
            0 => " ".repeat(self.margin_heading().len()),
            count => format!("{count:5}"),
        }
    }

    fn margin_heading(&self) -> &'static str {
        "pucks"
    }

    fn expansion(&self, statement: Span) -> String {
        self.inspector.expansion(statement)
    }

    fn question(&self, machine: &Machine, text: &str, at: Option<Span>) -> Result<Question> {
        Ok(Box::new(self.inspector.question(machine, text, at)?))
    }

    fn answer(&self, machine: &mut Machine, question: &Question, puck: PuckId) -> Result<Cell> {
        let question: &inspect::Question = question.downcast_ref().expect("it was made above");
        self.inspector.answer(machine, question, puck)
    }

    fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Result {
        self.inspector.assign(machine, text, puck)
    }

    fn report(&self, machine: &Machine) -> Result<Report> {
        self.inspector.report(machine, anybody(machine))
    }

    fn display(&self, machine: &Machine, subject: &str) -> Option<Result<Report>> {
        let class = subject
            .strip_prefix("objects(")
            .and_then(|rest| rest.strip_suffix(')'));
        match subject {
            "globals" => Some(Ok(self.inspector.globals(machine, anybody(machine)))),
            _ if subject == "objects" || class.is_some() => {
                Some(Ok(self.inspector.objects(machine, class)))
            }
            _ => puck_slx::inspect::conveyors(machine, subject).map(Ok),
        }
    }

    fn display_puck(&self, machine: &Machine, puck: PuckId) -> Report {
        self.inspector.puck(machine, puck)
    }

    fn why(&self, machine: &mut Machine, puck: PuckId) -> Vec<String> {
        self.inspector.why(machine, puck)
    }

    fn holders(&self, machine: &Machine) -> Box<dyn Fn(PuckId) -> Vec<PuckId>> {
        let held = machine
            .core()
            .pucks()
            .filter_map(|puck| Some((puck, self.inspector.holder(machine, puck)?)));
        let held: BTreeMap<_, _> = held.collect();
        Box::new(move |puck| held.get(&puck).copied().into_iter().collect())
    }

    fn diagnose(&self, machine: &Machine, failure: Option<Failure>) -> Option<Box<Diagnostic>> {
        Some(self.inspector.diagnose(machine, failure))
    }

    fn flush(&self) -> io::Result<()> {
        self.journal.flush()
    }

    fn transcript(&self) -> Transcript {
        self.journal.transcript()
    }

    fn restore_transcript(&self, transcript: &Transcript) {
        self.journal.restore(transcript);
    }

    fn diverge(&self, machine: &Machine) {
        self.journal.diverge(machine);
    }
}
