//! Gets the results of some runs, from the store or by making them, and shows the progress.

use std::collections::BTreeSet;

use indicatif::{ProgressBar, ProgressStyle};
use puck_experiment::{Design, Findings, Store, Task, Template, digest, find_all};
use puck_model::Reader;

use crate::cli::drive;

pub(super) struct Runner {
    pub template: Template,
    pub store: Option<Store>,
    pub reader: Reader,
    pub threads: usize,
}

impl Runner {
    /// Runs those of the tasks that are neither among the results nor in the store. What has failed
    /// there is tried again.
    pub(super) fn complete(
        &self,
        design: &Design,
        mut tasks: Vec<Task>,
        results: &mut Findings,
    ) -> Result<(), String> {
        let (store, reader) = (self.store.as_ref(), &self.reader);
        let total = tasks.len();
        tasks.retain(|task| !results.contains_key(task));
        let mut kept = store
            .map(|store| store.findings(tasks.iter().copied()))
            .unwrap_or_default();
        kept.retain(|_, replication| replication.error.is_none());
        let inputs: BTreeSet<_> = kept
            .values()
            .flat_map(|replication| &replication.inputs)
            .collect();
        if let Some((name, _)) = inputs
            .iter()
            .find(|(name, known)| reader(name).is_ok_and(|text| digest([&*text]) != **known))
        {
            return Err(format!(
                "{name}, which the model reads, has changed since the kept results were made; choose another folder"
            ));
        }
        results.extend(kept);
        tasks.retain(|task| !results.contains_key(task));

        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {eta} left")
            .expect("it is well formed");
        let bar = drive::shown(ProgressBar::new(total as u64))
            .with_style(style)
            .with_position((total - tasks.len()) as u64);
        let outcome = find_all(
            &self.template,
            design,
            &tasks,
            (self.threads, reader.clone()),
            |task, mut replication| {
                if replication.error.is_some() && drive::is_interrupted() {
                    return Err("it was interrupted".into());
                }
                store.map_or(Ok(()), |store| store.keep_finding(task, &replication))?;
                replication.drop_output();
                results.insert(task, replication);
                bar.inc(1);
                Ok(())
            },
        );
        bar.finish_and_clear();
        outcome
    }
}
