//! The state of a running program, and the native functions that keep its books.
//!
//! Strings, arrays, sets, files and streams are all objects of the kernel, so they are counted
//! and freed alike. A public function whose first two parameters are the runtime and the core is
//! a native function.

pub(crate) mod arrays;
mod by_object;
mod characters;
pub(crate) mod checkpoints;
pub(crate) mod conveyors;
pub(crate) mod definition;
pub(crate) mod entities;
pub(crate) mod federation;
pub(crate) mod figures;
pub(crate) mod files;
pub(crate) mod foreign;
pub(crate) mod holds;
pub(crate) mod input;
pub(crate) mod layouts;
pub(crate) mod math;
pub(crate) mod messages;
pub(crate) mod objects;
pub(crate) mod observing;
pub(crate) mod operations;
pub(crate) mod picture;
mod positions;
pub(crate) mod pucks;
pub(crate) mod random;
mod roster;
pub(crate) mod sets;
pub(crate) mod shapes;
pub(crate) mod statistics;
pub(crate) mod strings;
mod variates;

use std::io;
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};
use puck_base::{Limit, Limits, Request, SharedHost};
use puck_kernel::{ClassId, Core, Diagnostic, Fault, Object, Outcome, Span, UNNUMBERED};
use puck_stats::report::Report;
use puck_stats::{Seeding, Stream};
pub(crate) use variates::VARIATES;

/// The kernel's first classes. Those of the program follow.
pub(crate) const STRING: ClassId = ClassId(0);
/// Then one each for control cells, pointers, and control pointers.
pub(crate) const ARRAY: ClassId = ClassId(1);
pub(crate) const BUILT_IN_CLASSES: usize = 5;
/// Every object of a class begins with its number and its name.
pub(crate) const HIDDEN_FIELDS: usize = 2;

/// Beside a deck's library, requests to the host are numbered from here.
const IN_DECK: u64 = 1 << 63;

/// What the compiler knows, and a run needs.
#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub classes: Vec<ClassFacts>,
    pub enumerations: Vec<Vec<String>>,
    /// Of members, by selector; and of declared objects.
    pub names: Vec<String>,
    /// Where a `diagnose` may put the blame, with the text of the arguments there.
    pub sites: Vec<Vec<(Span, String)>>,
    pub shapes: shapes::Shapes,
    pub topics: Vec<puck_base::Topic>,
}

#[derive(Clone, Default)]
pub(crate) struct ClassFacts {
    pub name: String,
    /// Itself, its ancestors and its interfaces.
    pub kinds: Vec<u32>,
    /// By selector: a procedure's number, or a field's index.
    pub members: AHashMap<i32, i32>,
}

#[derive(Clone)]
pub(crate) struct Runtime {
    pub tables: Arc<Tables>,
    pub limits: Limits,
    pub host: SharedHost,
    seeding: Seeding,
    /// Kept only if they are wanted as data.
    pub reports: Option<Vec<Report>>,
    pub observing: observing::Observing,
    is_in_deck: bool,
    pub requests: u64,
    /// While it is there, output goes here and the host is left alone.
    pub captured: Option<String>,
    /// The place of an error that `diagnose` has raised.
    pub blame: Option<Span>,
    /// Those of a definition.
    pub warnings: Vec<(Span, String)>,
    warned: AHashSet<i32>,
    pub exit_code: i32,

    /// How many objects of each class have been made.
    counts: Vec<u32>,
    pub pucks: pucks::Pucks,
    pub entities: entities::Entities,
    streams: by_object::ByObject<Stream>,
    pub belts: conveyors::Belts,
    /// The sets that follow changes of their members.
    reranking: Vec<Object>,
    pub definition: definition::Definition,
    checkpoints: checkpoints::Checkpoints,
    calls: foreign::Calls,
    pub membership: federation::Membership,

    /// What one statement's native functions hand to each other.
    items: Vec<picture::Item>,
    numbers: Vec<f64>,
    input: input::Input,
}

impl Runtime {
    pub(crate) fn new(
        tables: Arc<Tables>,
        limits: &Limits,
        host: SharedHost,
        is_in_deck: bool,
    ) -> Runtime {
        Runtime {
            tables,
            limits: limits.clone(),
            host,
            seeding: Seeding::default(),
            reports: None,
            observing: observing::Observing::default(),
            is_in_deck,
            requests: if is_in_deck { IN_DECK } else { 0 },
            captured: None,
            blame: None,
            warnings: Vec::new(),
            warned: AHashSet::default(),
            exit_code: 0,
            counts: Vec::new(),
            pucks: pucks::Pucks::default(),
            entities: entities::Entities::default(),
            streams: by_object::ByObject::default(),
            belts: conveyors::Belts::default(),
            reranking: Vec::new(),
            definition: definition::Definition::default(),
            checkpoints: checkpoints::Checkpoints::default(),
            calls: foreign::Calls::default(),
            membership: federation::Membership::default(),
            items: Vec::new(),
            numbers: Vec::new(),
            input: input::Input::default(),
        }
    }

    pub(crate) fn request(&mut self, request: Request) -> io::Result<Option<String>> {
        if let Some(captured) = &mut self.captured {
            return match request {
                Request::Print(text) => Ok(None).inspect(|_| *captured += text),
                Request::ReadKeyboard | Request::ReadFile(_) => {
                    Err(io::Error::other("a question cannot read"))
                }
                _ => Ok(None),
            };
        }
        let mut host = self
            .host
            .lock()
            .unwrap_or_else(|poisoned| poisoned.into_inner());
        self.requests += 1;
        host.perform(self.requests - 1, request)
    }

    fn send(&mut self, request: Request) -> Outcome {
        self.request(request)
            .map(|_| ())
            .or_else(|error| fail(format!("cannot write the output: {error}")))
    }

    fn warn(&mut self, core: &Core, span: Span, message: String) -> Outcome {
        let mut warning = Diagnostic::warning(UNNUMBERED, span, message);
        warning.notes.push(format!(
            "puck {}, at time {:.4}",
            self.puck_name(core.active()),
            core.now().0
        ));
        self.send(Request::Message(&warning, ""))
    }

    /// Whether that many more cells may be taken.
    #[inline]
    fn check_memory(&self, core: &Core, cells: u64) -> Outcome {
        match core.heap_cells().saturating_add(cells)
            <= self.limits.get(Limit::Cells) * CELLS_FACTOR
        {
            true => Ok(()),
            false => self.out_of_memory(),
        }
    }

    #[cold]
    #[inline(never)]
    fn out_of_memory(&self) -> Outcome {
        let complaint = self.limits.complaint(Limit::Cells);
        fail(format!(
            "objects and arrays take too much memory: {complaint}"
        ))
    }
}

/// Objects count with their book-keeping, so they are allowed twice the cells of a deck.
const CELLS_FACTOR: u64 = 2;

#[cold]
fn fail<T>(message: impl Into<String>) -> Outcome<T> {
    Err(Fault::library(UNNUMBERED, message))
}
