//! An experiment, from the fields of its form.

use puck::Error;
use puck_experiment::Sweep;
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use crate::project::{Project, count};
use crate::{Answer, Progress};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Form {
    /// Each name, with its values as `--set` takes them.
    sweeps: Vec<(String, String)>,
    measures: Vec<String>,
    replications: String,
    warm_up: String,
}

#[wasm_bindgen]
impl Project {
    /// The summary, in every form.
    pub fn experiment(&self, form: &str, progress: &js_sys::Function) -> Answer<String> {
        let form: Form = serde_json::from_str(form).map_err(|error| error.to_string())?;
        let (work, told) = (&self.work, |error: Error| error.to_string());
        let settings = work.settings(&*self.model()?)?;
        if let Some((name, _)) = settings.texts.first() {
            return Err(format!(
                "an experiment here sets only numbers, and {name} is a text"
            ));
        }
        let mut model = work
            .compiler(Project::PATIENCE)?
            .compile(&work.main, work.text())
            .map_err(told)?;
        for (name, value) in &settings.values {
            model.set(name, *value).map_err(told)?;
        }
        if !form.warm_up.trim().is_empty() {
            let time = puck_experiment::number(&form.warm_up)
                .map_err(|why| format!("for the warm-up, {why}"))?;
            model.warm_up(time).map_err(told)?;
        }
        let replications = count(&form.replications, "the number of replications")?;
        let mut experiment =
            (replications.into_iter()).fold(model.experiment(), puck::Experiment::replications);
        for (name, list) in &form.sweeps {
            let sweep: Sweep = format!("{name}={list}")
                .parse()
                .map_err(|why| format!("for {name}, {why}"))?;
            experiment = experiment.sweep(name, sweep.values);
        }
        let experiment =
            (form.measures.iter()).fold(experiment, |own, measure| own.measure(measure));
        let progress = Progress::to(progress);
        let study = match experiment
            .run_watched(|done, all| progress.tell(|| format!("{done} of {all} runs")))
        {
            Ok(study) => study,
            Err(Error::Replications(study)) => *study,
            Err(error) => return Err(told(error)),
        };
        let (page, json, csv) = (study.to_html(), study.to_json(), study.to_csv());
        Ok(
            json!({ "page": page, "json": json, "csv": csv, "failures": study.failures().count() })
                .to_string(),
        )
    }
}
