//! The state of a running deck, and the native functions that keep its books.
//!
//! There is a folder for each subject, and a file for each modelling concept. Expansions call the
//! native functions from the program tree; `natives` lists them.

mod equipment;
mod lists;
mod observing;
mod outside;
mod pool;
pub(crate) mod run;
mod transactions;
mod translated;
mod values;

use std::sync::Arc;

use ahash::AHashSet;
pub(crate) use equipment::{availability, facility, holdings, queue, storage, switch};
pub(crate) use lists::{chain, group, search};
pub(crate) use outside::{external, file, input, output, print};
pub(crate) use pool::Pool;
use puck_base::Diagnostic;
use puck_kernel::at;
use puck_kernel::staged::{At, Scheduler, Stage};
use puck_kernel::{Core, Fault, Outcome, PuckId};
use puck_stats::{Log, Seeding, Stream};
use transaction::Transaction;
pub(crate) use transactions::{
    advance, assembly, block, generate, memberships, parameter, site, stretch, transaction,
};
pub(crate) use translated::{checks, description, edits};
pub(crate) use values::{ampervariable, definition, math, matrix, random, savevalue, table, text};

use crate::{Class, Limit, Model, SharedHost, UNNUMBERED, Width};

#[derive(Clone)]
pub(crate) struct World {
    pub(crate) model: Arc<Model>,
    /// The model that a translated deck is describing, until it takes the place of the above.
    draft: Option<Box<Model>>,
    pub(crate) host: SharedHost,
    /// A REPORT section is passed over, since the figures are wanted and not their layout.
    pub(crate) wants_data: bool,
    /// Tables have their definitions in reports even so.
    pub(crate) wants_classes: bool,
    pub(crate) seeding: Seeding,
    pub(crate) requests: u64,
    /// While a debugger evaluates something, there are no warnings.
    pub(crate) is_silent: bool,
    pub(crate) holdings: holdings::Holdings,
    /// The blocks that have given a warning.
    warned: AHashSet<u32>,
    /// What looks like a slip in the runs so far.
    pub(crate) doubts: Vec<Diagnostic>,
    /// A storage's utilisation is measured against each capacity that it had, and not the last.
    pub(crate) weighs_capacities: bool,
    pub(crate) log: Option<Log>,

    pub(crate) run: run::Run,
    /// By the slot of their pucks.
    pub(crate) transactions: Vec<Transaction>,
    /// By number, from 1.
    pub(crate) blocks: Vec<block::Block>,
    pub(crate) stretches: stretch::Stretches,
    /// Whether the blocks' `current` counts are kept up. Otherwise they are counted when wanted.
    pub(crate) keeps_contents: bool,
    further_queues: memberships::Further,
    pub(crate) sets: assembly::Sets,
    pub(crate) search: search::Search,

    pub(crate) facilities: Pool<facility::Facility>,
    pub(crate) storages: Pool<storage::Storage>,
    pub(crate) queues: Pool<queue::Queue>,
    pub(crate) switches: Pool<switch::Switch>,
    pub(crate) chains: Pool<chain::Chain>,
    pub(crate) groups: Pool<group::Group>,
    pub(crate) tables: Pool<table::Table>,
    pub(crate) streams: Pool<Stream>,
    pub(crate) savevalues: [Pool<savevalue::Savevalue>; 4],
    pub(crate) matrices: [Pool<matrix::Matrix>; 4],
    pub(crate) ampervariables: Vec<ampervariable::Values>,
    definitions: definition::Definitions,
    files: Vec<file::File>,

    /// What one statement's native functions hand to each other.
    cell: matrix::Cell,
    input: input::Input,
    output: Vec<output::Item>,
    arguments: Vec<f64>,
    external: external::Arguments,
    /// A weighted table that is given no weight reuses this one (`table-stale-weight`).
    last_weight: f64,
    pub(crate) cells: u64,
}

impl World {
    pub(crate) fn new(model: Arc<Model>, host: SharedHost) -> World {
        let stream = |number| Stream::at(100_000 * number as u64, false);
        World {
            draft: None,
            host,
            wants_data: false,
            wants_classes: false,
            seeding: Seeding::default(),
            requests: 0,
            is_silent: false,
            holdings: holdings::Holdings::new(&model),
            warned: AHashSet::default(),
            doubts: Vec::new(),
            weighs_capacities: false,
            log: None,
            run: run::Run::new(&model),
            transactions: vec![Transaction::system()],
            blocks: block::lay_out(&model),
            stretches: stretch::Stretches::new(Vec::new()),
            keeps_contents: true,
            further_queues: memberships::Further::default(),
            sets: assembly::Sets::default(),
            search: search::Search::default(),
            facilities: Pool::new(&model, Class::Facility),
            storages: Pool::new(&model, Class::Storage),
            queues: Pool::new(&model, Class::Queue),
            switches: Pool::new(&model, Class::Switch),
            chains: Pool::new(&model, Class::Chain),
            groups: Pool::new(&model, Class::Group),
            tables: Pool::new(&model, Class::Table),
            streams: Pool::with(&model, Class::Stream, stream),
            savevalues: Width::TYPED.map(|width| Pool::new(&model, width.savevalue())),
            matrices: Width::TYPED.map(|width| Pool::new(&model, width.matrix())),
            ampervariables: model
                .ampervariables
                .iter()
                .map(ampervariable::Values::new)
                .collect(),
            definitions: definition::Definitions::new(&model),
            files: model
                .files
                .iter()
                .map(|name| file::File::new(name))
                .collect(),
            cell: matrix::Cell::default(),
            input: input::Input::default(),
            output: Vec::new(),
            arguments: Vec::new(),
            external: external::Arguments::default(),
            last_weight: 0.0,
            cells: model.ampervariables.iter().map(ampervariable::cells).sum(),
            model,
        }
    }

    #[inline]
    pub(crate) fn mover(&mut self, core: &Core) -> &mut Transaction {
        &mut self.transactions[core.active().slot()]
    }

    #[inline(always)]
    fn mover_at<'a, S: Stage>(
        this: At<'a, S, World>,
        core: &impl Scheduler<S>,
    ) -> Option<At<'a, S, Transaction>> {
        core.own(at!(this, World.transactions))
    }

    #[inline]
    pub(crate) fn transaction(&mut self, puck: PuckId) -> &mut Transaction {
        &mut self.transactions[puck.slot()]
    }

    /// Whose attributes an operand means: the mover's, or those of the candidate in a search.
    #[inline]
    fn subject(&self, core: &Core) -> PuckId {
        self.search.candidate.unwrap_or(core.active())
    }

    fn check_limit(&self, limit: Limit, amount: u64) -> Outcome {
        let checked = self.model.limits.check(limit, amount);
        checked.map_err(|complaint| Fault::library(UNNUMBERED, complaint))
    }

    /// Accounts for a matrix or table that is about to change its size.
    fn resize_cells(&mut self, old: usize, new: u64) -> Outcome {
        let cells = self.cells - old as u64 + new;
        self.check_limit(Limit::Cells, cells)?;
        self.cells = cells;
        Ok(())
    }
}

#[cold]
fn fail<T>(number: u32, message: impl Into<String>) -> Outcome<T> {
    Err(Fault::library(number, message))
}

/// Keeps the work of wording a message out of the functions that run for every block.
#[cold]
#[inline(never)]
fn fail_with<T>(number: u32, message: impl FnOnce() -> String) -> Outcome<T> {
    fail(number, message())
}

/// Counts and units may not be negative.
#[inline]
fn not_negative(value: i32, number: u32, what: &str) -> Outcome<i64> {
    if value >= 0 {
        Ok(value.into())
    } else {
        fail_with(number, move || format!("{what} is negative: {value}"))
    }
}
