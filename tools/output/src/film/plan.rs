//! What stays the same throughout a film: blocks, statements, entities and conveyors.

use ahash::AHashMap;
use puck_base::{Sources, Span};
use puck_model::{Flow, StationKind};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Plan {
    /// The language's word for a puck.
    pub noun: &'static str,
    /// From block 1.
    pub blocks: Vec<Block>,
    /// Those at which any puck stands in the film.
    pub statements: Vec<Statement>,
    pub stations: Vec<(StationKind, String)>,
    pub belts: Vec<Belt>,
    /// The first passing of something from one conveyor to another: each with the position there.
    pub transfers: Vec<[(usize, f64); 2]>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Block {
    label: String,
    text: String,
    /// What follows it on its line, and the lines of comment just above.
    comment: String,
    heading: String,
    is_source: bool,
    goes_on: bool,
    exits: Vec<u32>,
}

#[derive(Serialize)]
pub(super) struct Statement {
    file: String,
    line: u32,
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Belt {
    pub name: String,
    pub length: f64,
    pub is_circular: bool,
    pub is_accumulating: bool,
    pub sensors: Vec<(String, f64)>,
    /// Among those of the film's layout.
    pub path: Option<usize>,
}

impl Statement {
    pub(super) fn at(span: Span, sources: &Sources) -> Statement {
        let (line, text) = sources.line(span).unwrap_or_default();
        let file = sources.get(span).map_or("", |source| &source.file);
        Statement {
            file: file.rsplit(['/', '\\']).next().unwrap_or_default().into(),
            line,
            text: text.trim().into(),
        }
    }
}

fn without_marks(comment: &str) -> &str {
    let is_mark = |character: char| "*;".contains(character) || character.is_whitespace();
    let words = comment.trim_matches(is_mark);
    if words.contains(char::is_alphanumeric) {
        words
    } else {
        ""
    }
}

pub(super) fn blocks(flow: &Flow, sources: &Sources) -> Vec<Block> {
    const MOST_HEADING_LINES: usize = 2;
    let mut lines = AHashMap::default();
    for source in sources.all() {
        lines.extend(
            (source.line..)
                .zip(source.text.lines())
                .map(|(number, text)| ((&*source.file, number), text)),
        );
    }
    let remarks = |span: Span| {
        let (source, (number, _)) = (sources.get(span)?, sources.line(span)?);
        let rest = source
            .text
            .get(span.end as usize..)?
            .lines()
            .next()
            .unwrap_or_default();
        let above = (1..number)
            .rev()
            .map_while(|number| lines.get(&(&*source.file, number)));
        let above = above.take_while(|line| line.trim_start().starts_with(['*', ';']));
        let above = above
            .map(|line| without_marks(line))
            .filter(|line| !line.is_empty());
        let mut heading: Vec<_> = above.take(MOST_HEADING_LINES).collect();
        heading.reverse();
        Some((without_marks(rest).into(), heading.join(" ")))
    };
    let block = |number| {
        let own: &puck_model::Block = flow.blocks.get(&number)?;
        let (comment, heading) = own.span.and_then(remarks).unwrap_or_default();
        Some(Block {
            label: own.label.clone(),
            text: own.text.clone(),
            comment,
            heading,
            is_source: own.is_source,
            goes_on: own.goes_on,
            exits: own.exits.clone(),
        })
    };
    let last = flow.blocks.keys().next_back().copied().unwrap_or(0);
    (1..=last)
        .map(|number| block(number).unwrap_or_default())
        .collect()
}
