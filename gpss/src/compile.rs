//! From the text of a deck to a program for the kernel.

use std::sync::Arc;

use puck_base::Slip;
use puck_base::{Input, Loader};
use puck_kernel::{Library, ProcedureId, Program, Sources, Span, Stmt};
use puck_model::Books;

use crate::expand::{self, Outline, Survey};
use crate::read::{self, Deck, dialect};
use crate::settings::Variation;
use crate::slips;
use crate::symbols::Symbols;
use crate::translation::Preamble;
use crate::world::World;
use crate::{Diagnostic, Glossary, Limits, Model, Severity, SharedHost, Term, numbers};

/// A block that an SLX file defines.
#[derive(Clone, Debug)]
pub struct Import {
    pub name: String,
    pub file: String,
    pub span: Span,
    /// For each use, an empty procedure whose parameters are the operands.
    pub uses: Vec<(ProcedureId, Span)>,
}

/// Makes the library that the imported blocks need.
pub type Extension = Arc<dyn Fn(SharedHost) -> Box<dyn Library> + Send + Sync>;

#[derive(Clone)]
pub struct Compilation {
    extension: Option<Extension>,
    /// The books of the extension's library, and what the program does first for its sake.
    pub(crate) guest: Option<&'static dyn Books>,
    pub(crate) opening: Vec<Stmt>,
    pub(crate) variation: Variation,
    pub(crate) preamble: Option<Preamble>,
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// Whole only if there are no errors.
    pub program: Program,
    pub model: Arc<Model>,
    /// Without SIMULATE a deck is compiled and not run.
    pub simulates: bool,
    /// Those of a federation that it names, which its importer finds.
    pub topics: Vec<puck_base::Topic>,
    pub(crate) deck: Deck,
    pub(crate) symbols: Symbols,
    pub(crate) outline: Outline,
    pub(crate) survey: Survey,
    /// The errors about names, which further statements could cure.
    unresolved: Vec<(u32, Option<Span>)>,
}

impl Compilation {
    pub fn sources(&self) -> &Sources {
        &self.deck.sources
    }

    pub fn imports(&self) -> &[Import] {
        &self.deck.imports
    }

    /// The operand and the place of each IMPORT without a label.
    pub fn modules(&self) -> &[(String, Span)] {
        &self.deck.modules
    }

    /// Each with the empty procedure that is set aside for it.
    pub fn terms(&self) -> impl Iterator<Item = (&Term, ProcedureId)> {
        self.deck
            .terms
            .iter()
            .zip(self.outline.terms.iter().copied())
    }

    /// Takes the program with the imported blocks filled in, and the sources that it has grown by.
    pub fn extend(&mut self, program: Program, sources: Sources, extension: Extension) {
        (self.program, self.deck.sources, self.extension) = (program, sources, Some(extension));
    }

    /// After [`Compilation::extend`]: the books of its library, and what must be done for that
    /// library before the first control statement.
    pub fn receive(&mut self, guest: &'static dyn Books, opening: Vec<Stmt>) {
        let main = &mut self.program.procedures[0].body;
        main.splice(0..0, opening.iter().cloned());
        (self.guest, self.opening) = (Some(guest), opening);
    }

    pub(crate) fn libraries(&self, world: World, host: SharedHost) -> Vec<Box<dyn Library>> {
        let extension = self.extension.as_ref().map(|make| make(host));
        std::iter::once(Box::new(world) as _)
            .chain(extension)
            .collect()
    }

    /// Whether lines added at the end of the deck could do away with this message.
    pub fn may_be_cured(&self, diagnostic: &Diagnostic) -> bool {
        const OPEN_ENDED: [&str; 5] = ["FUNCTION", "IF", "DO", "GOTO", "GETLIST"];
        let line = diagnostic.span.map(|span| span.source);
        let mut statements = self.deck.statements.iter();
        self.unresolved
            .contains(&(diagnostic.number, diagnostic.span))
            || statements.any(|statement| {
                Some(statement.span().source) == line
                    && OPEN_ENDED.contains(&statement.operation.name)
            })
    }

    /// Whether the reader came to an END statement.
    pub fn has_ended(&self) -> bool {
        !self
            .diagnostics
            .iter()
            .any(|note| note.number == numbers::NO_END)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

pub fn compile(input: Input, limits: &Limits, loader: Loader) -> Compilation {
    let glossary: Glossary = &|_, _, _, _| Err("the form is: BLOCK IMPORT file.slx".into());
    compile_with(input, limits, loader, glossary)
}

/// With a glossary, a deck can import whole files.
pub fn compile_with(
    input: Input,
    limits: &Limits,
    loader: Loader,
    glossary: Glossary,
) -> Compilation {
    let mut diagnostics = Vec::new();
    let mut deck = read::read(
        input.file,
        input.text,
        limits,
        &mut |from, name| loader(from, name),
        glossary,
        &mut diagnostics,
    );
    // A name's number depends on the whole deck, so the first expansion only surveys the names.
    let mut symbols = Symbols::default();
    let survey = expand::expand(&deck, limits, &mut symbols, None).survey;
    symbols.number();
    let expanded = expand::expand(&deck, limits, &mut symbols, Some(&survey));
    diagnostics.extend(expanded.diagnostics);
    let about_names = symbols.check(&deck, limits);
    let unresolved = about_names
        .iter()
        .map(|error| (error.number, error.span))
        .collect();
    diagnostics.extend(about_names);
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span.is_none(), diagnostic.span));
    diagnostics.dedup();
    for error in diagnostics
        .iter_mut()
        .filter(|diagnostic| diagnostic.severity == Severity::Error)
    {
        dialect::explain_lookalike(&deck, error);
    }

    let simulates = deck
        .statements
        .iter()
        .any(|statement| statement.operation.name == "SIMULATE");
    let (program, model, outline) = (expanded.program, Arc::new(expanded.model), expanded.outline);
    for (name, procedure, span) in &outline.imported {
        let import = deck.imports.iter_mut().find(|import| import.name == *name);
        import
            .into_iter()
            .for_each(|import| import.uses.push((*procedure, *span)));
    }
    let mut compilation = Compilation {
        extension: None,
        topics: Vec::new(),
        guest: None,
        opening: Vec::new(),
        variation: Variation::default(),
        preamble: None,
        diagnostics,
        program,
        model,
        simulates,
        deck,
        symbols,
        outline,
        survey,
        unresolved,
    };
    let has_errors = compilation.has_errors();
    if has_errors || !simulates {
        compilation
            .diagnostics
            .extend(dialect::recognise_gpss_world(&compilation.deck, simulates));
    }
    if has_errors {
        // What is wrong makes much else look odd.
        compilation
            .diagnostics
            .retain(|message| message.slip().is_none_or(slips::explains_errors));
    } else {
        let slips = slips::find(&compilation);
        compilation.diagnostics.extend(slips);
        compilation
            .diagnostics
            .sort_by_key(|message| (message.span.is_none(), message.span));
    }
    if !simulates && !has_errors {
        let warning = Slip::NoSimulate.at(
            None,
            "the deck has no SIMULATE statement, so it is compiled but not run",
        );
        compilation
            .diagnostics
            .push(*warning.with_help("put SIMULATE at its top, in column 3 or later"));
    }
    compilation
}
