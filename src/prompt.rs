//! Gives the REPL the disk and the terminal.

use std::io::stdout;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use puck_gpss::Diagnostic;
use puck_kernel::Sources;
use puck_repl::{Environment, Language, Origin, Refusal};

use crate::host::Console;
use crate::model::{Compiled, Model};
use crate::options::Options;
use crate::variation::Variation;
use crate::{Failure, drive, messages};

/// Shows a deck's messages, and opens its output. It fails if the deck has errors.
pub type Preparation<'a> = &'a dyn Fn(&Model) -> Result<Console, Failure>;

struct Surroundings<'a> {
    options: &'a Options,
    prepare: Preparation<'a>,
    variation: Option<&'a Variation>,
}

pub fn run(file: Option<&Path>, options: &Options, prepare: Preparation) -> Result<(), Failure> {
    run_varied(file, options, prepare, None)
}

/// The variation holds for each file that is loaded.
pub fn run_varied(
    file: Option<&Path>,
    options: &Options,
    prepare: Preparation,
    variation: Option<&Variation>,
) -> Result<(), Failure> {
    drive::listen_for_interrupts();
    puck_repl::run(
        &mut Surroundings {
            options,
            prepare,
            variation,
        },
        file,
    )
    .map_err(Failure::Use)
}

impl Surroundings<'_> {
    fn open_model(&self, origin: Origin) -> Result<Box<dyn Language>, Failure> {
        let is_file = matches!(origin, Origin::File(_));
        let mut model = match origin {
            Origin::File(path) => Model::load(path, &self.options.limits)?,
            Origin::Typed(text) => Model::typed(text, &self.options.limits),
        };
        let console = (self.prepare)(&model)?;
        if let Some(variation) = self.variation.filter(|_| is_file) {
            variation.apply(&mut model)?;
        }
        let has_listing = console.has_listing();
        let host = Arc::new(Mutex::new(console));
        let opened = match model.compiled {
            Compiled::Deck(deck) => puck_repl::deck::open(*deck, host, has_listing),
            Compiled::Program(program) => puck_repl::slx::open(*program, host),
        };
        opened.map_err(drive::cannot_link)
    }
}

impl Environment for Surroundings<'_> {
    fn open(&mut self, origin: Origin) -> Result<Box<dyn Language>, Refusal> {
        self.open_model(origin).map_err(|failure| match failure {
            Failure::Model | Failure::Exit(_) => Refusal::Errors,
            Failure::Use(why) => Refusal::Unreadable(why),
        })
    }

    fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        messages::render(
            diagnostic,
            sources,
            messages::wants_colour(&std::io::stderr()),
        )
    }

    fn interrupted(&self) -> &'static AtomicBool {
        &drive::INTERRUPTED
    }

    fn irreversibility(&self) -> Option<&str> {
        puck_foreign::is_any_open()
            .then_some("this replays the run, and a call of a C library cannot be taken back")
    }

    fn wants_colour(&self) -> bool {
        messages::wants_colour(&stdout())
    }
}
