//! What a conveyor's report tells.

use puck_stats::{Level, ratio};

use crate::Conveyor;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub loads: Level,
    pub removed: i64,
    /// The length that the loads cover, its integral over time, and when it last changed.
    pub covered: f64,
    covered_area: f64,
    changed_at: f64,
    /// The odometer's running time at the last reset.
    running_time: f64,
}

impl Usage {
    pub fn cover(&mut self, now: f64, length: f64) {
        self.covered_area += self.covered * (now - self.changed_at);
        (self.covered, self.changed_at) = (self.covered + length, now);
    }
}

/// Since the start, or the last reset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub entries: i64,
    pub removed: i64,
    /// Loads removed in a unit of time.
    pub throughput: f64,
    pub current: i64,
    pub maximum: i64,
    pub average_contents: f64,
    pub time_per_load: f64,
    /// The average share of the length that was covered.
    pub occupancy: f64,
    pub time_stopped: f64,
}

impl<T: Copy + PartialEq> Conveyor<T> {
    pub fn figures(&self, now: f64) -> Figures {
        let mut usage = self.usage;
        usage.cover(now, 0.0);
        let elapsed = usage.loads.elapsed(now);
        let running_time = self.odometer.running_time(now) - usage.running_time;
        Figures {
            entries: usage.loads.entries,
            removed: usage.removed,
            throughput: ratio(usage.removed as f64, elapsed),
            current: usage.loads.contents,
            maximum: usage.loads.maximum,
            average_contents: usage.loads.average(now),
            time_per_load: usage.loads.time_per_entry(now),
            occupancy: ratio(usage.covered_area, elapsed * self.shape.length),
            time_stopped: (elapsed - running_time).max(0.0),
        }
    }

    /// Starts the statistics afresh, and keeps the loads.
    pub fn reset(&mut self, now: f64) {
        let usage = &mut self.usage;
        usage.loads.reset(now);
        (usage.removed, usage.covered_area, usage.changed_at) = (0, 0.0, now);
        usage.running_time = self.odometer.running_time(now);
    }
}
