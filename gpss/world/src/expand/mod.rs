//! From statements to the kernel's tree.

pub(crate) mod blocks;
mod calls;
pub(crate) mod commands;
pub(crate) mod definitions;
mod layout;
mod legible;
mod plus;
mod value;

use std::sync::Arc;

pub(crate) use layout::{Expansion, model};
pub(crate) use legible::legible;
use puck_base::Span;
use puck_kernel::{Addition, Expr, Label, Place, Procedure, ProcedureId, Stmt, Type};
use puck_model::{Answer, complaint};

use crate::attributes::Class;
use crate::outline::Outline;
use crate::read::TYPED;
use crate::syntax::{Node, Script, Statement};

pub(crate) type Code = Vec<Stmt>;

pub(crate) struct Expander<'a> {
    outline: &'a mut Outline,
    /// Those that it has made. The outline counts them.
    procedures: Vec<Procedure>,
    labels: Vec<String>,
    /// What replaces the values of names, storages, savevalues and elements.
    overrides: Vec<(String, Expr)>,
    /// What gives the elements among those their values, in the matrices that are defined so far.
    refill: Code,
    /// While a procedure of PLUS is expanded.
    scope: Option<plus::Scope>,
    /// While blocks are.
    site: layout::Site<'a>,
    bindings: u32,
}

impl<'a> Expander<'a> {
    fn new(outline: &'a mut Outline) -> Expander<'a> {
        Expander {
            outline,
            procedures: Vec::new(),
            labels: Vec::new(),
            overrides: Vec::new(),
            refill: Code::new(),
            scope: None,
            site: layout::Site::default(),
            bindings: 0,
        }
    }

    fn label(&mut self, name: impl Into<String>) -> Label {
        self.labels.push(name.into());
        self.outline.label_count += 1;
        Label(self.outline.label_count - 1)
    }

    fn add(&mut self, procedure: Procedure) -> ProcedureId {
        self.procedures.push(procedure);
        self.outline.procedure_count += 1;
        ProcedureId(self.outline.procedure_count - 1)
    }

    /// A number for a procedure that is still to be made.
    fn set_aside(&mut self) -> ProcedureId {
        self.add(Procedure::new("unused", Vec::new()))
    }

    fn fill(&mut self, id: ProcedureId, procedure: Procedure) {
        let from_end = (self.outline.procedure_count - id.0) as usize;
        let index = self.procedures.len() - from_end;
        self.procedures[index] = procedure;
    }

    /// A procedure without arguments that gives a value. The result is its number.
    fn formula(&mut self, name: String, span: Span, mut body: Code) -> Expr {
        body.insert(0, Stmt::Mark(span));
        let procedure = Procedure {
            result: Type::Real,
            ..Procedure::new(name, body)
        };
        (self.add(procedure).0 as i32).into()
    }

    fn integer_scratch(&self, index: usize) -> Place {
        Place::Global(self.outline.scratch.integers[index])
    }

    fn real_scratch(&self) -> Place {
        Place::Global(self.outline.scratch.real)
    }

    fn puck_scratch(&self) -> Place {
        Place::Global(self.outline.scratch.puck)
    }

    /// Gives a way to read a value many times, though it is computed once.
    fn with(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Answer<Expr>,
    ) -> Answer<Expr> {
        self.bindings += 1;
        let (binding, kind) = (self.bindings, value.kind());
        let body = body(self, Expr::Bound(binding, kind))?;
        Ok(Expr::With(binding, value.into(), body.into()))
    }
}

/// Typed commands as procedures. The last obeys them. The outline is of no use after an error,
/// but for the names that it has gained.
pub(crate) fn typed(outline: &mut Outline, script: &Script) -> Answer<Addition> {
    if let Some(block) = script.blocks.first() {
        return Err(complaint(format!(
            "{} is a block, and only a transaction can enter that",
            block.verb()
        )));
    }
    let first = outline.procedure_count;
    let mut expander = Expander::new(outline);
    let mut body = vec![Stmt::Mark(Span {
        source: TYPED,
        start: 0,
        end: 0,
    })];
    body.extend(expander.declare_routines(&script.routines));
    for routine in &script.routines {
        expander.routine(routine)?;
    }
    for command in &script.commands {
        body.extend(expander.command(command)?);
    }
    expander.add(Procedure::new("typed", body));
    Ok(Addition::new(first, expander.procedures, expander.labels))
}

/// What a typed block does to the mover, who is counted in no block for it. It must not have to wait.
pub(crate) fn typed_block(outline: &mut Outline, block: &Statement) -> Answer<Expr> {
    const WAITING: [&str; 13] = [
        "ADVANCE",
        "ASSEMBLE",
        "BUFFER",
        "ENTER",
        "EXECUTE",
        "GATHER",
        "GENERATE",
        "LINK",
        "MATCH",
        "PREEMPT",
        "SEIZE",
        "SPLIT",
        "TERMINATE",
    ];
    let is_refusing = match block.verb() {
        "TEST" | "GATE" => block.operands.len() < block.operation.operands().count(),
        "TRANSFER" => matches!(block.word(0), Some("BOTH" | "ALL" | "SBR")),
        "PRIORITY" => block.operand(1).is_some(),
        verb => WAITING.contains(&verb),
    };
    match is_refusing {
        true => Err(complaint(format!(
            "this {} cannot be typed, since it may hold or end the transaction",
            block.verb()
        ))
        .with_help(
            "put it into the model under a label, and send the transaction there with TRANSFER",
        )),
        false => Ok(Expr::Real(0.0).after((block.operation.expand)(
            &mut Expander::new(outline),
            block,
        )?)),
    }
}

/// An expression for a debugger or a measure, which may use only names that the model has.
pub(crate) fn question(outline: &Arc<Outline>, node: &Node) -> Answer<Expr> {
    asked(outline, |expander| expander.value(node))
}

/// The same for `target = value`.
pub(crate) fn assignment(outline: &Arc<Outline>, target: &Node, value: &Node) -> Answer<Expr> {
    asked(outline, |expander| {
        let value = expander.operand_value(value)?;
        Ok(Expr::Real(0.0).after([expander.store(target, value)?]))
    })
}

fn asked(
    outline: &Arc<Outline>,
    expand: impl FnOnce(&mut Expander) -> Answer<Expr>,
) -> Answer<Expr> {
    let mut copy = Outline::clone(outline);
    let value = expand(&mut Expander::new(&mut copy))?;
    match copy.names.get(outline.names.len()) {
        None => Ok(value),
        Some(new) => Err(complaint(format!("the model has no name {new}"))
            .suggesting(new, outline.names.iter().map(String::as_str))),
    }
}

impl Expander<'_> {
    /// The id of a name that stands for such an entity.
    fn entity_name(&mut self, class: Class, name: &str) -> i32 {
        let id = self.outline.intern(name);
        self.outline.uses.insert((class, id));
        id
    }
}
