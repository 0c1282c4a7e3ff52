//! What holds for one command from its start to its end. A shell has one command in a process, but a
//! program that embeds Puck may have one on each thread.

use std::cell::RefCell;
use std::ffi::OsString;
use std::io::{self, Cursor};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use puck_base::Silence;

use super::embedded::Reply;
use crate::dialect::Choice;

#[derive(Default)]
pub(super) struct Invocation {
    /// The arguments, without the program's name.
    pub words: OnceLock<Vec<OsString>>,
    pub choice: OnceLock<Choice>,
    pub silence: OnceLock<Silence>,
    /// Without one, the command has the process's own streams and signals.
    pub caller: Option<Arc<Caller>>,
}

/// A program that has called a command.
#[derive(Default)]
pub(super) struct Caller {
    /// It stands in for the file that the command names.
    pub text: Option<String>,
    pub keyboard: Mutex<Cursor<Vec<u8>>>,
    pub is_interrupted: AtomicBool,
    /// It takes the results as they are, and not in a format.
    pub wants_results: bool,
    pub wants_charts: bool,
    pub reply: Mutex<Reply>,
}

static OF_PROCESS: LazyLock<Arc<Invocation>> = LazyLock::new(Arc::default);

/// The words that start `puck` in another process, if this one's own file does not.
pub(super) static LAUNCHER: OnceLock<Vec<OsString>> = OnceLock::new();

thread_local! {
    static CURRENT: RefCell<Option<Arc<Invocation>>> = const { RefCell::new(None) };
}

pub(super) fn current() -> Arc<Invocation> {
    CURRENT
        .with_borrow(Clone::clone)
        .unwrap_or_else(|| OF_PROCESS.clone())
}

/// It holds for the rest of this thread's life.
pub(super) fn enter(invocation: Arc<Invocation>) {
    CURRENT.set(Some(invocation));
}

pub(super) fn caller() -> Option<Arc<Caller>> {
    current().caller.clone()
}

/// A program and its first arguments, to which those of `puck` are added.
pub(super) fn launcher() -> io::Result<Vec<OsString>> {
    match LAUNCHER.get() {
        Some(words) => Ok(words.clone()),
        None => Ok(vec![std::env::current_exe()?.into()]),
    }
}

impl Caller {
    pub(super) fn reply(&self) -> MutexGuard<'_, Reply> {
        self.reply.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
