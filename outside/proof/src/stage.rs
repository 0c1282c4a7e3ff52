//! Objects on paths: how they queue, start after a lag, and pull their wagons.

use std::collections::VecDeque;

use crate::film::{Actor, Film, Motion};
use crate::layout::{Point, Settings, distance, heading};
use crate::traffic::{Convoy, Traffic};

pub(crate) const NEAR: f64 = 1e-7;
/// A page with more changes of motion would not open.
pub(crate) const MOST_MOTIONS: u64 = 5_000_000;

/// What is known of an object besides its part in the film.
#[derive(Clone, Debug, Default)]
pub(crate) struct Role {
    pub settings: Settings,
    /// `None` for the speed of whatever path it is on.
    pub speed: Option<f64>,
    path: Option<usize>,
    is_blocked: bool,
    /// When the lag of a blocked object is over.
    start: Option<f64>,
    pub leader: Option<usize>,
    pub wagon: Option<usize>,
    /// For a wagon: the distance at which its leader left a path, and where the leader went on.
    switches: VecDeque<(f64, usize, f64)>,
}

pub(crate) struct Stage {
    pub film: Film,
    pub now: f64,
    pub roles: Vec<Role>,
    pub traffic: Vec<Traffic>,
    /// How many have been set.
    pub motions: u64,
    /// What Proof would warn of, since the last command.
    pub mishaps: Vec<&'static str>,
}

impl Stage {
    pub(crate) fn new(film: Film) -> Stage {
        let traffic = vec![Traffic::default(); film.layout.paths.len()];
        Stage {
            film,
            now: 0.0,
            roles: Vec::new(),
            traffic,
            motions: 0,
            mishaps: Vec::new(),
        }
    }

    pub(crate) fn actor(&mut self, id: usize) -> &mut Actor {
        &mut self.film.actors[id]
    }

    /// The point and the heading, once it has been placed.
    pub(crate) fn locate(&self, id: usize) -> Option<(Point, f64)> {
        Some(
            self.film.actors[id]
                .motion_at(self.now)?
                .locate(&self.film, self.now),
        )
    }

    /// The path, the distance along it, and the speed.
    pub(crate) fn progress(&self, id: usize) -> Option<(usize, f64, f64)> {
        self.film.actors[id]
            .motions
            .last()?
            .progress(&self.film, self.now)
    }

    pub(crate) fn distance(&self, id: usize) -> f64 {
        self.progress(id).map_or(0.0, |progress| progress.1)
    }

    pub(crate) fn set_motion(&mut self, id: usize, motion: Motion) {
        self.motions += 1;
        self.actor(id).set_motion(motion);
    }

    pub(crate) fn gap(&self, leader: usize, follower: usize) -> f64 {
        self.roles[leader].settings.aft + self.roles[follower].settings.fore
    }

    /// The wagons behind an object, each with how far behind it is.
    pub(crate) fn wagons(&self, id: usize) -> Vec<(usize, f64)> {
        let next = |&(ahead, behind): &(usize, f64)| {
            self.roles[ahead]
                .wagon
                .map(|wagon| (wagon, behind + self.gap(ahead, wagon)))
        };
        std::iter::successors(Some((id, 0.0)), next)
            .skip(1)
            .collect()
    }

    /// Something about the object has changed that may change its speed.
    pub(crate) fn touch(&mut self, id: usize) {
        if let Some(path) = self.roles[id].path {
            self.single_out(path, id);
            self.touch_path(path);
        }
    }

    pub(crate) fn touch_path(&mut self, path: usize) {
        self.traffic[path].is_stale = true;
    }

    pub(crate) fn leave_path(&mut self, id: usize) {
        let role = &mut self.roles[id];
        (role.is_blocked, role.start) = (false, None);
        if let Some(path) = role.path.take() {
            let (index, facts) = (self.single_out(path, id), &self.film.layout.paths[path]);
            if index > 0
                && facts.is_accumulating
                && !facts.allows_leaps
                && self.roles[id].leader.is_none()
            {
                self.mishaps
                    .push("the object leaves an accumulating path, but is not the first on it");
            }
            self.traffic[path].convoys.remove(index);
            self.touch_path(path);
        }
    }

    /// The index at which a convoy that begins there belongs. One that is in the way is parted.
    fn make_room(&mut self, path: usize, at: f64) -> usize {
        let (convoys, is_ahead) = (&self.traffic[path].convoys, |id| self.distance(id) > at);
        let index = convoys.partition_point(|convoy| is_ahead(convoy.last()));
        let ahead = convoys
            .get(index)
            .map_or(0, |own| own.members.partition_point(|&id| is_ahead(id)));
        if ahead > 0 {
            self.part(path, index, ahead);
        }
        index + usize::from(ahead > 0)
    }

    fn enter_path(&mut self, id: usize, path: usize, at: f64, squeezes: bool) {
        self.leave_path(id);
        self.set_motion(id, Motion::Along(self.now, path, at, 0.0));
        let facts = &self.film.layout.paths[path];
        let (is_accumulating, warns) = (facts.is_accumulating, !facts.allows_leaps);
        let index = match is_accumulating {
            true => self.make_room(path, at + if squeezes { NEAR } else { -NEAR }),
            false => self.traffic[path].convoys.len(),
        };
        self.traffic[path].convoys.insert(index, Convoy::of(id));
        self.roles[id].path = Some(path);
        self.touch_path(path);
        for behind in (index.max(1)..).take_while(|_| is_accumulating) {
            let Some([leader, follower]) = self.traffic[path].convoys.get(behind - 1..=behind)
            else {
                break;
            };
            let (leader, follower) = (leader.last(), follower.first());
            let most = self.distance(leader) - self.gap(leader, follower);
            let is_too_near = self.distance(follower) > most + 1e-3;
            if is_too_near && squeezes && follower != id {
                self.single_out(path, follower);
                self.set_motion(follower, Motion::Along(self.now, path, most.max(0.0), 0.0));
                self.mishaps.extend(
                    (warns && most < 0.0)
                        .then_some("an object is squeezed off the start of the path"),
                );
                continue;
            } else if is_too_near && warns {
                self.mishaps
                    .push("the object is placed closer to another than their clearances allow");
            }
            if follower != id {
                break;
            }
        }
    }

    /// Its wagons follow when they come to where it has left its last path.
    pub(crate) fn place_on(&mut self, id: usize, path: usize, at: f64, squeezes: bool) {
        let former = self.progress(id);
        self.roles[id].switches.clear();
        self.enter_path(id, path, at, squeezes);
        for (wagon, behind) in self.wagons(id) {
            match former.filter(|_| self.roles[wagon].path.is_some()) {
                Some((_, left_at, _)) => self.roles[wagon].switches.push_back((left_at, path, at)),
                None => self.enter_path(wagon, path, at - behind, false),
            }
            self.touch(wagon);
        }
    }

    /// In a straight line, with its wagons behind it. Without a duration it stands there at once.
    pub(crate) fn move_to(&mut self, id: usize, to: Point, duration: f64, facing: Option<f64>) {
        let (from, former) = self.locate(id).unwrap_or((to, 0.0));
        let is_travel = duration > 0.0 && distance(from, to) > 0.0;
        let heading = facing.unwrap_or(if is_travel { heading(from, to) } else { former });
        let (sine, cosine) = heading.to_radians().sin_cos();
        for (id, behind) in std::iter::once((id, 0.0)).chain(self.wagons(id)) {
            let (to, now) = ([to[0] - behind * cosine, to[1] - behind * sine], self.now);
            let from = self.locate(id).map_or(to, |place| place.0);
            self.leave_path(id);
            self.roles[id].switches.clear();
            let velocity = [0, 1].map(|axis| (to[axis] - from[axis]) / duration);
            self.actor(id)
                .set_motion(Motion::Free(now, from, velocity, heading));
            self.actor(id)
                .set_motion(Motion::Free(now + duration, to, [0.0; 2], heading));
        }
    }

    pub(crate) fn attach(&mut self, id: usize, leader: usize) {
        self.detach(id);
        self.touch(leader);
        (self.roles[id].leader, self.roles[leader].wagon) = (Some(leader), Some(id));
        match (self.progress(leader), self.locate(leader)) {
            (Some((path, at, _)), _) => {
                for (wagon, behind) in self.wagons(leader) {
                    self.roles[wagon].switches.clear();
                    self.enter_path(wagon, path, at - behind, false);
                }
            }
            (None, Some((at, heading))) => {
                let ((sine, cosine), gap) = (heading.to_radians().sin_cos(), self.gap(leader, id));
                self.move_to(
                    id,
                    [at[0] - gap * cosine, at[1] - gap * sine],
                    0.0,
                    Some(heading),
                );
            }
            (None, None) => {}
        }
    }

    /// It keeps to the paths that it was to follow.
    pub(crate) fn detach(&mut self, id: usize) {
        if let Some(leader) = self.roles[id].leader.take() {
            self.roles[leader].wagon = None;
            self.touch(id);
        }
    }

    pub(crate) fn advance(&mut self, to: f64) {
        loop {
            while let Some(path) = self.traffic.iter().position(|traffic| traffic.is_stale) {
                self.settle(path);
            }
            let changes = self.traffic.iter().enumerate();
            let changes = changes.filter_map(|(path, traffic)| Some((traffic.next_change?, path)));
            match changes.min_by(|one, other| one.0.total_cmp(&other.0)) {
                Some((time, path)) if time <= to && self.motions <= MOST_MOTIONS => {
                    self.now = time;
                    self.touch_path(path);
                }
                _ => break self.now = to,
            }
        }
    }

    /// Gives each object on the path its speed, and finds when one of them next changes.
    fn settle(&mut self, path: usize) {
        for id in Vec::from_iter(self.traffic[path].convoys.iter().map(Convoy::first)) {
            let at = self.distance(id);
            if let Some((left_at, next, from)) = self.roles[id]
                .switches
                .pop_front_if(|switch| at >= switch.0 - NEAR)
            {
                self.enter_path(id, next, from + at - left_at, false);
            }
        }
        self.traffic[path].is_stale = false;
        let (mut index, mut soonest, lags) =
            (0, f64::INFINITY, self.film.layout.paths[path].lag > 0.0);
        while let Some(id) = self.traffic[path].convoys.get(index).map(Convoy::first) {
            let ahead = index
                .checked_sub(1)
                .map(|ahead| self.traffic[path].convoys[ahead].last());
            let (speed, lasts) = self.pace(path, id, ahead);
            let wish = self.roles[id]
                .speed
                .unwrap_or(self.film.layout.paths[path].speed);
            // Going backwards, the last comes to the end first. After a lag, each starts by itself.
            let is_alone = wish < 0.0 || lags && (speed == 0.0 || speed != wish);
            if is_alone {
                self.part(path, index, 1);
            } else if speed != wish {
                self.part_at_first_gap(path, index);
            }
            if self
                .progress(id)
                .is_some_and(|progress| progress.2 != speed)
            {
                self.set_convoy_speed(path, index, speed);
                self.roles[id]
                    .wagon
                    .into_iter()
                    .for_each(|wagon| self.touch(wagon));
            }
            let joins = !is_alone && ahead.is_some_and(|ahead| self.are_alike(ahead, id));
            index += usize::from(!(joins && self.couple(path, index, speed == wish)));
            soonest = soonest.min(lasts);
        }
        let next = (self.now + soonest).max(self.now.next_up());
        self.traffic[path].next_change = next.is_finite().then_some(next);
    }

    /// Whether two objects on a path have one speed and one wish, and neither is part of a train.
    fn are_alike(&self, one: usize, other: usize) -> bool {
        let is_plain =
            |role: &Role| role.leader.or(role.wagon).is_none() && role.switches.is_empty();
        let [one, other] =
            [one, other].map(|id| (&self.roles[id], self.progress(id).map(|own| own.2)));
        is_plain(one.0) && is_plain(other.0) && (one.0.speed, one.1) == (other.0.speed, other.1)
    }

    /// An object's speed, and for how long that will last.
    fn pace(&mut self, path: usize, id: usize, ahead: Option<usize>) -> (f64, f64) {
        let (facts, at, role) = (
            &self.film.layout.paths[path],
            self.distance(id),
            &self.roles[id],
        );
        let until = |distance: f64, speed: f64| {
            if speed > 0.0 {
                distance / speed
            } else {
                f64::INFINITY
            }
        };
        let switch = role.switches.front().map(|switch| switch.0 - at);
        if let Some(leader) = role.leader {
            let speed = self.progress(leader).map_or(0.0, |progress| progress.2);
            return (speed, switch.map_or(f64::INFINITY, |way| until(way, speed)));
        }
        let wish = role.speed.unwrap_or(facts.speed);
        let way = match switch {
            Some(way) if wish > 0.0 => way,
            _ if facts.is_circular => f64::INFINITY,
            _ if wish > 0.0 => facts.length - at,
            _ => at,
        };
        let mut speed = if way > NEAR { wish } else { 0.0 };
        let leader = ahead.filter(|_| facts.is_accumulating && speed > 0.0);
        let (room, leading) = leader.map_or((f64::INFINITY, 0.0), |leader| {
            let (_, position, speed) = self.progress(leader).expect("it is on a path");
            (position - at - self.gap(leader, id), speed.max(0.0))
        });
        let mut lasts = f64::INFINITY;
        if room < -NEAR {
            (speed, lasts) = (0.0, until(-room, leading));
        } else if room <= NEAR {
            speed = speed.min(leading);
        }
        let (lag, role) = (facts.lag, &mut self.roles[id]);
        if speed == 0.0 {
            (role.is_blocked, role.start) = (room <= NEAR, None);
        } else if role.is_blocked {
            match *role.start.get_or_insert(self.now + lag) - self.now {
                remaining if remaining > 0.0 => return (0.0, remaining),
                _ => (role.is_blocked, role.start) = (false, None),
            }
        }
        if room > NEAR {
            lasts = lasts.min(until(room, speed - leading));
        }
        (speed, lasts.min(until(way, speed.abs())))
    }
}
