//! What a debugger can learn about a running model, and change in it.

mod prompt;
mod question;
mod scene;
pub(crate) mod waiting;

use std::sync::Arc;

use ahash::AHashMap;
use puck_base::report::{Cell, Report, Section};
use puck_base::{Sources, Span};
use puck_kernel::{Machine, Program, PuckId, PuckState, Stmt};
use puck_model::figures::written;
use puck_model::{Answer, Inspector, Scene, complaint};
pub(crate) use question::Question;

use crate::books::transaction::{Rest, Transaction};
use crate::language::Translation;
use crate::operations::{Kind, OPERATIONS};
use crate::report::{self, Extent};
use crate::simulation::world;
use crate::syntax::{Form, Statement};

/// What `display` takes, and the topics that each stands for. Three letters are enough.
#[rustfmt::skip]
const SUBJECTS: [(&str, &[&str]); 15] = [
    ("clocks", &["clock"]), ("names", &["names"]), ("blocks", &["blocks"]), ("facilities", &["facilities"]),
    ("facility", &["facilities"]), ("queues", &["queues"]), ("storages", &["storages"]), ("tables", &["table"]),
    ("chains", &["user chains"]), ("groups", &["transaction groups", "numeric groups"]), ("logic", &["logic switches"]),
    ("savevalues", &["savevalues"]), ("matrices", &["matrix"]), ("cec", &["current events"]), ("fec", &["future events"]),
];

pub(crate) struct Debugger {
    program: Arc<Program>,
    sources: Sources,
    blocks: Vec<Statement>,
    numbers: AHashMap<Span, i32>,
    /// The model's by their ids, and then the words of commands.
    names: Vec<String>,
    has_start: bool,
}

impl Debugger {
    pub(crate) fn new(model: &Translation, program: Arc<Program>) -> Debugger {
        let blocks = model.script.blocks.clone();
        let commands = OPERATIONS
            .iter()
            .filter(|operation| operation.kind != Kind::Block);
        let words = SUBJECTS
            .iter()
            .map(|subject| subject.0)
            .chain(commands.map(|command| command.name));
        Debugger {
            numbers: blocks.iter().map(|block| block.span).zip(1..).collect(),
            names: model
                .names()
                .iter()
                .cloned()
                .chain(words.map(String::from))
                .collect(),
            has_start: model.script.has(&["START", "STEP", "CONDUCT"]),
            sources: model.sources.clone(),
            blocks,
            program,
        }
    }

    fn block(&self, number: i32) -> Option<&Statement> {
        self.blocks.get((number as usize).wrapping_sub(1))
    }

    /// The attributes that a block's operands read, as they are written.
    fn terms(&self, block: i32) -> Vec<&str> {
        let mut terms = Vec::new();
        for node in self.block(block).into_iter().flat_map(Statement::nodes) {
            node.walk(&mut |part| {
                let text = self
                    .sources
                    .get(part.span)
                    .map(|source| &source.text[part.span.start as usize..part.span.end as usize]);
                terms.extend(text.filter(|text| {
                    matches!(part.form, Form::Attribute(..) | Form::Element(..))
                        && !terms.contains(text)
                }));
            });
        }
        terms
    }
}

fn record(machine: &Machine, puck: PuckId) -> Option<&Transaction> {
    world(machine)
        .transactions
        .get(puck.slot())
        .filter(|record| record.number != 0)
}

impl Inspector for Debugger {
    fn sources(&self) -> &Sources {
        &self.sources
    }

    fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    fn size(&self, machine: &Machine) -> u64 {
        let world = world(machine);
        let entities =
            world.facilities.len() + world.storages.len() + world.queues.len() + world.chains.len();
        256 * (world.transactions.len() + entities) as u64 + 8 * world.cells
    }

    fn noun(&self) -> &'static str {
        "transaction"
    }

    fn number(&self, machine: &Machine, puck: PuckId) -> Option<i64> {
        record(machine, puck).map(|record| record.number.into())
    }

    fn newest_number(&self, machine: &Machine) -> i64 {
        world(machine).census.last_number.into()
    }

    fn position(&self, machine: &Machine, puck: PuckId) -> (String, Option<Span>) {
        let Some(record) = record(machine, puck) else {
            return (String::new(), None);
        };
        let (words, block) = match (machine.core().state(puck), record.rest) {
            (PuckState::Terminated, _) => ("destroyed at", record.current),
            (PuckState::Moving | PuckState::Ready, _) => ("before", record.next),
            (PuckState::Scheduled, _) if record.current == 0 => ("to be born at", record.next),
            (PuckState::Scheduled, _) => ("placed on the future events chain at", record.current),
            (_, Rest::Facility(_) | Rest::Storage(_) | Rest::Retry(_) | Rest::Barred) => {
                ("blocked at", record.next)
            }
            (_, Rest::Chain(_)) => ("placed on a user chain at", record.current),
            _ => ("waiting in", record.current),
        };
        (
            format!("{words} block {}", world(machine).outline.locate(block)),
            self.block(block).map(|block| block.span),
        )
    }

    fn depict(&self, machine: &Machine, scene: &mut Scene) {
        scene::depict(machine, scene);
    }

    fn portrait(&self, machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
        scene::portrait(machine, puck)
    }

    fn clock(&self, machine: &Machine) -> String {
        match (machine.core().now().0, world(machine).run.reset_at) {
            (now, 0.0) => format!("clock {now:.4}"),
            (now, reset_at) => format!("clock {now:.4} (relative {:.4})", now - reset_at),
        }
    }

    /// A block's number, its label, or a label and an offset.
    fn locate(&self, name: &str) -> Answer<Vec<Span>> {
        let name = name.to_uppercase();
        let (base, offset) = name.split_at(name.find(['+', '-']).unwrap_or(name.len()));
        let labels = (1..).zip(&self.blocks).flat_map(|(number, block)| {
            block.labels.iter().map(move |label| (number, &*label.text))
        });
        let number = labels
            .clone()
            .filter(|label| label.1 == base)
            .last()
            .map(|label| label.0)
            .or(base.parse::<i32>().ok());
        let offset = if offset.is_empty() {
            Some(0)
        } else {
            offset.parse().ok()
        };
        match number
            .zip(offset)
            .and_then(|(number, offset)| self.block(number.checked_add(offset)?))
        {
            Some(block) => Ok(vec![block.span]),
            None => Err(complaint(format!("there is no block {name}"))
                .suggesting(base, labels.map(|label| label.1))),
        }
    }

    fn describe(&self, statement: Span) -> String {
        match self.numbers.get(&statement) {
            Some(&number) => match self.block(number).and_then(|block| block.labels.first()) {
                Some(label) => format!("block {number} ({})", label.text),
                None => format!("block {number}"),
            },
            None => self.sources.locate(statement),
        }
    }

    fn margin(&self, machine: &Machine, statement: Option<Span>) -> String {
        let Some(&number) = statement.and_then(|span| self.numbers.get(&span)) else {
            return " ".repeat(self.margin_heading().len());
        };
        let counts = world(machine).blocks[number as usize];
        let current = if counts.contents == 0 {
            String::new()
        } else {
            counts.contents.to_string()
        };
        format!("{number:5} {current:>7} {:9}", counts.entries)
    }

    fn margin_heading(&self) -> &'static str {
        "block current     total"
    }

    fn expansion(&self, statement: Span) -> String {
        let program = crate::expand::legible(&self.program, &self.names);
        let main = &program.procedures[0];
        let start = |number: i32| {
            let names = [format!("block_{number}"), "beyond".into()];
            let is_it = |statement: &Stmt| matches!(statement, Stmt::Label(label) if names.contains(&self.program.labels[label.0 as usize]));
            main.body.iter().position(is_it)
        };
        let range = self
            .numbers
            .get(&statement)
            .and_then(|&number| Some(start(number)?..start(number + 1)?));
        range.map_or(String::new(), |range| {
            self.program
                .print_statements(main, &main.body[range], &self.sources)
        })
    }

    fn question(
        &self,
        machine: &Machine,
        text: &str,
        _: Option<Span>,
    ) -> Answer<puck_model::Question> {
        Ok(Box::new(Question::of(machine, &self.program, text)?))
    }

    fn answer(
        &self,
        machine: &mut Machine,
        question: &puck_model::Question,
        puck: PuckId,
    ) -> Answer<Cell> {
        let question: &Question = question.downcast_ref().expect("it was made above");
        if !question.has_effects {
            return question.ask(machine, &self.program, puck);
        }
        let mut copy = machine.clone();
        crate::simulation::parts(&mut copy).0.host = puck_model::no_host();
        question.ask(&mut copy, &self.program, puck)
    }

    fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Answer {
        let mut changed = machine.clone();
        Question::assignment(machine, &self.program, text)?.evaluate(
            &mut changed,
            &self.program,
            puck,
        )?;
        *machine = changed;
        Ok(())
    }

    fn claims(&self, machine: &Machine, line: &str, rival: Option<&str>) -> bool {
        prompt::claims(machine, line, rival, self.has_start)
    }

    fn obey(&self, machine: &mut Machine, line: &str) -> Answer<bool> {
        prompt::obey(machine, &self.program, line)
    }

    /// A subject such as `fac` or `fac(JOE,2)`, or an entity's name.
    fn display(&self, machine: &Machine, subject: &str) -> Option<Answer<Report>> {
        let (subject, world) = (subject.to_uppercase(), world(machine));
        let (word, list) = subject.split_once(['(', '=']).unwrap_or((&subject, ""));
        let is_named = |name: &str| word.len() >= 3 && name.starts_with(&word.to_lowercase());
        let is_own = world.outline.ids.contains_key(&subject);
        let topics = SUBJECTS
            .iter()
            .find(|known| !is_own && is_named(known.0))
            .map(|known| known.1);
        let names: Vec<_> = match topics {
            Some(_) => list
                .trim_end_matches(')')
                .split(',')
                .filter(|name| !name.is_empty())
                .collect(),
            None if is_own => vec![&*subject],
            None => return None,
        };
        let is_chain = topics.is_some_and(|topics| topics[0].ends_with("events"));
        let mut report = report::standard(
            world,
            machine.core(),
            if is_chain {
                Extent::WithChains
            } else {
                Extent::Figures
            },
        );
        let is_wanted = |name: &str| names.is_empty() || names.contains(&name);
        report.sections.retain_mut(|section: &mut Section| {
            if section.subject.is_none() {
                section.rows.retain(|row| is_wanted(&written(&row[0])));
            }
            let is_chosen = topics.map_or(section.topic != "names", |topics| {
                topics.contains(&section.topic)
            });
            is_chosen
                && section
                    .subject
                    .as_deref()
                    .map_or(names.is_empty() || !section.rows.is_empty(), is_wanted)
        });
        (topics.is_some() || !report.sections.is_empty()).then_some(Ok(report))
    }

    fn display_puck(&self, machine: &Machine, puck: PuckId) -> Report {
        Report {
            sections: vec![report::transaction(world(machine), machine.core(), puck)],
        }
    }

    fn why(&self, machine: &mut Machine, puck: PuckId) -> Vec<String> {
        let (world, core) = (world(machine), machine.core());
        let Some(&Transaction {
            current,
            next,
            rest,
            ..
        }) = record(machine, puck)
        else {
            return vec!["is no transaction".into()];
        };
        let (place, time) = (|block| waiting::place(world, block), core.move_time(puck).0);
        let mut lines = vec![
            match (core.state(puck), waiting::obstacle(world, core, puck)) {
                (_, Some((block, why))) => format!("waits at {}: {why}", place(block)),
                (PuckState::Moving, _) => format!("is moving, and is about to try {}", place(next)),
                (PuckState::Scheduled, _) if current == 0 => {
                    format!("will be born at {}, at {time:.4}", place(next))
                }
                (PuckState::Scheduled, _) => format!("is in {}, until {time:.4}", place(current)),
                _ => format!("is ready, and will try {} in its turn", place(next)),
            },
        ];
        for term in self
            .terms(next)
            .into_iter()
            .filter(|_| matches!(rest, Rest::Retry(_)))
        {
            let value = self
                .question(machine, term, None)
                .and_then(|question| self.answer(machine, &question, puck));
            lines.push(match value {
                Ok(value) => format!("{term} = {}", written(&value)),
                Err(error) => format!("{term} has no value: {}", error.message),
            });
        }
        lines
    }

    fn holders(&self, machine: &Machine) -> Box<dyn Fn(PuckId) -> Vec<PuckId>> {
        let world = world(machine);
        let holder = |puck: PuckId| match world.transactions[puck.slot()].rest {
            Rest::Facility(number) => Some((puck, world.facilities.find(number)?.owner()?)),
            _ => None,
        };
        let holders: AHashMap<_, _> = world
            .live(machine.core())
            .into_iter()
            .filter_map(holder)
            .collect();
        Box::new(move |puck| holders.get(&puck).copied().into_iter().collect())
    }
}
