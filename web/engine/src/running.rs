//! A whole run, in stretches between which the worker can hear of a Stop.

use std::sync::{Arc, Mutex};

use puck_base::clock::Instant;
use puck_model::{Flow, Pace, Run, Trouble};
use puck_output::{Record, Sampler};
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::Answer;
use crate::host::{Page, lock};
use crate::project::Project;

#[wasm_bindgen]
pub struct Running {
    run: Run,
    page: Arc<Mutex<Page>>,
    flow: Option<Flow>,
    sampler: Sampler,
    /// Until it has ended, it can only have been interrupted.
    trouble: Option<Trouble>,
}

#[wasm_bindgen]
impl Running {
    #[wasm_bindgen(constructor)]
    pub fn new(project: &Project) -> Answer<Running> {
        let (mut run, settings) = project.begin(|settings| {
            settings.wants_figures = true;
            settings.wants_classes = true;
        })?;
        let mut page = Page::new(project, project.examined.analysis.layout());
        page.record = Record::new(&project.work.main, &settings.values);
        page.record.name_texts(&settings.texts);
        let page = page.shared();
        run.set_host(page.clone());
        Ok(Running {
            run,
            page,
            flow: project.model()?.flow(),
            sampler: Sampler::default(),
            trouble: Some(Trouble::Interrupted),
        })
    }

    /// Runs for about that long. Says how far it has come, unless it has ended.
    pub fn advance(&mut self, milliseconds: u32) -> Option<String> {
        let start = Instant::now();
        let outcome =
            self.run.finish(
                |run| match start.elapsed().as_millis() < milliseconds.into() {
                    true => self.sampler.pace(run),
                    false => Pace::Interrupt,
                },
            );
        self.trouble = outcome.err();
        (self.trouble == Some(Trouble::Interrupted)).then(|| self.run.status())
    }

    /// The results so far, in every form.
    pub fn close(mut self) -> String {
        (self.trouble.iter()).for_each(|trouble| self.run.announce(trouble));
        let warnings = self.run.warnings(self.trouble.as_ref());
        let (mut record, listing, files, messages) = {
            let mut page = lock(&self.page);
            warnings.iter().for_each(|warning| page.note(warning));
            let Page {
                record,
                listing,
                files,
                messages,
                ..
            } = &mut *page;
            (
                std::mem::take(record),
                std::mem::take(listing),
                files.take_output().1,
                std::mem::take(messages),
            )
        };
        let clock = self.run.clock();
        record.close(&mut self.run, Some(self.sampler));
        json!({
            "listing": listing,
            "page": puck_output::run_as_page(&record, self.flow.as_ref()),
            "json": record.to_json(),
            "csv": puck_output::run_as_csv(&record),
            "files": files,
            "messages": messages,
            "clock": clock,
            "ending": match self.trouble {
                None => "finished",
                Some(Trouble::Interrupted) => "stopped",
                Some(_) => "failed",
            },
        })
        .to_string()
    }
}
