//! The ways between a model's blocks, as far as its text shows them.

use puck_model::{Block, Claim, Flow};

use crate::outline::Outline;
use crate::syntax::{Node, Script, Statement};

/// The operands that name a block to which the statement sends a transaction.
pub(crate) fn destinations(statement: &Statement) -> impl Iterator<Item = &Node> {
    let is_destination = move |&(index, (meaning, _)): &(usize, (&str, bool))| match (
        statement.verb(),
        statement.word(0),
    ) {
        ("MATCH" | "EXECUTE" | "STOP", _) | ("TRANSFER", Some("FN" | "P")) => false,
        ("TRANSFER", Some("SBR")) => index == 1,
        _ => meaning == "block" || meaning == "else",
    };
    let operands = statement
        .operation
        .operands()
        .enumerate()
        .filter(is_destination);
    operands.filter_map(|(index, _)| statement.operand(index))
}

fn known_block(outline: &Outline, node: &Node) -> Option<u32> {
    let number = node
        .name()
        .map_or(node.constant().map(|number| number as i32), |name| {
            outline.label(name)
        });
    number
        .filter(|&number| outline.block(number).is_some())
        .map(|number| number as u32)
}

/// Whether the blocks that it leads to are all known before the run.
pub(crate) fn is_plain(outline: &Outline, statement: &Statement) -> bool {
    let is_computed = statement.verb() == "EXECUTE"
        || statement.verb() == "TRANSFER" && matches!(statement.word(0), Some("FN" | "P"));
    !is_computed && destinations(statement).all(|node| known_block(outline, node).is_some())
}

fn goes_on(statement: &Statement) -> bool {
    match (statement.verb(), statement.operand(0), statement.word(0)) {
        ("TERMINATE" | "LINK", ..) | ("TRANSFER", None, _) | ("TRANSFER", _, Some("FN" | "P")) => {
            false
        }
        ("TRANSFER", _, Some("SBR")) => true,
        ("TRANSFER", _, Some("ALL")) => statement.operand(1).is_none(),
        ("TRANSFER", ..) => statement.operand(1).and(statement.operand(2)).is_none(),
        _ => true,
    }
}

pub(crate) fn of(script: &Script, outline: &Outline) -> Flow {
    let mut flow = Flow::default();
    for ((number, statement), known) in (1..).zip(&script.blocks).zip(&outline.blocks) {
        let mut block = Block::default();
        let mut exits: Vec<_> = destinations(statement)
            .filter_map(|node| known_block(outline, node))
            .collect();
        if let ("TRANSFER", Some("ALL" | "PICK"), &[.., last]) =
            (statement.verb(), statement.word(0), &exits[..])
        {
            let first = if statement.operand(1).is_some() {
                exits[0]
            } else {
                number + 1
            };
            let step = statement.operand(3).and_then(Node::constant).unwrap_or(1.0);
            exits = (first..=last).step_by((step as usize).max(1)).collect();
        }
        block.goes_on = goes_on(statement) || exits.contains(&(number + 1));
        exits.retain(|&exit| exit != number + 1);
        exits.dedup();
        block.claim = match statement.verb() {
            "SEIZE" | "PREEMPT" => Some("facilities"),
            "ENTER" => Some("storages"),
            _ => None,
        }
        .map(|topic| Claim::new(topic, statement.operand(0).and_then(entity_name)));
        (block.label, block.text) = (known.label.clone(), known.text.clone());
        (block.is_source, block.exits) = (statement.verb() == "GENERATE", exits);
        block.span = Some(known.span);
        flow.blocks.insert(number, block);
    }
    flow
}

/// The name or the number, unless it is computed.
pub(crate) fn entity_name(node: &Node) -> Option<String> {
    node.name()
        .map(String::from)
        .or_else(|| Some(node.constant()?.trunc().to_string()))
}
