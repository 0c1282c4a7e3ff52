//! A trace that has been played: every change, by what it is a change of, in order of time.

use serde::Serialize;

use crate::layout::{Colour, Layout, Point};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Film {
    pub(crate) layout: Layout,
    /// Before this there is nothing to see.
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) actors: Vec<Actor>,
    /// For each convoy: the times at which its speed changes, how far it has come then, and the speed.
    pub(crate) tracks: Vec<Vec<(f64, f64, f64)>>,
    /// For each message of the layout, each bar and each plot.
    pub(crate) messages: Vec<Vec<(f64, String)>>,
    pub(crate) bars: Vec<Vec<Level>>,
    pub(crate) plots: Vec<Vec<Stroke>>,
    pub(crate) views: Vec<(f64, usize)>,
    pub(crate) speeds: Vec<(f64, f64)>,
    /// The stretches of time that playing skips.
    pub(crate) jumps: Vec<(f64, f64)>,
}

/// One object, from its creation to its destruction.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Actor {
    pub name: String,
    pub gone: Option<f64>,
    pub motions: Vec<Motion>,
    pub looks: Vec<Look>,
    /// The time, the angle then, and how fast it grows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub spins: Vec<(f64, f64, f64)>,
    /// The time, the name of one of its class's messages, and the text.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<(f64, String, String)>,
}

/// Each begins with its time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Motion {
    /// The path, the distance along it, and the speed.
    Along(f64, usize, f64, f64),
    /// The path, and the distance ahead of that track's reading.
    Carried(f64, usize, f64, [usize; 1]),
    /// The point, the velocity, and the heading.
    Free(f64, Point, Point, f64),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Look {
    pub time: f64,
    pub class: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<Colour>,
    /// That of an object which does not turn as it travels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heading: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rear: Option<Rear>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub title: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub info: String,
}

/// The rear guide point. Without a path of its own it follows the hot point's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Rear {
    pub wheelbase: f64,
    pub path: Option<usize>,
    pub is_pulled: bool,
}

/// The left, right, bottom and top edges of a bar, and how fast they move.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Level {
    pub time: f64,
    pub edges: [f64; 4],
    pub rates: [f64; 4],
    pub colour: Colour,
    pub background: Option<Colour>,
}

/// A segment of a plot: when it appears and goes, its ends, and its colour.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Stroke(pub f64, pub Option<f64>, pub [f64; 4], pub Colour);

impl Motion {
    pub(crate) fn time(self) -> f64 {
        let (Motion::Along(time, ..) | Motion::Carried(time, ..) | Motion::Free(time, ..)) = self;
        time
    }

    /// On a path: that, the distance along it at a later time, and the speed.
    pub(crate) fn progress(self, film: &Film, now: f64) -> Option<(usize, f64, f64)> {
        match self {
            Motion::Along(time, path, from, speed) => {
                Some((path, from + speed * (now - time), speed))
            }
            Motion::Carried(_, path, offset, [track]) => {
                let (reading, speed) = film.reading(track, now);
                Some((path, offset + reading, speed))
            }
            Motion::Free(..) => None,
        }
    }

    /// The point and the heading at a later time.
    pub(crate) fn locate(self, film: &Film, now: f64) -> (Point, f64) {
        if let Motion::Free(time, at, velocity, heading) = self {
            return (
                [0, 1].map(|axis| at[axis] + velocity[axis] * (now - time)),
                heading,
            );
        }
        let (path, distance, _) = self.progress(film, now).expect("it is on a path");
        film.layout.paths[path].locate(distance)
    }
}

impl Actor {
    pub(crate) fn motion_at(&self, time: f64) -> Option<Motion> {
        let begun = self.motions.partition_point(|motion| motion.time() <= time);
        self.motions.get(begun.checked_sub(1)?).copied()
    }

    /// It replaces whatever was to happen from its time on.
    pub(crate) fn set_motion(&mut self, motion: Motion) {
        while self
            .motions
            .pop_if(|last| last.time() >= motion.time())
            .is_some()
        {}
        self.motions.push(motion);
    }
}

impl Film {
    /// How far a track has come, and its speed.
    pub(crate) fn reading(&self, track: usize, now: f64) -> (f64, f64) {
        let changes = &self.tracks[track];
        let (time, reading, speed) =
            changes[changes.partition_point(|own| own.0 <= now).max(1) - 1];
        (reading + speed * (now - time), speed)
    }

    /// The last time of the trace.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// Where the object of that name is, if it exists then and has been placed.
    pub fn position(&self, name: &str, time: f64) -> Option<Point> {
        let mut named = self.actors.iter().filter(|actor| actor.name == name);
        let actor = named.find(|actor| actor.gone.is_none_or(|gone| time < gone))?;
        Some(actor.motion_at(time)?.locate(self, time).0)
    }
}
