//! `puck._native`: the commands and a stepped run, with the GIL released while they work.
//! Keywords, results and exceptions are Python, in `puck/`.

mod reply;
mod stepping;

use std::ffi::OsString;

use puck::cli::embedded::{self, Call};
use pyo3::prelude::*;
use reply::{Reply, Results};
use stepping::{Failure, Run};

/// Does the work without the GIL. What a signal's handler raises stops it, and is raised afterwards.
fn interruptibly<T: Send>(
    python: Python,
    work: impl FnOnce(&mut dyn FnMut() -> bool) -> T + Send,
) -> PyResult<T> {
    let mut raised = None;
    let done = python.detach(|| {
        work(&mut || {
            if raised.is_none() {
                raised = Python::attach(|python| python.check_signals()).err();
            }
            raised.is_some()
        })
    });
    raised.map_or(Ok(done), Err)
}

fn call_of(words: Vec<OsString>, text: Option<String>) -> Call {
    let mut call = Call::default();
    (call.words, call.text) = (words, text);
    call
}

#[pyfunction]
fn obey(
    python: Python,
    words: Vec<OsString>,
    text: Option<String>,
    keyboard: String,
    wants_results: bool,
    wants_charts: bool,
) -> PyResult<Reply> {
    let mut call = call_of(words, text);
    call.keyboard = keyboard;
    call.wants_results = wants_results;
    call.wants_charts = wants_charts;
    Reply::of(python, interruptibly(python, |ask| call.obey(ask))?)
}

#[pyfunction]
fn start(
    python: Python,
    words: Vec<OsString>,
    text: Option<String>,
) -> PyResult<(Reply, Option<Run>)> {
    let (reply, started) = interruptibly(python, |ask| call_of(words, text).start(ask))?;
    Ok((Reply::of(python, reply)?, started.map(Run::of)))
}

#[pyfunction]
fn launch_with(words: Vec<OsString>) {
    embedded::launch_with(words);
}

#[pyfunction]
fn puck_main(python: Python, words: Vec<OsString>) -> u8 {
    python.detach(|| puck::cli::puck_with(words))
}

#[pyfunction]
fn gpssh_main(python: Python, words: Vec<OsString>) -> u8 {
    python.detach(|| puck::cli::gpssh_with(words))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    embedded::interrupt_steps_when(stepping::has_been_signalled);
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<Reply>()?;
    module.add_class::<Results>()?;
    module.add_class::<Run>()?;
    module.add_function(wrap_pyfunction!(obey, module)?)?;
    module.add_function(wrap_pyfunction!(start, module)?)?;
    module.add_function(wrap_pyfunction!(launch_with, module)?)?;
    module.add_function(wrap_pyfunction!(puck_main, module)?)?;
    module.add_function(wrap_pyfunction!(gpssh_main, module)?)
}
