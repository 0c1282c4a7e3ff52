//! A model's files and options, compiled.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use puck::{Compiler, Dialect, Examined};
use puck_base::{Diagnostic, Limit, Limits, Severity, Sources};
use puck_experiment::Sweep;
use puck_model::{Model, Run, Settings, Warning};
use puck_output::Film;
use puck_stats::Seeding;
use serde::Deserialize;
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::host::Page;
use crate::{Answer, Progress};

const FILMED_STEPS: u64 = 50_000;
const MOST_MESSAGES: usize = 200;

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Work {
    pub main: String,
    pub files: BTreeMap<String, String>,
    pub options: Options,
}

/// As they stand in the form. An empty one is not given.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    dialect: String,
    start: String,
    set: String,
    replication: String,
    pub keyboard: String,
}

/// A tab has less memory than a process, and its user less patience.
pub(crate) fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.set(Limit::Transactions, 1_000_000);
    limits.set(Limit::Cells, 20_000_000);
    limits.set(Limit::Standstill, 50_000_000);
    limits.set_output(20_000_000);
    limits
}

pub(crate) fn count(text: &str, subject: &str) -> Answer<Option<u32>> {
    match text.trim().parse() {
        _ if text.trim().is_empty() => Ok(None),
        Ok(count @ 1..=2_000_000_000) => Ok(Some(count)),
        _ => Err(format!(
            "{subject} must be a whole number from 1, not {text}"
        )),
    }
}

impl Work {
    pub(crate) fn read(text: &str) -> Answer<Work> {
        serde_json::from_str(text)
            .map_err(|error| format!("the model's files cannot be read: {error}"))
    }

    pub(crate) fn text(&self) -> &str {
        self.files.get(&self.main).map_or("", String::as_str)
    }

    /// Definitions may run for that many seconds.
    pub(crate) fn compiler(&self, patience: u64) -> Answer<Compiler> {
        let mut limits = limits();
        limits.set_patience(Duration::from_secs(patience));
        let mut compiler = Compiler::new().limits(limits).files(self.files.clone());
        compiler = match &*self.options.dialect {
            "h" => compiler.dialect(Dialect::H),
            "world" => compiler.dialect(Dialect::World),
            _ => compiler,
        };
        let start = count(&self.options.start, "the count for START")?;
        Ok(start.into_iter().fold(compiler, Compiler::start))
    }

    pub(crate) fn settings(&self, model: &dyn Model) -> Answer<Settings> {
        let (mut settings, list) = (
            Settings::default(),
            self.options.set.split('=').map(str::trim),
        );
        for assignment in Vec::from_iter(list).join("=").split_whitespace() {
            let parts = assignment.trim_end_matches([',', ';']).split_once('=');
            let (name, list) =
                parts.ok_or(format!("a value is set as NAME=VALUE, not as {assignment}"))?;
            let parameter = model
                .parameter(name)
                .map_err(|why| puck_model::Error::Name(why).to_string())?;
            let (sweep, texts) = Sweep::of(name, list, &parameter)?;
            let [value] = sweep.values[..] else {
                return Err(format!(
                    "one run takes one value of {name}; an experiment takes several"
                ));
            };
            settings
                .texts
                .extend(texts.map(|texts| (name.into(), texts)));
            settings.values.push((name.into(), value));
        }
        let replication = count(&self.options.replication, "the replication")?;
        settings.seeding = replication.map(|number| Seeding::new(1, number, false, false));
        Ok(settings)
    }
}

pub(crate) fn message(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let Warning { file, line, .. } = Warning::of(diagnostic, sources);
    let text = puck_output::render(diagnostic, sources, false);
    json!({ "isError": diagnostic.severity == Severity::Error, "file": file, "line": line, "text": text })
}

#[wasm_bindgen]
pub struct Project {
    pub(crate) work: Work,
    pub(crate) examined: Arc<Examined>,
}

impl Project {
    pub(crate) const PATIENCE: u64 = 20;

    pub(crate) fn model(&self) -> Answer<Arc<dyn Model>> {
        let model = self
            .examined
            .analysis
            .model()
            .ok_or("the model has errors")?;
        model
            .idleness()
            .map_or(Ok(model.clone()), |why| Err(why.into()))
    }

    /// With the options of the form, and whatever else is asked.
    pub(crate) fn begin(&self, ask: impl FnOnce(&mut Settings)) -> Answer<(Run, Settings)> {
        let model = self.model()?;
        let mut settings = self.work.settings(&*model)?;
        ask(&mut settings);
        let run = model.start(&settings).map_err(|error| error.to_string())?;
        Ok((run, settings))
    }
}

#[wasm_bindgen]
impl Project {
    #[wasm_bindgen(constructor)]
    pub fn new(work: &str) -> Answer<Project> {
        let work = Work::read(work)?;
        let examined = work
            .compiler(Project::PATIENCE)?
            .examine(&work.main, work.text());
        Ok(Project {
            work,
            examined: Arc::new(examined),
        })
    }

    /// The compiler's errors and warnings, and what can be set.
    pub fn survey(&self) -> String {
        let Examined {
            analysis,
            messages,
            note,
            ..
        } = &*self.examined;
        let shown = messages
            .iter()
            .filter(|own| own.severity != Severity::Note)
            .take(MOST_MESSAGES);
        let parameters = analysis
            .model()
            .map(|model| model.parameters())
            .unwrap_or_default();
        let numbers = parameters
            .into_iter()
            .filter(|own| own.characters.is_none());
        json!({
            "messages": shown.map(|own| message(own, analysis.sources())).collect::<Value>(),
            "note": note,
            "hasErrors": analysis.model().is_none(),
            "parameters": numbers.map(|own| own.name).collect::<Value>(),
        })
        .to_string()
    }

    /// The film, and its page. A layout among the files serves if it has the model's name.
    pub fn film(&self, progress: &js_sys::Function) -> Answer<Vec<String>> {
        let ((mut run, _), progress) = (self.begin(Film::prepare)?, Progress::to(progress));
        run.set_host(Page::new(self, None).shared());
        let mut film = Film::of(
            &mut run,
            self.model()?.flow().as_ref(),
            FILMED_STEPS,
            &|run| {
                progress.tell(|| run.status());
                false
            },
        );
        film.cut = film
            .cut
            .map(|why| why.split("; ").next().unwrap_or_default().into());
        self.layout()?
            .into_iter()
            .for_each(|layout| _ = film.lay_out(layout));
        Ok(vec![json!(film).to_string(), film.page(&self.work.main)])
    }
}

impl Project {
    pub(crate) fn layout(&self) -> Answer<Option<puck_output::Floor>> {
        let name = std::path::Path::new(&self.work.main).with_extension("lay");
        let name = name.to_string_lossy();
        let Ok(text) = (self.examined.reader)(&name) else {
            return Ok(None);
        };
        let line = |span: puck_base::Span| text[..span.start as usize].matches('\n').count() + 1;
        let layout = puck_output::read_floor(&text, 0);
        layout
            .map(Some)
            .map_err(|error| format!("{name}:{}: {}", error.span.map_or(1, line), error.message))
    }
}
