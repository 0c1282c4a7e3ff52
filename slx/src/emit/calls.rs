//! Calls of procedures and methods, directly and through pointers.

use std::sync::Arc;

use puck_kernel::{Expr, Native, Place, ProcedureId, Span, Type};

use super::access::Sink;
use super::classes::is_virtual;
use super::pseudo_methods::Method;
use super::types::{ANY, Signature};
use super::{Bindings, Emitter, Frame, Job, Ty, Typed, typed};
use crate::catalog::{Item, Sort};
use crate::natives::{self, call};
use crate::runtime::{entities, federation, objects, sets, strings};
use crate::syntax::{Code, Expression, Form, Name, Procedure};
use crate::{Result, error};

/// An abstract method has neither a number nor a native function.
#[derive(Clone)]
pub(super) struct Callable {
    pub id: Option<ProcedureId>,
    native: Option<Native>,
    pub signature: Arc<Signature>,
    /// It takes the caller's site as a last, hidden argument.
    pub takes_site: bool,
}

impl Emitter<'_> {
    pub(super) fn callable(
        &mut self,
        procedure: &Arc<Procedure>,
        class: Option<i32>,
    ) -> Result<Callable> {
        if let Some(known) = self.unit.procedures.get(&procedure.serial) {
            return Ok(known.clone());
        }
        let frame = Frame {
            class: class.map(|class| (class, Expr::Null)),
            is_laying_out: true,
            ..Frame::of(procedure.module)
        };
        let signature = self.within(frame, procedure.name.span, |emitter| {
            emitter.signature(&procedure.heading)
        })?;
        let mut callable = Callable {
            id: None,
            native: None,
            signature,
            takes_site: false,
        };
        match &procedure.code {
            Code::Body(body) => {
                let owner =
                    class.map_or(String::new(), |class| self.spelt(&Ty::Object(class)) + "::");
                callable.id = Some(self.reserve(
                    &(owner + &procedure.name.text),
                    Job::Procedure(procedure.clone(), class),
                ));
                callable.takes_site = body.blames_caller && class.is_none();
            }
            Code::Native(name) => {
                let native = natives::named(&name.text)
                    .ok_or_else(|| error(name.span, "there is no such native function"))?;

                self.unit.tables.shapes.are_wanted |=
                    native.is(federation::send) || native.is(federation::reflect);
                self.unit.losses.occurs |= entities::deprives(&native);
                callable.native = Some(native);
            }
            Code::Abstract => {}
            Code::Foreign => {
                callable.id = Some(self.reserve(
                    &procedure.name.text,
                    Job::Procedure(procedure.clone(), class),
                ))
            }
        }
        self.unit
            .procedures
            .insert(procedure.serial, callable.clone());
        Ok(callable)
    }

    /// A procedure of the prelude, with arguments of the right types.
    pub(super) fn call_shipped(&mut self, name: &str, arguments: Vec<Expr>) -> Result<Typed> {
        let name = Name {
            text: name.into(),
            span: Span::default(),
            qualifier: Some("Prelude".into()),
        };
        let Some((_, Item::Procedure(procedure))) =
            self.compiler.catalog.find(&name, 0, Sort::Procedure)
        else {
            return Err(error(
                name.span,
                format!("the prelude lacks {}, which is a bug in Puck", name.text),
            ));
        };
        let callable = self.callable(&procedure.clone(), None)?;
        self.invoke(&callable, Bindings::default(), arguments, name.span)
    }

    pub(super) fn invoke(
        &mut self,
        callable: &Callable,
        bindings: Bindings,
        values: Vec<Expr>,
        span: Span,
    ) -> Result<Typed> {
        let ty = callable.signature.result.clone();
        self.note_control();
        let value = match (callable.id, callable.native) {
            (Some(id), _) => self.littering(Expr::Call(id, ty.kind(), values)),
            (_, Some(native)) if ty.kind() == Type::Object || native.is(sets::empty) => {
                self.littering(Expr::Native(native, values))
            }
            (_, Some(native)) => Expr::Native(native, values),
            _ => return Err(error(span, "this is abstract, so it cannot be called")),
        };
        Ok(typed(bindings.around(value), ty))
    }

    pub(super) fn arguments(
        &mut self,
        signature: &Signature,
        arguments: &[Expression],
        name: &str,
        span: Span,
    ) -> Result<(Bindings, Vec<Expr>)> {
        let (bindings, values, _) = self.typed_arguments(signature, arguments, name, span)?;
        Ok((bindings, values))
    }

    /// With the types that those passed by value have before they are converted.
    fn typed_arguments(
        &mut self,
        signature: &Signature,
        arguments: &[Expression],
        name: &str,
        span: Span,
    ) -> Result<(Bindings, Vec<Expr>, Vec<Ty>)> {
        if signature.parameters.len() != arguments.len() {
            let wanted: Vec<_> = signature
                .parameters
                .iter()
                .map(|parameter| self.spelt(&parameter.0))
                .collect();
            return Err(error(
                span,
                format!(
                    "{name} takes the arguments ({}), but {} are given",
                    wanted.join(", "),
                    arguments.len()
                ),
            ));
        }
        let (mut bindings, mut values, mut types) = (Bindings::default(), Vec::new(), Vec::new());
        for (argument, (ty, by_reference)) in arguments.iter().zip(&signature.parameters) {
            if *by_reference {
                values.extend(self.reference(argument, ty, &mut bindings)?);
                continue;
            }
            let mut value = self.hinted(argument, ty)?;
            if let (&Ty::Object(class), Ty::Pointer(ANY)) = (&value.ty, ty) {
                value.ty = Ty::Pointer(class);
            }
            types.push(value.ty.clone());
            values.push(self.convert(value, ty, argument.span)?);
        }
        Ok((bindings, values, types))
    }

    /// The object and the index of a variable's cell and, for a string, its size.
    fn reference(
        &mut self,
        argument: &Expression,
        wanted: &Ty,
        bindings: &mut Bindings,
    ) -> Result<Vec<Expr>> {
        let target = self.target(argument)?;
        let (object, index) = match target.sink {
            _ if target.ty.erased() != wanted.erased() => {
                return self.mismatch(
                    &format!("a variable of type {}", self.spelt(wanted)),
                    &target.ty,
                    argument.span,
                );
            }
            Sink::Place(Place::Global(variable)) => (Expr::Null, (!(variable.index as i32)).into()),
            Sink::Place(Place::Local(variable)) => (Expr::Frame, (variable.index as i32).into()),
            Sink::Place(Place::Field(object, _, variable)) => {
                (*object, (variable.index as i32).into())
            }
            Sink::Place(Place::Cell(object, index, _)) => (*object, *index),
            _ => {
                return Err(error(
                    argument.span,
                    "a variable is needed for an `out` or `inout` parameter",
                ));
            }
        };
        bindings.0.extend(target.bindings.0);
        let size = match target.ty {
            Ty::Text(size) => Some(
                target
                    .size
                    .unwrap_or(if size > 0 { size } else { strings::LONGEST }.into()),
            ),
            _ => None,
        };
        Ok([object, index].into_iter().chain(size).collect())
    }

    pub(super) fn call(
        &mut self,
        callee: &Expression,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Typed> {
        match &*callee.form {
            Form::Name(name) => self.call_named(name, arguments, span),
            Form::Super(levels, name) => {
                let (class, me) = self.ancestor(*levels, name.span)?;
                self.call_method(me, class, name, arguments, false)
            }
            Form::Member(object, name) => {
                let (object, class) = self.object(object)?;
                self.call_method(object, class, name, arguments, true)
            }
            Form::Infix("->*", object, method) => {
                match (self.object(object)?.0, self.value(method)?) {
                    (
                        object,
                        Typed {
                            value,
                            ty: Ty::Procedure(signature, true),
                        },
                    ) => self.dispatch(object, value, &signature, arguments, "the method", span),
                    (_, other) => self.mismatch("a pointer to a method", &other.ty, method.span),
                }
            }
            _ => {
                let pointer = self.value(callee)?;
                self.call_pointer(pointer, arguments, span)
            }
        }
    }

    fn call_pointer(
        &mut self,
        pointer: Typed,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Typed> {
        let Ty::Procedure(signature, false) = &pointer.ty else {
            return self.mismatch("a pointer to a procedure", &pointer.ty, span);
        };
        let (bindings, values) = self.arguments(signature, arguments, "the procedure", span)?;
        self.note_control();
        let value = self.littering(Expr::CallAt(
            Box::new(pointer.value),
            signature.result.kind(),
            values,
        ));
        Ok(typed(bindings.around(value), signature.result.clone()))
    }

    pub(super) fn call_named(
        &mut self,
        name: &Name,
        arguments: &[Expression],
        span: Span,
    ) -> Result<Typed> {
        if let Some((class, me)) = self.frame.class.clone()
            && let Some(method) = self.method(class, &name.text)
        {
            match name.owner().map(|owner| self.named_type(&owner)) {
                // The caller may be one that has no object itself.
                None if !is_virtual(&method.0) => {
                    return self.call_directly(me, &method, name, arguments);
                }
                None => return self.call_method(me, class, name, arguments, true),
                Some(Ok(Ty::Object(owner))) => {
                    return self.call_method(me, owner, name, arguments, false);
                }
                Some(_) => {}
            }
        }
        if let Some((_, Item::Procedure(procedure))) =
            self.compiler
                .catalog
                .find(name, self.frame.module, Sort::Procedure)
        {
            let procedure = procedure.clone();
            self.compiler.mention(name.span, procedure.name.span);
            self.check_visible((&*procedure).into(), name);
            let callable = self.callable(&procedure, None)?;
            let (bindings, mut values, types) =
                self.typed_arguments(&callable.signature, arguments, &name.text, span)?;
            self.note_topic(&procedure, arguments, &types, span);
            values.extend(callable.takes_site.then(|| self.site(span, arguments)));
            return self.invoke(&callable, bindings, values, span);
        }
        if let Some(value) = self.built_in_call(name, arguments, span)? {
            return Ok(value);
        }
        let methods = self.methods_named(name);
        let is_extreme = name.qualifier.is_none() && ["min", "max"].contains(&&*name.text);
        let fits = |method: &Method| {
            method.0.heading.parameters.len() == arguments.len() && self.is_pseudo(method)
        };
        let means_method = !methods.is_empty() && (!is_extreme || methods.iter().any(fits));
        let variable = match name.qualifier {
            Some(_) if means_method => None,
            _ => self.variable(name)?,
        };
        match variable {
            Some(pointer) if matches!(pointer.ty, Ty::Procedure(..)) || !is_extreme => {
                self.call_pointer(pointer.into_value(), arguments, span)
            }
            _ if means_method => self.call_pseudo_method(&methods, name, arguments, span),
            _ if is_extreme => self.extreme(&name.text, arguments, span),
            _ => Err(self.unknown(name, "procedure")),
        }
    }

    fn method_type(&mut self, class: i32, name: &Name) -> Result<Option<Ty>> {
        let found = self
            .method(class, &name.text)
            .inspect(|method| self.compiler.mention(name.span, method.0.name.span))
            .map(|(method, owner)| self.callable(&method, Some(owner)));
        Ok(found
            .transpose()?
            .map(|callable| Ty::Procedure(callable.signature, true)))
    }

    pub(super) fn call_method(
        &mut self,
        object: Expr,
        class: i32,
        name: &Name,
        arguments: &[Expression],
        may_dispatch: bool,
    ) -> Result<Typed> {
        let found = (class != ANY)
            .then(|| self.method(class, &name.text))
            .flatten();
        let ty = match found {
            Some(method) if !(may_dispatch && is_virtual(&method.0)) => {
                let object = call(objects::existing, [object]);
                return self.call_directly(object, &method, name, arguments);
            }
            Some((method, _)) => {
                self.check_callable(&method, name)?;
                self.method_type(class, name)?
            }
            None if class == ANY => Some(self.dynamic_member(class, name, |emitter, class| {
                emitter.method_type(class, name)
            })?),
            None => None,
        };
        let Some(ty @ Ty::Procedure(signature, _)) = &ty else {
            return Err(self.no_member(class, name));
        };
        let selector = self.member_selector(&name.text, ty).into();
        self.dispatch(
            object, selector, signature, arguments, &name.text, name.span,
        )
    }

    fn check_callable(&mut self, method: &Procedure, name: &Name) -> Result {
        if method.prefixes.has("private") && method.module != self.frame.module {
            let message = format!("{} is private to its module", name.text);
            return Err(error(name.span, message));
        }
        self.compiler.mention(name.span, method.name.span);
        self.check_visible(method.into(), name);
        Ok(())
    }

    /// Calls this very method, whatever the object is.
    pub(super) fn call_directly(
        &mut self,
        object: Expr,
        (method, owner): &Method,
        name: &Name,
        arguments: &[Expression],
    ) -> Result<Typed> {
        self.check_callable(method, name)?;
        let callable = self.callable(method, Some(*owner))?;
        let (bindings, mut values) =
            self.arguments(&callable.signature, arguments, &name.text, name.span)?;
        values.insert(0, object);
        self.invoke(&callable, bindings, values, name.span)
    }

    fn dispatch(
        &mut self,
        object: Expr,
        selector: Expr,
        signature: &Signature,
        arguments: &[Expression],
        name: &str,
        span: Span,
    ) -> Result<Typed> {
        let mut outer = Bindings::default();
        let object = self.bind(&mut outer, object);
        let (bindings, mut values) = self.arguments(signature, arguments, name, span)?;
        values.insert(0, object.clone());
        self.note_control();
        let method = Box::new(call(objects::member, [object, selector]));
        let value = self.littering(Expr::CallAt(method, signature.result.kind(), values));
        Ok(typed(
            outer.around(bindings.around(value)),
            signature.result.clone(),
        ))
    }

    /// Whether it is `Class::method`.
    pub(super) fn names_method(&mut self, name: &Name) -> bool {
        let owner = name.owner().map(|owner| self.named_type(&owner));
        matches!(owner, Some(Ok(Ty::Object(class))) if class != ANY && self.method(class, &name.text).is_some())
    }

    /// `&procedure` or `&Class::method`.
    pub(super) fn procedure_pointer(&mut self, name: &Name) -> Result<Typed> {
        if let Some((_, Item::Procedure(procedure))) =
            self.compiler
                .catalog
                .find(name, self.frame.module, Sort::Procedure)
        {
            let procedure = procedure.clone();
            self.compiler.mention(name.span, procedure.name.span);
            let Callable { id, signature, .. } = self.callable(&procedure, None)?;
            let id = id.ok_or_else(|| error(name.span, "a built-in function has no address"))?;
            return Ok(typed(id.0 as i32, Ty::Procedure(signature, false)));
        }
        let class = self.named_class(name.owner().as_ref())?;
        let ty = (class != ANY)
            .then(|| self.method_type(class, name))
            .transpose()?
            .flatten();
        let ty = ty.ok_or_else(|| self.no_member(class, name))?;
        Ok(typed(self.member_selector(&name.text, &ty), ty))
    }
}
