//! A run that moves on the thread that asks it to.

use std::cell::{Cell as Slot, RefCell};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use puck::cli::embedded::Started;
use puck::{Cell, Error};
use puck_base::Severity;
use pyo3::exceptions::{PyException, PyKeyError, PyKeyboardInterrupt};
use pyo3::prelude::*;

use crate::reply::{Results, as_json};

pyo3::create_exception!(
    puck._native,
    Failure,
    PyException,
    "It holds a text, and a diagnostic as JSON if the model is to blame."
);

/// Taking the GIL may mean a wait, so it is done seldom.
const GLANCE: Duration = Duration::from_millis(50);

thread_local! {
    static LAST_GLANCE: Slot<Instant> = Slot::new(Instant::now());
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

pub(crate) fn has_been_signalled() -> bool {
    if LAST_GLANCE.get().elapsed() >= GLANCE {
        let raised = Python::attach(|python| python.check_signals()).err();
        LAST_GLANCE.set(Instant::now());
        RAISED.set(raised);
    }
    RAISED.with_borrow(Option::is_some)
}

fn exception(error: Error) -> PyErr {
    let text = error.to_string();
    match error {
        Error::Interrupted => RAISED.take().unwrap_or(PyKeyboardInterrupt::new_err(())),
        Error::NoFigure(..) => PyKeyError::new_err(text),
        Error::Failed(own) | Error::Deadlock(own) | Error::Standstill(own) => {
            let diagnostic = as_json(Severity::Error, own.parts(), own.annotated());
            Failure::new_err((text, Some(diagnostic)))
        }
        Error::Expression(ref own) if let Some(help) = own.help() => {
            Failure::new_err((format!("{text}; {help}"), None::<String>))
        }
        _ => Failure::new_err((text, None::<String>)),
    }
}

#[derive(IntoPyObject)]
enum Value {
    Integer(i64),
    Real(f64),
    Text(Option<String>),
}

#[pyclass(frozen, module = "puck._native")]
pub(crate) struct Run(Mutex<Started>);

impl Run {
    pub(crate) fn of(started: Started) -> Run {
        Run(Mutex::new(started))
    }

    /// Another thread may be moving the run, so even the wait for it is without the GIL.
    fn with<T: Send>(&self, python: Python, work: impl FnOnce(&mut Started) -> T + Send) -> T {
        LAST_GLANCE.set(Instant::now());
        python.detach(|| work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Run {
    fn clock(&self, python: Python) -> f64 {
        self.with(python, |own| own.run.clock())
    }

    fn is_finished(&self, python: Python) -> bool {
        self.with(python, |own| own.run.is_finished())
    }

    fn parameters(&self, python: Python) -> Vec<String> {
        let all = self.with(python, |own| own.parameters());
        all.into_iter().map(|parameter| parameter.name).collect()
    }

    fn step(&self, python: Python, count: u64) -> PyResult<()> {
        let outcome = self.with(python, |own| own.run.step(count));
        outcome.map_err(exception)
    }

    fn until(&self, python: Python, time: f64) -> PyResult<()> {
        let outcome = self.with(python, |own| own.run.until(time));
        outcome.map_err(exception)
    }

    fn ask(&self, python: Python, expression: &str) -> PyResult<Value> {
        let answer = self.with(python, |own| own.run.ask(expression));
        Ok(match answer.map_err(exception)? {
            Cell::Integer(value) => Value::Integer(value),
            Cell::Real(value) => Value::Real(value),
            Cell::Text(text) => Value::Text(Some(text)),
            Cell::Empty => Value::Text(None),
        })
    }

    /// Each is a name and an expression. Nothing changes unless all can be assigned.
    fn assign(&self, python: Python, assignments: Vec<(String, String)>) -> PyResult<()> {
        let outcome = self.with(python, |own| {
            let mut changed = own.run.clone();
            for (name, value) in &assignments {
                changed.assign(&format!("{}={value}", own.target_for(name)?))?;
            }
            own.run = changed;
            Ok(())
        });
        outcome.map_err(exception)
    }

    fn figure(&self, python: Python, name: &str) -> PyResult<f64> {
        let figure = self.with(python, |own| own.run.figure(name));
        figure.map_err(exception)
    }

    fn copy(&self, python: Python) -> Run {
        Run::of(self.with(python, |own| own.clone()))
    }

    fn finish(&self, python: Python) -> PyResult<(Results, BTreeMap<String, String>)> {
        let (results, files) = self.with(python, |own| own.finish()).map_err(exception)?;
        Ok((Results(results), files))
    }
}
