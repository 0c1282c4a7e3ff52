//! Paths of version 0.1 whose items have moved since, or have become adapters over `puck-model`.

#![allow(deprecated, missing_docs)]

use std::path::Path;

use crate::cli;
pub use crate::cli::{Failure, main};
use crate::loading::Loaded;

pub mod animate {
    pub use crate::cli::animate::Animate;
}

pub mod experiment {
    pub use crate::cli::experiment::Experiment;
}

pub mod federate {
    pub use crate::cli::federate::Federation;
}

pub mod libraries {
    pub use crate::cli::libraries::Libraries;
}

pub mod options {
    pub use crate::cli::options::Options;
}

pub mod paths {
    pub use crate::disk::{Guard, find, folder_of, is_same_file, match_case, read_text};
}

pub mod model {
    use std::path::PathBuf;

    use puck_base::{Diagnostic, Encoding, Limits, Sources};
    use puck_model::Analysis;

    use super::*;

    #[deprecated = "use `puck::Model`"]
    pub struct Model {
        pub path: PathBuf,
        pub files: Vec<PathBuf>,
        pub encoding: Encoding,
        pub compiled: Compiled,
    }

    #[deprecated = "use `puck_model::Model`"]
    pub enum Compiled {
        Deck(Box<puck_gpss::Compilation>),
        Program(Box<puck_slx::Compilation>),
    }

    impl Model {
        pub(super) fn of(loaded: &Loaded) -> Model {
            let deck = loaded.analysis.compilation().cloned().map(Box::new);
            let program = || loaded.analysis.compilation().cloned().map(Box::new);
            let compiled = deck
                .map(Compiled::Deck)
                .or_else(|| program().map(Compiled::Program));
            Model {
                path: loaded.path.clone(),
                files: loaded.files.clone(),
                encoding: loaded.encoding,
                compiled: compiled.expect("these paths know of no other language"),
            }
        }

        pub(super) fn loaded(&self) -> Loaded {
            Loaded {
                path: self.path.clone(),
                files: self.files.clone(),
                encoding: self.encoding,
                dialect: None,
                note: None,
                is_saved: false,
                shelf: None,
                analysis: match &self.compiled {
                    Compiled::Deck(deck) => Analysis::new((**deck).clone()),
                    Compiled::Program(program) => Analysis::new((**program).clone()),
                },
            }
        }

        pub(super) fn compilation(&self) -> &dyn puck_model::Model {
            match &self.compiled {
                Compiled::Deck(deck) => &**deck,
                Compiled::Program(program) => &**program,
            }
        }

        pub fn load(path: &Path, limits: &Limits) -> Result<Model, Failure> {
            let mut loading = cli::loading(limits);
            loading.choice.dialect = Some(crate::Dialect::H);
            Ok(Model::of(&loading.load(path).map_err(Failure::of_use)?))
        }

        pub fn typed(text: &str, limits: &Limits) -> Model {
            Model::of(&cli::loading(limits).typed(text))
        }

        pub fn sources(&self) -> &Sources {
            self.compilation().sources()
        }

        pub fn diagnostics(&self) -> &[Diagnostic] {
            self.compilation().diagnostics()
        }

        pub fn protect(&self, output: &Path) -> Result<(), Failure> {
            cli::output::protect(&self.loaded(), output)
        }
    }
}

pub mod variation {
    use puck_experiment::Subject;

    use super::model::{Compiled, Model};
    use super::*;
    pub use crate::cli::variation::Variation;

    impl Variation {
        #[deprecated = "use `puck::Model::set`"]
        pub fn apply(&self, model: &mut Model) -> Result<(), Failure> {
            let mut apply = || {
                let settings = self.settings(model.compilation())?;
                let mut subject = match &mut model.compiled {
                    Compiled::Deck(deck) => Subject::Deck(deck),
                    Compiled::Program(program) => Subject::Program(program),
                };
                for (name, value) in &settings.values {
                    subject.set(name, *value)?;
                }
                settings
                    .warm_up
                    .map_or(Ok(()), |time| subject.warm_up(time))?;
                settings
                    .seeding
                    .map_or(Ok(()), |seeding| subject.seed(seeding))
            };
            apply().map_err(Failure::Use)
        }
    }
}

pub mod host {
    use std::io;
    use std::ops::{Deref, DerefMut};

    use puck_base::{Host, Request};

    use super::model::Model;
    use super::options::Options;
    use super::*;
    pub use crate::cli::host::Format;

    pub struct Console(pub(super) cli::host::Console);

    impl Console {
        pub fn new(
            deck: &Model,
            options: &Options,
            format: Format,
            output: Option<&Path>,
        ) -> Result<Console, Failure> {
            cli::host::Console::new(&deck.loaded(), options, format, output).map(Console)
        }
    }

    impl Deref for Console {
        type Target = cli::host::Console;

        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }

    impl DerefMut for Console {
        fn deref_mut(&mut self) -> &mut Self::Target {
            &mut self.0
        }
    }

    impl Host for Console {
        fn perform(&mut self, serial: u64, request: Request) -> io::Result<Option<String>> {
            self.0.perform(serial, request)
        }
    }
}

pub mod messages {
    pub use puck_output::render;

    use super::*;
    pub use crate::cli::messages::{show, tell, wants_colour};

    pub fn show_all(model: &model::Model, least: puck_base::Severity) -> Result<(), Failure> {
        cli::messages::show_all(&model.loaded(), least)
    }
}

pub mod drive {
    use std::sync::{Mutex, MutexGuard, PoisonError};
    use std::time::Duration;

    use super::host::Console;
    use super::model::{Compiled, Model};
    use super::*;
    pub use crate::cli::drive::{INTERRUPTED, cannot_write, listen_for_interrupts};

    pub fn lock(console: &Mutex<Console>) -> MutexGuard<'_, Console> {
        console.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cannot_link(error: puck_kernel::LinkError) -> Failure {
        Failure::of_use(puck_model::Error::Link(error))
    }

    /// The limits are those with which the model was compiled.
    pub fn run(
        model: &Model,
        _limits: &puck_base::Limits,
        console: Console,
        closing: impl FnOnce(&puck_gpss::Simulation, Duration) -> String,
    ) -> Result<(), Failure> {
        let run = cli::output::start(&model.loaded(), &Default::default())?;
        cli::drive::print(
            run,
            console.0,
            |run, elapsed| match model.compiled {
                Compiled::Deck(_) => closing(&run.clone().into(), elapsed),
                Compiled::Program(_) => String::new(),
            },
            drop,
        )
    }
}

pub mod output {
    use super::*;
    pub use crate::cli::output::Style;

    /// The variation must have been applied.
    pub fn run(
        model: &mut model::Model,
        options: &options::Options,
        variation: &variation::Variation,
        style: Style,
        output: Option<&Path>,
    ) -> Result<(), Failure> {
        let settings = (Default::default(), &variation.values()[..]);
        cli::output::run(&model.loaded(), options, settings, style, output, drop)
    }
}

pub mod prompt {
    use super::model::Model;
    use super::options::Options;
    use super::*;

    pub type Preparation<'a> = &'a dyn Fn(&Model) -> Result<host::Console, Failure>;

    pub fn run(
        file: Option<&Path>,
        options: &Options,
        prepare: Preparation,
    ) -> Result<(), Failure> {
        run_varied(file, options, prepare, None)
    }

    pub fn run_varied(
        file: Option<&Path>,
        options: &Options,
        prepare: Preparation,
        variation: Option<&variation::Variation>,
    ) -> Result<(), Failure> {
        let prepare = |loaded: &Loaded| Ok(prepare(&Model::of(loaded))?.0);
        cli::prompt::run(file, options, &prepare, variation)
    }
}
