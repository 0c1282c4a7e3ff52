//! A FOM's datatypes, and those that the standard defines for all.

use std::collections::BTreeMap;

use roxmltree::Node;

use super::encoding::{Form, Layout, Scalar};
use super::read::{children, word};
use crate::Result;

/// The most that one attribute's type may consist of, counting each element of an array.
const MOST_PARTS: usize = 1000;
const DEEPEST: usize = 32;

pub(super) struct Types<'a>(BTreeMap<&'a str, Node<'a, 'a>>);

fn standard(name: &str) -> Option<Scalar> {
    let scalar = |form, size, is_little| Scalar {
        form,
        size,
        is_little,
    };
    let (stem, is_little) = match name.strip_suffix("LE") {
        Some(stem) => (stem, true),
        None => (name.strip_suffix("BE").unwrap_or(name), false),
    };
    let (form, size) = match (stem, stem != name) {
        ("HLAoctet" | "HLAbyte", false) => (Form::Unsigned, 1),
        ("HLAASCIIchar", false) => (Form::Character, 1),
        ("HLAunicodeChar", false) => (Form::Character, 2),
        ("HLAoctetPair" | "HLAunsignedInteger16", true) => (Form::Unsigned, 2),
        ("HLAunsignedInteger32", true) => (Form::Unsigned, 4),
        ("HLAunsignedInteger64", true) => (Form::Unsigned, 8),
        ("HLAinteger16", true) => (Form::Signed, 2),
        ("HLAinteger32", true) | ("HLAcount" | "HLAindex" | "HLAseconds" | "HLAmsec", false) => {
            (Form::Signed, 4)
        }
        ("HLAinteger64", true) | ("HLAinteger64Time", false) => (Form::Signed, 8),
        ("HLAfloat32", true) => (Form::Float, 4),
        ("HLAfloat64", true) | ("HLAfloat64Time", false) => (Form::Float, 8),
        ("HLAboolean", false) => (Form::Enumerated(vec![0, 1]), 4),
        ("HLAASCIIstring", false) => (Form::Text(None), 1),
        ("HLAunicodeString", false) => (Form::Text(None), 2),
        _ => return None,
    };
    Some(scalar(form, size, is_little))
}

/// A representation of the FOM's own. The standard leaves its encoding to prose, so it goes by the name.
fn basic(name: &str, node: Node) -> Option<Scalar> {
    let size = match word(node, "size")? {
        "8" => 1,
        "16" => 2,
        "32" => 4,
        "64" => 8,
        _ => return None,
    };
    let name = name.to_lowercase();
    let form = match () {
        _ if name.contains("unsigned") || name.contains("uint") => Form::Unsigned,
        _ if name.contains("integer") => Form::Signed,
        _ if name.contains("float") && size >= 4 => Form::Float,
        _ => return None,
    };
    let is_little = word(node, "endian") == Some("Little");
    Some(Scalar {
        form,
        size,
        is_little,
    })
}

impl<'a> Types<'a> {
    pub(super) fn of(modules: impl Iterator<Item = Node<'a, 'a>>) -> Types<'a> {
        let tables = modules.flat_map(|module| children(module, "dataTypes"));
        let rows = tables.flat_map(|all| all.children().flat_map(|table| table.children()));
        Types(
            rows.filter_map(|row| Some((word(row, "name")?, row)))
                .collect(),
        )
    }

    /// An error completes the sentence "Puck cannot encode it, since …".
    pub(super) fn layout(&self, name: &str) -> Result<Layout> {
        self.resolve(name, 0, &mut 0)
    }

    fn resolve(&self, name: &str, depth: usize, parts: &mut usize) -> Result<Layout> {
        *parts += 1;
        if depth > DEEPEST {
            return Err(format!("{name} contains itself"));
        } else if *parts > MOST_PARTS {
            return Err(format!("it has more than {MOST_PARTS} parts"));
        }
        let single = |scalar| Layout::Single(name.into(), scalar);
        if let Some(scalar) = standard(name) {
            return Ok(single(scalar));
        }
        let node = *self.0.get(name).ok_or_else(|| match name {
            "HLAopaqueData" | "HLAtoken" | "NA" => format!("{name} has no numbers or text"),
            _ => format!("no module defines {name}"),
        })?;
        let mut part = |node, tag| {
            let inner = word(node, tag).ok_or(format!("{name} has no <{tag}>"))?;
            self.resolve(inner, depth + 1, parts)
        };
        let encoding = word(node, "encoding").unwrap_or_default();
        match (node.tag_name().name(), encoding) {
            ("basicData", _) => basic(name, node)
                .map(single)
                .ok_or(format!("{name} has an encoding of its own")),
            ("simpleData", _) => match part(node, "representation")? {
                Layout::Single(_, scalar) => Ok(single(scalar)),
                compound => Ok(compound),
            },
            ("enumeratedData", _) => {
                let Layout::Single(_, scalar) = part(node, "representation")? else {
                    return Err(format!("{name} is not represented by a number"));
                };
                let values = children(node, "enumerator").flat_map(|one| children(one, "value"));
                let values = values.map(|value| value.text()?.trim().parse().ok());
                match (&scalar.form, values.collect::<Option<_>>()) {
                    (Form::Signed | Form::Unsigned, Some(values)) => {
                        let form = Form::Enumerated(values);
                        Ok(single(Scalar { form, ..scalar }))
                    }
                    _ => Err(format!("the values of {name} are not whole numbers")),
                }
            }
            ("fixedRecordData", "HLAfixedRecord") => {
                let field = |field| {
                    let name =
                        word(field, "name").ok_or(format!("a field of {name} has no name"))?;
                    Ok((name.into(), part(field, "dataType")?))
                };
                let fields = children(node, "field").map(field);
                Ok(Layout::Compound(fields.collect::<Result<_>>()?))
            }
            ("arrayData", "HLAfixedArray" | "HLAvariableArray") => {
                let count = word(node, "cardinality").and_then(|count| count.parse::<u16>().ok());
                let count = count.filter(|_| encoding == "HLAfixedArray");
                match (part(node, "dataType")?, count) {
                    (Layout::Single(_, scalar), _)
                        if scalar.form == Form::Character
                            && count.is_some() == (encoding == "HLAfixedArray") =>
                    {
                        let form = Form::Text(count.map(usize::from));
                        Ok(single(Scalar { form, ..scalar }))
                    }
                    (_, Some(count)) => {
                        let element = |at: u16| Ok((at.to_string(), part(node, "dataType")?));
                        Ok(Layout::Compound(
                            (1..=count).map(element).collect::<Result<_>>()?,
                        ))
                    }
                    (_, None) => Err(format!("{name} is an array without one fixed length")),
                }
            }
            ("variantRecordData", _) => Err(format!("{name} is a variant record")),
            _ => Err(format!("{name} has the encoding {encoding}")),
        }
    }
}
