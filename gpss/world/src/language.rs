//! GPSS World as the model layer sees it.

use std::sync::Arc;

use puck_base::{Diagnostic, Input, Limits, Loader, Severity, SharedHost, Sources, UNNUMBERED};
use puck_model::{
    Analysis, Answer, Error, Flow, Index, Language, Layout, Model, Parameter, Remedy, Role, Run,
    Settings, Word, complaint,
};
use puck_stats::Family;

use crate::expand::{self, Expansion, commands};
use crate::read::{Reading, error};
use crate::report::classic::LAYOUT;
use crate::syntax::Script;
use crate::{flow, simulation, slips};

/// The language of GPSS World models. It claims no file by its name, since decks have the same extension.
#[derive(Clone, Copy, Debug, Default)]
pub struct GpssWorld {
    start: Option<u32>,
}

impl GpssWorld {
    /// Runs a model as if `START count` were typed after its own commands.
    pub fn starting(count: u32) -> GpssWorld {
        GpssWorld { start: Some(count) }
    }
}

pub(crate) struct Translation {
    pub script: Script,
    pub sources: Sources,
    pub limits: Limits,
    diagnostics: Vec<Diagnostic>,
    /// With no settings. There is none if the text could not be read.
    expansion: Option<Expansion>,
}

impl Language for GpssWorld {
    fn extension(&self) -> &'static str {
        "gps"
    }

    fn claims(&self, _: Input) -> bool {
        false
    }

    fn variate(&self, family: &Family) -> Option<(&'static str, String)> {
        let (name, parameters) = match *family {
            Family::Exponential { mean } => ("Exponential", vec![0.0, mean]),
            Family::Gamma { shape, scale } => ("Gamma", vec![0.0, scale, shape]),
            Family::Weibull { shape, scale } => ("Weibull", vec![0.0, scale, shape]),
            Family::LogNormal { mu, sigma } => ("LogNormal", vec![0.0, mu, sigma]),
            Family::PearsonV { shape, scale } => ("Pearson5", vec![0.0, scale, shape]),
            Family::Normal { mean, deviation } => ("Normal", vec![mean, deviation]),
            Family::Uniform { low, high } => ("Uniform", vec![low, high]),
            Family::Triangular { low, mode, high } => {
                // World refuses a mode that is one of the ends.
                let margin = (high - low) / 10_000.0;
                (
                    "Triangular",
                    vec![low, high, mode.clamp(low + margin, high - margin)],
                )
            }
            Family::Poisson { mean } => ("Poisson", vec![mean]),
            Family::Geometric { chance } => ("Geometric", vec![chance]),
            Family::NegativeBinomial { successes, chance } => ("NegBinom", vec![successes, chance]),
            _ => return None,
        };
        Some((
            "GPSS World",
            format!("({name}(1,{}))", Family::written(&parameters, ",")),
        ))
    }

    fn analyse(&self, input: Input, limits: &Limits, loader: Loader, _: SharedHost) -> Analysis {
        let mut reading = Reading::default();
        reading.file(input, limits, loader);
        let end = reading.end.take();
        if let Some(count) = self.start {
            reading.file(
                Input {
                    file: "<--start>",
                    text: &format!("START {count}"),
                },
                limits,
                loader,
            );
        }
        let is_read = !reading.has_errors();
        let Reading {
            script,
            sources,
            mut diagnostics,
            ..
        } = reading;
        diagnostics.extend(end.map(|end| {
            *error(end.span, "GPSS World has no END; nothing after it is read")
                .with_severity(Severity::Note)
        }));
        if is_read
            && script.blocks.is_empty()
            && script.commands.is_empty()
            && script.routines.is_empty()
        {
            diagnostics.push(*Diagnostic::error(
                UNNUMBERED,
                None,
                format!("{} has no statement", input.file),
            ));
        }
        let mut expansion =
            is_read.then(|| expand::model(&script, &sources, limits, &Settings::default()));
        if let Some(expansion) = &mut expansion {
            diagnostics.append(&mut expansion.diagnostics);
            if diagnostics
                .iter()
                .all(|message| message.severity != Severity::Error)
            {
                diagnostics.extend(slips::all(&script, &expansion.outline));
            }
        }
        diagnostics.sort_by_key(|message| message.span);
        Analysis::new(Translation {
            script,
            sources,
            limits: limits.clone(),
            diagnostics,
            expansion,
        })
    }
}

impl Translation {
    fn expansion(&self) -> &Expansion {
        self.expansion
            .as_ref()
            .expect("a model without errors has been expanded")
    }

    pub(crate) fn names(&self) -> &[String] {
        &self.expansion().outline.names
    }
}

impl Translation {
    /// One of a matrix that a command defines. Sizes that are computed are checked by the run.
    fn element(&self, matrix: &str, indices: &str) -> Answer<Parameter> {
        let all = || (self.script.commands.iter()).filter(|command| command.verb() == "MATRIX");
        let Some(command) = all().find(|command| command.labels[0].text == matrix) else {
            let known = all().map(|command| &*command.labels[0].text);
            return Err(
                complaint(format!("the model has no matrix {matrix}")).suggesting(matrix, known)
            );
        };
        let sizes = command.operands.iter().skip(1).flatten();
        let sizes: Vec<_> = sizes.map(|size| size.constant()).collect();
        let read = |index: &str| index.trim().parse().ok().map(|index: u32| f64::from(index));
        let fits = |indices: &Vec<f64>| {
            let is_within = |(index, size): (&f64, &Option<f64>)| {
                (1.0..=size.unwrap_or(f64::MAX)).contains(index)
            };
            indices.len() == sizes.len() && indices.iter().zip(&sizes).all(is_within)
        };
        match indices
            .split(',')
            .map(read)
            .collect::<Option<_>>()
            .filter(fits)
        {
            Some(indices) => Ok(Parameter::new(
                commands::element_name(matrix, &indices),
                None,
            )),
            None => {
                let shown = |size: &Option<f64>| size.map_or("n".into(), |size| size.to_string());
                let last = Vec::from_iter(sizes.iter().map(shown)).join(",");
                Err(complaint(format!(
                    "the elements of {matrix} run up to {matrix}({last}), so there is no {matrix}({indices})"
                )))
            }
        }
    }
}

impl Model for Translation {
    fn sources(&self) -> &Sources {
        &self.sources
    }

    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The names of EQU commands, `S$` and the names of storages, and the savevalues of INITIAL commands.
    fn parameters(&self) -> Vec<Parameter> {
        let mut all: Vec<Parameter> = Vec::new();
        for command in &self.script.commands {
            let parameter = match command.verb() {
                "EQU" => Some(Parameter::new(&command.labels[0].text, None)),
                "STORAGE" => {
                    let name = format!("S${}", command.labels[0].text);
                    let mut capacity = Parameter::new(name, Some(1..=i32::MAX));
                    capacity.is_capacity = true;
                    Some(capacity)
                }
                _ => commands::savevalue_name(command).map(|name| Parameter::new(name, None)),
            };
            all.extend(parameter.filter(|parameter| !all.contains(parameter)));
        }
        all
    }

    /// A storage or a savevalue needs no class in front of its name. A storage comes first, since
    /// an EQU of its name only gives it a number.
    fn parameter(&self, name: &str) -> Answer<Parameter> {
        let name = name.to_uppercase();
        if let Some((matrix, indices)) = name.strip_suffix(')').and_then(|own| own.split_once('('))
        {
            return self.element(matrix.trim_start_matches("MX$"), indices);
        }
        let all = self.parameters();
        let find = |class: &str| {
            all.iter()
                .find(|parameter| parameter.name.strip_prefix(class) == Some(&name))
        };
        ["S$", "", "X$"]
            .into_iter()
            .find_map(find)
            .cloned()
            .ok_or_else(|| {
                let names = all
                    .iter()
                    .map(|parameter| parameter.name.rsplit('$').next().unwrap_or_default());
                complaint(format!(
                    "no EQU, STORAGE or INITIAL of the model gives {name} a value"
                ))
                .suggesting(&name, names)
            })
    }

    fn parameter_expression(&self, name: &str) -> String {
        let name = self.parameter(name).map_or(name.into(), |own| own.name);
        match name.strip_prefix("S$") {
            Some(storage) => format!("{name}+R${storage}"),
            None => name,
        }
    }

    fn build(self: Arc<Self>, settings: &Settings) -> Result<Run, Error> {
        let mut settings = settings.clone();
        for (name, _) in &mut settings.values {
            *name = self.parameter(name).map_err(Error::Name)?.name;
        }
        simulation::start(&self, &settings)
    }

    fn expansion(&self) -> (String, Option<Diagnostic>) {
        let program = expand::legible(&Translation::expansion(self).program, self.names());
        (program.print(&self.sources), None)
    }

    fn flow(&self) -> Option<Flow> {
        Some(flow::of(
            &self.script,
            &Translation::expansion(self).outline,
        ))
    }

    fn index(&self) -> Index {
        let outline = self.expansion.as_ref().map(|expansion| &expansion.outline);
        let mut index = Index::default();
        index.symbols = crate::index::symbols(&self.script, &self.sources, outline);
        index.words = crate::manual::words();
        index
            .words
            .extend(self.script.routines.iter().map(|routine| {
                let names: Vec<_> = routine.parameters.iter().map(|word| &*word.text).collect();
                let form = format!("{}({})", routine.name.text, names.join(","));
                Word::new(&routine.name.text, Role::Procedure, &form, "")
            }));
        index.is_columnar = true;
        index
    }

    fn remedies(&self, message: &Diagnostic) -> Vec<Remedy> {
        Vec::from_iter(crate::remedies::of(&self.sources, message))
    }

    fn layout(&self) -> Option<Layout> {
        Some(LAYOUT)
    }
}
