//! What a debugger can learn about a running deck, and change in it.

mod display;
mod scene;
pub(crate) mod stepping;
mod why;

use std::sync::Arc;
use std::time::Duration;

use ahash::AHashSet;
pub use display::SUBJECTS;
use puck_kernel::{
    Act, Core, Expr, Failure, Label, LinkError, Machine, ProcedureId, PuckId, PuckState, Query,
    Span, Stmt, Sweeping, Type, Value,
};
use puck_stats::report::{Cell, Report};

use crate::diagnostic::{Diagnostic, Result};
use crate::report::{self, Extent};
use crate::symbols::significant;
use crate::world::World;
use crate::world::transaction::{DESTROYED, LINKED};
use crate::{
    Class, Compilation, Limit, Request, SharedHost, UNNUMBERED, expand, listing, simulation,
};

/// An expression or an assignment, ready to be evaluated.
#[derive(Clone, Debug)]
pub struct Question {
    query: Query,
    kind: Type,
    /// Whether it may draw random numbers.
    has_effects: bool,
    pub(crate) divides_integers: bool,
}

/// A deck without errors. Its methods take a machine that [`Inspector::start`] has made.
pub struct Inspector {
    pub compilation: Compilation,
}

/// How many requests the machine's deck has made of its host, if it has one.
pub fn requests(machine: &Machine) -> Option<u64> {
    machine.library::<World>().map(|world| world.requests)
}

fn parts(machine: &Machine) -> (&World, &Core) {
    (machine.library().expect("it was linked in"), machine.core())
}

fn world_mut(machine: &mut Machine) -> &mut World {
    machine.library_and_core().expect("it was linked in").0
}

fn complaint(message: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::error(UNNUMBERED, None, message)
}

impl Inspector {
    /// A machine that can stop in front of every block.
    pub fn start(&self, host: SharedHost) -> std::result::Result<Machine, LinkError> {
        let Compilation { model, program, .. } = &self.compilation;
        let world = World::new(model.clone(), host.clone());
        let blocks: AHashSet<_> = model.versions.iter().map(|version| version.span).collect();
        let admits = self.compilation.outline.admits;
        let is_block = move |procedure, span| {
            (procedure == ProcedureId(0) || Some(procedure) == admits) && blocks.contains(&span)
        };
        let (libraries, steppable) = (self.compilation.libraries(world, host), Arc::new(is_block));
        let mut machine = Machine::with_hooks(program, libraries, Sweeping::OnRequest, steppable)?;
        if let Some(admits) = admits {
            machine.stop_at_tries_in(admits);
        }
        let depth = model.limits.get(Limit::DefinitionDepth);
        machine.limit_call_depth(depth.try_into().unwrap_or(u32::MAX));
        Ok(machine)
    }

    /// Roughly the bytes that a clone takes.
    pub fn size(&self, machine: &Machine) -> u64 {
        let world = parts(machine).0;
        let entities: u64 = world.model.pools.iter().map(|&pool| u64::from(pool)).sum();
        let weight = world.transactions.len() as u64 + world.run.extra_weight;
        256 * weight + 8 * world.cells + 128 * entities
    }

    /// The transaction's number. The simulator's own pucks have none.
    pub fn number(&self, machine: &Machine, puck: PuckId) -> Option<i32> {
        let record = parts(machine).0.transactions.get(puck.slot())?;
        (!record.is_system()).then_some(record.id)
    }

    pub fn block_executions(&self, machine: &Machine) -> u64 {
        parts(machine).0.block_executions()
    }

    pub fn newest_number(&self, machine: &Machine) -> i32 {
        parts(machine).0.run.last_id
    }

    pub fn relative_clock(&self, machine: &Machine) -> f64 {
        let (world, core) = parts(machine);
        core.now() - world.run.reset_at
    }

    /// Where a transaction is, such as `before block 3 (TAKE)`, and that block's statement.
    pub fn position(&self, machine: &Machine, puck: PuckId) -> (String, Option<Span>) {
        let (world, core) = parts(machine);
        let record = &world.transactions[puck.slot()];
        let (words, block) = match core.state(puck) {
            _ if record.has(DESTROYED) => ("destroyed at", record.next),
            PuckState::Terminated => ("destroyed at", record.next.saturating_sub(1)),
            PuckState::Ready if puck == core.active() => ("giving way at", record.current),
            PuckState::Moving | PuckState::Ready => ("before", record.next),
            PuckState::Scheduled if record.current == 0 => ("to be born at", record.next),
            PuckState::Scheduled => ("placed on the future events chain at", record.current),
            PuckState::Blocked if !record.has(LINKED) => ("blocked at", record.next),
            PuckState::Blocked => ("blocked at", record.current),
            _ if record.has(LINKED) => ("placed on a user chain at", record.current),
            _ => ("waiting in", record.current),
        };
        let span = world.version(block).map(|version| version.span);
        (format!("{words} block {}", world.model.locate(block)), span)
    }

    /// The block that a transaction has entered last, and whether it has ended there.
    pub fn last_block(&self, machine: &Machine, puck: PuckId) -> (u32, bool) {
        let (world, core) = parts(machine);
        let record = &world.transactions[puck.slot()];
        match record.has(DESTROYED) {
            true => (record.next, true),
            false => (record.current, !core.is_alive(puck)),
        }
    }

    /// A block by its number, its label, or a label and an offset.
    pub fn block(&self, name: &str) -> Result<u32> {
        let (model, name) = (&self.compilation.model, name.to_uppercase());
        let (base, offset) = name.split_at(name.find(['+', '-']).unwrap_or(name.len()));
        let offset = if offset.is_empty() {
            Ok(0)
        } else {
            offset.parse()
        };
        let number = self.entity(Class::Block, base)?;
        let number = offset.ok().and_then(|offset| number.checked_add(offset));
        let exists = |number: &i32| {
            model
                .versions
                .iter()
                .any(|known| known.block as i32 == *number)
        };
        let last = model.pool(Class::Block);
        let missing = || {
            complaint(format!(
                "there is no block {name}: the blocks run from 1 to {last}"
            ))
        };
        number
            .filter(exists)
            .map(|number| number as u32)
            .ok_or_else(missing)
    }

    fn entity(&self, class: Class, name: &str) -> Result<i32> {
        let symbols = || self.compilation.model.symbols(class);
        let named = symbols().find(|symbol| symbol.1 == significant(name));
        named
            .map(|symbol| symbol.0)
            .or(name.parse().ok())
            .ok_or_else(|| {
                complaint(format!("there is no {} {name}", class.facts().noun))
                    .suggesting(name, symbols().map(|symbol| symbol.1))
            })
    }

    /// The transactions now in a block, and its entries so far.
    pub fn counts(&self, machine: &Machine, block: u32) -> (i64, u64) {
        let block = &parts(machine).0.blocks[block as usize];
        (block.current, block.total)
    }

    /// Every name in the deck, ampervariables with their `&`.
    pub fn names(&self) -> Vec<String> {
        let Compilation { symbols, model, .. } = &self.compilation;
        let variables = model.ampervariables.iter();
        let symbols = symbols.all.iter().map(|symbol| symbol.name.clone());
        symbols
            .chain(variables.map(|variable| format!("&{}", variable.name)))
            .collect()
    }

    pub fn report(&self, machine: &Machine) -> Report {
        let (world, core) = parts(machine);
        report::standard(world, core, Extent::Standard)
    }

    /// The error for a failure or, without one, for a run in which nothing can move.
    pub fn diagnose(&self, machine: &Machine, failure: Option<Failure>) -> Box<Diagnostic> {
        let (world, core) = parts(machine);
        simulation::diagnose(world, core, failure).0
    }

    /// Gives the host the lines that end a listing. If that fails, so will its next flush.
    pub fn close_listing(&self, machine: &mut Machine, elapsed: Duration) {
        let text = listing::last_lines(
            machine.core().now().0,
            self.block_executions(machine),
            elapsed,
        );
        _ = world_mut(machine).send(Request::Print(&text));
    }

    /// Blanks may stand between the parts of the expression.
    pub fn question(&self, machine: &Machine, text: &str) -> Result<Question> {
        self.compilation.question(machine, text)
    }

    /// The value as that transaction sees it. The run is left as it was.
    pub fn answer(&self, machine: &mut Machine, question: &Question, puck: PuckId) -> Result<Cell> {
        match question.has_effects {
            true => evaluate(&mut machine.clone(), question, puck),
            false => evaluate(machine, question, puck),
        }
    }

    /// Does `TARGET=VALUE`, as a BLET block would.
    pub fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Result {
        let (question, mut changed) = (
            self.compilation.prepare(machine, text, true)?,
            machine.clone(),
        );
        evaluate(&mut changed, &question, puck)?;
        let (_, core) = changed
            .library_and_core::<World>()
            .expect("it was linked in");
        core.isolate(puck);
        core.retest_all();
        core.restart_sweep();
        *machine = changed;
        Ok(())
    }

    /// The kernel statements of a block.
    pub fn expansion(&self, block: u32) -> String {
        let Compilation {
            program,
            model,
            outline,
            ..
        } = &self.compilation;
        let main = &program.procedures[0];
        let is_among = |labels: &[Label], statement: &Stmt| matches!(statement, Stmt::Label(label) if labels.contains(label));
        let ends_code = |statement: &Stmt| {
            is_among(&outline.starts, statement) || is_among(outline.dispatch.as_slice(), statement)
        };
        let mut text = String::new();
        for (version, &start) in model.versions.iter().zip(&outline.starts) {
            if version.block == block
                && let Some(first) = main
                    .body
                    .iter()
                    .position(|statement| is_among(&[start], statement))
            {
                let rest = &main.body[first + 1..];
                let length = rest.iter().position(ends_code).unwrap_or(rest.len());
                let statements = &main.body[first..=first + length];
                text += &program.print_statements(main, statements, self.compilation.sources());
            }
        }
        text
    }
}

impl Compilation {
    /// An expression that can be asked of the machine, and of its clones.
    pub fn question(&self, machine: &Machine, text: &str) -> Result<Question> {
        self.prepare(machine, text, false)
    }

    fn prepare(&self, machine: &Machine, text: &str, assigns: bool) -> Result<Question> {
        let value = expand::question(self, &without_blanks(text), assigns)?;
        let query = machine.prepare(&self.program, ProcedureId(0), &value);
        Ok(Question {
            query: query.map_err(|error| complaint(error.to_string()))?,
            kind: value.kind(),
            has_effects: may_draw(&value),
            divides_integers: puck_kernel::Node::Expr(&value).any(is_integer_division),
        })
    }
}

impl Question {
    /// The value as the control statements see it.
    pub fn ask(&self, machine: &mut Machine) -> Result<Cell> {
        evaluate(machine, self, machine.core().active())
    }
}

fn evaluate(machine: &mut Machine, question: &Question, puck: PuckId) -> Result<Cell> {
    world_mut(machine).is_silent = true;
    let answer = machine.ask(&question.query, puck, 0);
    world_mut(machine).is_silent = false;
    let word = answer.map_err(|fault| complaint(fault.to_string()))?;
    Ok(match question.kind {
        Type::Real => Cell::Real(f64::from_word(word)),
        Type::Text => Cell::Text(machine.answer_text(word).to_string()),
        _ => Cell::Integer(i32::from_word(word).into()),
    })
}

fn is_integer_division(node: puck_kernel::Node) -> bool {
    match node {
        puck_kernel::Node::Expr(Expr::Native(native, _)) => native.is(crate::world::math::divide),
        puck_kernel::Node::Expr(Expr::Arithmetic(puck_kernel::Operator::Divide, left, _)) => {
            left.kind() == Type::Integer
        }
        _ => false,
    }
}

/// A variable or a function may draw, so every call counts.
fn may_draw(value: &Expr) -> bool {
    match value {
        Expr::Native(native, arguments) => {
            native.effects().may(Act::Draw) || arguments.iter().any(may_draw)
        }
        Expr::Arithmetic(_, left, right)
        | Expr::Compare(_, left, right)
        | Expr::And(left, right)
        | Expr::Or(left, right) => may_draw(left) || may_draw(right),
        Expr::Negate(operand) | Expr::ToReal(operand) | Expr::Not(operand) => may_draw(operand),
        Expr::Integer(_) | Expr::Real(_) | Expr::Text(_) | Expr::Get(_) | Expr::Clock => false,
        _ => true,
    }
}

/// An operand has no blanks, so AND and OR need parentheses to stand apart from names.
fn without_blanks(text: &str) -> String {
    let (mut joined, mut has_logic) = (String::new(), false);
    for (index, piece) in text.split('\'').enumerate() {
        if index % 2 == 1 {
            joined += &format!("'{piece}'");
            continue;
        }
        for word in piece.replace("==", "=").split_whitespace() {
            let is_logic = ["AND", "OR"]
                .iter()
                .any(|logic| word.eq_ignore_ascii_case(logic));
            let is_between_names = joined.ends_with(char::is_alphanumeric)
                && word.starts_with(char::is_alphanumeric)
                && !joined.to_uppercase().ends_with("NOT");
            has_logic |= is_logic;
            joined += &match (is_logic, is_between_names) {
                (true, _) => format!("){word}("),
                (_, true) => format!(" {word}"),
                _ => word.into(),
            };
        }
    }
    if has_logic {
        format!("({joined})")
    } else {
        joined
    }
}
