//! A model that is running: its machine, its figures, and what is said when it stops.

use std::sync::Arc;

use ahash::AHashSet;
use puck_base::report::Report;
use puck_base::{Diagnostic, Limit, Request, SharedHost, Slip, Sources, UNNUMBERED};
use puck_kernel::{
    Core, Expr, Failure, Fault, LinkError, Machine, NodeMut, ProcedureId, Program, Specialisation,
    Steppable, Sweeping,
};
use puck_model::{
    Answer, Books, Error, Inspector, Run, Services, Settings, Trouble, Watched, complaint,
};
use puck_stats::{Gauge, Level, Spread};

use crate::attributes::Class;
use crate::books::observing::Observing;
use crate::books::{World, queue, run};
use crate::expand::{self, Expansion};
use crate::inspect::{Debugger, Question, waiting};
use crate::language::Translation;
use crate::natives::with_usual_case;
use crate::report::{self, Extent};

/// The chains of a run that has failed are left out of its report if they are longer.
const MOST_LISTED: usize = 10_000;

struct Simulation {
    measures: Vec<Question>,
    program: Arc<Program>,
    debugger: Option<Arc<Debugger>>,
    sources: Sources,
}

pub(crate) fn world(machine: &Machine) -> &World {
    machine.library().expect("it was linked in")
}

pub(crate) fn parts(machine: &mut Machine) -> (&mut World, &mut Core) {
    machine.library_and_core().expect("it was linked in")
}

fn link(program: &Program, world: World, is_stepped: bool) -> Result<Machine, LinkError> {
    let (order, is_open) = (Sweeping::AfterEveryTurn, world.outline.facts.is_open);
    let blocks: AHashSet<_> = world
        .outline
        .blocks
        .iter()
        .map(|block| block.span)
        .collect();
    let is_block: Steppable =
        Arc::new(move |procedure, span| procedure == ProcedureId(0) && blocks.contains(&span));
    // No usual case tells a log, or keeps the spread of a queue's waits.
    let (is_logged, keeps_waits) = (
        world.observing.log.is_some(),
        world.observing.waits.is_some(),
    );
    let library = vec![Box::new(world) as _];
    let Some(mut specialised) = Specialisation::of(program).filter(|_| !is_stepped) else {
        return Machine::growing(
            program.clone(),
            library,
            order,
            is_stepped.then_some(is_block),
        );
    };
    for statement in specialised
        .program
        .procedures
        .iter_mut()
        .flat_map(|procedure| &mut procedure.body)
    {
        NodeMut::Stmt(statement).walk(&mut |node| {
            if let NodeMut::Expr(Expr::Native(native, _)) = node
                && !(is_logged || keeps_waits && native.is(queue::depart))
            {
                *native = with_usual_case(*native);
            }
        });
    }
    specialised.tidy();
    match is_open {
        true => Machine::growing(specialised.program, library, order, None),
        false => Machine::specialised(specialised, library, order),
    }
}

/// The model must be free of errors.
pub(crate) fn start(model: &Translation, settings: &Settings) -> Result<Run, Error> {
    let Translation {
        script,
        sources,
        limits,
        ..
    } = model;
    let Expansion {
        program,
        outline,
        hooks,
        ..
    } = expand::model(script, sources, limits, settings);
    let mut world = World::new(Arc::new(outline));
    world.run.weighs_capacities = settings.weighs_capacities;
    world.run.watches_blocks = settings.is_stepped;
    world.observing = Observing::of(settings);
    let (mut machine, program) = (
        link(&program, world, settings.is_stepped)?,
        Arc::new(program),
    );
    machine.limit_call_depth(
        limits
            .get(Limit::DefinitionDepth)
            .try_into()
            .unwrap_or(u32::MAX),
    );
    let measure = |text: &String| {
        Question::of(&machine, &program, text).map_err(|why| Error::Measure(text.clone(), why))
    };
    let simulation = Simulation {
        measures: settings
            .measures
            .iter()
            .map(measure)
            .collect::<Result<_, _>>()?,
        debugger: settings
            .is_stepped
            .then(|| Arc::new(Debugger::new(model, program.clone()))),
        sources: sources.clone(),
        program,
    };
    Ok(Run::new(machine, hooks, simulation, sources, limits))
}

/// A fault in the language's words.
pub(crate) fn worded(world: &World, fault: &Fault) -> Box<Diagnostic> {
    let message = match fault {
        Fault::BadDelay(delay) if *delay < 0.0 => format!(
            "the time is negative: {delay}; a spread must not exceed its mean, and a Normal needs Abs round it"
        ),
        Fault::BadDelay(_) => "the time is too large for the clock".into(),
        Fault::CallsTooDeep(most) => format!(
            "more than {most} calls of procedures, variables and functions are nested; if that is meant, raise the limit with --{}",
            Limit::DefinitionDepth.option()
        ),
        other => other.to_string(),
    };
    let (message, help) = message
        .split_once("; ")
        .map_or((&*message, None), |(message, help)| (message, Some(help)));
    let mut error = complaint(message);
    error.help = help.map(String::from);
    error.notes.extend(
        world
            .typed
            .commands
            .last()
            .map(|command| format!("it was obeying `{}`", command.text)),
    );
    error
}

impl Simulation {
    fn failure(
        &self,
        machine: &Machine,
        Failure { fault, trace, .. }: &Failure,
    ) -> Box<Diagnostic> {
        let mut error = worded(world(machine), fault);
        error.span = trace
            .iter()
            .copied()
            .find(|&span| self.sources.get(span).is_some());
        error
    }
}

impl Services for Simulation {
    fn report(&self, machine: &mut Machine) -> Answer<Report> {
        Ok(report::standard(
            world(machine),
            machine.core(),
            Extent::Figures,
        ))
    }

    fn full_report(&self, machine: &mut Machine) -> Option<Report> {
        parts(machine).0.make_named_entities();
        Some(report::standard(
            world(machine),
            machine.core(),
            Extent::Full,
        ))
    }

    fn reset(&self, machine: &mut Machine) -> Answer {
        let (world, core) = parts(machine);
        run::reset(world, core);
        Ok(())
    }

    fn books(&self) -> &[&'static dyn Books] {
        &[&Ledger]
    }

    fn measure(&self, machine: &mut Machine, index: usize) -> Answer<f64> {
        parts(machine).0.make_named_entities();
        let value = self.measures[index].ask(machine, &self.program, machine.core().active())?;
        value
            .number()
            .ok_or_else(|| complaint("it is not a number"))
    }

    fn explain(&self, machine: &Machine, trouble: &Trouble) -> Box<Diagnostic> {
        let (world, core) = (world(machine), machine.core());
        let now = core.now().0;
        let mut error = match trouble {
            Trouble::Failure(failure) => self.failure(machine, failure),
            Trouble::Deadlock => {
                let message = format!(
                    "nothing can move at clock {now:.4}, and the termination count still stands at {}",
                    world.run.remaining
                );
                let controller = world.run.staff[run::Role::Controller as usize];
                let span = machine
                    .trace(controller)
                    .into_iter()
                    .find(|&span| self.sources.get(span).is_some());
                let mut error = Diagnostic::error(UNNUMBERED, span, message);
                error.notes = waiting::summary(world, core);
                let help = "no transaction is left; START's count must be used up by the operands of TERMINATE blocks";
                return if error.notes.is_empty() {
                    error.with_help(help)
                } else {
                    error
                };
            }
            _ => trouble.in_plain_words(machine),
        };
        if matches!(trouble, Trouble::Standstill(_)) {
            error.span = machine
                .trace(core.active())
                .into_iter()
                .find(|&span| self.sources.get(span).is_some());
        }
        error.notes.push(
            match world
                .transactions
                .get(core.active().slot())
                .filter(|record| record.number != 0)
            {
                Some(record) => format!(
                    "transaction {} was moving, at clock {now:.4}",
                    record.number
                ),
                None => format!("the clock was at {now:.4}"),
            },
        );
        error
    }

    fn announce(&self, machine: &mut Machine, trouble: &Trouble) -> bool {
        let error = self.explain(machine, trouble);
        let (world, core) = parts(machine);
        // The output may be what has failed. Then nothing more can be done.
        if world.send(Request::Message(&error, "")).is_ok() && world.block_entries() > 0 {
            let extent = if core.puck_count() > MOST_LISTED {
                Extent::Figures
            } else {
                Extent::WithChains
            };
            let report = report::standard(world, core, extent);
            _ = world.send(Request::Report(&report));
        }
        true
    }

    fn blocks(&self, machine: &Machine) -> u64 {
        world(machine).block_entries()
    }

    fn status(&self, machine: &Machine) -> String {
        let (clock, remaining) = (machine.core().now().0, world(machine).run.remaining);
        format!("clock {clock:.1}, termination count {remaining}")
    }

    fn inspector(&self) -> Option<Arc<dyn Inspector>> {
        Some(self.debugger.clone()?)
    }
}

/// What the model's library tells the model layer.
struct Ledger;

/// The entities that have a level, each with its capacity if it has one.
fn levels(world: &World) -> impl Iterator<Item = (Class, i32, Level, Option<i64>)> {
    let facilities = world
        .facilities
        .sorted()
        .into_iter()
        .map(|(number, facility)| (Class::Facility, number, facility.level, Some(1)));
    let storages = world
        .storages
        .sorted()
        .into_iter()
        .map(|(number, storage)| {
            (
                Class::Storage,
                number,
                storage.store.usage.level,
                Some(storage.store.capacity),
            )
        });
    let queues = world
        .queues
        .sorted()
        .into_iter()
        .map(|(number, queue)| (Class::Queue, number, queue.line.level, None));
    let chains = world
        .chains
        .sorted()
        .into_iter()
        .map(|(number, chain)| (Class::Chain, number, chain.level, None));
    facilities.chain(storages).chain(queues).chain(chains)
}

impl Books for Ledger {
    fn set_host(&self, machine: &mut Machine, host: SharedHost) {
        parts(machine).0.host = host;
    }

    fn ready(&self, machine: &mut Machine, settings: &Settings) {
        parts(machine).0.run.weighs_capacities = settings.weighs_capacities;
    }

    fn requests(&self, machine: &Machine) -> Option<u64> {
        Some(world(machine).requests)
    }

    fn gauges(&self, machine: &Machine) -> Vec<Gauge> {
        let world = world(machine);
        let gauge = |(class, number, level, capacity): (Class, i32, Level, _)| Gauge {
            id: (class.noun(), number as u64),
            title: world.describe(class, number),
            level,
            capacity,
        };
        levels(world)
            .filter(|entity| entity.2.has_been_used())
            .map(gauge)
            .collect()
    }

    fn mean_capacity(&self, machine: &Machine, gauge: &Gauge) -> Option<f64> {
        let storage = world(machine)
            .storages
            .find(gauge.id.1 as i32)
            .filter(|_| gauge.id.0 == Class::Storage.noun())?;
        Some(storage.store.mean_capacity(machine.core().now().0))
    }

    fn whole_offer(&self, machine: &Machine, gauge: &Gauge, time: f64) -> Option<f64> {
        let storage = world(machine).storages.find(gauge.id.1 as i32);
        let storage = storage.filter(|_| gauge.id.0 == Class::Storage.noun())?;
        Some(storage.store.whole_offer(time))
    }

    fn spread<'a>(&self, machine: &'a Machine, entity: &Watched) -> Option<&'a Spread> {
        world(machine).spread(entity)
    }

    fn doubts(&self, machine: &Machine) -> Vec<Diagnostic> {
        let (world, now) = (world(machine), machine.core().now().0);
        let lines = levels(world).filter(|entity| entity.3.is_none());
        let growing = lines.filter_map(|(class, number, level, _)| {
            level.doubt_growth(now, || world.describe(class, number))
        });
        let unsaved = world.files.unsaved().map(|file| {
            *Slip::OddData
                .at(
                    None,
                    format!(
                        "what was written to {file} is lost, since its data stream was never closed"
                    ),
                )
                .with_help("only CLOSE writes a file")
        });
        growing.chain(unsaved).collect()
    }
}
