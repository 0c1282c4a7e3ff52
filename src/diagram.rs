//! A deck's block diagram: where each block stands, and where transactions can go from it.

use std::collections::BTreeMap;

use puck_gpss::{Class, Model};

/// A segment that is longer goes on in the next column.
const MOST_ROWS: usize = 16;

pub struct Diagram {
    /// By block number.
    pub nodes: BTreeMap<u32, Node>,
}

pub struct Node {
    pub label: String,
    pub text: String,
    pub column: usize,
    pub row: usize,
    /// Whether a transaction can go on to the next block.
    pub falls_through: bool,
    /// The blocks that its operands name.
    pub exits: Vec<u32>,
}

impl Diagram {
    pub fn of(deck: &Model) -> Diagram {
        let labels: BTreeMap<_, _> = deck
            .symbols(Class::Block)
            .map(|(number, name)| (name, number as u32))
            .collect();
        let (mut nodes, mut column, mut row) = (BTreeMap::new(), 0, 0);
        for version in &deck.versions {
            if nodes.contains_key(&version.block) {
                continue;
            }
            if row == MOST_ROWS || row > 0 && version.operation == "GENERATE" {
                (column, row) = (column + 1, 0);
            }
            let operands = version.text.rsplit(' ').next().unwrap_or_default();
            let can_exit = ![
                "GENERATE", "QUEUE", "DEPART", "SEIZE", "RELEASE", "ENTER", "LEAVE", "ADVANCE",
            ]
            .contains(&version.operation);
            let named = operands
                .split(',')
                .filter_map(|word| labels.get(word).copied());
            let always_leaves = version.operation == "TRANSFER" && !operands.contains(",,");
            let node = Node {
                label: deck
                    .symbol(Class::Block, version.block as i32)
                    .unwrap_or_default()
                    .into(),
                text: version.text.clone(),
                column,
                row,
                falls_through: version.operation != "TERMINATE" && !always_leaves,
                exits: named.filter(|_| can_exit).collect(),
            };
            nodes.insert(version.block, node);
            row += 1;
        }
        Diagram { nodes }
    }

    /// Each way from a block to another, and whether it is to the one just below.
    pub fn edges(&self) -> impl Iterator<Item = (&Node, &Node, bool)> {
        self.nodes.iter().flat_map(move |(&block, from)| {
            let exits = from
                .exits
                .iter()
                .copied()
                .chain(from.falls_through.then_some(block + 1));
            let targets = exits.filter_map(|exit| self.nodes.get(&exit));
            targets.map(move |to| (from, to, to.column == from.column && to.row == from.row + 1))
        })
    }

    /// The corners of the line for a way that is not to the block just below, in columns and rows.
    /// A block is `width` of a column wide, and stands in the middle of its row.
    pub fn route(from: &Node, to: &Node, width: f64) -> Vec<[f64; 2]> {
        let lane = (1.0 - width) * (0.2 + 0.15 * (to.row % 5) as f64);
        let [(x1, y1), (x2, y2)] = [from, to].map(|node| (node.column as f64, node.row as f64));
        if from.column == to.column {
            let (edge, side) = (x1 + width, x1 + width + lane);
            return vec![
                [edge, y1 + 0.6],
                [side, y1 + 0.6],
                [side, y2 + 0.4],
                [edge, y2 + 0.4],
            ];
        }
        let (side, entry) = (x1 + width + lane, x2 + 0.8 * width);
        vec![
            [x1 + width, y1 + 0.6],
            [side, y1 + 0.6],
            [side, y2],
            [entry, y2],
            [entry, y2 + 0.2],
        ]
    }
}

/// At most that many characters.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.into(),
    }
}
