//! The objects on one path, in convoys.
//!
//! Neighbours that must have the same speed are a convoy, and share a track: one record of how far
//! they have come. So a queue of any length starts, stops or changes its speed at the cost of one object.
//! A convoy parts when its first is held up, and the smaller part gets the new track.

use std::collections::VecDeque;

use crate::film::Motion;
use crate::stage::{NEAR, Stage};

#[derive(Clone, Debug)]
pub(crate) struct Convoy {
    /// From the front.
    pub members: VecDeque<usize>,
    /// That many at the front are known to touch each other.
    tight: usize,
    /// A single object needs none.
    track: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    /// On an accumulating path the first is in front.
    pub convoys: Vec<Convoy>,
    pub is_stale: bool,
    pub next_change: Option<f64>,
}

impl Convoy {
    pub(crate) fn of(id: usize) -> Convoy {
        Convoy {
            members: [id].into(),
            tight: 1,
            track: None,
        }
    }

    pub(crate) fn first(&self) -> usize {
        self.members[0]
    }

    pub(crate) fn last(&self) -> usize {
        self.members[self.members.len() - 1]
    }
}

impl Stage {
    /// How far the second could go before it touched the first. Only on an accumulating path do they have clearances.
    fn room(&self, path: usize, leader: usize, follower: usize) -> f64 {
        let gap = match self.film.layout.paths[path].is_accumulating {
            true => self.gap(leader, follower).max(0.0),
            false => 0.0,
        };
        self.distance(leader) - self.distance(follower) - gap
    }

    /// They keep their places and their speed.
    fn put_on_track(&mut self, path: usize, members: &VecDeque<usize>, track: Option<usize>) {
        for &id in members {
            let (_, at, speed) = self.progress(id).expect("it is on a path");
            let motion = match track {
                Some(track) => Motion::Carried(
                    self.now,
                    path,
                    at - self.film.reading(track, self.now).0,
                    [track],
                ),
                None => Motion::Along(self.now, path, at, speed),
            };
            self.set_motion(id, motion);
        }
    }

    fn give_new_track(&mut self, path: usize, convoy: &mut Convoy, is_needed: bool) {
        let (_, _, speed) = self.progress(convoy.first()).expect("it is on a path");
        convoy.track = is_needed.then_some(self.film.tracks.len());
        self.film
            .tracks
            .extend(is_needed.then(|| vec![(self.now, 0.0, speed)]));
        self.put_on_track(path, &convoy.members, convoy.track);
    }

    /// The first `count` stay at that index, and the rest follow as a convoy of their own.
    pub(crate) fn part(&mut self, path: usize, index: usize, count: usize) {
        let whole = &mut self.traffic[path].convoys[index];
        if !(1..whole.members.len()).contains(&count) {
            return;
        }
        let is_front = count <= whole.members.len() / 2;
        let (front, back) = (
            whole.tight.min(count),
            whole.tight.saturating_sub(count).max(1),
        );
        let (members, tight);
        (members, tight, whole.tight) = match is_front {
            true => (whole.members.drain(..count).collect(), front, back),
            false => (whole.members.split_off(count), back, front),
        };
        let is_several = VecDeque::len(&members) > 1;
        let mut smaller = Convoy {
            members,
            tight,
            track: None,
        };
        self.give_new_track(path, &mut smaller, is_several);
        self.traffic[path]
            .convoys
            .insert(index + usize::from(!is_front), smaller);
    }

    /// Makes the object a convoy by itself, without a track, and gives the index of that.
    pub(crate) fn single_out(&mut self, path: usize, id: usize) -> usize {
        let track = match self.film.actors[id].motions.last() {
            Some(&Motion::Carried(.., [track])) => Some(track),
            _ => None,
        };
        let convoys = &self.traffic[path].convoys;
        let is_own =
            |convoy: &Convoy| convoy.first() == id || track.is_some() && convoy.track == track;
        let mut index = convoys.iter().position(is_own).expect("it is on that path");
        let members = &convoys[index].members;
        // From both ends, so that the search takes no longer than the parting.
        let mut places = (0..members.len()).flat_map(|place| [place, members.len() - 1 - place]);
        let place = places
            .find(|&place| members[place] == id)
            .expect("it has that track");
        self.part(path, index, place);
        index += usize::from(place > 0);
        self.part(path, index, 1);
        if self.traffic[path].convoys[index].track.take().is_some() {
            self.put_on_track(path, &[id].into(), None);
        }
        index
    }

    /// For a convoy whose first is held up: those who do not touch it go on by themselves.
    pub(crate) fn part_at_first_gap(&mut self, path: usize, index: usize) {
        let Convoy { members, tight, .. } = &self.traffic[path].convoys[index];
        let is_gap = |&place: &usize| self.room(path, members[place - 1], members[place]) > NEAR;
        let tight = (*tight..members.len())
            .find(is_gap)
            .unwrap_or(members.len());
        self.traffic[path].convoys[index].tight = tight;
        self.part(path, index, tight);
    }

    pub(crate) fn set_convoy_speed(&mut self, path: usize, index: usize, speed: f64) {
        let convoy = &self.traffic[path].convoys[index];
        match convoy.track {
            Some(track) => {
                let (now, reading) = (self.now, self.film.reading(track, self.now).0);
                self.film.tracks[track].pop_if(|last| last.0 == now);
                self.film.tracks[track].push((now, reading, speed));
            }
            None => {
                let id = convoy.first();
                self.set_motion(id, Motion::Along(self.now, path, self.distance(id), speed));
            }
        }
    }

    /// Joins the convoy to the one before it, if it touches that or, being `free` and single, just follows it.
    /// The two must have the same speed, and the same wish. Tells whether it has.
    pub(crate) fn couple(&mut self, path: usize, index: usize, is_free: bool) -> bool {
        let [ahead, behind] = &self.traffic[path].convoys[index - 1..=index] else {
            return false;
        };
        let room = self.room(path, ahead.last(), behind.first());
        if room < -NEAR || room > NEAR && !(is_free && behind.members.len() == 1) {
            return false;
        }
        let mut behind = self.traffic[path].convoys.remove(index);
        let mut ahead = self.traffic[path].convoys.remove(index - 1);
        let is_tight = ahead.tight == ahead.members.len() && room <= NEAR;
        let tight = ahead.tight + if is_tight { behind.tight } else { 0 };
        let keeps_front = ahead.members.len() >= behind.members.len();
        let (larger, smaller) = if keeps_front {
            (&mut ahead, &behind)
        } else {
            (&mut behind, &ahead)
        };
        if larger.track.is_none() {
            self.give_new_track(path, larger, true);
        }
        self.put_on_track(path, &smaller.members, larger.track);
        match keeps_front {
            true => larger.members.extend(&smaller.members),
            false => (smaller.members.iter().rev()).for_each(|&id| larger.members.push_front(id)),
        }
        larger.tight = tight;
        self.traffic[path]
            .convoys
            .insert(index - 1, if keeps_front { ahead } else { behind });
        true
    }
}
