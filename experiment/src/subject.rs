//! A compiled model of either language, and the changes that a run or an experiment makes to it.

use puck_gpss::inspect::Question;
use puck_kernel::{Diagnostic, Expr, Machine, Place, Query, Type, Value, Variable};
use puck_stats::Seeding;

use crate::{Design, Result};

pub enum Subject<'a> {
    Deck(&'a mut puck_gpss::Compilation),
    Program(&'a mut puck_slx::Compilation),
}

/// An expression, ready to be asked of any clone of one machine.
#[derive(Clone)]
pub(crate) enum Probe {
    Deck(Question),
    Program(Query),
}

pub(crate) fn worded(error: &Diagnostic) -> String {
    match &error.help {
        Some(help) => format!("{}; {help}", error.message),
        None => error.message.clone(),
    }
}

impl Probe {
    pub fn read(&self, machine: &mut Machine) -> Result<f64> {
        match self {
            Probe::Deck(question) => {
                let value = question.ask(machine).map_err(|error| worded(&error))?;
                value.number().ok_or("it is not a number".into())
            }
            Probe::Program(query) => {
                let value = machine.ask(query, machine.core().active(), 0);
                value.map(f64::from_word).map_err(|fault| fault.to_string())
            }
        }
    }
}

impl Subject<'_> {
    /// Whether `set` would take the name.
    pub fn check_name(&self, name: &str) -> Result {
        self.check_value(name, 1.0)
    }

    pub fn check_value(&self, name: &str, value: f64) -> Result {
        let range = match self {
            Subject::Deck(deck) => deck.setting_range(name),
            Subject::Program(program) => program.setting_range(name),
        };
        match range.map_err(|error| worded(&error))? {
            Some(range)
                if value.fract() != 0.0
                    || !(f64::from(*range.start())..=f64::from(*range.end())).contains(&value) =>
            {
                Err(format!(
                    "{name} takes a whole number from {} to {}, not {value}",
                    range.start(),
                    range.end()
                ))
            }
            _ => Ok(()),
        }
    }

    fn set_to(&mut self, name: &str, value: Expr) -> Result {
        let outcome = match self {
            Subject::Deck(deck) => deck.set(name, value),
            Subject::Program(program) => program.set(name, value),
        };
        outcome.map_err(|error| worded(&error))
    }

    pub fn set(&mut self, name: &str, value: f64) -> Result {
        self.check_value(name, value)?;
        self.set_to(name, value.into())
    }

    pub fn warm_up(&mut self, time: f64) -> Result {
        match self {
            Subject::Deck(deck) => deck.warm_up(time),
            Subject::Program(program) => {
                return program.warm_up(time).map_err(|error| worded(&error));
            }
        }
        Ok(())
    }

    fn seed_with(&mut self, numbers: [Expr; 3]) -> Result {
        match self {
            Subject::Deck(deck) => {
                puck_slx::replicate_imports(deck, numbers.clone());
                deck.replicate(numbers);
                Ok(())
            }
            Subject::Program(program) => program.replicate(numbers).map_err(|error| worded(&error)),
        }
    }

    pub fn seed(&mut self, seeding: Seeding) -> Result {
        self.seed_with(seeding.numbers().map(Expr::from))
    }

    fn global(&mut self, kind: Type) -> Variable {
        let program = match self {
            Subject::Deck(deck) => &mut deck.program,
            Subject::Program(program) => program.program_mut(),
        };
        program.global(format!("setting_{}", program.globals.len()), kind, false)
    }

    /// Makes the settings and the seeding come from globals, which each replication fills in.
    pub(crate) fn open(&mut self, design: &Design) -> Result<(Vec<Variable>, [Variable; 3])> {
        let settings: Vec<_> = design
            .names
            .iter()
            .map(|_| self.global(Type::Real))
            .collect();
        for (index, (name, &variable)) in design.names.iter().zip(&settings).enumerate() {
            (design.scenarios.iter())
                .try_for_each(|scenario| self.check_value(name, scenario.values[index]))?;
            self.set_to(name, Place::Global(variable).get())?;
        }
        design.warm_up.map_or(Ok(()), |time| self.warm_up(time))?;
        let seeding = [(); 3].map(|()| self.global(Type::Integer));
        self.seed_with(seeding.map(|variable| Place::Global(variable).get()))?;
        Ok((settings, seeding))
    }
}
