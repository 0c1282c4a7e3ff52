//! Runs a model to its end, showing progress and listening for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget};
use puck_model::{Pace, Run, Trouble};

use super::host::Console;
use super::screen::{is_closed_pipe, unless_closed};
use super::{Failure, invocation, replacement};

const QUIET_TIME: Duration = Duration::from_secs(1);

pub static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The first Ctrl-C asks the run to stop. A second ends a run that waits for the keyboard.
pub fn listen_for_interrupts() {
    static INSTALL: Once = Once::new();
    if invocation::caller().is_some() {
        return;
    }
    INSTALL.call_once(|| {
        // Without the handler, Ctrl-C ends the process as usual.
        _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                replacement::publish_all();
                std::process::exit(1);
            }
        });
    });
}

pub(crate) fn lock(console: &Mutex<Console>) -> MutexGuard<'_, Console> {
    console
        .lock()
        .unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// A pipe that its reader has closed is a quiet end.
pub fn cannot_write(error: std::io::Error) -> Failure {
    match is_closed_pipe(&error) {
        true => Failure::Exit(0),
        false => Failure::Use(format!("cannot write the output: {error}")),
    }
}

/// How the program ends after a run that had no trouble with its output.
pub(crate) fn verdict(run: &Run, has_failed: bool) -> Result<(), Failure> {
    match run.exit_code() {
        _ if has_failed => Err(Failure::Model),
        0 => Ok(()),
        code => Err(Failure::Exit(u8::try_from(code).unwrap_or(1))),
    }
}

/// Gives the console the results as they come, and then the lines that `closing` gives.
/// A model that asks not to be run has no run.
pub(crate) fn print(
    run: Option<Run>,
    console: Console,
    closing: impl FnOnce(&Run, Duration) -> String,
    dispose: fn(Run),
) -> Result<(), Failure> {
    let (console, start) = (Arc::new(Mutex::new(console)), Instant::now());
    let mut ending = Ok(());
    let mut last_lines = String::new();
    if let Some(mut run) = run {
        let has_failed = finish(&mut run, &console, |_| Pace::Full);
        ending = verdict(&run, has_failed);
        last_lines = closing(&run, start.elapsed());
        dispose(run);
    }
    close(&console, &last_lines, ending)
}

/// Prints the last lines, and says how the program ends.
pub(super) fn close(
    console: &Mutex<Console>,
    last_lines: &str,
    ending: Result<(), Failure>,
) -> Result<(), Failure> {
    let mut console = lock(console);
    let written = unless_closed(console.print(last_lines)).and(unless_closed(console.flush()));
    match ending {
        _ if let Some(verdict) = console.verdict() => Err(verdict),
        Err(Failure::Model) => ending,
        _ => written.map_err(cannot_write).and(ending),
    }
}

/// Tells any thread whether this command has been interrupted.
pub(crate) fn interruption() -> impl Fn() -> bool + Send + Sync {
    let caller = invocation::caller();
    move || {
        let flag = caller.as_ref().map(|caller| &caller.is_interrupted);
        flag.unwrap_or(&INTERRUPTED).load(Ordering::Relaxed)
    }
}

pub(crate) fn is_interrupted() -> bool {
    interruption()()
}

/// A bar draws itself only on a terminal, and never on that of a caller.
pub(super) fn shown(bar: ProgressBar) -> ProgressBar {
    if invocation::caller().is_some() {
        bar.set_draw_target(ProgressDrawTarget::hidden());
    }
    bar
}

/// Tells the console of any trouble, and of the last warnings. Gives whether there was trouble.
pub(crate) fn finish(
    run: &mut Run,
    console: &Arc<Mutex<Console>>,
    pace: impl FnMut(&Run) -> Pace,
) -> bool {
    finish_by(run, console, pace, |run, pace| run.finish(pace))
}

/// The same, where `go` takes the run to its end at the pace that it is given.
pub(super) fn finish_by(
    run: &mut Run,
    console: &Arc<Mutex<Console>>,
    mut pace: impl FnMut(&Run) -> Pace,
    go: impl FnOnce(&mut Run, &mut dyn FnMut(&Run) -> Pace) -> Result<(), Trouble>,
) -> bool {
    let (start, mut spinner) = (Instant::now(), None);
    listen_for_interrupts();
    let is_interrupted = interruption();
    run.set_host(console.clone());
    let outcome = go(run, &mut |run| {
        if is_interrupted() {
            return Pace::Interrupt;
        } else if start.elapsed() >= QUIET_TIME {
            let spinner = spinner.get_or_insert_with(|| shown(ProgressBar::new_spinner()));
            lock(console).progress = spinner.clone();
            spinner.set_message(run.status());
            spinner.tick();
        }
        pace(run)
    });
    let trouble = outcome.err();
    trouble.iter().for_each(|trouble| run.announce(trouble));
    spinner.iter().for_each(ProgressBar::finish_and_clear);
    for warning in run.warnings(trouble.as_ref()) {
        lock(console).warn(&warning);
    }
    trouble.is_some()
}
