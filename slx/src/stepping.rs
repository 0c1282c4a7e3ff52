//! A program in a debugger's terms: steps are the statements that the user has written.

use std::collections::BTreeMap;

use puck_base::report::{Cell, Report};
use puck_kernel::{Machine, PuckId, PuckState, Sources, Span};
use puck_model::{Answer, Mover, Question, Scene, Spot};

use crate::inspect::{self, Inspector};

pub(crate) struct Stepper {
    pub inspector: Inspector,
}

/// A puck for a question that is about none in particular.
fn anybody(machine: &Machine) -> PuckId {
    machine
        .core()
        .pucks()
        .next()
        .unwrap_or(machine.core().active())
}

impl puck_model::Inspector for Stepper {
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

    fn depict(&self, machine: &Machine, scene: &mut Scene) {
        let core = machine.core();
        scene.movers.extend(core.pucks().filter_map(|puck| {
            let spot = Spot::Statement(self.inspector.place(machine, puck)?);
            let mut mover = Mover::new(puck, self.number(machine, puck)?, spot);
            mover.is_refused = core.state(puck) == PuckState::Blocked;
            mover.digest = self.inspector.digest(machine, puck);
            Some(mover)
        }));
    }

    fn portrait(&self, machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
        self.inspector.portrait(machine, puck)
    }

    fn locate(&self, name: &str) -> Answer<Vec<Span>> {
        self.inspector.locate(name)
    }

    fn expansion(&self, statement: Span) -> String {
        self.inspector.expansion(statement)
    }

    fn question(&self, machine: &Machine, text: &str, at: Option<Span>) -> Answer<Question> {
        Ok(Box::new(self.inspector.question(machine, text, at)?))
    }

    fn answer(&self, machine: &mut Machine, question: &Question, puck: PuckId) -> Answer<Cell> {
        let question: &inspect::Question = question.downcast_ref().expect("it was made above");
        self.inspector.answer(machine, question, puck)
    }

    fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Answer {
        self.inspector.assign(machine, text, puck)
    }

    fn report(&self, machine: &Machine) -> Option<Answer<Report>> {
        Some(self.inspector.report(machine, anybody(machine)))
    }

    fn display(&self, machine: &Machine, subject: &str) -> Option<Answer<Report>> {
        let class = subject
            .strip_prefix("objects(")
            .and_then(|rest| rest.strip_suffix(')'));
        match subject {
            "globals" => Some(Ok(self.inspector.globals(machine, anybody(machine)))),
            _ if subject == "objects" || class.is_some() => {
                Some(Ok(self.inspector.objects(machine, class)))
            }
            _ => inspect::conveyors(machine, subject).map(Ok),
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
}
