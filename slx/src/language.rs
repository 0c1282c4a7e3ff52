//! SLX as the model layer sees it.

use std::sync::Arc;

use puck_base::{Diagnostic, Input, Limits, Loader, SharedHost, Sources};
use puck_model::{
    Analysis, Answer, Error, Hooks, Language, Layout, Model, Parameter, Run, Settings,
};
use puck_stats::Family;

use crate::{Compilation, bridge, compile, simulation};

/// The language of SLX programs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slx;

impl Language for Slx {
    fn extension(&self) -> &'static str {
        "slx"
    }

    fn analyse(&self, input: Input, limits: &Limits, loader: Loader, host: SharedHost) -> Analysis {
        Analysis::new(compile(input, limits, loader, host))
    }

    fn variate(&self, family: &Family) -> Option<(&'static str, String)> {
        let (name, parameters) = match *family {
            Family::Exponential { mean } => ("expo", vec![mean]),
            Family::Gamma { shape, scale } => ("gamma", vec![0.0, scale, shape]),
            Family::Weibull { shape, scale } => ("weibull", vec![0.0, scale, shape]),
            Family::LogNormal { mu, sigma } => {
                ("log_normal", Family::log_normal_moments(mu, sigma).into())
            }
            Family::PearsonV { shape, scale } => ("pearson5", vec![0.0, scale, shape]),
            Family::Normal { mean, deviation } => ("normal", vec![mean, deviation]),
            Family::Uniform { low, high } => ("uniform", vec![low, high]),
            Family::Triangular { low, mode, high } => ("triangular", vec![low, mode, high]),
            Family::Poisson { mean } => ("poisson", vec![mean]),
            Family::Geometric { chance } => ("geometric", vec![chance]),
            Family::NegativeBinomial { successes, chance } => {
                ("negative_binomial", vec![successes, chance])
            }
            _ => return None,
        };
        Some((
            "SLX",
            format!("rv_{name}(stream, {})", Family::written(&parameters, ", ")),
        ))
    }
}

impl Model for Compilation {
    fn sources(&self) -> &Sources {
        Compilation::sources(self)
    }

    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn parameters(&self) -> Vec<Parameter> {
        let globals = self.unit.own_globals(&self.compiler);
        globals
            .iter()
            .filter_map(|global| self.parameter(&global.0).ok())
            .collect()
    }

    fn parameter(&self, name: &str) -> Answer<Parameter> {
        self.parameter_named(name)
    }

    fn build(mut self: Arc<Self>, settings: &Settings) -> Result<Run, Error> {
        let mut hooks = Hooks::default();
        if !settings.values.is_empty() || settings.seeding.is_some() {
            hooks = Hooks::declare(&mut Arc::make_mut(&mut self).unit.program, settings);
        }
        for (name, value) in hooks.values() {
            Arc::make_mut(&mut self)
                .override_value(name, value)
                .map_err(Error::Name)?;
        }
        if let Some(time) = settings.warm_up {
            Arc::make_mut(&mut self)
                .add_warm_up(time)
                .map_err(Error::Unsupported)?;
        }
        if let Some(numbers) = hooks.seeding() {
            Arc::make_mut(&mut self)
                .override_seeding(numbers)
                .map_err(Error::Unsupported)?;
        }
        simulation::start(self, hooks, settings)
    }

    fn expansion(&self) -> (String, Option<Diagnostic>) {
        (self.program().print(self.sources()), None)
    }

    fn index(&self) -> puck_model::Index {
        crate::index::of(&self.compiler)
    }

    fn remedies(&self, message: &Diagnostic) -> Vec<puck_model::Remedy> {
        Vec::from_iter(crate::unimported::remedy(message))
    }

    fn layout(&self) -> Option<Layout> {
        Some(bridge::deck::LAYOUT)
    }

    fn c_header(&self) -> Option<String> {
        self.header()
    }

    fn topics(&self) -> Vec<puck_base::Topic> {
        self.unit.tables.topics.clone()
    }
}
