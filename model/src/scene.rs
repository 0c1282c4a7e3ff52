//! What a picture of a run shows: who is where, who has and awaits what, and what is on the conveyors.

use std::collections::BTreeMap;

use puck_base::Span;
use puck_kernel::PuckId;

/// A run as it stands. Each library adds what it keeps.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// For each block of the [`crate::Flow`], from 1: the pucks in it now, and its entries so far.
    pub counts: Vec<(i64, u64)>,
    /// The pucks that the user knows of, and that have been born.
    pub movers: Vec<Mover>,
    /// Those that have been used.
    pub stations: Vec<Station>,
    /// In the order of their making.
    pub belts: Vec<Belt>,
}

/// A puck in a [`Scene`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mover {
    /// It.
    pub puck: PuckId,
    /// See [`crate::Inspector::number`].
    pub number: i64,
    /// Where it is.
    pub spot: Spot,
    /// Whether it waits to be let into the next block.
    pub is_refused: bool,
    /// It changes whenever [`crate::Inspector::portrait`] does.
    pub digest: u64,
}

/// Where a [`Mover`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spot {
    /// In the first of these blocks. It will try the second.
    Block(u32, u32),
    /// At a statement of a language that has no blocks.
    Statement(Span),
}

impl Mover {
    /// One that has not been refused, and whose portrait is always the same.
    pub fn new(puck: PuckId, number: i64, spot: Spot) -> Mover {
        Mover {
            puck,
            number,
            spot,
            is_refused: false,
            digest: 0,
        }
    }
}

/// What a [`Station`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum StationKind {
    Queue,
    Facility,
    Storage,
    Chain,
}

/// An entity at which pucks stay.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// With `id`, it tells the station from all others.
    pub kind: StationKind,
    /// See `kind`.
    pub id: u64,
    /// As in the report.
    pub name: String,
    /// The units in it.
    pub contents: i64,
    /// Of a storage.
    pub capacity: Option<i64>,
    /// False during an outage.
    pub is_available: bool,
    /// The numbers of those who are in it or hold it, from the first.
    pub members: Vec<i64>,
    /// Those who wait to get it, from the next.
    pub waiting: Vec<i64>,
    /// Those from whom it has been taken.
    pub deprived: Vec<i64>,
}

impl Station {
    /// One that is available, and has nobody.
    pub fn new(kind: StationKind, id: u64, name: String, contents: i64) -> Station {
        Station {
            kind,
            id,
            name,
            contents,
            capacity: None,
            is_available: true,
            members: Vec::new(),
            waiting: Vec::new(),
            deprived: Vec::new(),
        }
    }
}

impl Scene {
    /// Fills the queues among the stations from `(id, since when, number)`, in the order of coming.
    /// Those who came at one instant stand as they do where they wait, so add that equipment first.
    pub fn fill_queues(&mut self, memberships: impl IntoIterator<Item = (u64, f64, i64)>) {
        let mut all = Vec::from_iter(memberships);
        all.sort_by(|one, other| (one.0.cmp(&other.0)).then(one.1.total_cmp(&other.1)));
        let mut ranks = None;
        for tied in all.chunk_by_mut(|one, next| (one.0, one.1) == (next.0, next.1)) {
            if tied.len() > 1 {
                let ranks = ranks.get_or_insert_with(|| self.ranks());
                tied.sort_by_key(|own| (ranks.get(&own.2), own.2));
            }
        }
        for members in all.chunk_by(|one, next| one.0 == next.0) {
            let is_it =
                |own: &&mut Station| (own.kind, own.id) == (StationKind::Queue, members[0].0);
            if let Some(queue) = self.stations.iter_mut().find(is_it) {
                queue.members = members.iter().map(|member| member.2).collect();
            }
        }
    }

    fn ranks(&self) -> BTreeMap<i64, usize> {
        let lines = self.stations.iter().map(|station| match station.kind {
            StationKind::Chain => &station.members,
            _ => &station.waiting,
        });
        lines.flatten().copied().zip(0..).collect()
    }
}

/// A conveyor.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Belt {
    pub id: u64,
    pub name: String,
    pub length: f64,
    pub is_circular: bool,
    pub is_accumulating: bool,
    /// It is 0 while the belt stands, whatever has stopped it.
    pub speed: f64,
    /// The name and the position of each, and whether it is set.
    pub sensors: Vec<(String, f64, bool)>,
    pub loads: Vec<Load>,
}

/// A load on a [`Belt`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Load {
    pub id: u64,
    /// What it carries, as the REPL names that.
    pub carried: String,
    /// The name of its class.
    pub kind: String,
    /// The number of the puck that it carries, or of the first puck of its object.
    pub mover: Option<i64>,
    pub position: f64,
    pub speed: f64,
    pub length: f64,
    /// How far its leading edge is ahead of its position.
    pub leading: f64,
}
