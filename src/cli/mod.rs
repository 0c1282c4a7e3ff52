//! The two programs, `puck` and `gpssh`: their options, the disk and the terminal, and exit codes.
//! Only this folder prints or exits.

pub(crate) mod animate;
mod check;
mod dialect;
pub(crate) mod drive;
pub mod embedded;
pub(crate) mod experiment;
pub(crate) mod federate;
mod fit;
mod fom;
mod gpssh;
pub(crate) mod host;
mod invocation;
pub(crate) mod libraries;
pub(crate) mod messages;
mod observation;
pub(crate) mod options;
pub(crate) mod output;
pub(crate) mod prompt;
mod puck;
mod replacement;
mod screen;
mod slurm;
pub(crate) mod variation;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

pub use gpssh::{gpssh, gpssh_with};
pub use puck::{puck, puck_with};
use puck_base::{Decoded, Limits};
use puck_model::Language;

use crate::loading::{Loaded, Loading, stack_for};

/// Those that the program knows besides the usual ones.
static LANGUAGES: OnceLock<&[&dyn Language]> = OnceLock::new();

pub(crate) fn loading(limits: &Limits) -> Loading {
    let mut loading = Loading::default();
    loading
        .languages
        .extend(LANGUAGES.get().copied().unwrap_or_default());
    loading.limits = limits.clone();
    loading.choice = dialect::chosen();
    loading.tell = messages::tell;
    loading
}

pub(crate) fn load(path: &Path, limits: &Limits) -> Result<Loaded, Failure> {
    let loading = loading(limits);
    let (path, source, is_saved) = read(&loading, path)?;
    fitting_options(loading.analyse(&path, &source, is_saved))
}

/// The text that a caller has given in place of the command's file.
fn given_text() -> Option<Decoded> {
    Some(puck_base::decode(
        invocation::caller()?.text.as_ref()?.as_bytes(),
    ))
}

/// See [`Loading::read`].
fn read(loading: &Loading, path: &Path) -> Result<(PathBuf, Decoded, bool), Failure> {
    match given_text() {
        Some(source) => Ok((path.into(), source, false)),
        None => loading.read(path).map_err(Failure::of_use),
    }
}

/// The model, unless an option is meant for another dialect.
fn fitting_options(loaded: Loaded) -> Result<Loaded, Failure> {
    match dialect::chosen().start.is_some() && loaded.dialect != Some(crate::Dialect::World) {
        true => Err(Failure::Use("--start goes with a GPSS World model".into())),
        false => Ok(loaded),
    }
}

/// How a program ends.
#[derive(Debug)]
pub enum Failure {
    /// The model has an error, which has been reported.
    Model,
    /// An end with no message: by an SLX program's `exit`, or because nobody reads the output.
    Exit(u8),
    /// Wrong use, or a file that cannot be read or written.
    Use(String),
}

impl Failure {
    pub(crate) fn of_use(error: impl ToString) -> Failure {
        Failure::Use(error.to_string())
    }

    fn code(&self) -> u8 {
        match self {
            Failure::Exit(code) => *code,
            Failure::Model => 1,
            Failure::Use(_) => 2,
        }
    }
}

/// Runs a program's work with a stack for the deepest expression that the limits allow.
pub fn main(limits: &Limits, work: impl FnOnce() -> Result<(), Failure> + Send) -> ExitCode {
    conduct(limits, work).into()
}

/// The same, with the exit code as a number.
fn conduct(limits: &Limits, work: impl FnOnce() -> Result<(), Failure> + Send) -> u8 {
    let outcome = with_stack(limits, work, || {});
    if let Err(Failure::Use(message)) = &outcome {
        messages::tell(&format!("error: {message}\n"));
    }
    outcome.err().as_ref().map_or(0, Failure::code)
}

/// Does the work on another thread, and `meanwhile` on this one.
fn with_stack<T: Send>(
    limits: &Limits,
    work: impl FnOnce() -> Result<T, Failure> + Send,
    meanwhile: impl FnOnce(),
) -> Result<T, Failure> {
    let builder = std::thread::Builder::new().stack_size(stack_for(limits));
    let work = || {
        puck_kernel::Engine::from_environment().map_err(|name| {
            Failure::Use(format!(
                "PUCK_ENGINE is {name}, but the engines are native and bytecode"
            ))
        })?;
        puck_kernel::Specialisation::from_environment().map_err(|name| {
            Failure::Use(format!(
                "PUCK_LOWERING is {name}, but the lowerings are specialised and reference"
            ))
        })?;
        work()
    };
    std::thread::scope(|scope| {
        let worker = builder.spawn_scoped(scope, work).map_err(|error| {
            Failure::Use(format!(
                "there is not enough memory for expressions that deep: {error}"
            ))
        })?;
        meanwhile();
        (worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
