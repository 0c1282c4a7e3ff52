//! What a debugger asks of a language.

use std::any::Any;
use std::time::Duration;

use puck_base::report::{Cell, Report, Section};
use puck_base::{Sources, Span};
use puck_kernel::{Machine, PuckId, PuckState};

use crate::{Answer, Mover, Scene, Spot, complaint};

/// An expression that a language has compiled.
pub type Question = Box<dyn Any>;

/// A language's view of a machine that is stepped. Each default uses only what the kernel knows.
pub trait Inspector {
    /// The texts that its spans point into.
    fn sources(&self) -> &Sources;

    /// Words for completion.
    fn names(&self) -> Vec<String> {
        Vec::new()
    }

    /// Roughly the bytes that a clone of the machine takes.
    fn size(&self, machine: &Machine) -> u64 {
        8 * machine.core().heap_cells() + 200 * machine.core().puck_count() as u64
    }

    /// What the count of `step N` is of. It grows by at least one with each step.
    fn work(&self, machine: &Machine) -> u64 {
        machine.steps()
    }

    /// The language's word for a puck.
    fn noun(&self) -> &'static str {
        "puck"
    }

    /// By which the user names it. The language's own pucks have none.
    fn number(&self, _machine: &Machine, puck: PuckId) -> Option<i64> {
        Some(puck.slot() as i64 + 1)
    }

    /// No puck so far has had a higher number.
    fn newest_number(&self, machine: &Machine) -> i64 {
        let pucks = machine.core().pucks();
        let numbers = pucks.filter_map(|puck| self.number(machine, puck));
        numbers.max().unwrap_or(0)
    }

    /// As it begins a sentence.
    fn name(&self, machine: &Machine, puck: PuckId) -> String {
        match self.number(machine, puck) {
            Some(number) => format!("{} {number}", self.noun()),
            None => "the system".into(),
        }
    }

    /// Where the puck is, in words that follow its name, and the statement there.
    fn position(&self, machine: &Machine, puck: PuckId) -> (String, Option<Span>) {
        match machine.trace(puck).first() {
            Some(&span) => (format!("at {}", self.describe(span)), Some(span)),
            None => ("at no statement".into(), None),
        }
    }

    /// Adds the pucks to a scene, with any blocks and entities of the language's own.
    fn depict(&self, machine: &Machine, scene: &mut Scene) {
        scene
            .movers
            .extend(machine.core().pucks().filter_map(|puck| {
                let spot = Spot::Statement(self.position(machine, puck).1?);
                let mut mover = Mover::new(puck, self.number(machine, puck)?, spot);
                mover.is_refused = machine.core().state(puck) == PuckState::Blocked;
                Some(mover)
            }));
    }

    /// The names and the values of a puck's parameters or attributes.
    fn portrait(&self, _machine: &Machine, _puck: PuckId) -> Vec<(String, Cell)> {
        Vec::new()
    }

    /// The time, with the language's word for it.
    fn clock(&self, machine: &Machine) -> String {
        format!("time {:.4}", machine.core().now().0)
    }

    /// The statements that a label or a number stands for.
    fn locate(&self, name: &str) -> Answer<Vec<Span>> {
        Err(complaint(format!("there is no place {name}")).with_help("name a line, as in :12"))
    }

    /// The shortest name of a statement.
    fn describe(&self, statement: Span) -> String {
        match self.sources().line(statement) {
            Some((line, _)) if statement.source == 0 => format!("line {line}"),
            _ => self.sources().locate(statement),
        }
    }

    /// What a listing shows in front of a statement, under [`Inspector::margin_heading`].
    fn margin(&self, machine: &Machine, statement: Option<Span>) -> String {
        let is_here =
            |&puck: &PuckId| statement.is_some() && self.position(machine, puck).1 == statement;
        match machine.core().pucks().filter(is_here).count() {
            0 => " ".repeat(self.margin_heading().len()),
            count => format!("{count:5}"),
        }
    }

    /// It is as wide as each margin.
    fn margin_heading(&self) -> &'static str {
        "pucks"
    }

    /// The kernel statements that a statement has become.
    fn expansion(&self, _statement: Span) -> String {
        String::new()
    }

    /// Compiles an expression as it would be read at that statement.
    fn question(&self, _machine: &Machine, _text: &str, _at: Option<Span>) -> Answer<Question> {
        Err(complaint("the language has no expressions"))
    }

    /// The value as that puck sees it. The run is left as it was.
    fn answer(&self, _machine: &mut Machine, _question: &Question, _puck: PuckId) -> Answer<Cell> {
        Err(complaint("the language has no expressions"))
    }

    /// Obeys `TARGET=VALUE`. Nothing changes if it fails.
    fn assign(&self, _machine: &mut Machine, _text: &str, _puck: PuckId) -> Answer {
        Err(complaint("the language has no assignments"))
    }

    /// Whether a line is a command of the language's own. `rival` is the debugger's command that
    /// its first word could name.
    fn claims(&self, _machine: &Machine, _line: &str, _rival: Option<&str>) -> bool {
        false
    }

    /// Obeys a line that it claims, and tells whether the run is to go on now. Nothing changes if it fails.
    fn obey(&self, _machine: &mut Machine, _line: &str) -> Answer<bool> {
        Err(complaint("the language has no commands"))
    }

    /// The report as the model would print it now, if that differs from [`crate::Run::report`].
    fn report(&self, _machine: &Machine) -> Option<Answer<Report>> {
        None
    }

    /// `None` if the language has no such subject.
    fn display(&self, _machine: &Machine, _subject: &str) -> Option<Answer<Report>> {
        None
    }

    /// All that is known of one puck.
    fn display_puck(&self, machine: &Machine, puck: PuckId) -> Report {
        let (name, (position, _)) = (self.name(machine, puck), self.position(machine, puck));
        let section = Section {
            text: format!("{name} is {position}\n"),
            ..Section::new("dump", &[])
        };
        Report {
            sections: vec![section],
        }
    }

    /// Words that follow the puck's name, then a line for each value that its condition reads.
    fn why(&self, machine: &mut Machine, puck: PuckId) -> Vec<String> {
        let state = format!("{:?}", machine.core().state(puck)).to_lowercase();
        vec![format!("is {state} {}", self.position(machine, puck).0)]
    }

    /// For each puck, those that hold what it waits for.
    fn holders(&self, _machine: &Machine) -> Box<dyn Fn(PuckId) -> Vec<PuckId>> {
        Box::new(|_| Vec::new())
    }

    /// Gives the host the lines that end a listing, after a run that has taken that long.
    fn close_listing(&self, _machine: &mut Machine, _elapsed: Duration) {}
}

/// For a language that has no inspector of its own.
pub(crate) struct Plain(pub(crate) Sources);

impl Inspector for Plain {
    fn sources(&self) -> &Sources {
        &self.0
    }
}
