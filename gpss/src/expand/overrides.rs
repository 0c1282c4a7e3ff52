//! The hooks through which a run differs from the deck as it is written.
//!
//! A value that is set from outside holds from the start, after each CLEAR, and wherever a control
//! statement gives one. Blocks change it as usual.

use puck_kernel::{Expr, Fork, Node, Place, Relation, Stmt, Type, Variable};

use super::Card;
use super::operands::Range;
use crate::natives::{call, run};
use crate::world::math::Change;
use crate::world::{ampervariable, matrix, run as runs, savevalue, storage, transaction};
use crate::{AmpervariableKind, Class, Width};

/// What can be set from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Settable {
    Ampervariable(Variable),
    /// Of an array, or a text: the index of its ampervariable, and its subscript.
    Element(AmpervariableKind, i32, i32),
    /// A storage's capacity, or a savevalue.
    Entity(Class, i32),
    /// Of a matrix: its number, the row and the column.
    Cell(Width, [i32; 3]),
}

/// They add no label and no global, so the rest of the program is the same with any of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// Each value has the type that its place takes.
    pub values: Vec<(Settable, Expr)>,
    /// Its time, and a global for the puck that waits for it.
    pub warm_up: Option<(f64, Variable)>,
}

fn reads(value: &Expr, variable: Variable) -> bool {
    match value {
        Expr::Get(Place::Global(read)) => *read == variable,
        Expr::Arithmetic(_, left, right) => reads(left, variable) || reads(right, variable),
        Expr::Negate(inner) | Expr::ToReal(inner) | Expr::ToInteger(inner) => {
            reads(inner, variable)
        }
        Expr::Native(_, arguments) => arguments.iter().any(|argument| reads(argument, variable)),
        _ => false,
    }
}

fn assignment((place, value): &(Settable, Expr)) -> Stmt {
    match *place {
        Settable::Ampervariable(variable) => Place::Global(variable).set(value.clone()),
        Settable::Element(_, index, subscript) => {
            let arguments = [value.clone(), index.into(), subscript.into()];
            match value.kind() {
                Type::Text => run(ampervariable::assign_text, arguments),
                _ => run(ampervariable::assign, arguments),
            }
        }
        Settable::Entity(Class::Storage, number) => {
            run(storage::define, [number.into(), value.clone()])
        }
        Settable::Entity(class, number) => {
            let (width, replace) = (class.width().into(), Change::Replace.into());
            run(
                savevalue::assign,
                [value.clone(), width, number.into(), replace],
            )
        }
        Settable::Cell(width, [number, row, column]) => Stmt::when(
            call(matrix::is_defined, [width.into(), number.into()]),
            [
                run(
                    matrix::select,
                    [width.into(), number.into(), row.into(), column.into()],
                ),
                run(matrix::assign, [value.clone(), Change::Replace.into()]),
            ],
        ),
    }
}

impl Overrides {
    /// Before anything else.
    pub(crate) fn at_start(&self) -> Vec<Stmt> {
        let exists = |value: &&(Settable, Expr)| !matches!(value.0, Settable::Cell(..));
        self.values.iter().filter(exists).map(assignment).collect()
    }

    pub(super) fn after_clear(&self) -> Vec<Stmt> {
        let is_cleared = |value: &&(Settable, Expr)| match value.0 {
            Settable::Entity(class, _) => class.is_savevalue(),
            other => matches!(other, Settable::Cell(..)),
        };
        self.values
            .iter()
            .filter(is_cleared)
            .map(assignment)
            .collect()
    }

    /// What follows a control statement that may change these matrices, rows and columns.
    pub(super) fn after_cells(&self, width: Width, ranges: &[Range]) -> Vec<Stmt> {
        let may_hold = |(range, index): (&Range, i32)| {
            let last = range.last.as_ref().unwrap_or(&range.first);
            let ends = range.first.constant().zip(last.constant());
            ends.is_none_or(|(first, last)| (first..=last).contains(&index.into()))
        };
        let is_reached = |value: &&(Settable, Expr)| match value.0 {
            Settable::Cell(own, place) => own == width && ranges.iter().zip(place).all(may_hold),
            _ => false,
        };
        self.values
            .iter()
            .filter(is_reached)
            .map(assignment)
            .collect()
    }

    /// The value for a control statement that gives this one to the entity with that number.
    pub(super) fn for_entity(&self, class: Class, number: &Expr, given: Expr) -> Expr {
        let replace = |given, (place, value): &(Settable, Expr)| match *place {
            Settable::Entity(own, wanted) if own == class => {
                let is_it = number.clone().compare(Relation::Equal, wanted);
                is_it.choose(value.clone(), given)
            }
            _ => given,
        };
        self.values.iter().fold(given, replace)
    }

    /// The same for LET. One that goes on from the old value, such as a count, stays as it is.
    pub(super) fn for_ampervariable(&self, variable: Variable, given: Expr) -> Expr {
        let mut values = self.values.iter();
        match values.rfind(|value| value.0 == Settable::Ampervariable(variable)) {
            Some((_, value)) if !reads(&given, variable) => value.clone(),
            _ => given,
        }
    }

    /// What follows a LET that gives that value to an element.
    pub(super) fn after_element(&self, index: &Expr, subscript: &Expr, given: &Expr) -> Vec<Stmt> {
        let reads_own = |node| match node {
            Node::Expr(Expr::Native(native, arguments)) => {
                let reads = native.is(ampervariable::real)
                    || native.is(ampervariable::integer)
                    || native.is(ampervariable::text);
                reads && arguments[0].constant() == index.constant()
            }
            _ => false,
        };
        let restore = |value: &(Settable, Expr)| match value.0 {
            Settable::Element(_, own, wanted) if index.constant() == Some(own.into()) => {
                let is_it = subscript.clone().compare(Relation::Equal, wanted);
                (!Node::Expr(given).any(reads_own)).then(|| Stmt::when(is_it, [assignment(value)]))
            }
            _ => None,
        };
        self.values.iter().filter_map(restore).collect()
    }
}

impl Card<'_> {
    /// Those of the statement in hand: none for a block.
    pub(super) fn overrides(&self) -> std::sync::Arc<Overrides> {
        match self.statement.operation.is_block() {
            true => Default::default(),
            false => self.overrides.clone(),
        }
    }

    /// At each START. It does what RESET does at the time of the warm-up, counted from each CLEAR.
    pub(super) fn warm_up(&self) -> Option<Stmt> {
        let (time, child) = self.overrides.warm_up?;
        let child = Place::Global(child);
        let reset = [run(runs::reset, [])]
            .into_iter()
            .chain(self.hooks("reset"));
        let fork = Fork {
            delay: Some(time.into()),
            priority: Some(i32::MAX.into()),
            child: Some(child.clone()),
            body: reset.chain([Stmt::Terminate]).collect(),
        };
        let steps = [
            Stmt::Fork(Box::new(fork)),
            Stmt::Do(call(transaction::adopt, [child.get()])),
        ];
        Some(Stmt::when(Expr::Clock.compare(Relation::Equal, 0.0), steps))
    }
}
