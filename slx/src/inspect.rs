//! What a debugger can learn about a running program, and change in it.

mod portrait;
mod showing;
mod tree;

use std::cell::RefCell;
use std::sync::Arc;

use ahash::AHashMap;
use puck_base::SharedHost;
use puck_kernel::{
    Diagnostic, Failure, LinkError, Machine, Object, ProcedureId, PuckId, Query, Source, Span,
    Stmt, Value, Word,
};
use puck_stats::report::{Cell, Report, Section};

use self::tree::{each_list, is_harmless, walk};
use crate::compiler::Origin;
use crate::emit::{Emitter, Ty};
use crate::parse::Parser;
use crate::runtime::{Runtime, strings};
use crate::token::{Token, scan};
use crate::{Compilation, Result, runtime_mut, runtime_of};

const MOST_ELEMENTS: usize = 20;

/// An expression. It is compiled for each procedure in which it is asked.
pub struct Question {
    text: String,
    compiled: RefCell<AHashMap<u32, Result<Compiled>>>,
}

#[derive(Clone)]
struct Compiled {
    query: Query,
    ty: Ty,
    is_harmless: bool,
}

/// A program without errors. Its methods take a machine that [`Inspector::start`] has made.
pub struct Inspector {
    pub compilation: Compilation,
}

fn complaint(message: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::error(puck_kernel::UNNUMBERED, None, message)
}

/// How many requests the machine's SLX library has made of its host, if it has one.
pub fn requests(machine: &Machine) -> Option<u64> {
    machine.library::<Runtime>().map(|runtime| runtime.requests)
}

/// The loads, for the subject `conveyors` or `conveyor(TITLE)`. It serves decks too.
pub fn conveyors(machine: &Machine, subject: &str) -> Option<Report> {
    let (word, title) = match subject
        .strip_suffix(')')
        .and_then(|rest| rest.split_once('('))
    {
        Some((word, title)) => (word, Some(title)),
        None => (subject, None),
    };
    let is_meant = word.len() >= 3 && "conveyors".starts_with(&word.to_lowercase());
    let runtime = machine.library::<Runtime>().filter(|_| is_meant)?;
    Some(runtime.conveyors(machine.core(), title)).filter(|report| !report.sections.is_empty())
}

impl Inspector {
    /// A machine that can stop in front of every statement that the user has written.
    pub fn start(&self, host: SharedHost) -> std::result::Result<Machine, LinkError> {
        let sources = 0..self.compilation.sources().all().len() as u32;
        let written: Vec<_> = sources
            .map(|source| {
                self.compilation.is_written(Span {
                    source,
                    ..Span::default()
                })
            })
            .collect();
        let is_step = move |_, span: Span| {
            span.end > span.start && written.get(span.source as usize) == Some(&true)
        };
        self.compilation
            .machine(host, Some(Arc::new(is_step)), &Default::default())
    }

    pub fn check_standstill(&self, steps: u64) -> Result {
        self.compilation.check_standstill(steps).map_err(complaint)
    }

    pub fn number(&self, machine: &Machine, puck: PuckId) -> Option<i64> {
        runtime_of(machine).record(puck).map(|record| record.number)
    }

    pub fn newest_number(&self, machine: &Machine) -> i64 {
        runtime_of(machine).pucks.newest
    }

    /// Such as `Job 3/1`.
    pub fn name(&self, machine: &Machine, puck: PuckId) -> String {
        runtime_of(machine).puck_name(puck)
    }

    pub fn place(&self, machine: &Machine, puck: PuckId) -> Option<Span> {
        self.compilation.place(machine, puck)
    }

    pub fn diagnose(&self, machine: &Machine, failure: Option<Failure>) -> Box<Diagnostic> {
        self.compilation.diagnose(machine, failure)
    }

    pub fn names(&self) -> Vec<String> {
        let catalog = &self.compilation.compiler.catalog;
        let own = catalog
            .items
            .iter()
            .filter(|item| !catalog.modules[item.1].is_shipped);
        let procedures = self.compilation.program().procedures.iter();
        let inner = (procedures.flat_map(|procedure| &procedure.locals)).chain(
            self.compilation
                .program()
                .classes
                .iter()
                .flat_map(|class| &class.fields),
        );
        own.map(|item| item.0.to_string())
            .chain(inner.map(|declaration| declaration.name.clone()))
            .collect()
    }

    /// The first statement of a procedure or a method, of a class's actions, or after a label.
    pub fn locate(&self, name: &str) -> Result<Vec<Span>> {
        let (program, actions) = (self.compilation.program(), format!("{name}::actions"));
        let mut found = Vec::new();
        for procedure in &program.procedures {
            let mut is_near = procedure.name == name
                || procedure.name == actions
                || procedure.name.ends_with(&format!("::{name}"));
            walk(&procedure.body, &mut |statement| match statement {
                Stmt::Label(label) => is_near |= program.labels[label.0 as usize] == name,
                &Stmt::Mark(span) if is_near && span.end > span.start => {
                    found.extend(self.compilation.is_written(span).then_some(span));
                    is_near = false;
                }
                _ => {}
            });
        }
        let known = program.procedures.iter().map(|procedure| &*procedure.name);
        let missing = || {
            complaint(format!(
                "there is no procedure, active class or label {name}"
            ))
            .suggesting(name, known)
        };
        if found.is_empty() {
            Err(missing())
        } else {
            Ok(found)
        }
    }

    /// The kernel statements from that statement's mark to the next.
    pub fn expansion(&self, span: Span) -> String {
        let (program, mut text) = (self.compilation.program(), String::new());
        for procedure in &program.procedures {
            each_list(&procedure.body, &mut |list| {
                if text.is_empty()
                    && let Some(start) = list.iter().position(
                        |statement| matches!(statement, Stmt::Mark(mark) if *mark == span),
                    )
                {
                    let length = list[start + 1..]
                        .iter()
                        .take_while(|statement| !matches!(statement, Stmt::Mark(_)))
                        .count();
                    text = program.print_statements(
                        procedure,
                        &list[start..=start + length],
                        self.compilation.sources(),
                    );
                }
            });
        }
        text
    }

    /// The innermost procedure of the user's that a puck is in, and how many calls up that is.
    fn scope(&self, machine: &Machine, puck: PuckId) -> (ProcedureId, usize) {
        let depth = machine
            .trace(puck)
            .iter()
            .position(|&span| self.compilation.is_written(span));
        depth
            .and_then(|depth| Some((*machine.procedures(puck).get(depth)?, depth)))
            .unwrap_or((ProcedureId(0), 0))
    }

    /// Works on copies, so that a question leaves no trace in the compiler.
    fn with_emitter<T>(
        &self,
        text: &str,
        work: impl FnOnce(&mut Emitter, Vec<Token>) -> Result<T>,
    ) -> Result<T> {
        let (mut compiler, mut unit) = (
            self.compilation.compiler.clone(),
            self.compilation.unit.clone(),
        );
        let source = compiler.add_source(
            Source {
                file: "<prompt>".into(),
                line: 1,
                text: text.into(),
            },
            Origin::Shipped,
        );
        let outcome = scan(text, source)
            .and_then(|tokens| work(&mut Emitter::new(&mut compiler, &mut unit), tokens));
        outcome.map_err(|error| {
            Box::new(Diagnostic {
                span: None,
                ..*error
            })
        })
    }

    fn compile(
        &self,
        machine: &Machine,
        scope: ProcedureId,
        text: &str,
        is_statement: bool,
    ) -> Result<Compiled> {
        self.with_emitter(text, |emitter, tokens| {
            let (span, module) = (tokens[0].span, emitter.module_of(scope));
            let parser = Parser::new(emitter.compiler(), tokens, module);
            let (value, ty) = match is_statement {
                true => {
                    let body = parser.whole_body()?;
                    (emitter.command(scope, &body, span)?, Ty::Void)
                }
                false => {
                    let expression = parser.whole_expression()?;
                    emitter.question(scope, &expression)?
                }
            };
            let query = machine
                .prepare(emitter.emitted(), scope, &value)
                .map_err(|why| complaint(why.to_string()))?;
            Ok(Compiled {
                query,
                ty,
                is_harmless: is_harmless(&value),
            })
        })
    }

    /// It is checked as it would be read at that statement.
    pub fn question(&self, machine: &Machine, text: &str, at: Option<Span>) -> Result<Question> {
        let has = |procedure: &puck_kernel::Procedure| {
            let mut has = false;
            walk(&procedure.body, &mut |statement| {
                has |= matches!(statement, Stmt::Mark(span) if Some(*span) == at)
            });
            has
        };
        let scope = self
            .compilation
            .program()
            .procedures
            .iter()
            .position(has)
            .unwrap_or(0) as u32;
        let compiled = self.compile(machine, ProcedureId(scope), text, false)?;
        Ok(Question {
            text: text.into(),
            compiled: RefCell::new([(scope, Ok(compiled))].into_iter().collect()),
        })
    }

    /// The value as that puck sees it. The run is left as it was.
    pub fn answer(&self, machine: &mut Machine, question: &Question, puck: PuckId) -> Result<Cell> {
        let ((scope, depth), mut known) =
            (self.scope(machine, puck), question.compiled.borrow_mut());
        let compiled = known
            .entry(scope.0)
            .or_insert_with(|| self.compile(machine, scope, &question.text, false));
        let compiled = compiled.as_ref().map_err(Clone::clone)?;
        let mut copy = (!compiled.is_harmless).then(|| machine.clone());
        let machine = copy.as_mut().unwrap_or(machine);
        let (word, _) = evaluate(machine, &compiled.query, puck, depth)?;
        Ok(match compiled.ty {
            Ty::Integer => Cell::Integer(i32::from_word(word).into()),
            Ty::Real => Cell::Real(f64::from_word(word)),
            Ty::Text(_) => Cell::Text(strings::text(machine.core(), Object(word)).into()),
            ref other => Cell::Text(self.shown(machine, word, other, true)),
        })
    }

    /// Obeys `TARGET=VALUE`. Nothing changes if it fails.
    pub fn assign(&self, machine: &mut Machine, text: &str, puck: PuckId) -> Result {
        let ((scope, depth), mut changed) = (self.scope(machine, puck), machine.clone());
        evaluate(
            &mut changed,
            &self
                .compile(machine, scope, &format!("{text};"), true)?
                .query,
            puck,
            depth,
        )?;
        *machine = changed;
        Ok(())
    }

    /// What `report system` would print.
    pub fn report(&self, machine: &Machine, puck: PuckId) -> Result<Report> {
        let compiled = self.compile(
            machine,
            ProcedureId(0),
            "Prelude::begin_report(); Prelude::report_system();",
            true,
        )?;
        Ok(text_report(
            evaluate(&mut machine.clone(), &compiled.query, puck, 0)?.1,
        ))
    }

    /// What follows the puck's name in a sentence, then the values that its condition reads.
    pub fn why(&self, machine: &Machine, puck: PuckId) -> Vec<String> {
        let terms = self
            .place(machine, puck)
            .and_then(|span| self.compilation.unit.terms.get(&span));
        [
            vec![self.compilation.state_of(machine, puck)],
            self.values(machine, puck, terms.cloned().unwrap_or_default()),
        ]
        .concat()
    }

    /// The owner of the facility that a puck waits for.
    pub fn holder(&self, machine: &Machine, puck: PuckId) -> Option<PuckId> {
        runtime_of(machine).obstacle(machine.core(), puck)?.1
    }
}

/// Gives the value, and whatever was printed.
fn evaluate(
    machine: &mut Machine,
    query: &Query,
    puck: PuckId,
    depth: usize,
) -> Result<(Word, String)> {
    runtime_mut(machine).captured = Some(String::new());
    let answer = machine.ask(query, puck, depth);
    let printed = runtime_mut(machine).captured.take().unwrap_or_default();
    Ok((
        answer.map_err(|fault| complaint(fault.to_string()))?,
        printed,
    ))
}

fn text_report(text: String) -> Report {
    let section = (!text.is_empty()).then(|| Section {
        topic: "dump",
        text: text + "\n",
        ..Section::default()
    });
    Report {
        sections: section.into_iter().collect(),
    }
}
