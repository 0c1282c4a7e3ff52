//! The topics of a federation that a program's text names, and the values that it has for them.

use puck_base::{Role, Topic};
use puck_kernel::Span;

use super::types::ANY;
use super::{Emitter, Ty};
use crate::catalog::{Item, Sort};
use crate::runtime::federation::fields;
use crate::syntax::{Expression, Form, Procedure};

/// The procedures of `<federation>` whose arguments begin with a topic and an object.
const ROLES: [(&str, Role); 6] = [
    ("RTI_Publish", Role::Publishes),
    ("RTI_Subscribe", Role::Subscribes),
    ("RTI_SendInteraction", Role::Interacts),
    ("RTI_UpdateAttributeValues", Role::Updates),
    ("RTI_RegisterObjectInstance", Role::Registers),
    ("rti_name_flock", Role::Mirrors),
];

/// A call of one of those, with the class of its object.
#[derive(Clone)]
pub(super) struct Mention(Topic, Option<i32>);

impl Emitter<'_> {
    pub(super) fn note_topic(
        &mut self,
        procedure: &Procedure,
        arguments: &[Expression],
        types: &[Ty],
        span: Span,
    ) {
        let module = |index: usize| &self.compiler.catalog.modules[index];
        let is_ours =
            |index| module(index).is_shipped && module(index).name.starts_with("Federation");
        let role = ROLES.iter().find(|role| role.0 == &*procedure.name.text);
        let Some(&(_, role)) = role.filter(|_| is_ours(procedure.module)) else {
            return;
        };
        if is_ours(self.frame.module) {
            return;
        }
        let class = match types.get(1) {
            Some(&(Ty::Pointer(class) | Ty::Object(class))) if class != ANY => Some(class),
            _ => None,
        };
        let name = self.constant_text(&arguments[0]);
        let topic = Topic::new(name, role, Vec::new(), Some(span));
        self.unit.tables.shapes.are_wanted = true;
        self.unit.topics.push(Mention(topic, class));
    }

    fn constant_text(&self, expression: &Expression) -> Option<String> {
        let value = match &*expression.form {
            Form::Name(name) => {
                let catalog = &self.compiler.catalog;
                match catalog.find(name, self.frame.module, Sort::Variable)? {
                    (_, Item::Variable(variable)) if variable.prefixes.has("constant") => {
                        variable.value.as_ref()?
                    }
                    _ => return None,
                }
            }
            _ => expression,
        };
        match &*value.form {
            Form::Text(text) => Some(text.to_string()),
            _ => None,
        }
    }

    /// Once the classes' shapes are known.
    pub(super) fn finish_topics(&mut self) {
        for Mention(mut topic, class) in std::mem::take(&mut self.unit.topics) {
            let tables = &mut self.unit.tables;
            topic.values = class.map_or(Vec::new(), |class| fields(tables, class as usize));
            tables.topics.push(topic);
        }
    }
}
