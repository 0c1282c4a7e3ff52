//! The commands that run a model, or set something in it.

use puck_kernel::{Expr, Stmt};
use puck_model::Answer;

use super::{Code, Expander};
use crate::attributes::{Attribute, Class};
use crate::books::{draw, matrix, run as progress, text, typed, value};
use crate::natives::{call, run};
use crate::read::error;
use crate::syntax::{Form, Node, Statement};

impl Statement {
    /// Which of the words the operand is, counted from 1, or 0 if it is left out.
    pub(super) fn choice(&self, index: usize, words: &[&str]) -> Answer<usize> {
        let Some(operand) = self.operand(index) else {
            return Ok(0);
        };
        let word = match &operand.form {
            Form::Attribute(attribute, None) => Some(attribute.word()),
            _ => self.word(index),
        };
        let found = words.iter().position(|&known| Some(known) == word);
        let letter = char::from(b'A' + index as u8);
        found.map(|place| place + 1).ok_or_else(|| {
            error(
                operand.span,
                format!(
                    "operand {letter} of {} is {}, or nothing",
                    self.verb(),
                    words.join(" or ")
                ),
            )
            .with_help(self.operation.usage())
        })
    }

    /// Whether the operand is ON or left out, and not OFF.
    pub(super) fn is_on(&self, index: usize) -> Answer<bool> {
        Ok(self.choice(index, &["ON", "OFF"])? < 2)
    }

    /// An operand that its form asks for.
    pub(super) fn needed(&self, index: usize) -> &Node {
        self.operand(index).expect("the reader has checked that")
    }

    /// One that only this use of the statement needs.
    pub(super) fn wanted(&self, index: usize, meaning: &str) -> Answer<&Node> {
        let letter = char::from(b'A' + index as u8);
        let missing = || {
            error(
                self.span,
                format!("this {} needs operand {letter}: {meaning}", self.verb()),
            )
        };
        self.operand(index).ok_or_else(missing)
    }
}

pub(super) fn exit() -> [Stmt; 2] {
    [run(progress::finish, []), Stmt::Exit]
}

fn priming() -> Stmt {
    Stmt::when(call(progress::needs_priming, []), [Stmt::Wait])
}

fn moving() -> [Stmt; 2] {
    [
        priming(),
        Stmt::when(call(progress::goes_on, []), [Stmt::Wait]),
    ]
}

fn reporting(is_continued: bool) -> Stmt {
    Stmt::when(
        call(progress::owes_report, [is_continued.into()]),
        [run(progress::report, [])],
    )
}

pub(crate) fn start(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let wants_report = command.choice(1, &["NP"])? == 0;
    let start = run(
        progress::start,
        [x.integer(command.operand(0), 1)?, wants_report.into()],
    );
    Ok([&[start], &moving()[..], &[reporting(false)]].concat())
}

pub(crate) fn resume(_: &mut Expander, _: &Statement) -> Answer<Code> {
    Ok([&moving()[..], &[reporting(true)]].concat())
}

pub(crate) fn step(x: &mut Expander, command: &Statement) -> Answer<Code> {
    Ok([
        &[run(progress::step, [x.integer(command.operand(0), 1)?])],
        &moving()[..],
    ]
    .concat())
}

pub(crate) fn stop(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let (transaction, block) = (
        x.integer(command.operand(0), 0)?,
        x.optional_block(command.operand(1))?,
    );
    Ok(vec![run(
        progress::set_stop,
        [transaction, block, command.is_on(2)?.into()],
    )])
}

pub(crate) fn halt(_: &mut Expander, _: &Statement) -> Answer<Code> {
    Ok(exit().into())
}

pub(crate) fn ignore(_: &mut Expander, _: &Statement) -> Answer<Code> {
    Ok(Code::new())
}

pub(crate) fn reset(_: &mut Expander, _: &Statement) -> Answer<Code> {
    Ok(vec![run(progress::reset, [])])
}

pub(crate) fn clear(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let zeroes = command.is_on(0)?;
    let refill = if zeroes { &x.refill[..] } else { &[] };
    Ok([
        &[run(progress::clear, [zeroes.into()])],
        refill,
        &[priming()],
    ]
    .concat())
}

pub(crate) fn report(_: &mut Expander, _: &Statement) -> Answer<Code> {
    Ok(vec![run(progress::report, [])])
}

pub(crate) fn show(x: &mut Expander, command: &Statement) -> Answer<Code> {
    Ok(vec![run(text::show, [x.value(command.needed(0))?])])
}

pub(crate) fn rmult(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let seeds = (1..)
        .zip(&command.operands)
        .filter(|(_, seed)| seed.is_some());
    seeds
        .map(|(stream, seed)| {
            Ok(run(
                draw::reseed,
                [Expr::Integer(stream), x.integer(seed.as_ref(), 0)?],
            ))
        })
        .collect()
}

pub(crate) fn initial(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let target = command.needed(0);
    let value = match command.operand(1) {
        _ if let Some(value) = savevalue_name(command).and_then(|name| x.overridden(&name)) => {
            value
        }
        None => 1.0.into(),
        Some(_) if command.word(1) == Some("UNSPECIFIED") => call(value::unspecified, []),
        Some(node) => x.operand_value(node)?,
    };
    let store = match &target.form {
        Form::Name(_) => run(matrix::fill, [x.entity(Class::Matrix, target)?, value]),
        Form::Element(..) | Form::Attribute(Attribute::Savevalue | Attribute::Switch, _) => {
            x.store(target, value)?
        }
        _ => {
            let message = "INITIAL sets a savevalue, a switch, an element or a whole matrix";
            return Err(error(target.span, message)
                .with_help("write X$Name, LS$Name, MX$Name(1,2) or the matrix's name"));
        }
    };
    let restored = match &target.form {
        Form::Name(name) => x.overridden_elements(&format!("MX${name}("))?,
        Form::Element(matrix, indices) if let Some(name) = matrix.name() => {
            let indices: Option<Vec<_>> = indices.iter().map(Node::constant).collect();
            let start = indices.map_or(format!("MX${name}("), |all| element_name(name, &all));
            x.overridden_elements(&start)?
        }
        _ => Code::new(),
    };
    Ok([vec![store], restored].concat())
}

/// By which `--set` knows an element of a matrix.
pub(crate) fn element_name(matrix: &str, indices: &[f64]) -> String {
    let indices: Vec<_> = indices.iter().map(f64::to_string).collect();
    format!("MX${matrix}({})", indices.join(","))
}

/// By which `--set` knows the savevalue of an INITIAL.
pub(crate) fn savevalue_name(command: &Statement) -> Option<String> {
    match &command
        .operand(0)
        .filter(|_| command.verb() == "INITIAL")?
        .form
    {
        Form::Attribute(Attribute::Savevalue, Some(entity)) => match &entity.form {
            Form::Name(name) => Some(format!("X${name}")),
            Form::Integer(number) => Some(format!("X{number}")),
            _ => None,
        },
        _ => None,
    }
}

pub(crate) fn conduct(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let experiments: Vec<_> = x
        .outline
        .routines
        .iter()
        .filter(|known| known.1.is_experiment)
        .map(|known| known.0.clone())
        .collect();
    let (name, arguments) = match (command.operand(0).map(|call| &call.form), &experiments[..]) {
        (Some(Form::Call(name, arguments)), _) => (name, &arguments[..]),
        (Some(Form::Name(name)), _) | (None, [name]) => (name, &[][..]),
        (_, []) => return Err(error(command.span, "there is no EXPERIMENT to conduct")),
        _ => {
            return Err(error(
                command.span,
                "CONDUCT needs the call of an experiment, as in CONDUCT Trial()",
            ));
        }
    };
    if !experiments.contains(name) {
        return Err(
            error(command.span, format!("there is no experiment {name}"))
                .suggesting(name, experiments.iter().map(String::as_str)),
        );
    }
    let call = x.routine_call(
        &Node::new(command.span, Form::Name(name.clone())),
        name,
        arguments,
    )?;
    let license = |begins: bool| run(typed::license, [begins.into()]);
    Ok(vec![license(true), Stmt::Do(call.0), license(false)])
}

impl Expander<'_> {
    pub(super) fn overridden(&self, name: &str) -> Option<Expr> {
        let found = self.overrides.iter().find(|setting| setting.0 == name);
        found.map(|setting| setting.1.clone())
    }

    /// Stores the values that have been set for the elements whose names begin so.
    pub(super) fn overridden_elements(&mut self, start: &str) -> Answer<Code> {
        let all = self.overrides.iter();
        let own: Vec<_> = all
            .filter(|own| own.0.starts_with(start))
            .cloned()
            .collect();
        let store = |(name, value): (String, Expr)| {
            let element = crate::read::expression(&name, &self.outline.limits)?;
            self.store(&element, value)
        };
        own.into_iter().map(store).collect()
    }
}
