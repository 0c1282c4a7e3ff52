//! Whole programs: the one that runs, the one that expands definitions, and questions about one.

use std::sync::Arc;

use puck_kernel::{Expr, Place, ProcedureId, Span, Stmt, Type};

use super::classes::Routine;
use super::variables::{Entry, Storage};
use super::{Emitter, Frame, Job, Ty, Unit, typed};
use crate::catalog::Item;
use crate::natives::{call, run};
use crate::runtime::{ARRAY, arrays, definition, messages, pucks};
use crate::syntax::{Body, Code, Definition, Expression, Name, Procedure};
use crate::{Result, error};

impl Emitter<'_> {
    /// Emits all that has been reached.
    fn drain(&mut self) {
        while let Some((id, job)) = self.unit.jobs.pop_front() {
            self.frame = Frame::default();
            let emitted = match job {
                Job::Procedure(procedure, class) => self.procedure_code(&procedure, class),
                Job::Routine(class, routine) => self.routine_code(class, routine),
                Job::Initialise(entry, frame) => {
                    self.frame = *frame;
                    let mark = self.opening_mark(entry.declaration.name.span);
                    self.initialise(&entry)
                        .map(|code| (0, [vec![mark], code].concat()))
                }
            };
            match emitted {
                Ok((parameters, body)) => self.install(id, parameters, body),
                Err(error) => self.unit.errors.push(*error),
            }
        }
        self.guard_against_holds();
        self.note_shapes();
        self.finish_topics();
        let enumerations = self.compiler.catalog.enumerations.iter();
        self.unit.tables.enumerations = enumerations
            .map(|known| known.values.iter().map(|value| value.to_string()).collect())
            .collect();
    }

    fn install(&mut self, id: ProcedureId, parameters: usize, body: Vec<Stmt>) {
        let procedure = &mut self.unit.program.procedures[id.0 as usize];
        (
            procedure.parameters,
            procedure.locals,
            procedure.result,
            procedure.body,
        ) = (
            parameters,
            self.frame.locals.clone(),
            self.frame.result.kind(),
            body,
        );
        self.unit
            .frames
            .insert(id.0, std::mem::take(&mut self.frame));
    }

    fn procedure_code(
        &mut self,
        procedure: &Arc<Procedure>,
        class: Option<i32>,
    ) -> Result<(usize, Vec<Stmt>)> {
        let callable = self.callable(procedure, class)?;
        self.frame.module = procedure.module;
        self.frame.class =
            class.map(|class| (class, self.new_local("ME", Type::Object, false).get()));
        self.declare_parameters(&procedure.heading.parameters)?;
        self.frame.site = callable
            .takes_site
            .then(|| self.new_local("caller", Type::Integer, false));
        (self.frame.result, self.frame.initialises_inline) = (
            callable.signature.result.clone(),
            self.scoping().initialises_inline
                || matches!(&procedure.code, Code::Body(body) if body.is_block),
        );
        self.frame.is_definition = self
            .compiler
            .catalog
            .all_definitions
            .iter()
            .any(|known| Arc::ptr_eq(&known.procedure, procedure));
        let (parameters, mut code) = (
            self.frame.locals.len(),
            vec![self.opening_mark(procedure.name.span)],
        );
        match &procedure.code {
            Code::Body(body) => code.extend(self.body(body)?),
            _ => code.extend(self.foreign_code(procedure, &callable.signature)?),
        }
        if self.frame.result != Ty::Void {
            code.extend([
                self.opening_mark(procedure.name.span),
                run(messages::no_result, []),
            ]);
        }
        Ok((parameters, code))
    }

    /// The initialisers that have not been called yet, in their order, each with its global.
    fn take_initialisers(&mut self) -> Vec<(ProcedureId, Option<puck_kernel::Variable>)> {
        let mut all = std::mem::take(&mut self.unit.initialisers);
        all.sort_by_key(|initialiser| (initialiser.0, initialiser.1));
        all.iter().map(|&(.., id, global)| (id, global)).collect()
    }

    /// Calls of them.
    fn initialisation(&mut self) -> Vec<Stmt> {
        let all = self.take_initialisers().into_iter();
        let calls = all.map(|(id, _)| Stmt::Do(Expr::Call(id, Type::Void, Vec::new())));
        calls.chain([Stmt::Collect]).collect()
    }

    /// Readies the first procedure to run this definition, and gives the definition's number.
    pub(crate) fn definition(&mut self, definition: &Definition) -> Result<ProcedureId> {
        let id = self
            .callable(&definition.procedure, None)?
            .id
            .expect("a definition has a body");
        self.drain();
        if !self.unit.errors.is_empty() {
            return Err(Box::new(self.unit.errors[0].clone()));
        }
        let task = Expr::CallAt(
            Box::new(call(definition::procedure, [])),
            Type::Void,
            Vec::new(),
        );
        self.unit.program.procedures[0].body = [
            self.initialisation(),
            vec![Stmt::Do(task), Stmt::Collect, Stmt::Exit],
        ]
        .concat();
        Ok(id)
    }

    /// Reaches all that the user has written. A precursor module's own data is reached only if
    /// the program uses it.
    fn check_everything(&mut self) {
        let catalog = self.compiler.catalog.clone();
        for (_, module, item) in catalog
            .items
            .iter()
            .filter(|item| !catalog.modules[item.1].is_shipped)
        {
            self.frame = Frame::of(*module);
            let outcome = match item {
                Item::Variable(_) if catalog.modules[*module].prefixes.has("precursor") => Ok(()),
                Item::Variable(variable) => self.global(variable, false).map(|_| ()),
                Item::Procedure(procedure) => self.callable(procedure, None).map(|_| ()),
                Item::Type(kind, _) => self.resolve(kind).map(|_| ()),
                Item::Class(class) => self.class_id(class).and_then(|class| {
                    self.routine(class, Routine::Constructor)?;
                    self.make_ready(class)
                }),
            };
            self.unit.errors.extend(outcome.err().map(|error| *error));
        }
        for (name, part) in catalog
            .augments
            .iter()
            .filter(|augment| !catalog.modules[augment.1.module].is_shipped)
        {
            self.frame = Frame::of(part.module);
            let outcome = self.named_class(Some(name)).and_then(|class| {
                if class < 0 {
                    Ok(())
                } else {
                    self.make_ready(class)
                }
            });
            self.unit.errors.extend(outcome.err().map(|error| *error));
        }
    }

    /// The first procedure gives the globals their values, calls `main`, and exits.
    pub(crate) fn program(&mut self, file: &str) {
        self.unit.deck = self.compiler.catalog.deck;
        self.check_everything();
        let (tables, main) = (self.describe_deck(), self.call_main(file));
        // The REPL's `report` needs this.
        let reached = self
            .call_shipped("report_system", Vec::new())
            .and(self.call_shipped("begin_report", Vec::new()));
        self.drain();
        match reached.and(tables).and_then(|tables| Ok((tables, main?))) {
            Ok((tables, main)) => {
                let start = vec![
                    Stmt::SetPriority(Expr::Active, (-1).into()),
                    run(pucks::enrol, [Expr::Active]),
                ];
                self.unit.startup.prologue = [start, tables].concat();
                self.unit.startup.initialisers = self.take_initialisers();
                self.unit.startup.main = Some(main);
                self.unit.emit_startup();
            }
            Err(error) => self.unit.errors.push(*error),
        }
    }

    /// A deck has its tables before what it imports is initialised.
    fn describe_deck(&mut self) -> Result<Vec<Stmt>> {
        let Some(deck) = self.unit.deck else {
            return Ok(Vec::new());
        };
        let name = Name {
            text: "describe_deck".into(),
            span: Span::default(),
            qualifier: None,
        };
        self.frame = Frame::of(deck);
        Ok(vec![Stmt::Do(
            self.call_named(&name, &[], name.span)?.value,
        )])
    }

    fn call_main(&mut self, file: &str) -> Result<Expr> {
        let mains =
            self.compiler.catalog.items.iter().filter(|item| {
                &*item.0 == "main" && self.unit.deck.is_none_or(|deck| deck == item.1)
            });
        let mains: Vec<_> = mains
            .filter_map(|item| {
                if let Item::Procedure(main) = &item.2 {
                    Some(main.clone())
                } else {
                    None
                }
            })
            .collect();
        let main = match &mains[..] {
            [main] => main,
            [] => {
                return Err(puck_kernel::Diagnostic::error(
                    0,
                    None,
                    "the program has no procedure main",
                ));
            }
            [_, second, ..] => {
                return Err(error(
                    second.name.span,
                    "the program has more than one main",
                ));
            }
        };
        let (callable, mut values) = (self.callable(main, None)?, Vec::new());
        match &callable.signature.parameters[..] {
            [] => {}
            [(Ty::Integer, false), (Ty::Array(element, dimensions), _)]
                if matches!(**element, Ty::Text(_)) && dimensions.len() == 1 =>
            {
                let mut bindings = super::Bindings::default();
                let array = call(arrays::create, [(ARRAY.0 as i32 + 2).into(), 1.into()])
                    .after([run(arrays::bounds, [0.into(), 0.into()])]);
                let array = self.bind(&mut bindings, array);
                let cell = call(
                    arrays::subscript,
                    [array.clone(), 0.into(), 0.into(), 0.into()],
                );
                let store = Place::Cell(Box::new(array.clone()), Box::new(cell), Type::Object)
                    .set(self.literal(file).value);
                values = vec![1.into(), bindings.around(array.after([store]))];
            }
            _ => {
                return Err(error(
                    main.name.span,
                    "main takes nothing, or (int argc, string(*) argv[*])",
                ));
            }
        }
        values.extend(callable.takes_site.then_some(0.into()));
        Ok(self
            .invoke(&callable, Default::default(), values, main.name.span)?
            .value)
    }

    /// Fills a procedure that a deck has set aside for a block. Its parameters are A, B and so on.
    pub(crate) fn imported_block(
        &mut self,
        id: ProcedureId,
        module: usize,
        body: &Body,
        span: Span,
    ) {
        let locals = self.unit.program.procedures[id.0 as usize].locals.clone();
        self.frame = Frame {
            initialises_inline: true,
            result: Ty::of(self.unit.program.procedures[id.0 as usize].result),
            ..Frame::of(module)
        };
        for local in &locals {
            let name = Name {
                text: local.name.as_str().into(),
                span,
                qualifier: None,
            };
            let (place, ty) = (
                self.new_local(&local.name, local.kind, false),
                Ty::of(local.kind),
            );
            self.name_parameter(name, ty, place);
        }
        let mark = self.opening_mark(span);
        match self.body(body) {
            Ok(code) => self.install(id, locals.len(), [vec![mark], code].concat()),
            Err(error) => self.unit.errors.push(*error),
        }
    }

    /// After the blocks: what the deck's first procedure must do before anything else.
    pub(crate) fn finish_deck(&mut self) -> Vec<Stmt> {
        self.check_everything();
        self.drain();
        self.initialisation()
    }

    /// The frame of a procedure, with the blocks open that hold a statement's names.
    fn enter(&mut self, scope: ProcedureId) {
        let last = self.compiler.catalog.modules.len() - 1;
        self.frame = self
            .unit
            .frames
            .get(&scope.0)
            .cloned()
            .unwrap_or(Frame::of(last));
        self.frame.blocks = self
            .frame
            .names
            .iter()
            .map(|entry| entry.declaration.scope)
            .collect();
    }

    /// Nothing can be added to a program that is running.
    fn without_growth<T>(
        &mut self,
        scope: ProcedureId,
        span: Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.enter(scope);
        let size = |emitter: &Self| {
            let (program, tables) = (&emitter.unit.program, &emitter.unit.tables);
            [
                program.procedures.len(),
                program.globals.len(),
                program.classes.len(),
                tables.sites.len(),
                emitter.frame.locals.len(),
            ]
        };
        let (before, outcome) = (size(self), work(self)?);
        match self.unit.errors.pop() {
            Some(error) => Err(Box::new(error)),
            None if size(self) == before => Ok(outcome),
            None => Err(error(
                span,
                "this needs code that the model itself does not use",
            )),
        }
    }

    /// A number or a string, for the REPL.
    pub(crate) fn question(
        &mut self,
        scope: ProcedureId,
        expression: &Expression,
    ) -> Result<(Expr, Ty)> {
        self.without_growth(scope, expression.span, |emitter| {
            let value = match emitter.value(expression)? {
                value if value.ty == super::types::PUCK => {
                    typed(call(pucks::written, [value.value]), Ty::Text(0))
                }
                value if matches!(value.ty, Ty::Object(_) | Ty::Array(..)) => {
                    return Ok((value.value, value.ty));
                }
                value => emitter.printable(value, expression.span)?,
            };
            Ok((value.value, value.ty))
        })
    }

    /// Statements, for the REPL.
    pub(crate) fn command(&mut self, scope: ProcedureId, body: &Body, span: Span) -> Result<Expr> {
        self.without_growth(scope, span, |emitter| {
            let end = emitter.new_label("end");
            emitter.frame.inline = Some((
                Place::Cell(Box::new(Expr::Null), Box::new(0.into()), Type::Integer),
                end,
            ));
            Ok(Expr::Null.after(emitter.body(body)?))
        })
    }

    pub(crate) fn module_of(&mut self, scope: ProcedureId) -> usize {
        self.enter(scope);
        self.frame.module
    }
}

impl Unit {
    /// The names of the user's globals, each with its variable if it holds one number.
    pub(crate) fn own_globals(
        &self,
        compiler: &crate::compiler::Compiler,
    ) -> Vec<(Arc<str>, Option<puck_kernel::Variable>)> {
        let mut entries: Vec<_> = self
            .globals
            .values()
            .flatten()
            .filter(|entry| !compiler.catalog.modules[entry.declaration.module].is_shipped)
            .collect();
        entries.sort_by_key(|entry| entry.declaration.serial);
        let variable = |entry: &Entry| match (&entry.storage, &entry.ty) {
            (Storage::Place(place), Ty::Integer | Ty::Real)
                if !entry.declaration.prefixes.has("constant") =>
            {
                Some(place.variable())
            }
            _ => None,
        };
        entries
            .into_iter()
            .map(|entry| (entry.declaration.name.text.clone(), variable(entry)))
            .collect()
    }

    /// The user's global of that name, unless it is a constant.
    pub(crate) fn changeable_global(
        &self,
        compiler: &crate::compiler::Compiler,
        name: &str,
    ) -> Option<(puck_kernel::Variable, Ty)> {
        let entry = self.globals.values().flatten().find(|entry| {
            let declaration = &entry.declaration;
            &*declaration.name.text == name
                && !compiler.catalog.modules[declaration.module].is_shipped
        })?;
        match &entry.storage {
            Storage::Place(place) if !entry.declaration.prefixes.has("constant") => {
                Some((place.variable(), entry.ty.clone()))
            }
            _ => None,
        }
    }

    /// The user's numbers that keep their first values. C could change any by its name.
    pub(crate) fn fixed_globals(
        &self,
        compiler: &crate::compiler::Compiler,
    ) -> Vec<puck_kernel::Variable> {
        let numbers = self
            .own_globals(compiler)
            .into_iter()
            .filter_map(|global| global.1);
        numbers
            .filter(|number| {
                !self.assigned.contains(&number.index) && !self.tables.shapes.are_wanted
            })
            .collect()
    }

    /// The attributes and locals that a procedure can see.
    pub(crate) fn visible_names(&self, scope: ProcedureId) -> Vec<String> {
        let Some(frame) = self.frames.get(&scope.0) else {
            return Vec::new();
        };
        let attributes = frame
            .class
            .as_ref()
            .map(|class| self.classes[&class.0].laid_out())
            .unwrap_or_default();
        attributes
            .iter()
            .chain(&frame.names)
            .map(|entry| entry.declaration.name.text.to_string())
            .collect()
    }

    /// The name, type and field of each attribute that objects of the class have.
    pub(crate) fn layout(&self, class: i32) -> Vec<(Arc<str>, Ty, usize)> {
        let field = |entry: &Entry| match entry.storage {
            Storage::Attribute(_, field) => Some((
                entry.declaration.name.text.clone(),
                entry.ty.clone(),
                field.index as usize,
            )),
            _ => None,
        };
        self.classes
            .get(&class)
            .map(|state| state.laid_out())
            .unwrap_or_default()
            .iter()
            .filter_map(field)
            .collect()
    }
}
