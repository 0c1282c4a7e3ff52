//! The end of an experiment: its warnings and failures, and its summary.

use std::collections::BTreeSet;

use puck_base::Sources;
use puck_experiment::{
    Conclusions, Counted, Decision, Design, Findings, Plan, count_warnings, remarks,
};
use puck_model::Warning;
use puck_output::quoted;

use crate::cli::output::{self, Style};
use crate::cli::replacement::Replacement;
use crate::cli::{Failure, messages};

const MOST_SHOWN: usize = 10;

/// An experiment, as far as it has come.
pub(super) struct Work {
    pub design: Design,
    pub plan: Plan,
    /// Those from before the runs, which have been shown.
    pub compiled: Vec<Warning>,
    pub results: Findings,
    pub decision: Option<Decision>,
    /// Why it has ended short of what was asked.
    pub shortfall: Option<String>,
}

impl Work {
    /// Tells what went wrong, and writes the summary if there is a place for it.
    pub(super) fn conclude(
        self,
        is_for_precision: bool,
        destination: Option<(Style, Option<Replacement>)>,
    ) -> Result<(), Failure> {
        let (design, plan, runs) = (&self.design, &self.plan, self.results.len());
        let mut own = Vec::from_iter(self.shortfall.map(|why| Counted::remark(why, None)));
        if destination.is_some() {
            own.extend(remarks(design, plan, &self.results, is_for_precision));
        }
        let mut warnings = count_warnings(&self.compiled, &self.results);
        let (silence, nowhere) = (messages::silenced(), Sources::default());
        for list in [&mut warnings, &mut own] {
            list.retain(|counted| !silence.covers(&counted.warning.to_diagnostic(), &nowhere));
        }
        show_warnings(&warnings, runs);
        (own.iter()).for_each(|own| messages::show(&own.warning.to_diagnostic(), &nowhere));
        let mut fuller = plan.clone();
        fuller.shows_each |= output::are_results_wanted();
        let mut found = Conclusions::of(design, &fuller, self.results, self.decision);
        found.warnings = [warnings, own].concat();
        let data = output::are_results_wanted().then(|| puck_output::conclusions_as_json(&found));
        found.plan.shows_each = plan.shows_each;
        let failures = &found.summary.failures;
        let failed = failures.len();
        for (task, why) in failures.iter().take(MOST_SHOWN) {
            messages::tell(&format!(
                "error: {why}\n  repeat it with: {}\n",
                quoted(design.command_under(plan, *task))
            ));
        }
        if let Some((format, file)) = destination {
            output::present(file, format, data, move |style| match style {
                Style::Json => puck_output::conclusions_as_json(&found),
                Style::Csv => puck_output::conclusions_as_csv(&found),
                Style::Html => puck_output::conclusions_as_page(&found),
                Style::Table | Style::Classic => puck_output::conclusions_as_tables(&found),
            })?;
        }
        if failed == 0 {
            return Ok(());
        }
        messages::tell(&format!(
            "error: {failed} of {runs} runs have failed, and are left out\n"
        ));
        Err(Failure::Model)
    }
}

/// Those of the runs. The compiler's have been shown, with their lines.
fn show_warnings(warnings: &[Counted], runs: usize) {
    let of_runs = warnings
        .iter()
        .filter_map(|counted| Some((&counted.warning, counted.replications?)));
    let (slips, others): (Vec<_>, Vec<_>) =
        of_runs.partition(|(warning, _)| warning.slip().is_some());
    let others: BTreeSet<_> = others.iter().map(|other| other.0.to_string()).collect();
    for warning in others.iter().take(MOST_SHOWN) {
        messages::tell(&format!("warning: {warning}\n"));
    }
    for (warning, count) in slips.iter().take(MOST_SHOWN) {
        let mut message = warning.to_diagnostic();
        message
            .notes
            .push(format!("in {count} of {runs} replications"));
        messages::show(&message, &Sources::default());
    }
    if slips.len() > MOST_SHOWN {
        let more = slips.len() - MOST_SHOWN;
        messages::tell(&format!(
            "and {more} more warnings; --format json has them all\n"
        ));
    }
}
