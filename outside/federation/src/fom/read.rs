//! The classes of a FOM's modules.

use roxmltree::{Document, Node};

use super::types::Types;
use super::{Class, Fom, Member};
use crate::Result;

/// The XML reader recurses for each level.
const DEEPEST: usize = 200;

pub(super) fn children<'a>(
    node: Node<'a, 'a>,
    tag: &'static str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

/// The text of the first child with that tag.
pub(super) fn word<'a>(node: Node<'a, 'a>, tag: &'static str) -> Option<&'a str> {
    let text = children(node, tag).next()?.text()?.trim();
    Some(text).filter(|text| !text.is_empty())
}

/// No less than the depth of the elements.
fn depth(text: &str) -> usize {
    let levels = text.split('<').skip(1).scan(0_usize, |level, tag| {
        let is_empty = tag
            .split_once('>')
            .is_some_and(|(tag, _)| tag.ends_with('/'));
        match tag.bytes().next() {
            Some(b'/') => *level = level.saturating_sub(1),
            Some(b'!' | b'?') => {}
            _ => *level += usize::from(!is_empty),
        }
        Some(*level)
    });
    levels.max().unwrap_or(0)
}

fn parse<'a>(file: &str, text: &'a str) -> Result<Document<'a>> {
    if depth(text) > DEEPEST {
        return Err(format!("{file}: its elements are more than {DEEPEST} deep"));
    }
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| format!("{file}:{}: this is not XML: {error}", error.pos().row))?;
    let root = document.root_element();
    if !root.has_tag_name("objectModel") {
        let tag = root.tag_name().name();
        return Err(format!("{file}: a FOM is an <objectModel>, not a <{tag}>"));
    } else if root.has_attribute("DTDversion") {
        return Err(format!(
            "{file}: this FOM has the format of IEEE 1516-2000; save it in that of 1516-2010"
        ));
    }
    Ok(document)
}

pub(super) fn fom(modules: &[(String, String)]) -> Result<Fom> {
    let documents = modules.iter().map(|(file, text)| parse(file, text));
    let documents = documents.collect::<Result<Vec<_>>>()?;
    let types = Types::of(documents.iter().map(Document::root_element));
    let mut fom = Fom::default();
    for ((file, _), document) in modules.iter().zip(&documents) {
        for (section, is_object) in [("objects", true), ("interactions", false)] {
            let reader = Reader {
                file,
                types: &types,
                is_object,
            };
            for section in children(document.root_element(), section) {
                reader.classes(section, "", &mut fom)?;
            }
        }
    }
    // A module may add to a class of a later one's, so nothing is inherited until all are read.
    for index in 0..fom.classes.len() {
        let (earlier, [class, ..]) = fom.classes.split_at_mut(index) else {
            break;
        };
        let parent = class.name.rsplit_once('.').map(|(parent, _)| parent);
        if let Some(parent) = earlier.iter().find(|other| Some(&*other.name) == parent) {
            class.members.splice(0..0, parent.members.iter().cloned());
            class.is_stamped &= parent.is_stamped || !class.is_object;
        }
    }
    Ok(fom)
}

struct Reader<'a> {
    file: &'a str,
    types: &'a Types<'a>,
    is_object: bool,
}

impl Reader<'_> {
    fn name<'a>(&self, node: Node<'a, 'a>) -> Result<&'a str> {
        word(node, "name").ok_or_else(|| {
            let line = node.document().text_pos_at(node.range().start).row;
            let tag = node.tag_name().name();
            format!("{}:{line}: this <{tag}> has no <name>", self.file)
        })
    }

    fn classes(&self, parent: Node, prefix: &str, fom: &mut Fom) -> Result {
        let (class_tag, member_tag) = match self.is_object {
            true => ("objectClass", "attribute"),
            false => ("interactionClass", "parameter"),
        };
        let is_stamped = |node| word(node, "order") != Some("Receive");
        for node in children(parent, class_tag) {
            let name = format!("{prefix}{}", self.name(node)?);
            let known = fom.classes.iter().position(|class| class.name == name);
            let index = known.unwrap_or_else(|| {
                fom.classes.push(Class {
                    name: name.clone(),
                    is_object: self.is_object,
                    is_stamped: true,
                    members: Vec::new(),
                });
                fom.classes.len() - 1
            });
            let class = &mut fom.classes[index];
            class.is_stamped &= is_stamped(node);
            for member in children(node, member_tag) {
                let name = self.name(member)?;
                let is_known = class.members.iter().any(|known| known.name == name);
                if is_known || name == "HLAprivilegeToDeleteObject" {
                    continue;
                }
                let type_name = word(member, "dataType").unwrap_or("NA");
                class.is_stamped &= is_stamped(member);
                class.members.push(Member {
                    name: name.into(),
                    type_name: type_name.into(),
                    layout: self.types.layout(type_name),
                });
            }
            self.classes(node, &format!("{name}."), fom)?;
        }
        Ok(())
    }
}
