//! Checks the syntax's names and types, and turns it into the kernel's tree.
//!
//! Only what is reached is emitted. All of the user's modules count as reached, so a program pays
//! just for the parts of ours that it uses.

mod access;
mod builtins;
mod calls;
mod classes;
mod expression;
mod flow;
mod foreign;
mod holds;
mod members;
mod program;
mod pseudo_methods;
mod pucks;
mod rights;
mod sets;
mod slips;
mod startup;
mod statement;
mod topics;
mod transfer;
mod types;
mod variables;

use std::collections::VecDeque;
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use classes::{ClassState, Routine};
use puck_kernel::{
    Class, Declaration, Diagnostic, Expr, Label, Place, Procedure, ProcedureId, Program, Span,
    Stmt, Type, Variable,
};
pub(crate) use types::Ty;
use variables::Entry;

use crate::compiler::Compiler;
use crate::runtime::{ClassFacts, Tables};
use crate::syntax::{self, Serial};
use crate::{Result, error};

/// An expression of the kernel's, with its type in SLX.
#[derive(Clone)]
struct Typed {
    value: Expr,
    ty: Ty,
}

fn typed(value: impl Into<Expr>, ty: Ty) -> Typed {
    Typed {
        value: value.into(),
        ty,
    }
}

/// Values that are evaluated once, for an expression or a statement to use several times.
#[derive(Clone, Default)]
struct Bindings(Vec<(u32, Expr)>);

impl Bindings {
    fn around(self, inner: Expr) -> Expr {
        let bind = |inner, (number, value)| Expr::With(number, Box::new(value), Box::new(inner));
        self.0.into_iter().rev().fold(inner, bind)
    }

    fn over(self, statements: Vec<Stmt>) -> Vec<Stmt> {
        if self.0.is_empty() {
            statements
        } else {
            vec![Stmt::Do(self.around(Expr::Null.after(statements)))]
        }
    }
}

/// A procedure whose number has been given out, and whose code has yet to be emitted.
#[derive(Clone)]
enum Job {
    Procedure(Arc<syntax::Procedure>, Option<i32>),
    Routine(i32, Routine),
    Initialise(Box<Entry>, Box<Frame>),
}

/// A program that grows as more is reached.
#[derive(Clone, Default)]
pub(crate) struct Unit {
    pub program: Program,
    pub tables: Tables,
    pub errors: Vec<Diagnostic>,
    /// The first procedure has changed since the machine last took the program.
    pub is_stale: bool,
    /// The user asks for some puck's `state`, which tells whether it has been woken.
    pub reads_states: bool,
    /// For the REPL: each procedure's names, and the terms of each statement's condition.
    frames: AHashMap<u32, Frame>,
    pub terms: AHashMap<Span, Vec<String>>,

    globals: AHashMap<Serial, Option<Entry>>,
    /// The constants whose values are being worked out, and not yet known to be circular.
    folding: AHashSet<Serial>,
    /// The indices of those that are assigned to or lent, apart from their initialisers.
    assigned: AHashSet<u32>,
    procedures: AHashMap<Serial, calls::Callable>,
    class_ids: AHashMap<Serial, i32>,
    classes: AHashMap<i32, ClassState>,
    selectors: AHashMap<String, i32>,
    topics: Vec<topics::Mention>,
    jobs: VecDeque<(ProcedureId, Job)>,
    /// Sets come first. The rest go in the order of the source.
    initialisers: Vec<(bool, Serial, ProcedureId, Option<Variable>)>,
    pub startup: startup::Startup,
    /// The highest number that a binding has.
    pub bindings: u32,
    /// Where a parent finds its new puck.
    child: Option<Variable>,
    /// Whether a puck can lose a facility, and whether one can be interrupted.
    losses: holds::Hold,
    interrupts: holds::Hold,
    /// The program began as a deck's.
    is_in_deck: bool,
    /// The module that stands for a deck with imports.
    deck: Option<usize>,
}

impl Unit {
    /// With a deck's program, whose own procedures stay as they are.
    pub(crate) fn new(deck: Option<Program>) -> Unit {
        let mut unit = Unit {
            is_in_deck: deck.is_some(),
            program: deck.unwrap_or_default(),
            ..Unit::default()
        };
        if !unit.is_in_deck {
            unit.program.procedure(Procedure::new("start", Vec::new()));
        }
        let cell = |kind, control| {
            vec![Declaration {
                name: "cell".into(),
                kind,
                control,
            }]
        };
        let arrays = [Type::Real, Type::Object]
            .into_iter()
            .flat_map(|kind| [cell(kind, false), cell(kind, true)]);
        unit.program.classes.push(Class {
            name: "string".into(),
            ..Class::default()
        });
        unit.program.classes.extend(arrays.map(|fields| Class {
            name: "array".into(),
            fields,
            repeats: true,
            ..Class::default()
        }));
        unit.tables
            .classes
            .resize(unit.program.classes.len(), ClassFacts::default());
        // Selector 0 is a NULL pointer to a method, and site 0 an unknown caller.
        unit.tables.names.push(String::new());
        unit.tables.sites.push(Vec::new());
        unit
    }
}

/// What is known inside one procedure.
#[derive(Clone, Default)]
struct Frame {
    module: usize,
    /// In a method or a property: the class, and what gives `ME`.
    class: Option<(i32, Expr)>,
    locals: Vec<Declaration>,
    names: Vec<Entry>,
    labels: Vec<(Arc<str>, Serial, Label, Span)>,
    result: Ty,
    /// The hidden parameter that says who has called.
    site: Option<Place>,
    is_definition: bool,
    /// The class's attributes are not known yet.
    is_laying_out: bool,
    /// A plain `return` gives the object back, as a constructor must.
    gives_me: bool,

    blocks: Vec<Serial>,
    /// Where `break` and `continue` lead.
    exits: Vec<(Label, Option<Label>)>,
    /// Declared in a loop with a plain value, and not assigned since.
    loop_counters: Vec<crate::syntax::Name>,
    cases: Vec<Vec<Label>>,
    /// Inside `inline`: where `return` leaves its value, and where it goes.
    inline: Option<(Place, Label)>,
    initialises_inline: bool,
    statement: Span,
    /// Counts what may leave an object unused.
    litter: u32,
    /// Inside the condition of a `wait until`: whether it has read anything that can end the wait.
    condition: Option<bool>,
}

pub(crate) struct Emitter<'a> {
    compiler: &'a mut Compiler,
    unit: &'a mut Unit,
    frame: Frame,
    /// Of declarations that are being resolved for each other.
    depth: u64,
}

impl<'a> Emitter<'a> {
    pub(crate) fn new(compiler: &'a mut Compiler, unit: &'a mut Unit) -> Emitter<'a> {
        Emitter {
            compiler,
            unit,
            frame: Frame::default(),
            depth: 0,
        }
    }

    pub(crate) fn compiler(&mut self) -> &mut Compiler {
        self.compiler
    }

    pub(crate) fn emitted(&self) -> &Program {
        &self.unit.program
    }

    /// Whether the code in hand is imported by a deck, or by its expansion.
    fn is_in_deck(&self) -> bool {
        self.unit.is_in_deck || self.unit.deck.is_some_and(|deck| deck != self.frame.module)
    }

    /// Works in another frame, and comes back.
    fn within<T>(
        &mut self,
        frame: Frame,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let most = self.compiler.limits.get(puck_base::Limit::Nesting);
        if self.depth > most {
            return Err(error(
                span,
                format!("this depends on itself, or on a chain of more than {most} declarations"),
            ));
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        self.depth += 1;
        let outcome = work(self);
        (self.frame, self.depth) = (outer, self.depth - 1);
        outcome
    }

    fn reserve(&mut self, name: &str, job: Job) -> ProcedureId {
        let id = self
            .unit
            .program
            .procedure(Procedure::new(name, Vec::new()));
        self.unit.jobs.push_back((id, job));
        id
    }

    fn new_label(&mut self, name: &str) -> Label {
        self.unit
            .program
            .label(format!("{name}_{}", self.unit.program.labels.len()))
    }

    fn new_local(&mut self, name: &str, kind: Type, control: bool) -> Place {
        self.frame.locals.push(Declaration {
            name: name.into(),
            kind,
            control,
        });
        Place::Local(Variable {
            index: self.frame.locals.len() as u32 - 1,
            kind,
        })
    }

    /// Something cheap that gives the value again.
    fn bind(&mut self, bindings: &mut Bindings, value: Expr) -> Expr {
        if matches!(
            value,
            Expr::Integer(_)
                | Expr::Real(_)
                | Expr::Null
                | Expr::Me
                | Expr::Active
                | Expr::Bound(..)
        ) {
            return value;
        }
        self.unit.bindings += 1;
        let bound = Expr::Bound(self.unit.bindings, value.kind());
        bindings.0.push((self.unit.bindings, value));
        bound
    }

    /// The number by which a run knows a member of that name and type, or a declared object's name.
    fn selector(&mut self, name: &str, detail: &str) -> i32 {
        let names = &mut self.unit.tables.names;
        *self
            .unit
            .selectors
            .entry(format!("{name} {detail}"))
            .or_insert_with(|| {
                names.push(name.into());
                names.len() as i32 - 1
            })
    }

    /// A place for a run to blame, then its arguments.
    fn site<'e>(
        &mut self,
        span: Span,
        arguments: impl IntoIterator<Item = &'e syntax::Expression>,
    ) -> Expr {
        let spans =
            std::iter::once(span).chain(arguments.into_iter().map(|argument| argument.span));
        let places = spans
            .map(|span| {
                (
                    self.compiler.in_file(span),
                    self.compiler.text(span).to_owned(),
                )
            })
            .collect();
        self.unit.tables.sites.push(places);
        Expr::Integer(self.unit.tables.sites.len() as i32 - 1)
    }

    /// Notes that the value may be a new object, or that making it may drop one.
    fn littering(&mut self, value: Expr) -> Expr {
        self.frame.litter += 1;
        value
    }

    fn note_control(&mut self) {
        self.frame.condition = self.frame.condition.map(|_| true);
    }
}

impl Frame {
    fn of(module: usize) -> Frame {
        Frame {
            module,
            ..Frame::default()
        }
    }
}
