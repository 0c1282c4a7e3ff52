//! A FOM for models that have none.

use std::collections::BTreeMap;

use puck_base::{Role, Topic, ValueKind};

use super::legal_name;
use crate::Result;

const OPENING: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification>
    <name>Puck federation</name>
    <type>FOM</type>
    <version>1</version>
    <description>The topics of Puck models, as puck fom has found them.</description>
  </modelIdentification>
"#;

const CLOSING: &str = r#"  <switches>
    <autoProvide isEnabled="false"/>
    <conveyRegionDesignatorSets isEnabled="false"/>
    <conveyProducingFederate isEnabled="true"/>
    <attributeScopeAdvisory isEnabled="false"/>
    <attributeRelevanceAdvisory isEnabled="false"/>
    <objectClassRelevanceAdvisory isEnabled="false"/>
    <interactionRelevanceAdvisory isEnabled="false"/>
    <serviceReporting isEnabled="false"/>
    <exceptionReporting isEnabled="false"/>
    <delaySubscriptionEvaluation isEnabled="false"/>
    <automaticResignAction resignAction="DeleteObjects"/>
  </switches>
  <dataTypes>
    <simpleDataTypes>
      <simpleData>
        <name>Integer32BE</name>
        <representation>HLAinteger32BE</representation>
      </simpleData>
      <simpleData>
        <name>Float64BE</name>
        <representation>HLAfloat64BE</representation>
      </simpleData>
    </simpleDataTypes>
  </dataTypes>
</objectModel>
"#;

const SHARING: &str = "<sharing>PublishSubscribe</sharing>";
const DELIVERY: [&str; 2] = [
    "<transportation>HLAreliable</transportation>",
    "<order>TimeStamp</order>",
];

#[derive(Default)]
struct Class<'a> {
    topic: &'a str,
    roles: Vec<Role>,
    /// Each with its type, and the file that has given it that.
    members: Vec<(String, &'static str, ValueKind, &'a str)>,
}

fn type_name(kind: ValueKind) -> &'static str {
    match kind {
        ValueKind::Integer => "Integer32BE",
        ValueKind::Boolean => "HLAboolean",
        ValueKind::Text => "HLAunicodeString",
        _ => "Float64BE",
    }
}

impl<'a> Class<'a> {
    fn add(&mut self, file: &'a str, name: &str, kind: ValueKind) -> Result {
        let new = (legal_name(name), type_name(kind), kind, file);
        let Some(old) = self.members.iter_mut().find(|old| old.0 == new.0) else {
            self.members.push(new);
            return Ok(());
        };
        match (old.1, new.1) {
            ("Integer32BE", "Float64BE") => *old = new,
            ("Float64BE", "Integer32BE") => {}
            (one, other) if one == other => {}
            _ => {
                return Err(format!(
                    "the value {name} of {} is {} in {}, but {kind} in {file}",
                    self.topic, old.2, old.3
                ));
            }
        }
        Ok(())
    }

    /// An update without attributes would reach nobody.
    fn is_object(&self) -> bool {
        self.roles.iter().any(|role| match role {
            Role::Updates => !self.members.is_empty(),
            role => matches!(role, Role::Registers | Role::Mirrors),
        })
    }

    fn lines(&self, name: &str) -> Vec<String> {
        let is_object = self.is_object();
        let mut lines = vec![format!("<name>{name}</name>"), SHARING.into()];
        lines.extend(
            DELIVERY
                .map(String::from)
                .into_iter()
                .filter(|_| !is_object),
        );
        for (name, type_name, ..) in &self.members {
            let mut own = vec![
                format!("<name>{name}</name>"),
                format!("<dataType>{type_name}</dataType>"),
            ];
            let rest = [
                "<updateType>Conditional</updateType>",
                "<ownership>NoTransfer</ownership>",
                SHARING,
            ];
            let rest = rest.into_iter().chain(DELIVERY).filter(|_| is_object);
            own.extend(rest.map(String::from));
            lines.extend(element(
                if is_object { "attribute" } else { "parameter" },
                own,
            ));
        }
        lines
    }
}

fn element(tag: &str, lines: Vec<String>) -> Vec<String> {
    let inner = lines.into_iter().map(|line| format!("  {line}"));
    let opened = [format!("<{tag}>")].into_iter().chain(inner);
    opened.chain([format!("</{tag}>")]).collect()
}

/// Each model is its file's name and its topics. Those without a name are left out.
pub fn write(models: &[(String, Vec<Topic>)]) -> Result<String> {
    let mut classes = BTreeMap::<String, Class>::new();
    for (file, topics) in models {
        for (name, topic) in topics
            .iter()
            .filter_map(|topic| Some((topic.name.as_ref()?, topic)))
        {
            let legal = legal_name(name);
            let class = classes.entry(legal.clone()).or_default();
            if !class.roles.is_empty() && class.topic != name {
                let other = class.topic;
                return Err(format!(
                    "the topics {other} and {name} would both be the class {legal}"
                ));
            }
            class.topic = name;
            class.roles.push(topic.role);
            for (value, kind) in &topic.values {
                class.add(file, value, *kind)?;
            }
        }
    }
    let mut text = String::from(OPENING);
    for (section, tag, root, is_object) in [
        ("objects", "objectClass", "HLAobjectRoot", true),
        (
            "interactions",
            "interactionClass",
            "HLAinteractionRoot",
            false,
        ),
    ] {
        let mut lines = vec![format!("<name>{root}</name>")];
        for (name, class) in classes
            .iter()
            .filter(|class| class.1.is_object() == is_object)
        {
            lines.extend(element(tag, class.lines(name)));
        }
        for line in element(section, element(tag, lines)) {
            text += &format!("  {line}\n");
        }
    }
    Ok(text + CLOSING)
}
