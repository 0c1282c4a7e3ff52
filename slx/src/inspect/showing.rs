//! Pucks, globals and objects as reports.

use super::{Inspector, MOST_ELEMENTS, Question, text_report};
use crate::catalog::Item;
use crate::emit::Ty;
use crate::runtime::{sets, strings};
use crate::runtime_of;
use puck_kernel::{Machine, Object, PuckId, Type, Value, Word};
use puck_stats::report::{Cell, Report};
use std::cell::RefCell;

impl Inspector {
    /// A value. With `opens`, an object comes with its attributes or members.
    pub(super) fn shown(&self, machine: &Machine, word: Word, ty: &Ty, opens: bool) -> String {
        let (runtime, core, object) = (runtime_of(machine), machine.core(), Object(word));
        let list = |items: Vec<String>, count: usize| {
            format!(
                "{{ {}{} }}",
                items.join(", "),
                if count > items.len() { ", ..." } else { "" }
            )
        };
        match ty {
            Ty::Real => format!("{:?}", f64::from_word(word)),
            Ty::Boolean => bool::from_word(word).to_string().to_uppercase(),
            Ty::Text(_) => format!("{:?}", strings::text(core, object)),
            Ty::Enumeration(index) => runtime.tables.enumerations[*index]
                .get((word.0 as usize).wrapping_sub(1))
                .map_or("NONE".into(), String::clone),
            Ty::Array(element, dimensions) => {
                let cells = core
                    .fields(object)
                    .unwrap_or_default()
                    .iter()
                    .skip(1 + 2 * dimensions.len());
                list(
                    cells
                        .clone()
                        .take(MOST_ELEMENTS)
                        .map(|&cell| self.shown(machine, cell, element, false))
                        .collect(),
                    cells.len(),
                )
            }
            Ty::Object(_) if opens && let Some(members) = sets::members(core, object) => list(
                members
                    .iter()
                    .take(MOST_ELEMENTS)
                    .map(|&member| runtime.describe(core, member))
                    .collect(),
                members.len(),
            ),
            Ty::Object(_)
                if opens
                    && let (Ok(class), Ok(fields)) =
                        (core.class_of(object), core.fields(object)) =>
            {
                let attributes = self.compilation.unit.layout(class.0 as i32);
                let attribute = |(name, ty, index): &(_, Ty, usize)| {
                    format!(
                        "{name} = {}",
                        self.shown(machine, fields[*index], ty, false)
                    )
                };
                format!(
                    "{} {}",
                    runtime.describe(core, object),
                    list(attributes.iter().map(attribute).collect(), 0)
                )
            }
            _ if ty.kind() == Type::Object => runtime.describe(core, object),
            _ => i32::from_word(word).to_string(),
        }
    }

    pub(super) fn values(
        &self,
        machine: &Machine,
        puck: PuckId,
        names: impl IntoIterator<Item = String>,
    ) -> Vec<String> {
        let mut machine = machine.clone();
        let line = |text: String| {
            let question = Question {
                text,
                compiled: RefCell::default(),
            };
            let value = match self.answer(&mut machine, &question, puck).ok()? {
                Cell::Integer(value) => value.to_string(),
                Cell::Real(value) => format!("{value:?}"),
                Cell::Text(text) => text,
                Cell::Empty => return None,
            };
            Some(format!("{} = {value}", question.text))
        };
        names.into_iter().filter_map(line).collect()
    }

    /// A puck's state, its call stack, and the attributes and locals that it can see.
    pub fn puck(&self, machine: &Machine, puck: PuckId) -> Report {
        let mut lines = vec![format!(
            "{} {}",
            self.name(machine, puck),
            self.compilation.state_of(machine, puck)
        )];
        lines.extend(self.compilation.call_stack(machine, puck));
        lines.extend(
            self.values(
                machine,
                puck,
                self.compilation
                    .unit
                    .visible_names(self.scope(machine, puck).0),
            ),
        );
        text_report(lines.join("\n    "))
    }

    pub fn globals(&self, machine: &Machine, puck: PuckId) -> Report {
        let catalog = &self.compilation.compiler.catalog;
        let own = catalog.items.iter().filter(|item| {
            !catalog.modules[item.1].is_shipped && matches!(item.2, Item::Variable(_))
        });
        text_report(
            self.values(machine, puck, own.map(|item| item.0.to_string()))
                .join("\n"),
        )
    }

    /// The live objects of the user's classes, or of one.
    pub fn objects(&self, machine: &Machine, wanted: Option<&str>) -> Report {
        let (core, catalog, classes) = (
            machine.core(),
            &self.compilation.compiler.catalog,
            &runtime_of(machine).tables.classes,
        );
        let is_own = |name: &str| {
            catalog.items.iter().any(|item| {
                &*item.0 == name
                    && matches!(item.2, Item::Class(_))
                    && !catalog.modules[item.1].is_shipped
            })
        };
        let chosen: Vec<_> = classes
            .iter()
            .map(|class| wanted.map_or(is_own(&class.name), |wanted| wanted == class.name))
            .collect();
        let objects: Vec<_> = core
            .objects()
            .filter(|object| chosen.get(object.1.0 as usize) == Some(&true))
            .collect();
        let shown = objects
            .iter()
            .take(10 * MOST_ELEMENTS)
            .map(|(object, class)| {
                self.shown(machine, object.0, &Ty::Object(class.0 as i32), true)
            });
        let mut lines: Vec<_> = shown.collect();
        lines.extend(
            (objects.len() > lines.len())
                .then(|| format!("and {} more", objects.len() - 10 * MOST_ELEMENTS)),
        );
        text_report(lines.join("\n"))
    }
}
