//! The language server, for the editor in the page.

use std::cell::RefCell;
use std::path::Path;

use puck_base::Diagnostic;
use puck_lsp::{Service, Unsaved};
use puck_model::Analysis;
use wasm_bindgen::prelude::*;

use crate::Answer;
use crate::project::Work;

/// The seconds for which definitions may run.
const PATIENCE: u64 = 2;

thread_local! {
    /// A worker has one server.
    static WORK: RefCell<Work> = RefCell::default();
}

/// A file that the model inserts or imports is judged as its part.
fn check(path: &Path, unsaved: &Unsaved) -> (Analysis, Vec<Diagnostic>) {
    let mut work = WORK.with_borrow(Clone::clone);
    let name = |path: &Path| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    work.files.extend(
        unsaved
            .iter()
            .map(|(path, text)| (name(path), text.clone())),
    );
    // A slip in the options is told when the model is run.
    let compiler = work.compiler(PATIENCE).unwrap_or_default();
    let mut examined = compiler.examine(path.with_file_name(&work.main), work.text());
    if !(examined.analysis.sources().all().iter()).any(|source| Path::new(&*source.file) == path)
        && name(path) != work.main
    {
        examined = compiler.examine(path, &unsaved[path]);
    }
    (examined.analysis, examined.messages)
}

#[wasm_bindgen]
pub struct Editing(Service<'static>);

#[wasm_bindgen]
impl Editing {
    #[wasm_bindgen(constructor)]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Editing {
        Editing(Service::new(&check))
    }

    /// The model's files and options, but for the text in the editor. Gives the messages for the client.
    #[wasm_bindgen(js_name = setWork)]
    pub fn set_work(&mut self, work: &str) -> Answer<Vec<String>> {
        WORK.set(Work::read(work)?);
        self.0.forget();
        Ok(self.0.exchange(None))
    }

    /// Takes a message of the protocol, and gives those that follow from it.
    pub fn exchange(&mut self, message: &str) -> Vec<String> {
        self.0.exchange(Some(message))
    }
}
