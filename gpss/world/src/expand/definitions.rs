//! The commands that give a name a value, or define an entity. Each numbers its label first.

use puck_kernel::{Expr, Stmt};
use puck_model::Answer;

use super::value::truncated;
use super::{Code, Expander};
use crate::attributes::{Attribute, Class};
use crate::books::function::{self, Curve};
use crate::books::value::Value;
use crate::books::{integration, matrix, name, retry, storage, table, value};
use crate::natives::{call, run};
use crate::random::Alias;
use crate::read::{error, function_type};
use crate::syntax::{Form, Node, Statement};

/// How near to 1 the last probability of a function must be.
const ROUNDING: f64 = 1e-6;

impl Expander<'_> {
    fn defined(&mut self, class: Class, command: &Statement) -> Answer<Expr> {
        let label = &command.labels[0];
        self.entity(
            class,
            &Node::new(label.span, Form::Name(label.text.clone())),
        )
    }

    fn defining(&mut self, command: &Statement, body: Code) -> Expr {
        let name = format!(
            "{}_{}",
            command.verb().to_lowercase(),
            command.labels[0].text
        );
        self.formula(name, command.span, body)
    }
}

fn giving(value: Expr) -> Code {
    vec![Stmt::Return(Some(value))]
}

pub(crate) fn equate(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let label = &command.labels[0];
    let id = x.variable_name(&label.text, label.span)?;
    let own = x.operand_value(command.needed(0))?;
    Ok(vec![run(
        name::equate,
        [id.into(), x.overridden(&label.text).unwrap_or(own)],
    )])
}

pub(crate) fn storage(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let (number, own) = (
        x.defined(Class::Storage, command)?,
        x.number(command.needed(0))?,
    );
    let capacity = x
        .overridden(&format!("S${}", command.labels[0].text))
        .unwrap_or(own);
    Ok(vec![run(storage::define, [number, truncated(capacity)])])
}

pub(crate) fn variable(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let number = x.defined(Class::Variable, command)?;
    let value = match command.verb() {
        "BVARIABLE" => x.truth(command.needed(0))?.choose(1.0, 0.0),
        _ => x.operand_value(command.needed(0))?,
    };
    Ok(vec![run(
        function::define,
        [
            Class::Variable.into(),
            number,
            x.defining(command, giving(value)),
        ],
    )])
}

pub(crate) fn matrix(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let (number, mut code) = (x.defined(Class::Matrix, command)?, Code::new());
    let dimensions = command
        .operands
        .iter()
        .rposition(Option::is_some)
        .unwrap_or(0);
    for index in 1..=dimensions {
        code.push(run(
            value::push,
            [x.term(command.wanted(index, "a size")?)?],
        ));
    }
    code.push(run(matrix::define, [number, (dimensions as i32).into()]));
    let elements = x.overridden_elements(&format!("MX${}(", command.labels[0].text))?;
    x.refill.extend(elements.clone());
    code.extend(elements);
    Ok(code)
}

pub(crate) fn table(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let number = x.defined(Class::Table, command)?;
    let (top, width) = (x.number(command.needed(1))?, x.number(command.needed(2))?);
    let classes = truncated(x.number(command.needed(3))?);
    let mut code = vec![run(table::define, [number.clone(), top, width, classes])];
    match command.operand(0) {
        Some(queue) if command.verb() == "QTABLE" => code.push(run(
            table::set_queue,
            [number, x.entity(Class::Queue, queue)?],
        )),
        Some(argument) => {
            let value = x.operand_number(argument)?;
            code.push(run(
                table::set_argument,
                [number, x.defining(command, giving(value))],
            ));
        }
        None => {}
    }
    Ok(code)
}

pub(crate) fn integrate(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let label = &command.labels[0];
    let (id, slope) = (
        x.variable_name(&label.text, label.span)?,
        x.number(command.needed(0))?,
    );
    let mut code = vec![run(
        integration::define,
        [id.into(), x.defining(command, giving(slope))],
    )];
    for index in [1, 3].into_iter().filter(|&index| {
        command
            .operand(index)
            .or(command.operand(index + 1))
            .is_some()
    }) {
        let threshold = x.number(command.wanted(index, "the threshold")?)?;
        let block = x.block(command.wanted(
            index + 1,
            "the block that a crossing sends a transaction to",
        )?)?;
        code.push(run(integration::add_threshold, [threshold, block]));
    }
    Ok(code)
}

/// The stream of a function whose x are probabilities.
fn random_argument(command: &Statement, letter: char) -> Answer<Option<&Node>> {
    let Form::Attribute(Attribute::Random, Some(stream)) = &command.needed(0).ungrouped().form
    else {
        return Ok(None);
    };
    let (first, last) = (
        command.points[0].0,
        command.points[command.points.len() - 1].0,
    );
    let problem = match letter {
        'L' | 'M' => "a list cannot have a random argument; use the type D or E".into(),
        'C' if first != 0.0 => format!(
            "the first x is {first}, but must be 0, since the x of a random function are cumulative probabilities"
        ),
        _ if first < 0.0 || last > 1.0 + ROUNDING || letter != 'C' && last < 1.0 - ROUNDING => {
            format!(
                "the x run from {first} to {last}, but those of a random function are cumulative probabilities, which end at 1"
            )
        }
        _ => return Ok(Some(stream)),
    };
    Err(error(command.span, problem))
}

fn constant(node: &Node) -> Option<Value> {
    let mut is_real = false;
    node.walk(&mut |part| is_real |= matches!(part.form, Form::Real(_)));
    node.constant().and_then(|number| {
        if is_real {
            Value::real(number)
        } else {
            Value::plain(number)
        }
        .ok()
    })
}

pub(crate) fn function(x: &mut Expander, command: &Statement) -> Answer<Code> {
    let (number, (letter, _), points) = (
        x.defined(Class::Function, command)?,
        function_type(command)?,
        &command.points,
    );
    let stream = random_argument(command, letter)?
        .map(|stream| x.entity(Class::Stream, stream))
        .transpose()?;
    let xs: Vec<_> = points.iter().map(|point| point.0).collect();
    let ys: Option<Vec<_>> = points.iter().map(|point| constant(&point.1)).collect();
    if let Some((_, y)) = points
        .iter()
        .find(|point| letter == 'C' && point.1.constant().is_none())
    {
        return Err(
            error(y.span, "the y of a continuous function must be a number")
                .with_help("the type E takes attributes and expressions"),
        );
    } else if "LM".contains(letter) && (1..).zip(&xs).any(|(place, &x)| x != f64::from(place)) {
        return Err(
            error(command.span, "the x of a list must run 1, 2, 3 and so on")
                .with_help("the types D and E take other x"),
        );
    }
    let (curve, are_constants) = (Expr::Integer(x.outline.curves.len() as i32), ys.is_some());
    let alias = stream.is_some().then(|| Alias::new(&xs, letter == 'C'));
    x.outline.curves.push(Curve {
        xs,
        ys: ys.unwrap_or_default(),
        alias,
    });
    let chosen = match (letter, stream) {
        ('C', Some(stream)) => call(function::sample, [curve.clone(), stream]),
        (_, Some(stream)) => call(function::draw, [curve.clone(), stream]),
        ('C', None) => call(
            function::interpolate,
            [curve.clone(), x.operand_number(command.needed(0))?],
        ),
        ('L' | 'M', None) => call(
            function::position,
            [curve.clone(), x.integer(command.operand(0), 0)?],
        ),
        _ => call(
            function::step,
            [curve.clone(), x.operand_number(command.needed(0))?],
        ),
    };
    let body = match letter {
        'C' => giving(chosen),
        _ if are_constants => giving(call(function::point, [curve, chosen])),
        _ => {
            let labels: Vec<_> = (1..=points.len())
                .map(|place| x.label(format!("point_{place}")))
                .collect();
            let mut body = vec![
                run(retry::note_personal, []),
                Stmt::Switch(chosen, labels.clone()),
            ];
            for (label, (_, y)) in labels.into_iter().zip(points) {
                body.extend([Stmt::Label(label), Stmt::Return(Some(x.operand_value(y)?))]);
            }
            body
        }
    };
    Ok(vec![run(
        function::define,
        [Class::Function.into(), number, x.defining(command, body)],
    )])
}
