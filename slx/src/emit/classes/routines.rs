//! The procedures that a class's properties become, and the making of its objects.

use super::super::types::Signature;
use super::super::variables::{Storage, needs_initialising};
use super::super::{Emitter, Frame, Job, Ty};
use super::{ClassState, Routine};
use crate::syntax::Expression;
use crate::{Result, error};
use puck_kernel::{Declaration, Expr, ProcedureId, Span, Stmt, Type};

impl Emitter<'_> {
    /// `None` if there would be nothing for it to do.
    pub(in crate::emit) fn routine(
        &mut self,
        class: i32,
        routine: Routine,
    ) -> Result<Option<ProcedureId>> {
        let state = self.state(class).clone();
        if let Some(&known) = state.routines.get(&routine) {
            return Ok(known);
        }
        let inherited = match state.parent {
            Some(parent) => {
                self.within(Frame::default(), state.declaration.name.span, |emitter| {
                    emitter.routine(parent, routine)
                })?
            }
            None => None,
        };
        let has = |wanted: &str| {
            state
                .parts
                .iter()
                .flat_map(|part| &part.properties)
                .any(|property| &*property.0.text == wanted)
        };
        let (is_needed, name) = match routine {
            Routine::Property(property) => (has(property), property),
            _ => {
                let has_values = self
                    .attributes(class)?
                    .iter()
                    .any(|entry| entry.is_instance() && needs_initialising(entry));
                (
                    has_values
                        || has("initial")
                        || inherited.is_some()
                        || !state.declaration.parameters.is_empty(),
                    "initial",
                )
            }
        };
        let name = format!("{}::{name}", state.declaration.name.text);
        let id = is_needed.then(|| self.reserve(&name, Job::Routine(class, routine)));
        if let (Some(id), Routine::Property(_)) = (id, routine) {
            // The kernel checks a finalizer's parameter even if its code has an error.
            let procedure = &mut self.unit.program.procedures[id.0 as usize];
            (procedure.parameters, procedure.locals) = (
                1,
                vec![Declaration {
                    name: "ME".into(),
                    kind: Type::Object,
                    control: false,
                }],
            );
        }
        Ok(*self
            .state_mut(class)
            .routines
            .entry(routine)
            .or_insert(id.or(inherited)))
    }

    /// Gives the object back.
    pub(in crate::emit) fn construct(
        &mut self,
        class: i32,
        stage: Routine,
        object: Expr,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Expr> {
        self.check_concrete(class, span)?;
        self.make_ready(class)?;
        self.call_constructor(class, stage, object, arguments, span)
    }

    fn call_constructor(
        &mut self,
        class: i32,
        stage: Routine,
        object: Expr,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Expr> {
        let declaration = self.state(class).declaration.clone();
        let frame = Frame::of(declaration.part.module);
        let mut parameters = self.within(frame, span, |emitter| {
            emitter.parameter_types(&declaration.parameters)
        })?;
        // For a class of ours, the last arguments may be left out.
        let is_shipped = self.compiler.catalog.modules[declaration.part.module].is_shipped;
        let given = if is_shipped {
            arguments.len().min(parameters.len())
        } else {
            parameters.len()
        };
        let omitted = parameters.split_off(given);
        if omitted
            .iter()
            .any(|(ty, _)| matches!(ty, Ty::Object(_) | Ty::Array(..)))
        {
            return Err(error(
                span,
                format!("{} needs more arguments", declaration.name.text),
            ));
        }
        let signature = Signature {
            parameters,
            result: Ty::Pointer(class),
        };
        let (bindings, mut values) =
            self.arguments(&signature, arguments, &declaration.name.text, span)?;
        let Some(id) = self.routine(class, stage)? else {
            return Ok(object);
        };
        values.insert(0, object);
        values.extend(omitted.iter().filter_map(|(ty, _)| ty.zero()));
        Ok(self.littering(bindings.around(Expr::Call(id, Type::Object, values))))
    }

    /// The code of a routine, and how many of its locals are parameters.
    pub(in crate::emit) fn routine_code(
        &mut self,
        class: i32,
        routine: Routine,
    ) -> Result<(usize, Vec<Stmt>)> {
        let ClassState {
            declaration,
            parts,
            parent,
            ..
        } = self.state(class).clone();
        let is_actions = routine == Routine::Property("actions");
        let me = if is_actions {
            Expr::Me
        } else {
            self.new_local("ME", Type::Object, false).get()
        };
        (self.frame.class, self.frame.module) =
            (Some((class, me.clone())), declaration.part.module);
        let mut code = vec![self.opening_mark(declaration.name.span)];
        let property = match routine {
            Routine::Property(property) => property,
            _ => {
                self.declare_parameters(&declaration.parameters)?;
                "initial"
            }
        };
        let (parameters, is_reversed) = (
            self.frame.locals.len(),
            ["final", "report", "clear"].contains(&property),
        );
        let mut inherited = match (parent, &declaration.parent) {
            (Some(parent), Some((name, arguments))) if property == "initial" => {
                Some(self.call_constructor(parent, routine, me.clone(), arguments, name.span)?)
            }
            (Some(parent), _) if !is_actions => self
                .routine(parent, routine)?
                .map(|id| Expr::Call(id, Type::Void, vec![me.clone()])),
            _ => None,
        };
        code.extend(inherited.take_if(|_| !is_reversed).map(Stmt::Do));
        if matches!(routine, Routine::Constructor | Routine::Attributes) {
            for entry in self.attributes(class)?.iter().filter(|entry| matches!(entry.storage, Storage::Attribute(owner, _) if owner.0 == class as u32)) {
                self.frame.module = entry.declaration.module;
                if entry.declaration.scope == 0 || !self.scoping().initialises_inline {
                    code.extend(self.initialise_in_place(entry));
                }
            }
        }
        let bodies = parts.iter().flat_map(|part| {
            part.properties
                .iter()
                .map(|property| (part.module, property))
        });
        let mut bodies: Vec<_> = bodies
            .filter(|(_, (name, _))| &*name.text == property && routine != Routine::Attributes)
            .collect();
        if is_reversed {
            bodies.reverse();
        }
        for (module, (_, body)) in bodies {
            (self.frame.module, self.frame.labels) = (module, Vec::new());
            self.frame.initialises_inline = self.scoping().initialises_inline;
            self.frame.gives_me = property == "initial";
            code.extend(self.body(body)?);
        }
        code.extend(inherited.map(Stmt::Do));
        code.extend(is_actions.then_some(Stmt::Terminate));
        if property == "initial" {
            self.frame.result = Ty::Pointer(class);
            code.push(Stmt::Return(Some(me)));
        }
        Ok((parameters, code))
    }
}
