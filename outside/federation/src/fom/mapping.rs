//! Which of a model's values stands for which part of a class's members, and whether the types fit.

use std::collections::BTreeMap;

use puck_base::ValueKind;

use super::encoding::{Form, Layout, Leaf};
use super::{Class, legal_name};
use crate::{Fields, Result, Value};

type Values = BTreeMap<String, Value>;

pub(crate) struct Mapping {
    members: Vec<Bound>,
    /// The model's values that the class has no place for.
    pub strays: Vec<String>,
}

/// A member of which the model has at least one leaf.
struct Bound {
    name: String,
    layout: Layout,
    /// For each leaf.
    pairs: Vec<Option<Pair>>,
    /// The class, the member and its type, for a message.
    title: String,
}

#[derive(Clone)]
struct Pair {
    field: String,
    kind: ValueKind,
    /// What is to be said where the two do not fit.
    misfit: String,
}

fn fits(kind: ValueKind, leaf: &Leaf, receives: bool) -> bool {
    match (kind, &leaf.scalar.form) {
        _ if leaf.scalar.is_text() => kind == ValueKind::Text,
        (ValueKind::Boolean, Form::Enumerated(values)) => matches!(values[..], [0, 1] | [1, 0]),
        (ValueKind::Boolean | ValueKind::Text, _) => false,
        (ValueKind::Operand, _) => true,
        _ if leaf.type_name == "HLAboolean" => false,
        (ValueKind::Real, form) => receives || *form == Form::Float,
        _ => true,
    }
}

/// The field for each of those leaves. A deck's numbers go by position if no leaf has a name of theirs.
fn matched(leaves: &[&Leaf], fields: &Fields) -> Vec<Option<usize>> {
    let mut chosen = vec![None; leaves.len()];
    let tests: [fn(&str, &str) -> bool; 2] = [|one, other| one == other, str::eq_ignore_ascii_case];
    for test in tests {
        for (index, (name, _)) in fields.iter().enumerate() {
            let name = legal_name(name);
            let is_own = |&at: &usize| chosen[at].is_none() && test(&leaves[at].path, &name);
            let place = (0..leaves.len()).find(is_own);
            if let Some(at) = place.filter(|_| !chosen.contains(&Some(index))) {
                chosen[at] = Some(index);
            }
        }
    }
    let is_deck = fields.iter().all(|field| field.1 == ValueKind::Operand);
    if is_deck && chosen.iter().all(Option::is_none) {
        let numbers = (0..leaves.len()).filter(|&at| !leaves[at].scalar.is_text());
        for (at, index) in numbers.zip(0..fields.len()) {
            chosen[at] = Some(index);
        }
    }
    chosen
}

impl Mapping {
    pub(crate) fn new(class: &Class, fields: &Fields, receives: bool) -> Result<Mapping> {
        let word = if class.is_object {
            "attribute"
        } else {
            "parameter"
        };
        let title =
            |name: &str, kind: &str| format!("the {word} {name} of {} is {kind}", class.name);
        let mut usable = Vec::new();
        for member in &class.members {
            let is_meant = |(field, _): &&(String, ValueKind)| {
                let field = field.to_lowercase() + "_";
                field.starts_with(&(member.name.to_lowercase() + "_"))
            };
            match (&member.layout, fields.iter().find(is_meant)) {
                (Ok(layout), _) => usable.push((member, layout, layout.leaves(&member.name))),
                (Err(why), Some((field, kind))) => {
                    return Err(format!(
                        "{} in the FOM, and {field} is {kind} in the model; Puck cannot encode it, since {why}",
                        title(&member.name, &member.type_name)
                    ));
                }
                (Err(_), None) => {}
            }
        }
        let leaves: Vec<_> = usable.iter().flat_map(|member| &member.2).collect();
        let chosen = matched(&leaves, fields);
        let strays = (0..fields.len()).filter(|index| !chosen.contains(&Some(*index)));
        let strays: Vec<_> = strays.map(|index| fields[index].0.clone()).collect();
        let is_deck = fields.iter().any(|field| field.1 == ValueKind::Operand);
        if strays.len() == fields.len() && !(fields.is_empty() || leaves.is_empty() || is_deck) {
            let paths = leaves
                .iter()
                .map(|leaf| format!("{} ({})", leaf.path, leaf.type_name));
            let own = fields.iter().map(|(name, kind)| format!("{name} ({kind})"));
            return Err(format!(
                "the model's values {} are none of those of {}, which are {}",
                Vec::from_iter(own).join(", "),
                class.name,
                Vec::from_iter(paths).join(", ")
            ));
        }
        let (mut chosen, mut members) = (chosen.into_iter(), Vec::new());
        for (member, layout, leaves) in &usable {
            let pair = |(leaf, index): (&Leaf, Option<usize>)| {
                let Some((field, kind)) = index.map(|index| fields[index].clone()) else {
                    return Ok(None);
                };
                let own = title(&leaf.path, leaf.type_name);
                let misfit = format!("{own} in the FOM, but {field} is {kind} in the model");
                match fits(kind, leaf, receives) {
                    true => Ok(Some(Pair {
                        field,
                        kind,
                        misfit,
                    })),
                    false => Err(misfit),
                }
            };
            let pairs = leaves.iter().zip(&mut chosen).map(pair);
            let pairs = pairs.collect::<Result<Vec<_>>>()?;
            if pairs.iter().any(Option::is_some) {
                members.push(Bound {
                    name: member.name.clone(),
                    layout: (*layout).clone(),
                    pairs,
                    title: title(&member.name, &member.type_name),
                });
            }
        }
        Ok(Mapping { members, strays })
    }

    /// The bytes of each member that the model has a value for.
    pub(crate) fn encode(&self, values: &Values) -> Result<Vec<(String, Vec<u8>)>> {
        let member = |member: &Bound| {
            let (mut pairs, mut bytes) = (member.pairs.iter(), Vec::new());
            member
                .layout
                .encode(
                    &mut bytes,
                    &mut |scalar, out| match pairs.next().and_then(Option::as_ref) {
                        Some(pair) => scalar
                            .encode(values.get(&pair.field), out)
                            .map_err(|why| format!("{}, and {why}", pair.misfit)),
                        None => scalar.encode(None, out),
                    },
                )?;
            Ok((member.name.clone(), bytes))
        };
        self.members.iter().map(member).collect()
    }

    /// Adds the values of those members that have come, under the model's names.
    pub(crate) fn decode(&self, arrived: &[(String, Vec<u8>)], values: &mut Values) -> Result {
        for member in &self.members {
            let Some((_, bytes)) = arrived.iter().find(|arrived| arrived.0 == member.name) else {
                continue;
            };
            let leaves = member.layout.decode(bytes);
            let leaves = leaves.map_err(|why| format!("{}, but {why}", member.title))?;
            let pairs = member.pairs.iter().zip(leaves);
            for (pair, value) in pairs.filter_map(|(pair, value)| Some((pair.as_ref()?, value))) {
                let value = match (pair.kind, value) {
                    (ValueKind::Boolean, Value::Number(number)) => Value::Boolean(number != 0.0),
                    (ValueKind::Integer, Value::Number(number))
                        if number != f64::from(number as i32) =>
                    {
                        return Err(format!("{}, which cannot hold {number}", pair.misfit));
                    }
                    (_, value) => value,
                };
                values.insert(pair.field.clone(), value);
            }
        }
        Ok(())
    }
}
