//! What a deck takes from SLX: single statements as blocks, and the terms of whole files.

use std::sync::{Arc, Mutex};

use puck_base::{Limits, Loader, SharedHost};
use puck_gpss::{GpssH, Importer, Memory, Term, TermKind, TermOperand};
use puck_kernel::{Expr, Library, ProcedureId, Source, Sources, Span, Stmt, Type, nearest};

use super::preamble::Preamble;
use crate::books::ProgramBooks;
use crate::catalog::Item;
use crate::compile::gather;
use crate::compiler::{Compiler, Origin};
use crate::emit::{Emitter, Unit};
use crate::files::Reader;
use crate::parse::Parser;
use crate::runtime::Runtime;
use crate::syntax::{Procedure, TypeName};
use crate::token::scan;
use crate::{Result, error};

/// The language of GPSS/H decks that can import SLX files.
pub static GPSS_H: GpssH = GpssH::importing(&Imports);

struct Imports;

impl Importer for Imports {
    fn terms(
        &self,
        from: &str,
        file: &str,
        span: Span,
        loader: Loader,
        limits: &Limits,
    ) -> std::result::Result<Vec<Term>, String> {
        glossary(from, file, span, loader, limits)
    }

    fn link(&self, deck: &mut puck_gpss::Compilation, loader: Loader, host: SharedHost) {
        link_imports(deck, loader, host);
    }
}

/// A procedure whose name begins with one of these is a term for decks.
const PREFIXES: [(&str, TermKind); 5] = [
    ("block_", TermKind::Block),
    ("control_", TermKind::Control),
    ("define_", TermKind::Definition),
    ("attribute_", TermKind::Attribute),
    ("after_", TermKind::Hook),
];

/// The terms of a file that a deck imports whole. See [`puck_gpss::Glossary`].
pub fn glossary(
    from: &str,
    file: &str,
    span: Span,
    loader: Loader,
    limits: &Limits,
) -> std::result::Result<Vec<Term>, String> {
    let mut sources = Sources::default();
    let source = sources.add(Source {
        file: from.into(),
        line: 1,
        text: String::new(),
    });
    let mut compiler = Compiler::new(limits, Arc::new(Mutex::new(Memory::default())), sources);
    let read = Reader::new(&mut compiler, loader).read_for_deck(
        file,
        Span {
            source,
            ..Span::default()
        },
    );
    if let Err(error) = read {
        let error = compiler.explain(*error);
        return Err(match error.span.filter(|span| span.source != source) {
            Some(span) => format!("at {}: {}", compiler.sources.locate(span), error.message),
            None => error.message,
        });
    }
    // The first module is the prelude.
    let procedures = compiler
        .catalog
        .items
        .iter()
        .filter_map(|item| match &item.2 {
            Item::Procedure(procedure) if item.1 > 0 => term(procedure, span),
            _ => None,
        });
    let terms: Vec<_> = procedures.collect();
    match terms.is_empty() {
        true => Err(format!(
            "{file} has no procedure whose name begins with block_, control_, define_ or attribute_; \
             for one of its statements the form is: BLOCK IMPORT {file}"
        )),
        false => Ok(terms),
    }
}

fn term(procedure: &Procedure, span: Span) -> Option<Term> {
    let (name, kind) = PREFIXES
        .iter()
        .find_map(|&(prefix, kind)| Some((procedure.name.text.strip_prefix(prefix)?, kind)))?;
    let parameters = procedure.heading.parameters.iter();
    let operands = parameters
        .skip(if kind == TermKind::Definition { 2 } else { 0 })
        .map(|parameter| {
            let bare = parameter.name.text.strip_prefix("optional_");
            TermOperand {
                name: bare
                    .unwrap_or(&parameter.name.text)
                    .trim_end_matches('_')
                    .replace('_', " "),
                is_word: matches!(*parameter.kind, TypeName::Text(_)),
                is_optional: bare.is_some(),
            }
        });
    let result = match procedure.heading.result.as_deref() {
        _ if kind != TermKind::Attribute => Type::Void,
        Some(TypeName::Integer) => Type::Integer,
        Some(TypeName::Boolean) => Type::Boolean,
        _ => Type::Real,
    };
    Some(Term {
        name: name.into(),
        kind,
        operands: operands.collect(),
        result,
        span,
    })
}

fn parameters(unit: &Unit, procedure: ProcedureId) -> String {
    let locals = unit.program.procedures[procedure.0 as usize].locals.iter();
    locals
        .map(|local| &*local.name)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Gives a procedure that the deck has set aside that text as its body.
fn fill(
    (compiler, unit, preamble): (&mut Compiler, &mut Unit, &mut Preamble),
    procedure: ProcedureId,
    (text, origin): (&str, Origin),
    module: usize,
    span: Span,
) -> Result {
    preamble.add(
        &unit.program,
        procedure,
        &compiler.catalog.modules[module],
        text,
    );
    let source = Source {
        file: "<block>".into(),
        line: 1,
        text: text.into(),
    };
    let source = compiler.add_source(source, origin);
    let body = Parser::new(compiler, scan(text, source)?, module).whole_body()?;
    Emitter::new(compiler, unit).imported_block(procedure, module, &body, span);
    Ok(())
}

/// Gives a deck the blocks that its IMPORT statements name. Any errors join the deck's.
pub fn link_imports(deck: &mut puck_gpss::Compilation, loader: Loader, host: SharedHost) {
    if deck.imports().is_empty() && deck.modules().is_empty() || deck.has_errors() {
        return;
    }
    let limits = deck.model.limits.clone();
    let mut compiler = Compiler::new(&limits, host, deck.sources().clone());
    let mut unit = Unit::new(Some(std::mem::take(&mut deck.program)));
    let mut preamble = Preamble::default();
    let outcome = fill_blocks(deck, &mut compiler, &mut unit, &mut preamble, loader);
    let opening = outcome.clone().unwrap_or_default();
    deck.set_preamble(preamble.text(), preamble.names);
    deck.diagnostics
        .extend(gather(&mut compiler, &mut unit, outcome.map(drop)));
    let topics = super::topics::of(deck, &unit.program);
    unit.tables.topics.extend(topics);
    deck.topics = unit.tables.topics.clone();
    let (tables, reads_states) = (Arc::new(unit.tables), unit.reads_states);
    let library = move |host| {
        let mut runtime = Runtime::new(tables.clone(), &limits, host, true);
        runtime.belts.are_pucks_seen = reads_states;
        Box::new(runtime) as Box<dyn Library>
    };
    deck.extend(unit.program, compiler.sources, Arc::new(library));
    deck.receive(&ProgramBooks, opening);
}

/// Gives what the deck must do before anything else.
fn fill_blocks(
    deck: &puck_gpss::Compilation,
    compiler: &mut Compiler,
    unit: &mut Unit,
    preamble: &mut Preamble,
    loader: Loader,
) -> Result<Vec<Stmt>> {
    let mut reader = Reader::new(compiler, loader);
    for (file, span) in deck.modules() {
        preamble.imports.push(reader.read_for_deck(file, *span)?);
    }
    for import in deck.imports() {
        preamble
            .imports
            .push(reader.read_for_deck(&import.file, import.span)?);
    }
    for import in deck.imports() {
        let statements = compiler
            .catalog
            .all_definitions
            .iter()
            .filter(|definition| !definition.is_macro);
        let names: Vec<_> = statements
            .map(|definition| definition.procedure.name.text.to_uppercase())
            .collect();
        let mut definitions = compiler
            .catalog
            .all_definitions
            .iter()
            .rev()
            .filter(|definition| !definition.is_macro);
        let Some(definition) = definitions
            .find(|found| found.procedure.name.text.eq_ignore_ascii_case(&import.name))
            .cloned()
        else {
            let missing = error(
                import.span,
                format!("{} defines no statement {}", import.file, import.name),
            );
            return Err(nearest(&import.name, names.iter().map(String::as_str))
                .into_iter()
                .fold(missing, |error, near| {
                    error.with_help(format!("did you mean {near}?"))
                }));
        };
        for &(procedure, span) in &import.uses {
            let operands = parameters(unit, procedure);
            let text = format!("{} {operands};", definition.procedure.name.text);
            let origin = Origin::Expansion {
                at: span,
                definition: definition.clone(),
                depth: 0,
            };
            let module = definition.procedure.module;
            fill(
                (compiler, unit, preamble),
                procedure,
                (&text, origin),
                module,
                span,
            )?;
        }
    }
    for (term, procedure) in deck.terms() {
        let (prefix, _) = PREFIXES
            .iter()
            .find(|prefix| prefix.1 == term.kind)
            .expect("each kind has one");
        let (name, verb) = (
            &term.name,
            if term.kind == TermKind::Attribute {
                "return "
            } else {
                ""
            },
        );
        let text = format!("{verb}{prefix}{name}({});", parameters(unit, procedure));
        let mut items = compiler.catalog.items.iter();
        let found = items.rfind(|item| item.0.strip_prefix(prefix) == Some(name));
        let module = found.map_or(0, |item| item.1);
        fill(
            (compiler, unit, preamble),
            procedure,
            (&text, Origin::Shipped),
            module,
            term.span,
        )?;
    }
    Ok(Emitter::new(compiler, unit).finish_deck())
}

/// Lets the streams of a deck's imported blocks follow a seeding, as the deck's own then do.
pub fn replicate_imports(deck: &mut puck_gpss::Compilation, seeding: [Expr; 3]) {
    if !deck.imports().is_empty() || !deck.modules().is_empty() {
        deck.replicate(seeding);
    }
}
