//! A report as tables for a terminal.

use comfy_table::{CellAlignment, ContentArrangement, Table, presets};
use puck_stats::report::{Cell, Report, Section};

/// Sections that hold one short value a row read better as running text.
const LISTS: [&str; 2] = ["switches", "group"];

pub fn render(report: &Report) -> String {
    report.sections.iter().map(section).collect()
}

fn section(section: &Section) -> String {
    if !section.text.is_empty() {
        return section.text.replace('\x0c', "").replace("\n\n\n", "\n");
    }
    let mut title = section.topic[..1].to_uppercase() + &section.topic[1..];
    if let Some(subject) = &section.subject {
        title = format!("{title} {subject}");
    }
    let mut facts: Vec<_> = section
        .facts
        .iter()
        .map(|(name, cell)| format!("{name} {}", written(cell)))
        .collect();
    if LISTS.contains(&section.topic) {
        facts.extend(section.rows.iter().map(|row| written(&row[0])));
    }
    if !facts.is_empty() {
        title = format!("{title}: {}", facts.join(", "));
    }
    match section.rows.is_empty() || LISTS.contains(&section.topic) {
        true => format!("{title}\n\n"),
        false => format!("{title}\n{}\n\n", grid(&section.columns, &section.rows)),
    }
}

/// Columns that are empty in every row are left out.
pub fn grid(columns: &[String], rows: &[Vec<Cell>]) -> String {
    let kept: Vec<_> = (0..columns.len())
        .filter(|&column| rows.iter().any(|row| row[column] != Cell::Empty))
        .collect();
    let mut table = Table::new();
    table
        .load_style(presets::UTF8_FULL_CONDENSED)
        .set_content_arrangement(ContentArrangement::Disabled);
    table.set_header(
        kept.iter()
            .map(|&column| columns[column].replacen(' ', "\n", 1)),
    );
    table.add_rows(rows.iter().map(|row| {
        kept.iter()
            .map(|&column| written(&row[column]))
            .collect::<Vec<_>>()
    }));
    for (&index, column) in kept.iter().zip(table.column_iter_mut()).skip(1) {
        if rows.iter().any(|row| row[index].number().is_some()) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.to_string()
}

pub fn written(cell: &Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Integer(value) => value.to_string(),
        Cell::Real(value) if *value != 0.0 && !(1e-4..1e12).contains(&value.abs()) => {
            format!("{value:.4e}")
        }
        Cell::Real(value) => format!("{value:.4}"),
        Cell::Text(text) => text.clone(),
    }
}
