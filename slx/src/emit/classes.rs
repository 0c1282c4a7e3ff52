//! Classes: their layouts and their methods.

mod routines;

use std::sync::Arc;

use ahash::AHashMap;
use puck_kernel::{ClassId, Declaration, Expr, Place, ProcedureId, Span, Type, Variable};

use super::types::ANY;
use super::variables::{Entry, Storage};
use super::{Emitter, Frame, Ty};
use crate::catalog::{Item, Sort};
use crate::runtime::{ClassFacts, HIDDEN_FIELDS};
use crate::syntax::{Class, Code, Name, Part, Procedure};
use crate::{Result, error};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Routine {
    /// The attributes' first values, then `initial`. A list in braces comes between the two.
    Constructor,
    Attributes,
    Initial,
    Property(&'static str),
}

#[derive(Clone)]
pub(super) struct ClassState {
    pub declaration: Arc<Class>,
    /// Its own body, then the augments.
    pub parts: Vec<Arc<Part>>,
    pub parent: Option<i32>,
    /// The ancestors' come first.
    attributes: Option<Arc<[Entry]>>,
    routines: AHashMap<Routine, Option<ProcedureId>>,
    is_ready: bool,
}

impl ClassState {
    /// Its attributes, once `Emitter::attributes` has found them.
    pub(crate) fn laid_out(&self) -> Arc<[Entry]> {
        self.attributes.clone().unwrap_or_default()
    }
}

impl Emitter<'_> {
    pub(super) fn state(&self, class: i32) -> &ClassState {
        &self.unit.classes[&class]
    }

    fn state_mut(&mut self, class: i32) -> &mut ClassState {
        self.unit
            .classes
            .get_mut(&class)
            .expect("only class_id gives out numbers")
    }

    pub(super) fn shipped_class(&mut self, name: &str) -> Result<i32> {
        let name = Name {
            text: name.into(),
            span: Span::default(),
            qualifier: Some("Prelude".into()),
        };
        self.named_class(Some(&name))
    }

    pub(super) fn parts_of(&self, class: &Arc<Class>) -> Vec<Arc<Part>> {
        let catalog = &self.compiler.catalog;
        let augments = catalog.augments.iter().filter(|(name, part)| {
            name.text == class.name.text && matches!(catalog.find(name, part.module, Sort::Type), Some((_, Item::Class(found))) if Arc::ptr_eq(found, class))
        });
        std::iter::once(class.part.clone())
            .chain(augments.map(|augment| augment.1.clone()))
            .collect()
    }

    pub(super) fn class_id(&mut self, class: &Arc<Class>) -> Result<i32> {
        if let Some(&id) = self.unit.class_ids.get(&class.serial) {
            return Ok(id);
        }
        let names = class
            .parent
            .iter()
            .map(|parent| &parent.0)
            .chain(&class.interfaces);
        let above = self.within(Frame::of(class.part.module), class.name.span, |emitter| {
            names
                .map(|name| emitter.named_class(Some(name)))
                .collect::<Result<Vec<_>>>()
        })?;
        if above.contains(&ANY) {
            return Err(error(
                class.name.span,
                "a class cannot descend from `object`",
            ));
        }
        let (id, name) = (
            self.unit.program.classes.len() as i32,
            class.name.text.to_string(),
        );
        let parent = class.parent.as_ref().map(|_| above[0]);
        let inherited = above
            .iter()
            .flat_map(|&other| &self.unit.tables.classes[other as usize].kinds);
        let mut kinds: Vec<_> = inherited.copied().chain([id as u32]).collect();
        kinds.sort_unstable();
        kinds.dedup();
        self.unit.tables.classes.push(ClassFacts {
            name: name.clone(),
            kinds,
            ..ClassFacts::default()
        });
        self.unit.program.classes.push(puck_kernel::Class {
            name,
            parent: parent.map(|parent| ClassId(parent as u32)),
            ..Default::default()
        });
        let state = ClassState {
            declaration: class.clone(),
            parts: self.parts_of(class),
            parent,
            attributes: None,
            routines: AHashMap::default(),
            is_ready: false,
        };
        self.unit.classes.insert(id, state);
        self.unit.class_ids.insert(class.serial, id);
        Ok(id)
    }

    pub(super) fn descends(&self, class: i32, from: i32) -> bool {
        from == ANY
            || class != ANY
                && self.unit.tables.classes[class as usize]
                    .kinds
                    .contains(&(from as u32))
    }

    pub(super) fn is_dynamic(&self, class: i32) -> bool {
        class == ANY || self.state(class).declaration.is_interface
    }

    /// Whether one object could be of both.
    pub(super) fn may_be(&self, one: i32, other: i32) -> bool {
        self.is_dynamic(one)
            || self.is_dynamic(other)
            || self.descends(one, other)
            || self.descends(other, one)
    }

    pub(super) fn attributes(&mut self, class: i32) -> Result<Arc<[Entry]>> {
        let ClassState {
            declaration,
            parts,
            parent,
            attributes,
            ..
        } = self.state(class).clone();
        if let Some(attributes) = attributes {
            return Ok(attributes);
        }
        let hidden = Declaration {
            name: "hidden".into(),
            kind: Type::Real,
            control: false,
        };
        let (mut entries, mut fields) = (Vec::new(), vec![hidden; HIDDEN_FIELDS]);
        if let Some(parent) = parent {
            entries = self
                .within(Frame::default(), declaration.name.span, |emitter| {
                    emitter.attributes(parent)
                })?
                .to_vec();
            fields = self.unit.program.classes[parent as usize].fields.clone();
        }
        for variable in parts.iter().flat_map(|part| &part.attributes) {
            let names = entries
                .iter()
                .filter(|entry: &&Entry| !entry.is_instance())
                .cloned()
                .collect();
            // A concrete attribute takes the field of the abstract one.
            let mut promised = entries.iter().filter(|entry| {
                entry.declaration.prefixes.has("abstract")
                    && entry.declaration.name.text == variable.name.text
            });
            if let Some(promised) = promised.next_back().cloned() {
                let ty =
                    self.within(Frame::of(variable.module), variable.name.span, |emitter| {
                        emitter.declared_type(variable)
                    })?;
                if ty.erased() != promised.ty.erased() {
                    return self.mismatch(&self.spelt(&promised.ty), &ty, variable.name.span);
                }
                if let Storage::Attribute(_, field) = promised.storage {
                    entries.push(Entry::new(
                        variable,
                        ty,
                        Storage::Attribute(ClassId(class as u32), field),
                    ));
                    continue;
                }
            }
            let make = |_: &mut Self, kind| {
                fields.push(Declaration {
                    name: variable.name.text.to_string(),
                    kind,
                    control: variable.prefixes.has("control"),
                });
                Storage::Attribute(
                    ClassId(class as u32),
                    Variable {
                        index: fields.len() as u32 - 1,
                        kind,
                    },
                )
            };
            let frame = Frame {
                names,
                class: Some((class, Expr::Null)),
                is_laying_out: true,
                ..Frame::of(variable.module)
            };
            entries.push(self.within(frame, variable.name.span, |emitter| {
                emitter.inner_variable(variable, make)
            })?);
        }
        self.unit.program.classes[class as usize].fields = fields;
        Ok(self
            .state_mut(class)
            .attributes
            .insert(entries.into())
            .clone())
    }

    /// The method that the class has or inherits, and the class that declares it.
    pub(super) fn method(&self, class: i32, name: &str) -> Option<(Arc<Procedure>, i32)> {
        let mut kinds = self.unit.tables.classes[class as usize]
            .kinds
            .iter()
            .rev()
            .map(|&kind| kind as i32);
        let own = |class: i32| {
            let mut methods = self
                .state(class)
                .parts
                .iter()
                .flat_map(|part| &part.methods);
            methods
                .rfind(|method| &*method.name.text == name)
                .map(|method| (method.clone(), class))
        };
        let mut ancestors = std::iter::successors(Some(class), |&class| self.state(class).parent);
        ancestors.find_map(own).or_else(|| kinds.find_map(own))
    }

    pub(super) fn member_names(&mut self, class: i32) -> Vec<Arc<str>> {
        let attributes = self.attributes(class).unwrap_or_default();
        let ancestors = std::iter::successors(Some(class), |&class| self.state(class).parent);
        let methods = ancestors
            .flat_map(|class| &self.state(class).parts)
            .flat_map(|part| &part.methods);
        attributes
            .iter()
            .map(|entry| entry.declaration.name.text.clone())
            .chain(methods.map(|method| method.name.text.clone()))
            .collect()
    }

    pub(super) fn member_selector(&mut self, name: &str, ty: &Ty) -> i32 {
        self.selector(name, &format!("{:?}", ty.erased()))
    }

    /// Readies all that an object of the class can be asked to do.
    pub(super) fn make_ready(&mut self, class: i32) -> Result {
        if std::mem::replace(&mut self.state_mut(class).is_ready, true) {
            return Ok(());
        }
        let ClassState {
            declaration,
            parts,
            parent,
            ..
        } = self.state(class).clone();
        let mut members = AHashMap::default();
        if let Some(parent) = parent {
            self.within(Frame::default(), declaration.name.span, |emitter| {
                emitter.make_ready(parent)
            })?;
            members = self.unit.tables.classes[parent as usize].members.clone();
        }
        for entry in self.attributes(class)?.iter() {
            if let Storage::Attribute(_, field) = entry.storage {
                members.insert(
                    self.member_selector(&entry.declaration.name.text, &entry.ty),
                    field.index as i32,
                );
            }
        }
        for method in parts.iter().flat_map(|part| &part.methods) {
            let callable = self.callable(method, Some(class))?;
            let selector = self.member_selector(
                &method.name.text,
                &Ty::Procedure(callable.signature.clone(), true),
            );
            self.check_override(method, parent, selector)?;
            self.mention_replaced(method, class);
            members.extend(callable.id.map(|id| (selector, id.0 as i32)));
        }
        for property in ["report", "clear", "destroy"] {
            let routine = self.routine(class, Routine::Property(property))?;
            members.extend(routine.map(|id| (self.selector(property, "property"), id.0 as i32)));
        }
        let [actions, finalizer] =
            ["actions", "final"].map(|property| self.routine(class, Routine::Property(property)));
        let kernel = &mut self.unit.program.classes[class as usize];
        (kernel.actions, kernel.finalizer) = (actions?, finalizer?);
        self.unit.tables.classes[class as usize].members = members;
        Ok(())
    }

    fn check_override(&mut self, method: &Procedure, parent: Option<i32>, selector: i32) -> Result {
        let (name, claims) = (&method.name, method.prefixes.has("override"));
        let Some((older, owner)) = parent.and_then(|parent| self.method(parent, &name.text)) else {
            return if claims {
                Err(error(
                    name.span,
                    format!("no ancestor has a method {} to override", name.text),
                ))
            } else {
                Ok(())
            };
        };
        let ty = Ty::Procedure(self.callable(&older, Some(owner))?.signature, true);
        if !is_virtual(&older) || older.prefixes.has("sealed") {
            Err(error(
                name.span,
                format!("the inherited method {} is not overridable", name.text),
            ))
        } else if self.member_selector(&name.text, &ty) != selector {
            Err(error(
                name.span,
                format!(
                    "{} must have the parameters and the result of the method that it replaces",
                    name.text
                ),
            ))
        } else {
            Ok(())
        }
    }

    /// A method's name is a use of those that it overrides or implements.
    fn mention_replaced(&mut self, method: &Procedure, class: i32) {
        let kinds = self.unit.tables.classes[class as usize].kinds.iter();
        let parts = kinds.flat_map(|&kind| &self.state(kind as i32).parts);
        let names = parts
            .flat_map(|part| &part.methods)
            .map(|other| &other.name);
        let replaced = names.filter(|name| name.text == method.name.text);
        for span in Vec::from_iter(replaced.map(|name| name.span)) {
            self.compiler.mention(method.name.span, span);
        }
    }

    fn check_concrete(&self, class: i32, span: Span) -> Result {
        let declaration = &self.state(class).declaration;
        let name = &declaration.name.text;
        if declaration.is_interface || declaration.prefixes.has("abstract") {
            return Err(error(
                span,
                format!("{name} is abstract, so it can have no objects of its own"),
            ));
        }
        let kinds = self.unit.tables.classes[class as usize].kinds.iter();
        let mut methods = kinds
            .flat_map(|&kind| &self.state(kind as i32).parts)
            .flat_map(|part| &part.methods);
        let is_missing = |method: &&Arc<Procedure>| {
            self.method(class, &method.name.text)
                .is_some_and(|found| matches!(found.0.code, Code::Abstract))
        };
        methods.find(is_missing).map_or(Ok(()), |method| {
            Err(error(
                span,
                format!("{name} has no concrete method {}", method.name.text),
            ))
        })
    }
}

/// Whether a subclass may replace it.
pub(super) fn is_virtual(method: &Procedure) -> bool {
    ["overridable", "override", "abstract", "concrete"]
        .iter()
        .any(|word| method.prefixes.has(word))
}

pub(super) fn field_of(object: Expr, class: ClassId, field: Variable) -> Place {
    Place::Field(Box::new(object), class, field)
}
