//! A deck in a debugger's terms: pucks are transactions, and steps are blocks.

use std::collections::BTreeMap;
use std::time::Duration;

use puck_base::report::{Cell, Report};
use puck_kernel::{Machine, PuckId, Sources, Span};
use puck_model::{Answer, Question, Scene};

use super::{Inspector, SUBJECTS};

pub(crate) struct Stepper {
    inspector: Inspector,
    blocks: BTreeMap<Span, u32>,
}

impl Stepper {
    pub(crate) fn new(inspector: Inspector) -> Stepper {
        let versions = inspector.compilation.model.versions.iter();
        let blocks = versions
            .map(|version| (version.span, version.block))
            .collect();
        Stepper { inspector, blocks }
    }
}

impl puck_model::Inspector for Stepper {
    fn sources(&self) -> &Sources {
        self.inspector.compilation.sources()
    }

    fn names(&self) -> Vec<String> {
        let subjects = SUBJECTS
            .iter()
            .chain(&["conveyors"])
            .map(|&subject| subject.into());
        self.inspector.names().into_iter().chain(subjects).collect()
    }

    fn size(&self, machine: &Machine) -> u64 {
        self.inspector.size(machine)
    }

    /// As in the original, each copy that a SPLIT makes counts.
    fn work(&self, machine: &Machine) -> u64 {
        self.inspector.block_executions(machine)
    }

    fn noun(&self) -> &'static str {
        "transaction"
    }

    fn number(&self, machine: &Machine, puck: PuckId) -> Option<i64> {
        self.inspector.number(machine, puck).map(i64::from)
    }

    fn newest_number(&self, machine: &Machine) -> i64 {
        self.inspector.newest_number(machine).into()
    }

    fn name(&self, machine: &Machine, puck: PuckId) -> String {
        match self.number(machine, puck) {
            Some(number) => format!("transaction {number}"),
            None if puck.slot() == 0 => "the control statements".into(),
            None => "the system".into(),
        }
    }

    fn position(&self, machine: &Machine, puck: PuckId) -> (String, Option<Span>) {
        if self.number(machine, puck).is_some() {
            return self.inspector.position(machine, puck);
        }
        let span = machine
            .trace(puck)
            .last()
            .copied()
            .filter(|_| puck.slot() == 0);
        (
            span.map_or(String::new(), |span| format!("at {}", self.describe(span))),
            span,
        )
    }

    fn clock(&self, machine: &Machine) -> String {
        let (absolute, relative) = (
            machine.core().now().0,
            self.inspector.relative_clock(machine),
        );
        match absolute == relative {
            true => format!("clock {absolute:.4}"),
            false => format!("clock {absolute:.4} (relative {relative:.4})"),
        }
    }

    fn locate(&self, name: &str) -> Answer<Vec<Span>> {
        let block = self.inspector.block(name)?;
        let versions = self.blocks.iter().filter(|version| *version.1 == block);
        Ok(versions.map(|version| *version.0).collect())
    }

    fn describe(&self, statement: Span) -> String {
        match self.blocks.get(&statement) {
            Some(&block) => format!("block {}", self.inspector.compilation.model.locate(block)),
            None => format!(
                "line {}",
                self.sources()
                    .get(statement)
                    .map_or(0, |source| source.line)
            ),
        }
    }

    fn margin(&self, machine: &Machine, statement: Option<Span>) -> String {
        let Some(&block) = statement.and_then(|span| self.blocks.get(&span)) else {
            return " ".repeat(self.margin_heading().len());
        };
        let (current, total) = self.inspector.counts(machine, block);
        let current = if current == 0 {
            String::new()
        } else {
            current.to_string()
        };
        format!("{block:5} {current:>7} {total:9}")
    }

    fn margin_heading(&self) -> &'static str {
        "block current     total"
    }

    fn expansion(&self, statement: Span) -> String {
        self.blocks
            .get(&statement)
            .map_or(String::new(), |&block| self.inspector.expansion(block))
    }

    fn question(&self, machine: &Machine, text: &str, _: Option<Span>) -> Answer<Question> {
        Ok(Box::new(self.inspector.question(machine, text)?))
    }

    fn answer(&self, machine: &mut Machine, question: &Question, puck: PuckId) -> Answer<Cell> {
        let question: &super::Question = question.downcast_ref().expect("it was made above");
        self.inspector.answer(machine, question, puck)
    }

    fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Answer {
        self.inspector.assign(machine, text, puck)
    }

    fn report(&self, machine: &Machine) -> Option<Answer<Report>> {
        Some(Ok(self.inspector.report(machine)))
    }

    fn display(&self, machine: &Machine, subject: &str) -> Option<Answer<Report>> {
        let imported = || {
            self.inspector
                .compilation
                .guest?
                .display(machine, subject)
                .map(Ok)
        };
        self.inspector.display(machine, subject).or_else(imported)
    }

    fn display_puck(&self, machine: &Machine, puck: PuckId) -> Report {
        self.inspector.transaction(machine, puck)
    }

    fn why(&self, machine: &mut Machine, puck: PuckId) -> Vec<String> {
        self.inspector.why(machine, puck)
    }

    fn holders(&self, machine: &Machine) -> Box<dyn Fn(PuckId) -> Vec<PuckId>> {
        Box::new(self.inspector.holders(machine))
    }

    fn depict(&self, machine: &Machine, scene: &mut Scene) {
        super::scene::depict(machine, scene);
    }

    fn portrait(&self, machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
        super::scene::portrait(machine, puck)
    }

    fn close_listing(&self, machine: &mut Machine, elapsed: Duration) {
        self.inspector.close_listing(machine, elapsed);
    }
}
