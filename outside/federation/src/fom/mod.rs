//! A federation object model, in the XML of IEEE 1516.2-2010: its classes, their members' standard
//! encodings, and how a model's topics and values map to them.

mod encoding;
mod mapping;
mod read;
#[cfg(test)]
mod tests;
mod types;
mod write;

pub(crate) use mapping::Mapping;
pub use write::write;

use self::encoding::Layout;
use crate::Result;

/// The classes of one or more modules.
#[derive(Default)]
pub struct Fom {
    pub(crate) classes: Vec<Class>,
}

pub(crate) struct Class {
    /// From the root, with dots.
    pub name: String,
    pub is_object: bool,
    /// Whether all its messages travel in the order of their stamps.
    pub is_stamped: bool,
    /// With those that it inherits, which come first.
    pub members: Vec<Member>,
}

/// An attribute or a parameter.
#[derive(Clone)]
pub(crate) struct Member {
    pub name: String,
    type_name: String,
    /// Or why Puck cannot encode it.
    layout: Result<Layout>,
}

impl Fom {
    /// Each module is its file's name and its text. Together they must be whole.
    pub fn read(modules: &[(String, String)]) -> Result<Fom> {
        read::fom(modules)
    }

    pub fn open(files: &[std::path::PathBuf]) -> Result<Fom> {
        let module = |file: &std::path::PathBuf| {
            let name = file.display().to_string();
            let bytes =
                std::fs::read(file).map_err(|error| format!("cannot read {name}: {error}"))?;
            Ok((name, puck_base::decode(&bytes).text))
        };
        Fom::read(&files.iter().map(module).collect::<Result<Vec<_>>>()?)
    }

    /// Decodes those bytes as each member, and encodes what comes of it.
    #[cfg(fuzzing)]
    pub fn exercise(&self, bytes: &[u8]) {
        let members = self.classes.iter().flat_map(|class| &class.members);
        for layout in members.filter_map(|member| member.layout.as_ref().ok()) {
            if let Ok(values) = layout.decode(bytes) {
                assert_eq!(values.len(), layout.leaves("").len());
                let mut values = values.iter();
                _ = layout.encode(&mut Vec::new(), &mut |scalar, out| {
                    scalar.encode(values.next(), out)
                });
            }
        }
    }

    /// The class that a topic stands for. It may leave out the start of the class's full name.
    pub(crate) fn class_of(&self, topic: &str) -> Result<&Class> {
        let is_ending = |name: &str, end: &str| {
            name.strip_suffix(end)
                .is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
        };
        let plain = legal_name(topic);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|name| is_ending(name, topic),
            &|name| is_ending(name, &plain),
            &|name| is_ending(&name.to_lowercase(), &topic.to_lowercase()),
        ];
        for test in tests {
            let found = self.classes.iter().filter(|class| test(&class.name));
            match found.collect::<Vec<_>>()[..] {
                [] => {}
                [class] => return Ok(class),
                [one, other, ..] => {
                    return Err(format!(
                        "the topic {topic} could be the FOM's {} or its {}: give more of the name",
                        one.name, other.name
                    ));
                }
            }
        }
        let names = self
            .classes
            .iter()
            .filter_map(|class| class.name.rsplit('.').next());
        let advice = puck_base::nearest(topic, names)
            .map_or(String::new(), |near| format!("; did you mean {near}?"));
        Err(format!(
            "the FOM has no object or interaction class {topic}{advice}"
        ))
    }
}

/// The name as a FOM may have it: an XML name without dots, which does not begin with HLA.
fn legal_name(name: &str) -> String {
    let is_legal = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    let name = name.replace(|letter| !is_legal(letter), "_");
    let begins_well = name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let lower = name.to_lowercase();
    match begins_well && !lower.starts_with("hla") && lower != "na" {
        true => name,
        false => format!("_{name}"),
    }
}
