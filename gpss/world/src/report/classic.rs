//! The layout of GPSS World's standard report.

use puck_base::Diagnostic;
use puck_base::report::{Cell, Report, Section};
use puck_model::Layout;
use puck_model::figures::written;

use super::decimal::fixed;

pub(crate) const LAYOUT: Layout = Layout::new(render, message);

/// The characters of a name that have room without pushing the rest of its row to the right.
const NAME: usize = 16;

#[rustfmt::skip]
const HEADINGS: [(&str, &str); 14] = [
    ("names", "              NAME                       VALUE  "),
    ("blocks", " LABEL              LOC  BLOCK TYPE     ENTRY COUNT CURRENT COUNT RETRY"),
    ("facilities", "FACILITY         ENTRIES  UTIL.   AVE. TIME AVAIL. OWNER PEND INTER RETRY DELAY"),
    ("queues", "QUEUE              MAX CONT. ENTRY ENTRY(0) AVE.CONT. AVE.TIME   AVE.(-0) RETRY"),
    ("storages", "STORAGE            CAP. REM. MIN. MAX.  ENTRIES AVL.  AVE.C. UTIL. RETRY DELAY"),
    ("table", "TABLE              MEAN    STD.DEV.       RANGE           RETRY FREQUENCY CUM.%"),
    ("user chains", "USER CHAIN         SIZE RETRY  AVE.CONT   ENTRIES  MAX     AVE.TIME"),
    ("transaction groups", "XACT GROUP            SIZE       RETRY"),
    ("numeric groups", "NUMERIC GROUP         SIZE       RETRY"),
    ("logic switches", "LOGICSWITCH            VALUE      RETRY"),
    ("savevalues", "SAVEVALUE               RETRY       VALUE"),
    ("matrix", "MATRIX                 RETRY    INDICES   VALUE"),
    ("current events", "CEC XN   PRI          M1      ASSEM  CURRENT  NEXT  PARAMETER    VALUE"),
    ("future events", "FEC XN   PRI         BDT      ASSEM  CURRENT  NEXT  PARAMETER    VALUE"),
];

/// For the sections that are plain lists: each figure, and the column in which it ends.
#[rustfmt::skip]
fn columns(topic: &str) -> &'static [(&'static str, usize)] {
    match topic {
        "facilities" => &[
            ("entries", 23), ("utilisation", 32), ("average time", 44), ("status", 47), ("owner", 56),
            ("pending", 61), ("interrupted", 66), ("retry", 72), ("delayed", 79),
        ],
        "queues" => &[
            ("maximum contents", 22), ("current contents", 27), ("entries", 34), ("zero entries", 41),
            ("average contents", 51), ("average time", 62), ("average nonzero time", 73), ("retry", 77),
        ],
        "storages" => &[
            ("capacity", 22), ("remainder", 27), ("minimum contents", 31), ("maximum contents", 37), ("entries", 46),
            ("status", 50), ("average contents", 59), ("utilisation", 66), ("retry", 71), ("delayed", 76),
        ],
        "user chains" => &[
            ("current contents", 23), ("retry", 28), ("average contents", 39), ("entries", 48),
            ("maximum contents", 54), ("average time", 67),
        ],
        "logic switches" => &[("value", 26), ("retry", 37)],
        _ => &[("size", 25), ("retry", 36)],
    }
}

/// A line on which each figure ends in its column, unless a wide one has pushed it further.
#[derive(Default)]
struct Line {
    text: String,
    push: usize,
}

impl Line {
    fn named(indent: usize, name: &Cell, room: usize) -> Line {
        let name = written(name);
        Line {
            push: name.len().saturating_sub(room),
            text: format!("{:indent$}{name:room$}", ""),
        }
    }

    fn put_after(mut self, gap: usize, figure: &str, column: usize) -> Line {
        let room = (column + self.push).saturating_sub(self.text.chars().count());
        let width = room.max(gap + figure.chars().count());
        self.push += width - room;
        self.text += &" ".repeat(width - figure.chars().count());
        self.text += figure;
        self
    }

    fn put(self, figure: &str, column: usize) -> Line {
        self.put_after(1, figure, column)
    }

    fn figure(self, cell: &Cell, column: usize) -> Line {
        self.put(&figure(cell), column)
    }
}

fn figure(cell: &Cell) -> String {
    match cell {
        Cell::Real(real) => fixed(*real, 3),
        Cell::Text(status) => u8::from(status == "AVAIL").to_string(),
        Cell::Integer(integer) => integer.to_string(),
        Cell::Empty => "0".into(),
    }
}

/// That of a name, a savevalue or a parameter. Even an integer has decimals, unless it is 0.
fn value(cell: &Cell) -> String {
    match (cell, cell.number()) {
        (_, Some(0.0)) => "0".into(),
        (_, Some(number)) => fixed(number, 3),
        (Cell::Empty, _) => "UNSPECIFIED".into(),
        _ => written(cell),
    }
}

fn cell<'a>(section: &Section, row: &'a [Cell], column: &str) -> &'a Cell {
    let place = section.columns.iter().position(|known| known == column);
    place.map_or(&Cell::Empty, |place| &row[place])
}

fn render(report: &Report) -> String {
    let (mut text, mut topic) = (opening(report), "");
    for section in &report.sections {
        let Some((_, heading)) = HEADINGS.iter().find(|heading| heading.0 == section.topic) else {
            continue;
        };
        if std::mem::replace(&mut topic, section.topic) != section.topic {
            text += &format!("\n\n{heading}\n");
        }
        let rows = (1..)
            .zip(&section.rows)
            .flat_map(|(place, row)| lines(section, place, row));
        for line in first_line(section).into_iter().chain(rows) {
            text += &line.text;
            text.push('\n');
        }
    }
    text + "\n"
}

fn opening(report: &Report) -> String {
    let find = |topic| {
        report
            .sections
            .iter()
            .find(|section| section.topic == topic)
    };
    let Some(clock) = find("clock") else {
        return String::new();
    };
    let mut line = Line::default()
        .figure(clock.fact("start"), 21)
        .figure(clock.fact("absolute"), 40);
    for (topic, column) in [("blocks", 46), ("facilities", 55), ("storages", 66)] {
        line = line.put(
            &find(topic)
                .map_or(0, |section| section.rows.len())
                .to_string(),
            column,
        );
    }
    let (title, date) = (
        written(clock.fact("title")),
        puck_base::clock::local_time("%A, %B %d, %Y %H:%M:%S"),
    );
    let heading = "           START TIME           END TIME  BLOCKS  FACILITIES  STORAGES";
    format!(
        "\n\n{:14}Puck Simulation Report - {title}\n\n\n{:19}{date}  \n\n{heading}\n{}\n",
        "", "", line.text
    )
}

/// That of a section about one entity.
fn first_line(section: &Section) -> Option<Line> {
    let room = if section.topic == "table" { 14 } else { NAME };
    let line = Line::named(1, &section.subject.as_deref()?.into(), room);
    Some(match section.topic {
        "table" => line
            .figure(section.fact("mean"), 24)
            .figure(section.fact("deviation"), 33)
            .figure(section.fact("retry"), 61),
        _ => line.figure(section.fact("retry"), 26),
    })
}

fn lines(section: &Section, place: usize, row: &[Cell]) -> Vec<Line> {
    let (cell, named) = (
        |column| cell(section, row, column),
        || Line::named(1, &row[0], NAME),
    );
    vec![match section.topic {
        "names" if row[1].number().is_some() => {
            Line::named(10, &row[0], 27).put(&value(&row[1]), 47)
        }
        "names" => Line::named(
            10,
            &format!("{:27} {}", written(&row[0]), value(&row[1])).into(),
            0,
        ),
        "blocks" => {
            let label = if row[0].number().is_some() {
                &Cell::Empty
            } else {
                &row[0]
            };
            let verb = written(cell("statement")).to_uppercase();
            let mut line = Line::named(0, label, NAME).put(&place.to_string(), 21);
            line.text += "    ";
            line.text
                .extend(verb.chars().take_while(char::is_ascii_alphabetic));
            line.figure(cell("total"), 47)
                .figure(cell("current"), 61)
                .figure(cell("retry"), 69)
        }
        "table" => {
            let limit = |column| cell(column).number().map(|limit| fixed(limit, 3));
            let line = Line::default()
                .put(&limit("lower limit").unwrap_or("_".into()), 40)
                .put("-", 43);
            let line = match limit("upper limit") {
                Some(upper) => line.put(&upper, 56),
                None => line.put("_", 46),
            };
            let share = fixed(cell("cumulative percent").number().unwrap_or(0.0), 2);
            line.figure(cell("frequency"), 70).put(&share, 79)
        }
        "savevalues" => named()
            .figure(cell("retry"), 27)
            .put(&value(cell("value")), 42)
            .put("", 70),
        "matrix" => Line::default()
            .put(&written(&row[0]).replace(',', " "), 38)
            .put(&value(&row[1]), 52),
        "current events" | "future events" => return event_lines(section, row),
        topic => columns(topic)
            .iter()
            .fold(named(), |line, &(name, column)| match name {
                "remainder" => {
                    let [capacity, contents] = ["capacity", "current contents"]
                        .map(|name| cell(name).number().unwrap_or(0.0));
                    line.put(&(capacity - contents).to_string(), column)
                }
                "average contents" if topic == "queues" => {
                    line.put_after(2, &figure(cell(name)), column)
                }
                _ => line.figure(cell(name), column),
            }),
    }]
}

/// A parameter that has a number shares its transaction's line, if it is the first.
fn event_lines(section: &Section, row: &[Cell]) -> Vec<Line> {
    let (cell, mut lines) = (|column| cell(section, row, column), Vec::new());
    if *cell("priority") != Cell::Empty {
        let time = cell(if section.topic == "future events" {
            "due"
        } else {
            "mark time"
        });
        let line = Line::default()
            .put_after(0, &figure(&row[0]), 6)
            .figure(cell("priority"), 11)
            .figure(time, 27);
        let line = line.put_after(3, &figure(cell("assembly set")), 34);
        lines.push(line.figure(cell("current"), 41).figure(cell("next"), 48));
    }
    let (line, column) = match cell("parameter") {
        Cell::Empty => return lines,
        name @ Cell::Text(_) => (Line::named(52, name, 10), 72),
        number => (lines.pop().unwrap_or_default().figure(number, 56), 71),
    };
    lines.push(line.put_after(
        usize::from(cell("value").number().is_none()),
        &value(cell("value")),
        column,
    ));
    lines
}

/// As the journal has an error stop.
fn message(message: &Diagnostic, _: &str) -> String {
    let kind = if message.severity == puck_base::Severity::Error {
        "Error Stop"
    } else {
        "Warning"
    };
    let notes: String = message
        .notes
        .iter()
        .map(|note| format!("  {note}\n"))
        .collect();
    format!("{kind}: {}\n{notes}", message.message)
}
