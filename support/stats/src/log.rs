//! A log of each wait in a queue and each use of equipment. It keeps only the uses in hand.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// A wait or a use that has ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stay<'a> {
    /// `queue`, `facility` or `storage`.
    pub kind: &'static str,
    pub entity: &'a str,
    /// The number of the transaction or the puck that began it.
    pub user: i64,
    pub units: i64,
    pub from: f64,
    pub to: f64,
}

/// The kind of an entity, and a number that no other of that kind has.
type Entity = (&'static str, u64);

/// A language tells it of each stay, and it tells whoever has asked. Clones tell the same.
#[derive(Clone)]
pub struct Log {
    tell: Arc<dyn Fn(Stay) + Send + Sync>,
    /// By entity, user and serial number: since when, and how many units.
    uses: BTreeMap<(u64, &'static str, i64, u64), (f64, i64)>,
    serial: u64,
}

impl fmt::Debug for Log {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Log").finish_non_exhaustive()
    }
}

impl Log {
    pub fn new(tell: impl Fn(Stay) + Send + Sync + 'static) -> Log {
        Log {
            tell: Arc::new(tell),
            uses: BTreeMap::new(),
            serial: 0,
        }
    }

    /// The user departs from the queue of that name.
    pub fn wait(&self, entity: &str, user: i64, units: i64, from: f64, to: f64) {
        (self.tell)(Stay {
            kind: "queue",
            entity,
            user,
            units,
            from,
            to,
        });
    }

    /// The user takes a facility, or units of a storage.
    pub fn take(&mut self, (kind, number): Entity, user: i64, units: i64, now: f64) {
        if units > 0 {
            self.serial += 1;
            self.uses
                .insert((number, kind, user, self.serial), (now, units));
        }
    }

    /// The user gives back units: first its own, and then those of the users with the lowest numbers.
    pub fn give_back(&mut self, id: Entity, entity: &str, user: i64, mut units: i64, to: f64) {
        let (kind, number) = id;
        let of = |first, last| (number, kind, first, 0)..=(number, kind, last, u64::MAX);
        for users in [of(user, user), of(i64::MIN, i64::MAX)] {
            while units > 0
                && let Some((&key, (from, held))) = self.uses.range_mut(users.clone()).next()
            {
                let given = units.min(*held);
                (self.tell)(Stay {
                    kind,
                    entity,
                    user: key.2,
                    units: given,
                    from: *from,
                    to,
                });
                units -= given;
                *held -= given;
                if *held == 0 {
                    self.uses.remove(&key);
                }
            }
        }
    }

    /// Those who have any of an entity, in the order of their first taking.
    pub fn users(&self, (kind, number): Entity) -> Vec<i64> {
        let own = (number, kind, i64::MIN, 0)..=(number, kind, i64::MAX, u64::MAX);
        let mut users: Vec<_> = self
            .uses
            .range(own)
            .map(|(key, _)| (key.3, key.2))
            .collect();
        users.dedup_by_key(|user| user.1);
        users.sort_unstable();
        users.into_iter().map(|user| user.1).collect()
    }

    /// Forgets the uses of an entity that has been emptied.
    pub fn forget(&mut self, (kind, number): Entity) {
        let own = (number, kind, i64::MIN, 0)..=(number, kind, i64::MAX, u64::MAX);
        self.uses.extract_if(own, |_, _| true).for_each(drop);
    }

    /// Forgets all uses, as for a CLEAR.
    pub fn clear(&mut self) {
        self.uses.clear();
    }
}
