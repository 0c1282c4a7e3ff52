//! `puck check` and `puck lsp`: a model's messages, for people and for tools.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use puck_base::{Limits, Severity};
use puck_lsp::{Unsaved, identity};

use super::options::Options;
use super::{Failure, messages, screen};
use crate::disk;
use crate::loading::Editing;

/// How long the definitions of one model may run in an editor.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    Text,
    Json,
}

#[derive(clap::Args)]
pub(crate) struct Check {
    /// The model, or - for standard input
    file: PathBuf,
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
    /// The file that standard input stands for. It gives the language and the folder
    #[arg(long, value_name = "FILE", default_value = "stdin.gps")]
    stdin_name: PathBuf,
    #[command(flatten)]
    pub(crate) options: Options,
}

impl Check {
    pub(crate) fn run(&self) -> Result<(), Failure> {
        let loading = super::loading(&self.options.limits);
        let (path, source, is_saved) = if self.file == Path::new("-") {
            let (source, is_saved) = disk::read_model_from(io::stdin(), &loading.limits)
                .map_err(|why| Failure::Use(format!("cannot read standard input: {why}")))?;
            (self.stdin_name.clone(), source, is_saved)
        } else {
            super::read(&loading, &self.file)?
        };
        let loaded = super::fitting_options(loading.analyse(&path, &source, is_saved))?;
        if let Style::Text = self.format {
            return messages::show_all(&loaded, Severity::Note);
        }
        let all = loaded.messages(messages::silenced(), Severity::Note);
        let unsaved = Unsaved::from([(identity(&path), source.text)]);
        let text = puck_lsp::messages_as_json(&loaded.path, &loaded.analysis, &all, &unsaved);
        screen::print(text)?;
        loaded.analysis.model().map(|_| ()).ok_or(Failure::Model)
    }
}

pub(crate) fn serve(limits: &Limits) -> Result<(), Failure> {
    let mut loading = super::loading(limits);
    loading.limits.set_patience(PATIENCE);
    loading.tell = |_| {};
    let checker = |path: &Path, unsaved: &Unsaved| {
        let decoded = |text: &String| puck_base::decode(text.as_bytes());
        let (mut loading, texts) = (loading.clone(), unsaved.clone());
        loading.editing = Some(Editing(Arc::new(move |path| {
            Some(decoded(texts.get(&identity(path))?).text)
        })));
        let loaded = loading.analyse(path, &decoded(&unsaved[path]), false);
        let messages = loaded.messages(messages::silenced(), Severity::Note);
        (loaded.analysis, messages)
    };
    puck_lsp::serve(&checker)
        .map_err(|why| Failure::Use(format!("the editor's messages cannot be read: {why}")))
}
