//! Sensors. Each is set when its zone is full, and cleared when it is empty.

use crate::agenda::Watcher;
use crate::conveyor::check_length;
use crate::marks::Hint;
use crate::{Conveyor, Notice, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor<T> {
    pub name: T,
    pub position: f64,
    pub width: f64,
    load: Option<T>,
    hint: Hint,
}

impl<T: Copy + PartialEq> Conveyor<T> {
    /// It sees the zone of that width which ends at the position. It is set when the zone is full,
    /// and cleared when it is empty.
    pub fn add_sensor(&mut self, name: T, position: f64, width: f64) -> Result {
        self.check_position(position)?;
        check_length("width of a sensor", width)?;
        self.check_zone(position - width, position)?;
        if let Some(agenda) = &mut self.agenda {
            agenda.add_zone(Watcher::Sensor(self.sensors.len()), position, width);
        }
        self.sensors.push(Sensor {
            name,
            position,
            width,
            load: None,
            hint: Hint::default(),
        });
        self.mark(position);
        self.consider_agenda();
        self.sense();
        Ok(())
    }

    /// The name and the position of each, and the load that covers it.
    pub fn sensors(&self) -> impl Iterator<Item = (T, f64, Option<T>)> {
        (self.sensors.iter()).map(|sensor| (sensor.name, sensor.position, sensor.load))
    }

    #[inline]
    pub(crate) fn sense(&mut self) {
        if self.agenda.is_some() {
            return self.look_through_suspects();
        }
        for index in 0..self.sensors.len() {
            self.look_through(index);
        }
    }

    #[inline(never)]
    fn look_through_suspects(&mut self) {
        let suspects = self.agenda.as_mut().map(|agenda| agenda.take_sensors());
        for index in suspects.unwrap_or_default() {
            self.look_through(index);
        }
    }

    #[inline(always)]
    fn look_through(&mut self, index: usize) {
        let Sensor {
            position,
            width,
            load,
            mut hint,
            ..
        } = self.sensors[index];
        let upstream = self.upstream_of(self.now, position, &mut hint);
        self.sensors[index].hint = hint;
        // It is rounded as that of any zone is, which is given by its ends.
        let width = position - (position - width);
        let seen = upstream
            .filter(|first| first.is_within(width))
            .and_then(|first| {
                let name = Some(self.loads[first.id].name);
                if load == name || self.fills(self.now, first, width) {
                    return name;
                }
                self.note_if_fragile(Watcher::Sensor(index), first, width);
                load
            });
        if seen != load {
            self.sensors[index].load = seen;
            (self.notices).push_back(Notice::Sensed(self.sensors[index].name, seen));
        }
    }
}
