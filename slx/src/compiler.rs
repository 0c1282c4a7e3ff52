//! What parsing and emitting share, and the running of definitions while a program compiles.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use ahash::AHashSet;
use puck_base::clock::Instant;
use puck_base::{Limit, Limits, SharedHost};
use puck_kernel::{Diagnostic, Engine, Machine, Source, Sources, Span, Stop, Sweeping, UNNUMBERED};

use crate::catalog::{Catalog, Item, Sort};
use crate::emit::{Emitter, Unit};
use crate::runtime::Runtime;
use crate::syntax::{Definition, Name, Serial, TypeName, Use};
use crate::token::{Token, scan};
use crate::unimported::Words;
use crate::{Result, error};

/// How many expansions a message names, from the innermost.
const MOST_LEVELS: usize = 4;

#[derive(Clone)]
pub(crate) enum Origin {
    User,
    Shipped,
    Expansion {
        at: Span,
        definition: Arc<Definition>,
        depth: u64,
    },
}

#[derive(Clone)]
pub(crate) struct Compiler {
    pub limits: Limits,
    pub sources: Sources,
    origins: Vec<Origin>,
    pub catalog: Catalog,
    /// With the errors after which compiling has gone on.
    pub warnings: Vec<Diagnostic>,
    /// The items whose rights have been breached, and whether that was an error.
    pub breaches: AHashSet<(Serial, bool)>,
    pub words: Words,
    /// Each use of a name outside our modules, and the name's declaration.
    pub mentions: Vec<(Span, Span)>,
    /// Whether code has been emitted that reaches an attribute which the runtime keeps up for `h7`.
    pub reads_entities: bool,
    serial: Serial,
    host: SharedHost,
    /// The definitions that have been used, and the machine that keeps their state. It is away
    /// while one of them is being compiled.
    workshop: Option<Box<Workshop>>,
    /// The lines and bytes of all expansions so far, and the steps that they have taken.
    expanded: [u64; 3],
    /// The real time that they have taken, if it counts.
    spent: Duration,
}

struct Workshop {
    unit: Unit,
    /// The lock only lets threads share a compiled program, which a machine alone would not.
    machine: Mutex<Option<Machine>>,
}

impl Clone for Workshop {
    fn clone(&self) -> Workshop {
        let machine = self.machine.lock().unwrap_or_else(PoisonError::into_inner);
        Workshop {
            unit: self.unit.clone(),
            machine: Mutex::new(machine.clone()),
        }
    }
}

impl Compiler {
    /// `sources` may be those of a deck, to which the program's are added.
    pub(crate) fn new(limits: &Limits, host: SharedHost, sources: Sources) -> Compiler {
        Compiler {
            limits: limits.clone(),
            origins: vec![Origin::User; sources.all().len()],
            sources,
            catalog: Catalog::default(),
            warnings: Vec::new(),
            breaches: AHashSet::default(),
            words: Words::default(),
            mentions: Vec::new(),
            reads_entities: false,
            serial: 0,
            host,
            workshop: Some(Box::new(Workshop {
                unit: Unit::new(None),
                machine: Mutex::new(None),
            })),
            expanded: [0; 3],
            spent: Duration::ZERO,
        }
    }

    pub(crate) fn next_serial(&mut self) -> Serial {
        self.serial += 1;
        self.serial
    }

    pub(crate) fn add_source(&mut self, source: Source, origin: Origin) -> u32 {
        self.origins.push(origin);
        self.sources.add(source)
    }

    pub(crate) fn origin(&self, source: u32) -> &Origin {
        self.origins
            .get(source as usize)
            .unwrap_or(&Origin::Shipped)
    }

    pub(crate) fn mention(&mut self, used: Span, declared: Span) {
        if !matches!(self.origin(used.source), Origin::Shipped) {
            self.mentions.push((used, declared));
        }
    }

    /// The enumeration that a name stands for in a module, if it does.
    pub(crate) fn enumeration(&mut self, name: &Name, from: usize) -> Option<usize> {
        let (_, &Item::Type(ref kind, declared)) = self.catalog.find(name, from, Sort::Type)?
        else {
            return None;
        };
        let TypeName::Enumeration(index) = **kind else {
            return None;
        };
        self.mention(name.span, declared);
        Some(index)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        let source = self.sources.get(span);
        source
            .and_then(|source| source.text.get(span.start as usize..span.end as usize))
            .unwrap_or_default()
    }

    /// The place in a file that a span in an expansion comes from.
    pub(crate) fn in_file(&self, mut span: Span) -> Span {
        while let Origin::Expansion { at, .. } = self.origin(span.source) {
            span = *at;
        }
        span
    }

    pub(crate) fn describe_definition(&self, definition: &Definition) -> String {
        let name = &definition.procedure.name;
        format!(
            "`{}` is defined at {}",
            name.text,
            self.sources.locate(self.in_file(name.span))
        )
    }

    /// Moves a message about an expansion to the use, and names the definitions on the way.
    pub(crate) fn explain(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let mut levels = 0;
        while let Some(span) = diagnostic.span
            && let Origin::Expansion { at, definition, .. } = self.origin(span.source)
        {
            let line = self.sources.line(span).map_or("", |line| line.1.trim());
            let line: String = line.chars().take(120).collect();
            levels += 1;
            if levels <= MOST_LEVELS {
                diagnostic.notes.push(format!(
                    "in the expansion `{line}`; {}",
                    self.describe_definition(definition)
                ));
            }
            diagnostic.span = Some(*at);
        }
        diagnostic
    }

    /// Runs a definition, and scans what it has written.
    pub(crate) fn expand(&mut self, found: &Use, types: Vec<Vec<String>>) -> Result<Vec<Token>> {
        let outer = if let Origin::Expansion { depth, .. } = self.origin(found.span.source) {
            *depth
        } else {
            0
        };
        let past = |why| error(found.span, format!("the expansion runs away: {why}"));
        self.limits.check(Limit::Nesting, outer + 1).map_err(past)?;
        let busy = || {
            error(
                found.span,
                "what asks for types cannot be used in a definition, or in what one calls",
            )
        };
        let mut workshop = self.workshop.take().ok_or_else(busy)?;
        let outcome = self.run(&mut workshop, found, types);
        self.workshop = Some(workshop);
        let text = outcome?;
        self.expanded[0] += 1;
        self.expanded[1] += text.len() as u64;
        self.limits
            .check(Limit::Statements, self.expanded[0])
            .map_err(past)?;
        self.limits
            .check(Limit::DeckBytes, self.expanded[1] * 4)
            .map_err(past)?;

        let (definition, file) = (
            found.definition.clone(),
            format!("<{}>", found.definition.procedure.name.text),
        );
        let origin = Origin::Expansion {
            at: found.span,
            definition,
            depth: outer + 1,
        };
        let source = self.add_source(
            Source {
                file: file.into(),
                line: 1,
                text: text.clone(),
            },
            origin,
        );
        scan(&text, source)
    }

    fn run(
        &mut self,
        Workshop { unit, machine }: &mut Workshop,
        found: &Use,
        types: Vec<Vec<String>>,
    ) -> Result<String> {
        let machine = machine.get_mut().unwrap_or_else(PoisonError::into_inner);
        let before = unit.program.procedures.len();
        let procedure = Emitter::new(self, unit).definition(&found.definition)?;
        let has_grown = unit.program.procedures.len() > before;
        let was_stale = std::mem::replace(&mut unit.is_stale, has_grown);
        let bug = |why| {
            error(
                found.span,
                format!("the definition was compiled wrongly, which is a bug in Puck: {why}"),
            )
        };
        let machine = match machine {
            Some(machine) => machine
                .restart((has_grown || was_stale).then_some(&unit.program))
                .map(|()| machine)
                .map_err(bug)?,
            None => {
                let runtime = Runtime::new(Arc::default(), &self.limits, self.host.clone(), false);
                machine.insert(
                    Machine::new(
                        &unit.program,
                        vec![Box::new(runtime)],
                        Sweeping::AfterEveryTurn,
                    )
                    .map_err(bug)?,
                )
            }
        };
        // Each new definition changes the program, so compiling it would never pay.
        machine.set_engine(Engine::Bytecode);
        let runtime = crate::runtime_mut(machine);
        if has_grown {
            runtime.tables = Arc::new(unit.tables.clone());
        }
        let task = &mut runtime.definition;
        (task.procedure, task.span, task.types) = (procedure.0 as i32, found.span, types);
        (task.arguments, task.expansion) = (found.arguments.clone(), String::new());

        let patience = self.limits.patience();
        runtime.membership.is_barred |= patience.is_some();
        // One step may copy a long string, so the clock is read often.
        let slice = if patience.is_some() { 100 } else { 100_000 };
        let outcome = loop {
            let start = patience.map(|_| Instant::now());
            let outcome = machine.run(slice);
            self.spent += start.map(|start| start.elapsed()).unwrap_or_default();
            if let Some(most) = patience.filter(|&most| self.spent > most) {
                let message = format!(
                    "definitions have run for {most:?}, which is all that an editor allows"
                );
                return Err(error(found.span, message));
            }
            match outcome {
                Ok(Stop::Paused) if self.expanded[2] < self.limits.get(Limit::Standstill) => {
                    self.expanded[2] += slice
                }
                outcome => break outcome,
            }
        };
        let runtime = crate::runtime_mut(machine);
        let warnings = runtime
            .warnings
            .drain(..)
            .map(|(span, text)| *Diagnostic::warning(UNNUMBERED, span, text));
        self.warnings.extend(warnings);
        let (message, place) = match (outcome, runtime.blame.take()) {
            (Ok(Stop::Exited), _) => return Ok(std::mem::take(&mut runtime.definition.expansion)),
            (Err(failure), Some(span)) => return Err(error(span, failure.to_string())),
            (Err(failure), None) => (failure.to_string(), failure.trace.first().copied()),
            (Ok(Stop::Idle), _) => ("a definition cannot wait or terminate".into(), None),
            (Ok(_), _) => (
                format!(
                    "the definition runs away: {}",
                    self.limits.complaint(Limit::Standstill)
                ),
                None,
            ),
        };
        let mut error = error(found.span, message);
        error
            .notes
            .extend(place.map(|span| format!("at {}", self.sources.locate(span))));
        error
            .notes
            .push(self.describe_definition(&found.definition));
        Err(error)
    }
}
