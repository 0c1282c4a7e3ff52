//! The REPL, and a picture of where it stands.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use puck_base::{Diagnostic, Silence, Sources};
use puck_kernel::PuckId;
use puck_model::{Draft, Flow, Run};
use puck_output::{Film, Floor};
use puck_repl::{Debugger, Opened, Origin, Refusal, Surroundings};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::Answer;
use crate::host::{Page, lock};
use crate::project::Project;

const PATIENCE: Duration = Duration::from_millis(80);
/// Of each events chain.
const MOST_LISTED: usize = 40;

/// One model, from its start.
struct Bench {
    run: Run,
    page: Arc<Mutex<Page>>,
    silence: Silence,
    has_opened: bool,
}

impl Surroundings for Bench {
    fn open(&mut self, _: Origin) -> Result<Opened, Refusal> {
        if std::mem::replace(&mut self.has_opened, true) {
            return Err(Refusal::Unreadable(
                "here the button Restart loads the model again".into(),
            ));
        }
        Ok(Opened::new(
            self.run.clone(),
            self.page.clone(),
            false,
            self.silence.clone(),
        ))
    }

    fn draft(&self) -> Box<dyn Draft> {
        puck::Compiler::new().draft()
    }

    fn render(&self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        puck_output::render(diagnostic, sources, false)
    }

    fn interrupted(&self) -> &'static AtomicBool {
        static NEVER: AtomicBool = AtomicBool::new(false);
        &NEVER
    }

    fn wants_colour(&self) -> bool {
        false
    }
}

/// Each text, and whose it is.
type Transcript = Rc<RefCell<Vec<(String, &'static str)>>>;

fn collect_output(page: &Mutex<Page>, transcript: &Transcript) {
    let mut page = lock(page);
    let output = std::mem::take(&mut page.listing);
    let messages = page
        .messages
        .drain(..)
        .filter_map(|own| Some((own["text"].as_str()?.into(), "error")));
    let output = (!output.is_empty()).then_some((output, "output"));
    transcript
        .borrow_mut()
        .extend(output.into_iter().chain(messages));
    page.record = Default::default();
}

#[wasm_bindgen]
pub struct Debugging {
    debugger: Debugger,
    page: Arc<Mutex<Page>>,
    transcript: Transcript,
    flow: Option<Flow>,
    layout: Option<Floor>,
}

#[wasm_bindgen]
impl Debugging {
    #[wasm_bindgen(constructor)]
    pub fn new(project: &Project) -> Answer<Debugging> {
        let (page, transcript) = (Page::new(project, None).shared(), Transcript::default());
        let bench = Bench {
            run: project.begin(Film::prepare)?.0,
            page: page.clone(),
            silence: project.examined.silence.clone(),
            has_opened: false,
        };
        let (own_page, own_transcript) = (page.clone(), transcript.clone());
        let tell = move |text: &str, is_error| {
            collect_output(&own_page, &own_transcript);
            (own_transcript.borrow_mut())
                .push((text.into(), if is_error { "error" } else { "answer" }));
        };
        let debugger = Debugger::open(
            Box::new(bench),
            Path::new(&project.work.main),
            PATIENCE,
            tell,
        );
        Ok(Debugging {
            debugger: debugger.map_err(|_| "the model cannot be opened")?,
            page,
            transcript,
            flow: project.model()?.flow(),
            layout: project.layout()?,
        })
    }

    /// Tells whether there is more to do.
    pub fn obey(&mut self, lines: &str) -> bool {
        self.debugger.obey(lines);
        self.debugger.is_busy()
    }

    /// Likewise.
    #[wasm_bindgen(js_name = goOn)]
    pub fn go_on(&mut self) -> bool {
        self.debugger.go_on();
        self.debugger.is_busy()
    }

    pub fn stop(&mut self) {
        self.debugger.stop();
    }

    pub fn status(&self) -> String {
        self.debugger.run().map(Run::status).unwrap_or_default()
    }

    /// What has been said since the last call.
    pub fn said(&self) -> String {
        collect_output(&self.page, &self.transcript);
        json!(self.transcript.take()).to_string()
    }

    pub fn standing(&self) -> Answer<String> {
        let run = self.debugger.run().ok_or("there is no model")?;
        let mut film = Film::still(run, self.flow.as_ref());
        (self.layout.clone().into_iter()).for_each(|layout| _ = film.lay_out(layout));
        let (core, mover) = (run.machine().core(), self.debugger.mover());
        Ok(json!({
            "film": film,
            "mover": mover.map(|mover| mover.0),
            "place": mover.and_then(|mover| mover.1),
            "breakpoints": self.debugger.breakpoints(),
            "hasEnded": self.debugger.has_ended(),
            "steps": run.machine().steps(),
            "current": chain(run, core.current_order()),
            "future": chain(run, core.future_order()),
        })
        .to_string())
    }
}

/// How many it has, and for the first of them the number, the time and the place.
fn chain(run: &Run, pucks: Vec<PuckId>) -> Value {
    let (inspector, machine) = (run.inspector(), run.machine());
    let known = pucks
        .into_iter()
        .filter_map(|puck| Some((inspector.number(machine, puck)?, puck)));
    let known: Vec<_> = known.collect();
    let row = |&(number, puck): &(i64, PuckId)| {
        json!([
            number,
            machine.core().move_time(puck).0,
            inspector.position(machine, puck).0
        ])
    };
    json!({ "count": known.len(), "rows": known.iter().take(MOST_LISTED).map(row).collect::<Value>() })
}
