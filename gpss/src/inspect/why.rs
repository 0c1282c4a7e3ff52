//! Why one transaction does not move.

use puck_kernel::{Machine, PuckId, PuckState};
use puck_stats::report::Cell;

use super::{Inspector, parts};
use crate::Class;
use crate::attributes::Index;
use crate::explain::{holding_block, obstacles};
use crate::read::Statement;
use crate::report::number::general;
use crate::syntax::{self, Form, Grammar, Node};
use crate::world::transaction::SUSPENDED;

const MOST_VALUES: usize = 20;

impl Inspector {
    /// For every live puck, the pucks that hold what it waits for.
    pub fn holders(&self, machine: &Machine) -> impl Fn(PuckId) -> Vec<PuckId> + use<> {
        let (world, core) = parts(machine);
        let (all, by_puck) = obstacles(world, core);
        move |puck| {
            by_puck
                .get(&puck)
                .map_or(Vec::new(), |&index| all[index].holders.clone())
        }
    }

    /// What follows the transaction's name in a sentence, then the values that its test reads.
    pub fn why(&self, machine: &mut Machine, puck: PuckId) -> Vec<String> {
        let (world, core) = parts(machine);
        let (record, state) = (&world.transactions[puck.slot()], core.state(puck));
        let is_ready = matches!(state, PuckState::Moving | PuckState::Ready) || record.current == 0;
        let block = if is_ready {
            record.next
        } else {
            holding_block(world, core, puck)
        };
        let version = world.version(block);
        let text = version.map_or("", |version| &version.text);
        let place = format!("block {}, `{text}`", world.model.locate(block));
        let time = core.move_time(puck).0;
        let (all, by_puck) = obstacles(world, core);
        let mut lines = vec![match (state, by_puck.get(&puck)) {
            (PuckState::Moving, _) => format!("is moving, and is about to try {place}"),
            (PuckState::Ready, _) => format!("is ready, and will try {place} in its turn"),
            (PuckState::Scheduled, _) if is_ready => {
                format!("will be born at {place}, at {time:.4}")
            }
            (PuckState::Scheduled, _) => format!("is in {place}, until {time:.4}"),
            (_, Some(&index)) if record.has(SUSPENDED) => {
                format!("is preempted in {place}: {}", all[index].description)
            }
            (_, Some(&index)) => format!("waits at {place}: {}", all[index].description),
            _ if version.is_some_and(|version| version.chooses) => {
                format!("waits at {place}: none of its blocks has let it in")
            }
            _ if text.starts_with("TEST") => format!("waits at {place}: the test has failed"),
            _ => format!("waits at {place}, and will try again at this clock"),
        }];
        let statements = &self.compilation.deck.statements;
        let statement = version
            .and_then(|version| statements.iter().find(|known| known.span() == version.span));
        let mut terms = Vec::new();
        if let Some(test) = statement.filter(|statement| statement.operation.name == "TEST") {
            self.collect_terms(test, &mut terms);
        }
        for term in terms {
            let question = self.question(machine, &term);
            lines.push(
                match question.and_then(|question| self.answer(machine, &question, puck)) {
                    Ok(Cell::Real(value)) => format!("{term} = {}", general(value)),
                    Ok(Cell::Integer(value)) => format!("{term} = {value}"),
                    Ok(Cell::Text(value)) => format!("{term} = '{value}'"),
                    Ok(Cell::Empty) => continue,
                    Err(error) => format!("{term} has no value: {}", error.message),
                },
            );
        }
        lines
    }

    /// The attributes and ampervariables that a TEST or a variable reads, through other variables.
    fn collect_terms(&self, statement: &Statement, terms: &mut Vec<String>) {
        let is_boolean = statement.operation.name == "BVARIABLE";
        let grammar = if is_boolean {
            Grammar::Boolean
        } else {
            Grammar::Usual
        };
        for operand in statement.operands.whole().split(b',').into_iter().take(2) {
            if let Ok(node) = syntax::parse(
                operand,
                grammar,
                &self.compilation.model.limits,
                &self.compilation.deck.terms,
            ) {
                self.visit(&node, terms);
            }
        }
    }

    fn visit(&self, node: &Node, terms: &mut Vec<String>) {
        match &node.form {
            Form::Ampervariable(..) | Form::Attribute(..) => {
                let source = self.compilation.sources().get(node.span);
                let range = node.span.start as usize..node.span.end as usize;
                let text = source.and_then(|source| source.text.get(range));
                let Some(text) = text.map(str::to_uppercase) else {
                    return;
                };
                if terms.len() < MOST_VALUES && !terms.contains(&text) {
                    terms.push(text);
                    self.definition(node)
                        .into_iter()
                        .for_each(|found| self.collect_terms(found, terms));
                }
            }
            Form::Group(inner) | Form::Negate(inner) | Form::Not(inner) => self.visit(inner, terms),
            Form::Binary(_, left, right) => [left, right]
                .iter()
                .for_each(|side| self.visit(side, terms)),
            Form::Call(_, arguments) => arguments
                .iter()
                .for_each(|argument| self.visit(argument, terms)),
            _ => {}
        }
    }

    /// The statement that defines the variable which this node reads.
    fn definition(&self, node: &Node) -> Option<&Statement> {
        let Form::Attribute(attribute, _, arguments) = &node.form else {
            return None;
        };
        let operations: &[_] = match attribute.index {
            Index::Entity(Class::Boolean) => &["BVARIABLE"],
            Index::Entity(Class::Variable) => &["VARIABLE", "FVARIABLE"],
            _ => return None,
        };
        let name = match &arguments.first()?.ungrouped().form {
            Form::Symbol(name) => name.clone(),
            Form::Integer(number) => number.to_string(),
            _ => return None,
        };
        self.compilation.deck.statements.iter().find(|statement| {
            operations.contains(&statement.operation.name)
                && statement
                    .label
                    .as_ref()
                    .is_some_and(|label| label.text == name)
        })
    }
}
