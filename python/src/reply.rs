//! What a command has given out.

use puck::cli::embedded::{self, Style};
use puck_base::Severity;
use puck_model::Warning;
use pyo3::prelude::*;

#[pyclass(frozen, get_all, module = "puck._native")]
pub(crate) struct Reply {
    code: u8,
    misuse: Option<String>,
    output: String,
    remarks: String,
    /// Each as JSON.
    messages: Vec<String>,
    results: Option<Py<Results>>,
}

/// With the fields of Python's `Diagnostic`.
pub(crate) fn as_json(severity: Severity, parts: &Warning, annotated: &str) -> String {
    let mut fields = serde_json::json!(parts);
    fields["severity"] = format!("{severity:?}").to_lowercase().into();
    fields["annotated"] = annotated.into();
    fields.to_string()
}

impl Reply {
    pub(crate) fn of(python: Python, reply: embedded::Reply) -> PyResult<Reply> {
        let results = reply.results.map(|own| Py::new(python, Results(own)));
        let messages = reply.messages.iter();
        Ok(Reply {
            code: reply.code,
            misuse: reply.misuse,
            output: String::from_utf8_lossy(&reply.output).into(),
            remarks: reply.remarks,
            messages: messages.map(|own| as_json(own.0, &own.1, &own.2)).collect(),
            results: results.transpose()?,
        })
    }
}

#[pyclass(frozen, module = "puck._native")]
pub(crate) struct Results(pub(crate) embedded::Results);

#[pymethods]
impl Results {
    fn data(&self) -> &str {
        &self.0.data
    }

    /// As JSON, CSV, a page and tables, by the names of `--format`.
    fn render(&self, python: Python, format: &str) -> String {
        let style = match format {
            "json" => Style::Json,
            "csv" => Style::Csv,
            "html" => Style::Html,
            _ => Style::Table,
        };
        python.detach(|| (self.0.render)(style))
    }
}
