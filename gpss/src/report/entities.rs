//! The statistics of each class of entity, as sections of a report.

use puck_kernel::{Core, PuckId};
use puck_stats::report::{Cell, Section};
use puck_stats::{Tally, ratio};

use super::{Numbers, Topic};
use crate::world::availability::{Figure, Usage};
use crate::world::matrix::Matrix;
use crate::world::table::Table;
use crate::world::{Pool, World};
use crate::{Class, Width};

pub(super) struct Survey<'a> {
    pub world: &'a World,
    pub core: &'a Core,
    pub numbers: Numbers,
    /// Whether entities that nothing has used get a row too.
    pub shows_idle: bool,
    /// Whether it has the figures and the classes that the original leaves out.
    pub is_full: bool,
}

const USE: [&str; 7] = [
    "utilisation",
    "when available",
    "when unavailable",
    "entries",
    "average time",
    "status",
    "percent available",
];

impl Survey<'_> {
    pub(crate) fn sections(&self, topic: Topic) -> Vec<Section> {
        let world = self.world;
        match (topic, topic.class()) {
            (Topic::Clock, _) => vec![self.clock()],
            (Topic::Blocks, _) => vec![self.blocks()],
            (Topic::Facilities, _) => vec![self.facilities()],
            (Topic::Storages, _) => vec![self.storages()],
            (Topic::Queues, _) => vec![self.queues()],
            (Topic::Chains, _) => vec![self.chains()],
            (Topic::Groups, _) => self.groups(),
            (Topic::Switches, _) => {
                vec![
                    self.listed("switches", &["switch"], &world.switches, |switch| {
                        (switch.is_set, Vec::new())
                    }),
                ]
            }
            (Topic::Tables, _) => {
                let used = self
                    .selected(&world.tables)
                    .filter(|(_, table)| self.shows_idle || table.plain.count > 0.0);
                let section = |(number, table)| {
                    let mut section = frequencies(table, self.is_full);
                    if world.wants_data || world.wants_classes || self.is_full {
                        section.facts.extend(classes(table));
                    }
                    self.about(Class::Table, number, section)
                };
                used.map(section).collect()
            }
            (Topic::Streams, _) => vec![self.streams()],
            (_, Some(class)) if class.is_savevalue() => vec![self.savevalues(class.width())],
            (_, Some(class)) if class.is_matrix() => {
                let defined = self
                    .selected(&world.matrices[class.width() as usize])
                    .filter(|(_, matrix)| matrix.rows > 0);
                defined
                    .map(|(number, matrix)| self.about(class, number, cells(matrix, class.width())))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn now(&self) -> f64 {
        self.core.now().0
    }

    fn selected<'a, T>(&self, pool: &'a Pool<T>) -> impl Iterator<Item = (i32, &'a T)> {
        let numbers = self.numbers.start().max(&1).to_owned()..=*self.numbers.end();
        numbers.map_while(|number| Some((number, pool.find(number)?)))
    }

    fn name(&self, class: Class, number: i32) -> Cell {
        self.world
            .model
            .symbol(class, number)
            .map_or(Cell::Integer(number.into()), Cell::from)
    }

    fn about(&self, class: Class, number: i32, section: Section) -> Section {
        Section {
            subject: Some(self.world.model.name(class, number)),
            ..section
        }
    }

    /// A row for each entity that has been used, after its name.
    fn listed<T>(
        &self,
        topic: &'static str,
        columns: &[&str],
        pool: &Pool<T>,
        row: impl Fn(&T) -> (bool, Vec<Cell>),
    ) -> Section {
        let rows = self.selected(pool).filter_map(|(number, entity)| {
            let (is_used, cells) = row(entity);
            (is_used || self.shows_idle)
                .then(|| [vec![self.name(pool.class, number)], cells].concat())
        });
        Section {
            rows: rows.collect(),
            ..Section::new(topic, columns)
        }
    }

    fn clock(&self) -> Section {
        let relative = self.core.now() - self.world.run.reset_at;
        let facts = vec![
            ("relative", relative.into()),
            ("absolute", self.now().into()),
        ];
        Section {
            facts,
            ..Section::new("clock", &[])
        }
    }

    fn blocks(&self) -> Section {
        let blocks = (1..)
            .zip(&self.world.blocks[1..])
            .filter(|(number, _)| self.numbers.contains(number));
        let contents = self.world.block_contents(self.core);
        let rows = blocks.map(|(number, _)| {
            let statement = self
                .world
                .version(number as u32)
                .map(|version| version.text.as_str());
            let current = contents(number as u32);
            vec![
                self.name(Class::Block, number),
                statement.into(),
                current.into(),
                (self.world.block_total(number as u32) as i64).into(),
            ]
        });
        Section {
            rows: rows.collect(),
            ..Section::new("blocks", &["block", "statement", "current", "total"])
        }
    }

    fn usage(&self, usage: &Usage, capacity: f64, always_shows_share: bool) -> Vec<Cell> {
        let figure = |figure| usage.figure(self.now(), capacity, figure);
        let split = |which| {
            (usage.is_tracked || self.is_full)
                .then(|| figure(which))
                .into()
        };
        let share = figure(Figure::ShareAvailable);
        vec![
            figure(Figure::Utilisation).into(),
            split(Figure::UtilisationAvailable),
            split(Figure::UtilisationUnavailable),
            usage.level.entries.into(),
            figure(Figure::TimePerEntry).into(),
            if usage.is_available() {
                "AVAIL"
            } else {
                "UNAVAIL"
            }
            .into(),
            (always_shows_share || self.is_full || share > 0.0 && share < 1.0)
                .then_some(100.0 * share)
                .into(),
        ]
    }

    fn id(&self, puck: PuckId) -> i64 {
        self.world.transactions[puck.slot()].id.into()
    }

    fn facilities(&self) -> Section {
        let columns = [&["facility"][..], &USE, &["seized by", "preempted by"]].concat();
        self.listed("facilities", &columns, &self.world.facilities, |facility| {
            let holder = |is_preemption| {
                facility
                    .claims()
                    .rfind(|claim| claim.is_preemption == is_preemption)
            };
            let holders = [false, true].map(|is_preemption| {
                holder(is_preemption)
                    .map(|claim| self.id(claim.puck))
                    .into()
            });
            (
                facility.usage.level.entries > 0,
                [self.usage(&facility.usage, 1.0, false), holders.into()].concat(),
            )
        })
    }

    fn storages(&self) -> Section {
        let columns = [
            &["storage"][..],
            &USE,
            &[
                "capacity",
                "average contents",
                "current contents",
                "maximum contents",
            ],
        ]
        .concat();
        self.listed("storages", &columns, &self.world.storages, |storage| {
            let level = &storage.usage.level;
            let capacity = match self.world.weighs_capacities || storage.is_scheduled() {
                true => storage.mean_capacity(self.now()),
                false => storage.capacity as f64,
            };
            let contents = vec![
                (storage.capacity != 0 || self.is_full)
                    .then_some(storage.capacity)
                    .into(),
                level.average(self.now()).into(),
                level.contents.into(),
                level.maximum.into(),
            ];
            (
                level.entries > 0,
                [self.usage(&storage.usage, capacity, true), contents].concat(),
            )
        })
    }

    fn queues(&self) -> Section {
        let columns = [
            "queue",
            "maximum contents",
            "average contents",
            "entries",
            "zero entries",
            "percent zeros",
            "average time",
            "average nonzero time",
            "table",
            "current contents",
        ];
        self.listed("queues", &columns, &self.world.queues, |queue| {
            let (level, zeros) = (&queue.level, queue.zero_entries);
            let cells = vec![
                level.maximum.into(),
                level.average(self.now()).into(),
                level.entries.into(),
                zeros.into(),
                (zeros > 0 || self.is_full)
                    .then(|| ratio(100.0 * zeros as f64, level.entries as f64))
                    .into(),
                level.time_per_entry(self.now()).into(),
                queue.time_per_delayed_entry(self.now()).into(),
                queue.table.map(i64::from).into(),
                level.contents.into(),
            ];
            (level.entries > 0, cells)
        })
    }

    fn chains(&self) -> Section {
        let columns = [
            "user chain",
            "entries",
            "average time",
            "average contents",
            "current contents",
            "maximum contents",
        ];
        self.listed("user chains", &columns, &self.world.chains, |chain| {
            let (level, now) = (&chain.level, self.now());
            let cells = vec![
                level.entries.into(),
                level.time_per_entry(now).into(),
                level.average(now).into(),
                level.contents.into(),
                level.maximum.into(),
            ];
            (level.entries > 0, cells)
        })
    }

    fn groups(&self) -> Vec<Section> {
        let sections = self.selected(&self.world.groups).map(|(number, group)| {
            let (column, rows) = match group.holds_numbers {
                true => (
                    "value",
                    group
                        .members()
                        .map(|value: i32| vec![i64::from(value).into()])
                        .collect(),
                ),
                false => (
                    "transaction",
                    group
                        .members()
                        .map(|puck| vec![self.id(puck).into()])
                        .collect(),
                ),
            };
            self.about(
                Class::Group,
                number,
                Section {
                    rows,
                    ..Section::new("group", &[column])
                },
            )
        });
        sections.collect()
    }

    fn savevalues(&self, width: Width) -> Section {
        let topic = [
            "fullword savevalues",
            "halfword savevalues",
            "byte savevalues",
            "floating point savevalues",
        ][width as usize];
        let pool = &self.world.savevalues[width as usize];
        self.listed(topic, &["savevalue", "value"], pool, |savevalue| {
            (savevalue.value != 0.0, vec![stored(savevalue.value, width)])
        })
    }

    fn streams(&self) -> Section {
        let columns = [
            "stream",
            "antithetic",
            "initial position",
            "current position",
            "draws",
            "uniformity",
        ];
        self.listed("random streams", &columns, &self.world.streams, |stream| {
            let [first, current, draws] =
                [stream.first_position(), stream.position(), stream.draws()]
                    .map(|count| Cell::Integer(count as i64));
            let antithetic = if stream.is_antithetic() { "ON" } else { "OFF" };
            (
                stream.draws() > 0,
                vec![
                    antithetic.into(),
                    first,
                    current,
                    draws,
                    stream.uniformity().into(),
                ],
            )
        })
    }
}

fn stored(value: f64, width: Width) -> Cell {
    if width == Width::Real {
        Cell::Real(value)
    } else {
        Cell::Integer(value as i64)
    }
}

/// Rows that are all zero are left out.
fn cells(matrix: &Matrix, width: Width) -> Section {
    let topic = [
        "fullword matrix",
        "halfword matrix",
        "byte matrix",
        "floating point matrix",
    ][width as usize];
    let rows = (1..)
        .zip(matrix.cells.chunks(matrix.columns as usize))
        .filter(|(_, row)| row.iter().any(|&value| value != 0.0));
    let rows = rows.map(|(number, row)| {
        [Cell::Integer(number)]
            .into_iter()
            .chain(row.iter().map(|&value| stored(value, width)))
            .collect()
    });
    let rows: Vec<Vec<Cell>> = rows.collect();
    let numbers = (1..rows.first().map_or(0, Vec::len)).map(|column| column.to_string());
    let facts = vec![
        ("rows", i64::from(matrix.rows).into()),
        ("columns", i64::from(matrix.columns).into()),
    ];
    Section {
        topic,
        facts,
        columns: ["row".into()].into_iter().chain(numbers).collect(),
        rows,
        ..Section::default()
    }
}

/// The definition of a table's classes, which its rows need not show.
fn classes(table: &Table) -> [(&'static str, Cell); 3] {
    let histogram = &table.histogram;
    let first_limit = histogram.classes().next().map(|class| class.0);
    [
        ("first limit", first_limit.into()),
        ("class width", histogram.width().into()),
        ("classes", (histogram.classes().len() as i64 + 1).into()),
    ]
}

/// Unless it is to be full, classes that are empty are left out. The overflow has no limit.
fn frequencies(table: &Table, is_full: bool) -> Section {
    let summary =
        |tally: Tally| [tally.count, tally.mean(), tally.deviation(), tally.sum].map(Cell::Real);
    let mut facts: Vec<_> = ["entries", "mean", "deviation", "sum"]
        .into_iter()
        .zip(summary(table.plain))
        .collect();
    let weighted = [
        "weighted entries",
        "weighted mean",
        "weighted deviation",
        "weighted sum",
    ];
    facts.extend(
        weighted
            .into_iter()
            .zip(table.weighted.into_iter().flat_map(summary)),
    );
    let (whole, overflow) = (
        table.weighted.unwrap_or(table.plain),
        table.histogram.overflow,
    );
    facts.extend((overflow.count > 0.0).then(|| ("mean of overflow", overflow.mean().into())));
    for name in weighted.into_iter().chain(["mean of overflow"]) {
        if is_full && facts.iter().all(|fact| fact.0 != name) {
            facts.push((name, Cell::Empty));
        }
    }
    let shows_empty = is_full && table.histogram.classes().len() > 0;

    let classes = table
        .histogram
        .classes()
        .map(|(limit, frequency)| (Some(limit), frequency))
        .chain([(None, overflow.count)]);
    // The original keeps both shares as running sums, which shows at ties (`table-remainder-at-a-tie`).
    let (mut counted, mut cumulative, mut remainder) = (0.0, 0.0, 100.0);
    let rows = (1..)
        .zip(classes)
        .filter(|(_, class)| class.1 > 0.0 || shows_empty)
        .map(|(class, (limit, frequency))| {
            let percent = ratio(frequency, whole.count) * 100.0;
            counted += frequency;
            (cumulative, remainder) = match counted < whole.count {
                true => (cumulative + percent, remainder - percent),
                false => (100.0, 0.0),
            };
            let relative = |origin: f64, unit: f64| {
                limit
                    .filter(|_| unit != 0.0)
                    .map(|limit| (limit - origin) / unit)
                    .into()
            };
            let shares = [percent, cumulative, remainder].map(Cell::Real);
            let position = [
                relative(0.0, whole.mean()),
                relative(whole.mean(), whole.deviation()),
            ];
            [Cell::Integer(class), limit.into(), frequency.into()]
                .into_iter()
                .chain(shares)
                .chain(position)
                .collect()
        });
    let columns = [
        "class",
        "upper limit",
        "frequency",
        "percent",
        "cumulative percent",
        "remainder",
        "multiple of mean",
        "deviations from mean",
    ];
    Section {
        facts,
        rows: rows.collect(),
        ..Section::new("table", &columns)
    }
}
