//! Zones and sensors.
//!
//! A load is in a zone from when its leading edge reaches the start until its trailing edge reaches
//! the end. On a loop a zone may reach over the seam, as from -3 to 3.

use crate::conveyor::check_length;
use crate::{Conveyor, Error, LoadId, Notice, Result, Size, TOLERANCE, has_reached};

#[derive(Clone, Debug)]
pub(crate) struct Sensor<T> {
    pub name: T,
    pub position: f64,
    pub width: f64,
    load: Option<T>,
}

impl<T: Copy + PartialEq> Conveyor<T> {
    pub fn check_zone(&self, from: f64, to: f64) -> Result {
        let length = self.shape.length;
        let is_on_the_belt = match self.shape.is_circular {
            true => to - from <= length + TOLERANCE,
            false => to >= -TOLERANCE && from <= length + TOLERANCE,
        };
        match from <= to && (to - from).is_finite() && is_on_the_belt {
            true => Ok(()),
            false => Err(Error::Zone(from, to)),
        }
    }

    /// From now on it is a change when an edge reaches the point. Marks are counted.
    pub fn mark(&mut self, point: f64) {
        *self.marks.entry(point.into()).or_default() += 1;
    }

    pub fn unmark(&mut self, point: f64) {
        match self.marks.get_mut(&point.into()) {
            Some(count @ 2..) => *count -= 1,
            _ => _ = self.marks.remove(&point.into()),
        }
    }

    /// It sees the zone of that width which ends at the position. It is set when the zone is full,
    /// and cleared when it is empty.
    pub fn add_sensor(&mut self, name: T, position: f64, width: f64) -> Result {
        self.check_position(position)?;
        check_length("width of a sensor", width)?;
        self.check_zone(position - width, position)?;
        self.sensors.push(Sensor {
            name,
            position,
            width,
            load: None,
        });
        self.mark(position);
        self.sense();
        Ok(())
    }

    pub(crate) fn sense(&mut self) {
        for index in 0..self.sensors.len() {
            let Sensor {
                name,
                position,
                width,
                load: former,
            } = self.sensors[index];
            let first = self.first_in_zone(self.now, position - width, position);
            let covering =
                first.filter(|_| self.is_zone_full(self.now, position - width, position));
            let load = match covering {
                Some(LoadId(id)) => Some(self.loads[id].name),
                None => first.and(former),
            };
            if load != former {
                self.sensors[index].load = load;
                self.notices.push_back(Notice::Sensed(name, load));
            }
        }
    }

    /// The nearest load whose trailing edge has yet to reach the point, and the point on its lap.
    fn upstream_of(&self, now: f64, mut point: f64) -> Option<(usize, f64)> {
        let tail = |id| self.edges(now, id).0;
        if self.shape.is_circular {
            let (length, last) = (self.shape.length, tail(*self.order.back()?));
            point += (((last + TOLERANCE - point) / length).floor() + 1.0) * length;
            if has_reached(last, point) {
                point += length;
            }
        }
        let index = self
            .order
            .partition_point(|&id| has_reached(tail(id), point));
        Some((*self.order.get(index)?, point))
    }

    /// When an edge next reaches the point, if nothing else changes.
    pub(crate) fn crossing(&self, point: f64) -> Option<f64> {
        let (id, point) = self.upstream_of(self.now, point)?;
        let ((tail, lead), speed) = (self.edges(self.now, id), self.present_speed(id));
        let edge = if has_reached(lead, point) { tail } else { lead };
        (speed > 0.0).then(|| self.now + (point - edge) / speed)
    }

    /// From the front, each with the end of the zone on its own lap.
    fn zone(&self, now: f64, from: f64, to: f64) -> impl Iterator<Item = (usize, f64)> {
        let next = move |&(id, end): &(usize, f64)| match self.loads[id].behind {
            Some(behind) => Some((behind, end)),
            None => Some((self.follower(id)?, end + self.shape.length)),
        };
        std::iter::successors(self.upstream_of(now, to), next)
            .take(self.order.len())
            .take_while(move |&(id, end)| has_reached(self.edges(now, id).1, end - (to - from)))
    }

    /// From the front.
    pub fn loads_in_zone(&self, now: f64, from: f64, to: f64) -> impl Iterator<Item = LoadId> {
        self.zone(now, from, to).map(|(id, _)| LoadId(id))
    }

    pub fn first_in_zone(&self, now: f64, from: f64, to: f64) -> Option<LoadId> {
        self.loads_in_zone(now, from, to).next()
    }

    pub fn last_in_zone(&self, now: f64, from: f64, to: f64) -> Option<LoadId> {
        let (lead, mut start) = (|id| self.edges(now, id).1, from);
        if self.shape.is_circular {
            let (length, first) = (self.shape.length, lead(*self.order.front()?));
            start += ((first + TOLERANCE - start) / length).floor() * length;
        }
        let beyond = self
            .order
            .partition_point(|&id| has_reached(lead(id), start));
        let id = self.order[beyond.checked_sub(1)?];
        (!has_reached(self.edges(now, id).0, start + (to - from))).then_some(LoadId(id))
    }

    /// Whether loads cover all of it, with no gap that is there or is opening.
    pub fn is_zone_full(&self, now: f64, from: f64, to: f64) -> bool {
        let Some((mut id, mut end)) = self.upstream_of(now, to) else {
            return false;
        };
        if !has_reached(self.edges(now, id).1, end) {
            return false;
        }
        for _ in 0..=self.trains.len() {
            let last = self.trains[self.loads[id].train].last;
            let beyond_start = self.edges(now, last).0 - (end - (to - from));
            let speed = self.present_speed(last);
            if beyond_start < -TOLERANCE || beyond_start <= TOLERANCE && speed == 0.0 {
                return true;
            }
            let touches = |&follower: &usize| {
                let gap = self.leader(now, follower).map(|leader| leader.1);
                gap <= Some(TOLERANCE) && self.present_speed(follower) >= speed
            };
            let Some(follower) = self.follower(last).filter(touches) else {
                return false;
            };
            if self.loads[last].behind.is_none() {
                end += self.shape.length;
            }
            id = follower;
        }
        true
    }

    /// The load that keeps another from merging into a zone. On a loop only a leading edge in the
    /// zone does, or an overlap with the newcomer.
    pub fn obstacle(
        &self,
        now: f64,
        zone: (f64, f64),
        size: Size,
        position: f64,
    ) -> Option<LoadId> {
        let overlaps = || matches!(self.room_for(now, size, position), Err(Error::Overlap(..)));
        let counts = |&(id, end): &(usize, f64)| {
            !self.shape.is_circular || !has_reached(self.edges(now, id).1, end) || overlaps()
        };
        let found = self.zone(now, zone.0, zone.1).find(counts);
        found.map(|(id, _)| LoadId(id))
    }

    pub fn is_in_zone(&self, now: f64, load: LoadId, from: f64, to: f64) -> bool {
        self.loads_in_zone(now, from, to).any(|found| found == load)
    }
}
