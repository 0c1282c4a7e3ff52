//! Queue lengths and utilisations over time, from looks at a run between its slices.

use ahash::AHashMap;
use puck_model::{Pace, Run};
use puck_stats::Gauge;

/// When there are this many samples, every other is dropped, and they are taken half as often.
const MOST_SAMPLES: usize = 240;
const MOST_GAUGES: usize = 200;

/// One entity's average between one sample and the next.
#[derive(Clone)]
pub(crate) struct Series {
    pub(crate) title: String,
    pub(crate) is_utilisation: bool,
    /// The end of each stretch of time, and the average in it.
    pub(crate) points: Vec<(f64, f64)>,
}

/// The integrals over time of an entity's contents and of its capacity.
#[derive(Clone, Copy, Default)]
struct Areas {
    used: f64,
    offered: f64,
}

/// An entity as it was last seen.
struct Seen {
    gauge: Gauge,
    /// Since its last reset.
    mean_capacity: f64,
    has_changed_capacity: bool,
}

/// Paces a run, and samples its entities less often as it goes on.
#[derive(Default)]
pub struct Sampler {
    /// The steps between two samples are 2 to this power, and so many are left until the next.
    thinnings: u32,
    left: u64,
    /// The looks since the clock has moved. They grow rarer, so that a standstill soon meets its limit.
    repeats: u64,
    /// Since the last CLEAR: the clock, and each entity's integrals up to then.
    samples: Vec<(f64, Vec<Areas>)>,
    entities: Vec<Seen>,
    /// Of the entities, by their ids.
    indices: AHashMap<(&'static str, u64), usize>,
    rewinds: u64,
}

impl Sampler {
    /// For [`Run::finish`].
    pub fn pace(&mut self, run: &Run) -> Pace {
        if self.left == 0 {
            self.sample(run);
            // Looking at the entities must not take longer than the run.
            let least = run.machine().core().live_records() as u64 / 16;
            self.left = least.max(1 << self.thinnings).max(self.repeats / 1024);
        }
        let steps = self.left.min(run.slice());
        self.left -= steps;
        Pace::Steps(steps)
    }

    fn sample(&mut self, run: &Run) {
        let (now, rewinds) = (run.clock(), run.machine().core().rewinds());
        let is_known = |last: &(f64, _)| last.0 == now && rewinds == self.rewinds;
        // The run before a last CLEAR is what there is to see.
        if now == 0.0 || self.samples.last().is_some_and(is_known) {
            self.repeats += 1;
            return;
        }
        self.repeats = 0;
        if rewinds != self.rewinds {
            *self = Sampler {
                rewinds,
                ..Sampler::default()
            };
        }
        let (then, mut areas) = self.samples.last().cloned().unwrap_or_default();
        let gauges = match self.entities.len() {
            MOST_GAUGES => run.gauges_among(&Vec::from_iter(self.indices.keys().copied())),
            _ => run.gauges(),
        };
        for (gauge, mean_capacity) in gauges {
            let known = self.indices.get(&gauge.id).copied();
            let index = known.unwrap_or(self.entities.len());
            if index == MOST_GAUGES {
                continue;
            }
            self.indices.insert(gauge.id, index);
            let mut seen = Seen {
                mean_capacity: mean_capacity.unwrap_or(capacity(&gauge)),
                gauge,
                has_changed_capacity: false,
            };
            let former = self.entities.get(index);
            seen.has_changed_capacity = seen.mean_capacity != capacity(&seen.gauge)
                || former.is_some_and(|former| {
                    former.has_changed_capacity || former.gauge.capacity != seen.gauge.capacity
                });
            let more = seen.growth(former, then, now);
            areas.resize(areas.len().max(index + 1), Areas::default());
            areas[index].used += more.used;
            areas[index].offered += more.offered;
            self.entities
                .splice(index..index + usize::from(known.is_some()), [seen]);
        }
        self.samples.push((now, areas));
        if self.samples.len() == MOST_SAMPLES {
            let all = std::mem::take(&mut self.samples).into_iter();
            self.samples = all.skip(1).step_by(2).collect();
            self.thinnings += 1;
        }
    }

    /// With a last look at the run.
    pub(crate) fn series(mut self, run: &Run) -> Vec<Series> {
        self.sample(run);
        let series = |(index, seen): (usize, &Seen)| {
            let mut before = (0.0, Areas::default());
            let point = |(time, areas): &(f64, Vec<Areas>)| {
                let areas = areas.get(index).copied().unwrap_or_default();
                let (then, earlier) = std::mem::replace(&mut before, (*time, areas));
                let used = areas.used - earlier.used;
                let level = match seen.has_changed_capacity {
                    true => puck_stats::ratio(used, areas.offered - earlier.offered),
                    false => used / (time - then) / capacity(&seen.gauge).max(1.0),
                };
                (*time, level)
            };
            Series {
                title: seen.gauge.title.clone(),
                is_utilisation: seen.gauge.capacity.is_some(),
                points: self.samples.iter().map(point).collect(),
            }
        };
        self.entities.iter().enumerate().map(series).collect()
    }
}

fn capacity(gauge: &Gauge) -> f64 {
    gauge.capacity.unwrap_or(1) as f64
}

impl Seen {
    /// What has been added to its integrals since it was `former`, at the time `then`.
    fn growth(&self, former: Option<&Seen>, then: f64, now: f64) -> Areas {
        let level = self.gauge.level;
        let old = former.map(|former| former.gauge.level).unwrap_or_default();
        // After a RESET, what was last seen stands for what it has wiped out.
        let reset_at = now - level.elapsed(now);
        let is_reset = level.elapsed(0.0) != old.elapsed(0.0);
        let since_reset = self.mean_capacity * level.elapsed(now);
        Areas {
            used: level.area(now) - old.area(then)
                + if is_reset { old.area(reset_at) } else { 0.0 },
            offered: match former {
                Some(former) if is_reset => {
                    since_reset + capacity(&former.gauge) * (reset_at - then)
                }
                Some(former) => since_reset - former.mean_capacity * old.elapsed(then),
                None => self.mean_capacity * (now - then),
            },
        }
    }
}
