//! `puck fom`: a federation object model for the topics that models name.

use std::path::PathBuf;

use puck_base::{Diagnostic, Limits, Severity, UNNUMBERED};

use super::options::Options;
use super::{Failure, messages, screen};

#[derive(clap::Args)]
pub(super) struct Fom {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) options: Options,
}

impl Fom {
    pub(super) fn run(&self) -> Result<(), Failure> {
        let (text, count) = of(&self.files, &self.options.limits, Severity::Warning)?;
        match count {
            0 => Err(Failure::of_use(
                "the models name no topic, so a FOM for them would be empty",
            )),
            _ => screen::print(text),
        }
    }
}

/// The FOM, and how often the models name a topic. Their compilers' messages are shown from `least` up.
pub(super) fn of(
    files: &[PathBuf],
    limits: &Limits,
    least: Severity,
) -> Result<(String, usize), Failure> {
    let mut models = Vec::new();
    for file in files {
        let loaded = super::load(file, limits)?;
        messages::show_all(&loaded, least)?;
        let model = loaded.analysis.model().ok_or(Failure::Model)?;
        let topics = model.topics();
        for topic in topics.iter().filter(|topic| topic.name.is_none()) {
            let text = format!(
                "{} computes a topic, so the FOM may lack its class",
                file.display()
            );
            let warning = Diagnostic::warning(UNNUMBERED, topic.span, text).with_help(
                "name it by a constant, or add the class to the FOM that puck fom writes",
            );
            messages::show(&warning, model.sources());
        }
        models.push((file.display().to_string(), topics));
    }
    let text = puck_federation::fom::write(&models).map_err(Failure::Use)?;
    Ok((text, models.iter().map(|model| model.1.len()).sum()))
}
