//! The two clocks that loads move by. Both stand still with the belt, so a stop touches no load.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Odometer {
    pub speed: f64,
    /// When the speed was last changed, and the readings then.
    since: f64,
    distance: f64,
    running_time: f64,
}

impl Odometer {
    /// How far the belt has moved.
    pub fn distance(&self, now: f64) -> f64 {
        self.distance + self.speed * (now - self.since)
    }

    /// For how long it has moved.
    pub fn running_time(&self, now: f64) -> f64 {
        match self.speed > 0.0 {
            true => self.running_time + (now - self.since),
            false => self.running_time,
        }
    }

    pub fn set_speed(&mut self, now: f64, speed: f64) {
        *self = Odometer {
            speed,
            since: now,
            distance: self.distance(now),
            running_time: self.running_time(now),
        };
    }

    /// The belt must be moving.
    pub fn time_at_distance(&self, distance: f64) -> f64 {
        self.since + (distance - self.distance) / self.speed
    }

    /// The belt must be moving.
    pub fn time_at_running_time(&self, running_time: f64) -> f64 {
        self.since + (running_time - self.running_time)
    }
}
