//! `puck animate`: a model, or a trace and its layout, as a web page.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use puck_base::{Diagnostic, Severity, UNNUMBERED};
use puck_kernel::{Source, Sources};
use puck_output::Film;
use puck_proof::Layout;

use super::host::Console;
use super::options::Options;
use super::output::{self, Style};
use super::screen::unless_closed;
use super::variation::Variation;
use super::{Failure, drive, messages};
use crate::disk;

#[derive(clap::Args)]
pub struct Animate {
    /// A model, or a Proof trace (.atf)
    file: PathBuf,
    /// The drawing for a trace, or for a model's conveyors [default: the .lay file beside it]
    #[arg(long, value_name = "FILE")]
    layout: Option<PathBuf>,
    /// The page to write [default: the file's name, with .html]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How many of a model's block entries or statements are shown
    #[arg(long, value_name = "N", default_value_t = 50_000)]
    blocks: u64,
    #[command(flatten)]
    variation: Variation,
    #[command(flatten)]
    pub options: Options,
}

fn warn(message: String) {
    messages::show(
        &Diagnostic::warning(UNNUMBERED, None, message),
        &Sources::default(),
    );
}

fn refuse(error: &Diagnostic, sources: &Sources) -> Failure {
    messages::show(error, sources);
    Failure::Model
}

impl Animate {
    pub fn run(&self) -> Result<(), Failure> {
        let file = disk::match_case(&self.file);
        let is_trace =
            (file.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("atf"));
        let output = (self.output.clone()).unwrap_or_else(|| file.with_extension("html"));
        let page = match is_trace {
            true => self.play_trace(&file, &output)?,
            false => self.film_model(&file, &output)?,
        };
        let destination = (!output::are_results_wanted()).then(|| output::begin(&output));
        output::present(
            destination.transpose()?,
            Style::Html,
            Some(String::new()),
            move |_| page.clone(),
        )
    }

    /// Gives the text its number among the sources.
    fn read(&self, path: &Path, output: &Path, sources: &mut Sources) -> Result<u32, Failure> {
        let text = disk::read_text(path, &self.options.limits);
        let text =
            text.map_err(|error| Failure::Use(format!("cannot read {}: {error}", path.display())))?;
        if disk::would_replace(output, path) {
            return Err(Failure::Use(format!(
                "the page cannot take the place of {}",
                path.display()
            )));
        }
        Ok(sources.add(Source {
            file: path.display().to_string().into(),
            line: 1,
            text: text.text,
        }))
    }

    /// The one that is named, or else any beside the file.
    fn layout(
        &self,
        file: &Path,
        output: &Path,
        sources: &mut Sources,
    ) -> Result<Option<Layout>, Failure> {
        let beside =
            Some(disk::match_case(&file.with_extension("lay"))).filter(|path| path.is_file());
        let Some(path) = self.layout.as_deref().map(disk::match_case).or(beside) else {
            return Ok(None);
        };
        let source = self.read(&path, output, sources)?;
        let layout = puck_proof::read_layout(&sources.all()[source as usize].text, source);
        let layout = layout.map_err(|error| refuse(&error, sources))?;
        (layout.warnings().iter()).for_each(|warning| messages::show(warning, sources));
        Ok(Some(layout))
    }

    fn play_trace(&self, file: &Path, output: &Path) -> Result<String, Failure> {
        if self.variation.is_any() {
            return Err(Failure::of_use(
                "a trace cannot be varied; give that option to the run that writes it",
            ));
        }
        let mut sources = Sources::default();
        let source = self.read(file, output, &mut sources)?;
        let layout = self.layout(file, output, &mut sources)?;
        let trace = &sources.all()[source as usize].text;
        let played = match layout {
            Some(layout) => puck_proof::play(layout, trace, source),
            None => puck_proof::play(Layout::blank(), trace, source).map_err(|error| {
                error.with_help("no layout was found beside the trace; name one with --layout")
            }),
        };
        let (film, warnings) = played.map_err(|error| refuse(&error, &sources))?;
        (warnings.iter()).for_each(|warning| messages::show(warning, &sources));
        Ok(puck_proof::page(
            &film,
            &file.file_name().unwrap_or_default().to_string_lossy(),
        ))
    }

    fn film_model(&self, file: &Path, output: &Path) -> Result<String, Failure> {
        let loaded = super::load(file, &self.options.limits)?;
        messages::show_all(&loaded, Severity::Warning)?;
        let host = Arc::new(Mutex::new(Console::silent(
            &loaded,
            &self.options,
            Some(output),
        )?));
        let model = loaded.analysis.model().ok_or(Failure::Model)?;
        let mut settings = self.variation.settings(&*model).map_err(Failure::Use)?;
        Film::prepare(&mut settings);
        let flow = model.flow();
        let mut run = model.start(&settings).map_err(Failure::of_use)?;
        run.set_host(host.clone());
        drive::listen_for_interrupts();
        let is_interrupted = drive::interruption();
        let mut film = Film::of(&mut run, flow.as_ref(), self.blocks, &|_| is_interrupted());

        let mut host = drive::lock(&host);
        host.verdict().map_or(Ok(()), Err)?;
        match (&film.trouble, &film.cut) {
            (Some(trouble), _) => {
                messages::show(&run.explain(trouble), run.sources());
                warn("the run is shown up to that error".into());
            }
            (None, cut) => cut.iter().cloned().for_each(warn),
        }
        unless_closed(host.flush()).map_err(drive::cannot_write)?;
        self.lay_out(&mut film, &loaded.path, output)?;
        let name = loaded
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        Ok(film.page(&(name + &*self.variation.describe())))
    }

    fn lay_out(&self, film: &mut Film, file: &Path, output: &Path) -> Result<(), Failure> {
        if !film.has_conveyors() {
            return match self.layout {
                Some(_) => Err(Failure::of_use(
                    "--layout goes with a trace, or with a model that has conveyors",
                )),
                None => Ok(()),
            };
        }
        let layout = self.layout(file, output, &mut Sources::default())?;
        match layout.map(|layout| film.lay_out(layout)) {
            Some(Err(names)) if self.layout.is_some() => Err(Failure::Use(format!(
                "no path of the layout has the name of a conveyor; those are {}",
                names.join(", ")
            ))),
            Some(Ok(names) | Err(names)) if !names.is_empty() => {
                warn(format!(
                    "the layout has no path for {}, so Puck draws its own",
                    names.join(", ")
                ));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
