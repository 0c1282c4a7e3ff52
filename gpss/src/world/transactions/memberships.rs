//! The queues that a transaction is in, and since when: one entry for each QUEUE block that it has
//! not undone, with the latest last.

use ahash::AHashMap;
use puck_kernel::staged::{At, Integer, Now, Real, Stage};
use puck_kernel::{Core, PuckId, Time, at};

use crate::world::World;
use crate::world::transaction::{IN_MANY_QUEUES, Transaction};

/// The first two. A queue of 0 is none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memberships {
    queues: [i32; 2],
    since: [Time; 2],
}

/// The others, by the slot of a transaction that is `IN_MANY_QUEUES`.
pub(in crate::world) type Further = AHashMap<usize, Vec<(i32, Time)>>;

/// One of the first two.
#[derive(Clone, Copy)]
pub(in crate::world) struct Entry<'a, S: Stage> {
    pub queue: At<'a, S, i32>,
    pub since: At<'a, S, Time>,
}

impl<'a, S: Stage> Entry<'a, S> {
    /// The second if that many are in use, and otherwise the first.
    #[inline(always)]
    fn of(own: At<'a, S, Transaction>, count: usize) -> Self {
        let queues = at!(own, Transaction.queues.queues);
        let index = queues.nth(count - 1).get().differs_from(0).count();
        Entry {
            queue: queues.wrapping(index),
            since: at!(own, Transaction.queues.since).wrapping(index),
        }
    }

    /// Requires that one of the two is free.
    #[inline(always)]
    pub(in crate::world) fn free(own: At<'a, S, Transaction>) -> Option<Self> {
        at!(own, Transaction.queues.queues)
            .nth(1)
            .get()
            .equals(0)
            .require()?;
        Some(Entry::of(own, 1))
    }

    /// Requires that the latest is one of the two, and of that queue.
    #[inline(always)]
    pub(in crate::world) fn latest(own: At<'a, S, Transaction>, queue: Integer<S>) -> Option<Self> {
        Transaction::lacks(own, IN_MANY_QUEUES).require()?;
        let entry = Entry::of(own, 2);
        entry.queue.get().equals(queue).require()?;
        Some(entry)
    }

    #[inline(always)]
    pub(in crate::world) fn begin(self, queue: Integer<S>, now: Real<S>) {
        self.queue.set(queue);
        self.since.set(now);
    }

    /// Tells when it began.
    #[inline(always)]
    pub(in crate::world) fn end(self) -> Real<S> {
        self.queue.set(0);
        self.since.get()
    }
}

impl Memberships {
    #[inline(always)]
    pub(in crate::world) fn clear<S: Stage>(this: At<S, Memberships>) {
        at!(this, Memberships.queues).nth(0).set(0);
        at!(this, Memberships.queues).nth(1).set(0);
    }

    #[inline(always)]
    pub(in crate::world) fn first<S: Stage>(this: At<S, Memberships>) -> Integer<S> {
        at!(this, Memberships.queues).nth(0).get()
    }
}

impl World {
    /// A transaction's queues, each with since when.
    pub(crate) fn queues_of(&self, puck: PuckId) -> impl Iterator<Item = (i32, Time)> {
        let own = &self.transactions[puck.slot()];
        let further = own
            .has(IN_MANY_QUEUES)
            .then(|| &self.further_queues[&puck.slot()]);
        let first = own.queues.queues.into_iter().zip(own.queues.since);
        (first.filter(|entry| entry.0 != 0)).chain(further.into_iter().flatten().copied())
    }

    /// The mover's queues.
    pub(in crate::world) fn memberships(&self, core: &Core) -> impl Iterator<Item = i32> {
        self.queues_of(core.active()).map(|entry| entry.0)
    }

    /// Tells how many entries the mover has besides the first two.
    #[inline(always)]
    pub(in crate::world) fn begin_membership(&mut self, core: &Core, queue: i32) -> usize {
        match Entry::<Now>::free(At::of(self.mover(core))) {
            Some(entry) => entry.begin(queue.into(), core.now().into()),
            None => return self.begin_further_membership(core, queue),
        }
        0
    }

    #[inline(never)]
    fn begin_further_membership(&mut self, core: &Core, queue: i32) -> usize {
        let own = &mut self.transactions[core.active().slot()];
        let further = self.further_queues.entry(core.active().slot()).or_default();
        if !own.has(IN_MANY_QUEUES) {
            own.flags |= IN_MANY_QUEUES;
            further.clear();
        }
        further.push((queue, core.now()));
        further.len()
    }

    /// Ends the mover's latest membership of that queue, if it has one, and tells when that began.
    #[inline(always)]
    pub(in crate::world) fn end_membership(&mut self, core: &Core, queue: i32) -> Option<Time> {
        match Entry::<Now>::latest(At::of(self.mover(core)), queue.into()) {
            Some(entry) => Some(Time(entry.end().value())),
            None => self.end_earlier_membership(core, queue),
        }
    }

    #[inline(never)]
    fn end_earlier_membership(&mut self, core: &Core, queue: i32) -> Option<Time> {
        let (own, none) = (
            &mut self.transactions[core.active().slot()],
            &mut Vec::new(),
        );
        let further = own
            .has(IN_MANY_QUEUES)
            .then(|| self.further_queues.get_mut(&core.active().slot()));
        let (further, Memberships { queues, since }) =
            (further.flatten().unwrap_or(none), &mut own.queues);
        let joined = match further.iter().rposition(|entry| entry.0 == queue) {
            Some(index) => further.remove(index).1,
            None => {
                let index = queues.iter().rposition(|&own| own == queue)?;
                let joined = since[index];
                (queues[index], since[index]) = (queues[1], since[1]);
                (queues[1], since[1]) = further
                    .drain(..further.len().min(1))
                    .next()
                    .unwrap_or_default();
                joined
            }
        };
        if further.is_empty() {
            own.flags &= !IN_MANY_QUEUES;
        }
        Some(joined)
    }
}
