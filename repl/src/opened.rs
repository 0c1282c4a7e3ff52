//! A model that is ready to be stepped, and its ties to the world outside.

use std::io;
use std::rc::Rc;
use std::sync::Arc;

use puck_base::clock::Instant;
use puck_base::{Diagnostic, SharedHost, Silence};
use puck_kernel::Machine;
use puck_model::{Inspector, Run, Trouble};

use crate::journal::{Journal, Transcript};

/// A run before its first step, with its host.
#[derive(Clone)]
pub struct Opened {
    pub(crate) run: Run,
    pub(crate) inspector: Arc<dyn Inspector>,
    pub(crate) outside: Rc<dyn Outside>,
}

impl Opened {
    /// The run must be stepped and repeatable. With a listing, a run-time error goes to the host too.
    pub fn new(mut run: Run, host: SharedHost, has_listing: bool, silence: Silence) -> Opened {
        let journal = Journal::new(host, run.books());
        run.set_host(journal.host());
        let outside = Journalled {
            journal,
            listing_since: has_listing.then(Instant::now),
            silence,
        };
        Opened {
            inspector: run.inspector(),
            outside: Rc::new(outside),
            run,
        }
    }
}

/// What a run does beyond its machine, which going back cannot undo.
pub(crate) trait Outside {
    /// The error to show. `None` if the host has shown it.
    fn diagnose(&self, run: &Run, trouble: &Trouble) -> Option<Box<Diagnostic>>;
    /// The run has come to its end. Gives the warnings about it.
    fn finish(&self, run: &mut Run) -> Vec<Diagnostic>;
    fn flush(&self) -> io::Result<()>;
    fn transcript(&self) -> Transcript;
    fn restore_transcript(&self, transcript: &Transcript);
    /// From this state on the run may differ from before, so its output is new.
    fn diverge(&self, machine: &Machine);
}

struct Journalled {
    journal: Journal,
    /// When the listing was opened, if there is one.
    listing_since: Option<Instant>,
    silence: Silence,
}

impl Outside for Journalled {
    fn diagnose(&self, run: &Run, trouble: &Trouble) -> Option<Box<Diagnostic>> {
        if self.listing_since.is_some() && self.journal.is_new(run.machine()) {
            run.clone().announce(trouble);
            return None;
        }
        Some(run.explain(trouble))
    }

    fn finish(&self, run: &mut Run) -> Vec<Diagnostic> {
        if let Some(since) = self.listing_since {
            run.inspector()
                .close_listing(run.machine_mut(), since.elapsed());
        }
        let mut warnings = run.warnings(None);
        warnings.retain(|warning| !self.silence.covers(warning, run.sources()));
        warnings
    }

    fn flush(&self) -> io::Result<()> {
        self.journal.flush()
    }

    fn transcript(&self) -> Transcript {
        self.journal.transcript()
    }

    fn restore_transcript(&self, transcript: &Transcript) {
        self.journal.restore(transcript);
    }

    fn diverge(&self, machine: &Machine) {
        self.journal.diverge(machine);
    }
}
