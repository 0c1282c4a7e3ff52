//! The queues that a puck is in, and since when.

use puck_kernel::staged::{At, Handle, Later, Real, Stage};
use puck_kernel::{Object, Time, at};

#[derive(Clone, Default)]
pub(in crate::runtime) struct Memberships {
    /// The earliest, or NULL. Most pucks are in no other.
    queue: Object,
    since: Time,
    /// With the latest last.
    later: Vec<(Object, Time)>,
}

impl Memberships {
    pub(in crate::runtime) fn clear(&mut self) {
        self.queue = Object::NULL;
        self.later.clear();
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (Object, Time)> {
        let first = Some((self.queue, self.since)).filter(|own| own.0 != Object::NULL);
        first.into_iter().chain(self.later.iter().copied())
    }

    pub(super) fn count(&self) -> usize {
        usize::from(self.queue != Object::NULL) + self.later.len()
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, queue: Object, now: Time) {
        match self.queue {
            Object::NULL => (self.queue, self.since) = (queue, now),
            _ => self.later.push((queue, now)),
        }
    }

    /// Ends the latest membership of that queue, if there is one, and tells when that began.
    #[inline(always)]
    pub(super) fn end(&mut self, queue: Object) -> Option<Time> {
        if let Some(index) = self.later.iter().rposition(|later| later.0 == queue) {
            return Some(self.later.remove(index).1);
        }
        let since = (self.queue == queue).then_some(self.since)?;
        (self.queue, self.since) = match self.later.is_empty() {
            true => Default::default(),
            false => self.later.remove(0),
        };
        Some(since)
    }

    #[inline(always)]
    pub(in crate::runtime) fn require_none<S: Stage>(this: At<S, Memberships>) -> Option<()> {
        at!(this, Memberships.queue)
            .get()
            .equals(Object::NULL)
            .require()
    }

    /// Requires that it is the only one.
    pub(super) fn usually_begin(
        this: At<Later, Memberships>,
        queue: Handle<Later>,
        now: Real<Later>,
    ) -> Option<()> {
        Memberships::require_none(this)?;
        at!(this, Memberships.queue).set(queue);
        at!(this, Memberships.since).set(now);
        Some(())
    }

    /// Requires that it is the only one.
    pub(super) fn usually_end(
        this: At<Later, Memberships>,
        queue: Handle<Later>,
    ) -> Option<Real<Later>> {
        at!(this, Memberships.queue).get().equals(queue).require()?;
        at!(this, Memberships.later).length().equals(0).require()?;
        at!(this, Memberships.queue).set(Object::NULL);
        Some(at!(this, Memberships.since).get())
    }
}
