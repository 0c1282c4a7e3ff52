//! GPSS/H as the model layer sees it.

use std::sync::Arc;

use puck_base::{Diagnostic, Input, Limits, Loader, SharedHost, Sources, Span};
use puck_model::{
    Analysis, Answer, Block, Claim, Error, Flow, Hooks, Language, Layout, Parameter, Run, Settings,
};
use puck_stats::Family;

use crate::draft::Typed;
use crate::report::classic;
use crate::{Class, Compilation, Glossary, Term, compile, compile_with, listing, simulation};

/// The original's layout of reports and messages.
pub const LAYOUT: Layout = Layout::new(classic::render, listing::run_message);

/// The language from which a deck's IMPORT statements take blocks.
pub trait Importer: Send + Sync {
    /// The terms of a file that is imported whole. See [`Glossary`].
    fn terms(
        &self,
        from: &str,
        file: &str,
        span: Span,
        loader: Loader,
        limits: &Limits,
    ) -> Result<Vec<Term>, String>;

    /// Fills in the procedures that the deck has set aside. Any errors join the deck's.
    fn link(&self, deck: &mut Compilation, loader: Loader, host: SharedHost);
}

/// The language of GPSS/H decks. By default they can import nothing.
#[derive(Clone, Copy, Default)]
pub struct GpssH(Option<&'static dyn Importer>);

impl GpssH {
    pub const fn importing(importer: &'static dyn Importer) -> GpssH {
        GpssH(Some(importer))
    }
}

impl Language for GpssH {
    fn extension(&self) -> &'static str {
        "gps"
    }

    fn analyse(&self, input: Input, limits: &Limits, loader: Loader, host: SharedHost) -> Analysis {
        let Some(importer) = self.0 else {
            return Analysis::new(compile(input, limits, loader));
        };
        let glossary: Glossary =
            &|from, file, span, loader| importer.terms(from, file, span, loader, limits);
        let mut deck = compile_with(input, limits, loader, glossary);
        importer.link(&mut deck, loader, host);
        Analysis::new(deck)
    }

    fn variate(&self, family: &Family) -> Option<(&'static str, String)> {
        Some(("GPSS/H", crate::variates::operand(family)?))
    }

    fn draft(&self) -> Option<Box<dyn puck_model::Draft>> {
        Some(Box::new(Typed::default()))
    }
}

impl puck_model::Model for Compilation {
    fn topics(&self) -> Vec<puck_base::Topic> {
        self.topics.clone()
    }

    fn sources(&self) -> &Sources {
        Compilation::sources(self)
    }

    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.named_parameters()
    }

    fn parameter(&self, name: &str) -> Answer<Parameter> {
        self.parameter_named(name)
    }

    fn parameter_expression(&self, name: &str) -> String {
        self.reading(name)
    }

    fn build(mut self: Arc<Self>, settings: &Settings) -> Result<Run, Error> {
        let mut hooks = Hooks::default();
        if !settings.values.is_empty() || settings.warm_up.is_some() || settings.seeding.is_some() {
            let deck = Arc::make_mut(&mut self);
            hooks = Hooks::declare(&mut deck.program, settings);
            for (name, value) in hooks.values() {
                deck.override_value(name, value).map_err(Error::Name)?;
            }
            if let Some(time) = settings.warm_up {
                deck.override_warm_up(time);
            }
            if let Some(numbers) = hooks.seeding() {
                deck.override_seeding(numbers);
            }
            deck.emit_overrides();
        }
        simulation::start(&self, hooks, settings)
    }

    fn expansion(&self) -> (String, Option<Diagnostic>) {
        let (text, warning) = self.translate();
        (text, warning.map(|warning| *warning))
    }

    fn flow(&self) -> Option<Flow> {
        let mut claims = vec![None; self.model.versions.len()];
        for used in &self.outline.uses {
            let topic = match (used.operation, used.class) {
                (Some("SEIZE" | "PREEMPT"), Class::Facility) => "facilities",
                (Some("ENTER"), Class::Storage) => "storages",
                _ => continue,
            };
            if let Some(version) = used.version {
                let name = used
                    .number
                    .map(|number| self.model.name(used.class, number));
                claims[version] = Some(Claim::new(topic, name));
            }
        }
        let mut flow = Flow::default();
        let versions = self.model.versions.iter().zip(&self.outline.ways);
        for ((version, ways), claim) in versions.zip(claims) {
            let mut block = Block::default();
            let label = self.model.symbol(Class::Block, version.block as i32);
            block.label = label.unwrap_or_default().into();
            block.text.clone_from(&version.text);
            block.span = Some(version.span);
            block.is_source = ways.source.is_some();
            block.goes_on = ways.goes_on;
            for exit in ways
                .exits
                .iter()
                .filter_map(|&exit| u32::try_from(exit?).ok())
            {
                if exit == version.block + 1 {
                    block.goes_on = true;
                } else if !block.exits.contains(&exit) {
                    block.exits.push(exit);
                }
            }
            block.claim = claim;
            flow.blocks.entry(version.block).or_insert(block);
        }
        Some(flow)
    }

    fn index(&self) -> puck_model::Index {
        crate::index::of(self)
    }

    fn remedies(&self, message: &Diagnostic) -> Vec<puck_model::Remedy> {
        crate::remedies::of(&self.deck, message)
    }

    fn idleness(&self) -> Option<&'static str> {
        (!self.simulates).then_some("a deck without SIMULATE cannot be run")
    }

    fn layout(&self) -> Option<Layout> {
        Some(LAYOUT)
    }

    fn c_header(&self) -> Option<String> {
        Some(puck_foreign::HEADER.into())
    }
}
