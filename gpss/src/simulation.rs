//! A deck that is running: its machine, and what is said when it stops.

use std::sync::Arc;

use puck_base::Sources;
use puck_base::report::Report;
use puck_kernel::{Core, Expr, Failure, Fault, Machine, ProcedureId, Query, Stmt, Sweeping};
use puck_model::{
    Answer, Books, Error, Hooks, Run, Services, Settings, Trouble, complaint, no_host,
};

use crate::books::DeckBooks;
use crate::inspect::stepping::Stepper;
use crate::inspect::{Inspector, Question};
use crate::report::{self, Extent, dump};
use crate::specialise::specialise;
use crate::world::{World, run};
use crate::{
    Compilation, Diagnostic, Limit, Request, Term, TermKind, UNNUMBERED, explain, library, numbers,
};

struct Deck {
    books: Vec<&'static dyn Books>,
    measures: Vec<Question>,
    /// What the deck's imports do after a RESET, if resets are wanted.
    after_reset: Option<Query>,
    stepper: Option<Arc<Stepper>>,
    sources: Sources,
}

/// The compilation must be free of errors, and have these hooks.
pub(crate) fn start(deck: &Compilation, hooks: Hooks, settings: &Settings) -> Result<Run, Error> {
    let limits = &deck.model.limits;
    let inspector = settings.is_stepped.then(|| Inspector {
        compilation: deck.clone(),
    });
    let mut machine = match &inspector {
        Some(inspector) => {
            let mut machine = inspector.start(no_host())?;
            crate::library::observe(&mut machine, settings);
            machine
        }
        None => {
            let mut world = World::new(deck.model.clone(), no_host());
            world.observe(settings);
            let specialised = specialise(deck, &mut world);
            let libraries = deck.libraries(world, no_host());
            match specialised {
                Some(specialised) => {
                    Machine::specialised(specialised, libraries, Sweeping::OnRequest)?
                }
                None => Machine::new(&deck.program, libraries, Sweeping::OnRequest)?,
            }
        }
    };
    machine.limit_call_depth(
        limits
            .get(Limit::DefinitionDepth)
            .try_into()
            .unwrap_or(u32::MAX),
    );
    let books: Vec<_> = [&DeckBooks as _].into_iter().chain(deck.guest).collect();
    books
        .iter()
        .for_each(|books| books.ready(&mut machine, settings));
    let measure = |text: &String| {
        deck.question(&machine, text)
            .map_err(|why| Error::Measure(text.clone(), why))
    };
    let after_reset = settings.wants_resets.then(|| {
        let is_hook = |term: &Term| term.kind == TermKind::Hook && term.name == "reset";
        let hooks = deck.terms().filter(|own| is_hook(own.0));
        let calls = hooks.map(|(term, id)| Stmt::Do(Expr::Call(id, term.result, Vec::new())));
        let all = Expr::Boolean(true).after(calls.collect::<Vec<_>>());
        machine.prepare(&deck.program, ProcedureId(0), &all)
    });
    let services = Deck {
        books,
        after_reset: after_reset.transpose()?,
        sources: deck.sources().clone(),
        measures: settings
            .measures
            .iter()
            .map(measure)
            .collect::<Result<_, _>>()?,
        stepper: inspector.map(|inspector| Arc::new(Stepper::new(inspector))),
    };
    Ok(Run::new(machine, hooks, services, deck.sources(), limits))
}

pub(crate) fn world(machine: &Machine) -> &World {
    machine.library().expect("it was linked in")
}

/// With a comma before each three digits.
fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

impl Deck {
    /// A failure within one of Puck's modules is shown where the deck uses that.
    fn in_own_text(&self, trouble: &Trouble) -> Trouble {
        let mut trouble = trouble.clone();
        if let Trouble::Failure(failure) = &mut trouble {
            let is_shipped =
                |span| (self.sources.get(span)).is_some_and(|own| own.file.starts_with('<'));
            failure.trace.retain(|&span| !is_shipped(span));
        }
        trouble
    }
}

impl Services for Deck {
    fn report(&self, machine: &mut Machine) -> Answer<Report> {
        Ok(library::report(machine))
    }

    fn full_report(&self, machine: &mut Machine) -> Option<Report> {
        Some(report::in_full(world(machine), machine.core()))
    }

    fn has_fixed_entities(&self) -> bool {
        true
    }

    fn reset(&self, machine: &mut Machine) -> Answer {
        let (world, core) = machine.library_and_core().expect("it was linked in");
        run::reset(world, core);
        let Some(hooks) = &self.after_reset else {
            return Ok(());
        };
        let done = machine.ask(hooks, machine.core().active(), 0);
        done.map(drop).map_err(|fault| complaint(fault.to_string()))
    }

    fn divides_integers(&self, index: usize) -> bool {
        self.measures[index].divides_integers
    }

    fn books(&self) -> &[&'static dyn Books] {
        &self.books
    }

    fn measure(&self, machine: &mut Machine, index: usize) -> Answer<f64> {
        let value = self.measures[index].ask(machine)?.number();
        value.ok_or_else(|| complaint("it is not a number"))
    }

    fn explain(&self, machine: &Machine, trouble: &Trouble) -> Box<Diagnostic> {
        account(machine, &self.in_own_text(trouble)).0
    }

    fn announce(&self, machine: &mut Machine, trouble: &Trouble) -> bool {
        let (error, details) = account(machine, &self.in_own_text(trouble));
        let (world, core) = machine.library_and_core().expect("it was linked in");
        report_failure(world, core, &error, &details, Extent::Everything);
        true
    }

    fn blocks(&self, machine: &Machine) -> u64 {
        world(machine).block_executions()
    }

    fn status(&self, machine: &Machine) -> String {
        let (clock, blocks) = (machine.core().now().0, grouped(self.blocks(machine)));
        let remaining = world(machine).run.remaining;
        format!("clock {clock:.1}, {blocks} blocks, termination count {remaining}")
    }

    fn inspector(&self) -> Option<Arc<dyn puck_model::Inspector>> {
        Some(self.stepper.clone()?)
    }
}

/// The error, and the listing's lines under it.
fn account(machine: &Machine, trouble: &Trouble) -> (Box<Diagnostic>, String) {
    let (world, core) = (world(machine), machine.core());
    match trouble {
        Trouble::Failure(failed) => failure(world, core, failed.clone()),
        Trouble::Deadlock => deadlock(world, core),
        Trouble::Interrupted => {
            let mut error = trouble.in_plain_words(machine);
            error
                .notes
                .push(format!("the report shows it at clock {:.4}", core.now().0));
            (error, String::new())
        }
        _ => placed(world, core, trouble.in_plain_words(machine)),
    }
}

/// The error for a failure or, without one, for a deadlock; and the listing's lines under it.
pub(crate) fn diagnose(
    world: &World,
    core: &Core,
    failed: Option<Failure>,
) -> (Box<Diagnostic>, String) {
    match failed {
        Some(failed) => failure(world, core, failed),
        None => deadlock(world, core),
    }
}

fn placed(world: &World, core: &Core, mut error: Box<Diagnostic>) -> (Box<Diagnostic>, String) {
    let details = world.place_message(core, &mut error);
    (error, details)
}

fn failure(
    world: &World,
    core: &Core,
    Failure { fault, trace, .. }: Failure,
) -> (Box<Diagnostic>, String) {
    let (number, message) = match fault {
        Fault::Library { number, message } => (number, message),
        Fault::BadDelay(delay) if delay < 0.0 => (
            numbers::BAD_TIME,
            format!("the time until the next transaction is negative: {delay}"),
        ),
        Fault::BadDelay(_) => (
            numbers::BAD_TIME,
            "the time is too large for the clock".into(),
        ),
        Fault::CallsTooDeep(_) => (
            UNNUMBERED,
            world.model.limits.complaint(Limit::DefinitionDepth),
        ),
        other => (UNNUMBERED, other.to_string()),
    };
    // Inside a variable or a function, that is the place to show. Otherwise the block is.
    placed(
        world,
        core,
        Diagnostic::error(
            number,
            trace.first().copied().filter(|_| trace.len() > 1),
            message,
        ),
    )
}

fn deadlock(world: &World, core: &Core) -> (Box<Diagnostic>, String) {
    let message = format!(
        "nothing can move at clock {:.4}, and the termination count still stands at {}",
        core.now().0,
        world.run.remaining
    );
    let mut error = Diagnostic::error(
        numbers::NOTHING_CAN_MOVE,
        world.model.statements.get(&world.run.statement).copied(),
        message,
    );
    error.notes = explain::standstill(world, core);
    if error.notes.is_empty() {
        error = error.with_help("no transaction is left; START's count must be used up by the operands of TERMINATE blocks");
    }
    (error, dump::standstill(world, core))
}

pub(crate) fn report_failure(
    world: &mut World,
    core: &Core,
    error: &Diagnostic,
    details: &str,
    extent: Extent,
) {
    // The output may be what has failed. Then the host has the error, and nothing more can be done.
    if world.send(Request::Message(error, details)).is_ok() {
        // The report must not need more memory than the model that has hit a limit.
        let extent = if error.number == UNNUMBERED || core.puck_count() > 100_000 {
            Extent::Standard
        } else {
            extent
        };
        let report = report::standard(world, core, extent);
        _ = world.send(Request::Report(&report));
    }
}
