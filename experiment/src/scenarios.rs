//! Scenarios: from lists and ranges of values, or from a file that a spreadsheet has saved.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Result;

const MOST_SCENARIOS: usize = 100_000;
const TITLES: [&str; 3] = ["scenario", "name", "title"];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scenario {
    pub title: String,
    /// For each of the design's names.
    pub values: Vec<f64>,
}

/// `NAME=1,2,3`, `NAME=1..8`, or a mix of both.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub name: String,
    pub values: Vec<f64>,
}

fn number(text: &str) -> Result<f64> {
    match &*text.trim().to_ascii_lowercase() {
        "true" => Ok(1.0),
        "false" => Ok(0.0),
        other => other
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .ok_or(format!("`{text}` is not a number")),
    }
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Sweep> {
        let (name, list) = text.split_once('=').ok_or("the form is NAME=VALUE")?;
        let mut values = Vec::new();
        for item in list.split(',') {
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let (first, last) = (number(first)?, number(last)?);
            if !(0.0..MOST_SCENARIOS as f64).contains(&(last - first))
                || (last - first).fract() != 0.0
            {
                return Err(format!(
                    "{item} is no range: it must go up in steps of 1, at most {MOST_SCENARIOS} of them"
                ));
            }
            values.extend((0..=(last - first) as u32).map(|step| first + f64::from(step)));
        }
        Ok(Sweep {
            name: name.trim().into(),
            values,
        })
    }
}

impl Sweep {
    /// Each of the scenarios with each of the values.
    pub fn cross(&self, scenarios: &[Scenario]) -> Result<Vec<Scenario>> {
        if scenarios.len() * self.values.len() > MOST_SCENARIOS {
            return Err(format!("that makes more than {MOST_SCENARIOS} scenarios"));
        }
        let with = |scenario: &Scenario, value: f64| Scenario {
            title: format!("{} {}={value}", scenario.title, self.name)
                .trim()
                .into(),
            values: scenario.values.iter().copied().chain([value]).collect(),
        };
        Ok(scenarios
            .iter()
            .flat_map(|scenario| self.values.iter().map(move |&value| with(scenario, value)))
            .collect())
    }
}

/// The rows that are not empty, each with its line.
fn rows(text: &str, delimiter: u8) -> Vec<(u64, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let start = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let blank = text[start..].len() - text[start..].trim_start_matches(['\r', '\n']).len();
        let line = 1 + text[..start + blank].matches('\n').count() as u64;
        (
            line,
            record
                .iter()
                .map(|cell| cell.trim().to_owned())
                .collect::<Vec<_>>(),
        )
    };
    let rows = reader.records().flatten().map(row);
    rows.filter(|row| row.1.iter().any(|cell| !cell.is_empty()))
        .collect()
}

/// A comma is a decimal point. A number whose mark could as well group thousands is refused.
fn cell_number(cell: &str, delimiter: u8) -> Result<f64> {
    let unusual = if delimiter == b';' { '.' } else { ',' };
    let groups = |(whole, rest): (&str, &str)| {
        let whole = whole.trim_start_matches('-');
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    };
    if cell.split_once(unusual).is_some_and(groups) {
        return Err(format!(
            "`{cell}` may be a fraction or a thousand times as much; leave out the separator, or add a 0"
        ));
    }
    number(&cell.replace(',', ".").replace('\u{2212}', "-")).map_err(|_| match cell {
        "" => "a value is missing".into(),
        _ => format!("`{cell}` is not a number"),
    })
}

/// The names, and a scenario for each row under them. `check` knows which names the model has.
pub fn read_scenarios(
    file: &str,
    text: &str,
    check: impl Fn(&str) -> Result,
) -> Result<(Vec<String>, Vec<Scenario>)> {
    let is_title = |cell: &str| TITLES.contains(&&*cell.to_lowercase()) && check(cell).is_err();
    let known = |row: &[String]| {
        row.iter()
            .filter(|cell| is_title(cell) || check(cell).is_ok())
            .count()
    };
    // What stands above the row with the most names is a title. Among equals the last delimiter counts.
    let reading = |delimiter| {
        let rows = rows(text, delimiter);
        let head = (0..rows.len().min(50))
            .rev()
            .max_by_key(|&index| known(&rows[index].1))?;
        Some((known(&rows[head].1), delimiter, rows[head..].to_vec()))
    };
    let best = [b'\t', b',', b';']
        .into_iter()
        .filter_map(reading)
        .max_by_key(|found| (found.0, found.2[0].1.len()));
    let (_, mut delimiter, rows) = best.ok_or(format!("{file} is empty"))?;
    let ((line, head), body) = (&rows[0], &rows[1..]);
    if head.len() == 1 && body.iter().all(|row| !row.1[0].contains(',')) {
        delimiter = b',';
    }
    let is_setting = |cell: &&String| !cell.is_empty() && !is_title(cell);
    let names: Vec<_> = head.iter().filter(is_setting).cloned().collect();
    names
        .iter()
        .try_for_each(|name| check(name).map_err(|why| format!("{file}:{line}: {why}")))?;

    let scenario = |(line, row): &(u64, Vec<String>)| {
        let (mut scenario, mut settings) = (Scenario::default(), Vec::new());
        for index in 0..head.len().max(row.len()) {
            let [name, cell] = [head, row].map(|cells| cells.get(index).map_or("", String::as_str));
            if is_title(name) || name.is_empty() && index == 0 {
                scenario.title = cell.into();
            } else if !name.is_empty() {
                let value = cell_number(cell, delimiter)
                    .map_err(|why| format!("{file}:{line}: for {name}, {why}"))?;
                scenario.values.push(value);
                settings.push(format!("{name}={value}"));
            } else if !cell.is_empty() {
                return Err(format!(
                    "{file}:{line}: `{cell}` stands in a column without a name"
                ));
            }
        }
        if scenario.title.is_empty() {
            scenario.title = settings.join(" ");
        }
        Ok(scenario)
    };
    match body.iter().map(scenario).collect::<Result<Vec<_>>>()? {
        scenarios if scenarios.is_empty() => {
            Err(format!("{file} has no scenario under its row of names"))
        }
        scenarios => Ok((names, scenarios)),
    }
}
