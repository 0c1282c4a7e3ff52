//! Statements that define entities, or give them their first values.

use puck_kernel::{Expr, Fork, Relation, Stmt, Type};

use super::declare::classes;
use crate::diagnostic::{Diagnostic, Result};
use crate::expand::Card;
use crate::expand::blocks::data::{fill, store};
use crate::expand::definitions::Formula;
use crate::expand::narrowing::{narrowed, truncated};
use crate::expand::operands::Range;
use crate::expand::operands::{A, B, C, D, E};
use crate::expand::value::Arithmetic;
use crate::natives::{call, run};
use crate::read::Operand;
use crate::syntax::{self, Grammar};
use crate::world::math::Change;
use crate::world::table::{self, Mode};
use crate::world::{definition, matrix, random, savevalue, storage, switch};
use crate::{Class, Width, numbers};

/// `NAME STORAGE 5`, or `STORAGE S1,5/S(NAME),3`.
pub(crate) fn storage(card: &mut Card) -> Result<Vec<Stmt>> {
    let first = card.required(A, numbers::BAD_STORAGE_ITEM, "a capacity")?;
    let overrides = card.overrides();
    let define = |storage: Expr, capacity| {
        let capacity = overrides.for_entity(Class::Storage, &storage, capacity);
        vec![run(storage::define, [storage, capacity])]
    };
    if card.operands.len() == 1
        && card.statement.label.is_some()
        && !card.statement.operation.is_block()
    {
        return Ok(define(
            card.labelled_entity(Class::Storage)?,
            card.integer(first)?,
        ));
    }
    let mut steps = Vec::new();
    for item in card.statement.operands.whole().split(b'/') {
        let wrong = |card: &Card| {
            Diagnostic::error(
                numbers::BAD_STORAGE_ITEM,
                item.span(),
                "a storage and its capacity are written as S1,5 or S(NAME),5",
            )
            .with_help(card.usage())
        };
        let (storages, capacity) = item.split_once(b',').ok_or_else(|| wrong(card))?;
        let ("S", _, storages, _) =
            card.attribute_range(&card.parse(storages)?, numbers::BAD_STORAGE_ITEM, true)?
        else {
            return Err(wrong(card));
        };
        let (capacity, mut storages) = (card.integer(capacity)?, storages);
        let capacity = match storages.last {
            Some(_) => {
                storages.first = card.once("first", storages.first, &mut steps);
                card.once("capacity", capacity, &mut steps)
            }
            None => capacity,
        };

        steps.extend(card.over(storages, |_, storage| Ok(define(storage, capacity)))?);
    }
    Ok(steps)
}

/// VARIABLE, FVARIABLE and BVARIABLE.
pub(crate) fn variable(card: &mut Card) -> Result<Vec<Stmt>> {
    let name = card.statement.operation.name;
    let class = if name == "BVARIABLE" {
        Class::Boolean
    } else {
        Class::Variable
    };
    let (number, operand) = (
        card.labelled_entity(class)?,
        card.required(A, numbers::NO_FORMULA, "an expression")?,
    );
    card.begin_definition();
    let value = if class == Class::Boolean {
        card.truth(&syntax::parse(
            operand,
            Grammar::Boolean,
            card.limits,
            card.terms,
        )?)?
        .choose(1, 0)
    } else {
        card.arithmetic = if name == "VARIABLE" {
            Arithmetic::Integer
        } else {
            Arithmetic::Real
        };
        card.numeric(operand)?
    };
    Ok(vec![card.define(
        class,
        &number,
        Vec::new(),
        Formula::Value(value),
    )])
}

pub(crate) fn function(card: &mut Card) -> Result<Vec<Stmt>> {
    let number = card.labelled_entity(Class::Function)?;
    let index = card.begin_definition();
    let operand = card.required(A, numbers::BAD_EXPRESSION, "an argument")?;
    // As the argument of a function, RN is a fraction.
    let argument = match card.parse(operand)?.index_of("RN") {
        Some(stream) => call(
            random::fraction,
            [card.entity_node(stream, Class::Stream, false)?],
        ),
        None => card.real(operand)?,
    };
    let shape = card.required(
        B,
        numbers::BAD_FUNCTION_TYPE,
        "a type and a number of points",
    )?;
    let Some(kind) = shape
        .text
        .chars()
        .next()
        .filter(|kind| "CDELMS".contains(*kind) && shape.text.len() > 1)
    else {
        return Err(card.error(
            B,
            numbers::BAD_FUNCTION_TYPE,
            "the type is C, D, E, L, M or S, followed by the number of points, as in C24",
        ));
    };
    if "LM".contains(kind) {
        card.note_truncation(&card.parse(operand)?, &argument);
    }
    let (count, written) = (
        card.constant(shape.from(1))?,
        card.statement.followers.len(),
    );
    if let Some(extra) = card.statement.followers.get(count.max(1) as usize) {
        let message = format!("the function has {count} points, and this is one more");
        let error = Diagnostic::error(numbers::EXTRA_TEXT, extra.span(), message);
        return Err(error.with_help(format!("if all are meant, write {kind}{written}")));
    }
    if count < 1 || written != count as usize {
        return Err(card.error(
            B,
            numbers::TOO_FEW_POINTS,
            format!("the function should have {count} points, but {written} follow"),
        ));
    }
    let classes = classes(card, C)?;
    let (mut points, mut values) = (Vec::<(f64, f64)>::new(), Vec::new());
    for follower in &card.statement.followers {
        let (x, y) = point(card, follower.whole(), kind, points.len())?;
        if points.last().is_some_and(|before| before.0 >= x) {
            return Err(Diagnostic::error(
                numbers::POINTS_OUT_OF_ORDER,
                follower.span(),
                "the X values of a function must go up from point to point",
            ));
        }
        let value = match classes.iter().map(|&class| card.entity_in(y, class)).last() {
            Some(entity) => entity?,
            None => card.numeric(y)?,
        };
        let y = match (kind, value.constant()) {
            ('E' | 'M', _) => points.len() as f64,
            (_, Some(y)) => y,
            _ if card.mentions_unknown(y) => 0.0,
            _ => {
                return Err(Diagnostic::error(
                    numbers::COMPUTED_POINT,
                    y.span(),
                    "this value must be a constant or a name; E and M functions take expressions",
                ));
            }
        };
        points.push((x, y));
        values.push(value);
    }
    let value = match kind {
        'C' => call(definition::interpolate, [index, argument]),
        'L' | 'M' => call(definition::list, [index, argument]),
        _ => call(definition::step, [index, argument]),
    };
    let formula = if "EM".contains(kind) {
        Formula::Choice(truncated(value), values)
    } else {
        Formula::Value(value)
    };
    Ok(vec![card.define(Class::Function, &number, points, formula)])
}

/// The X of a point, and the text of its Y. A list needs no X.
fn point<'a>(
    card: &mut Card,
    point: Operand<'a>,
    kind: char,
    earlier: usize,
) -> Result<(f64, Operand<'a>)> {
    let parts = point.split_once(b',');
    if "LM".contains(kind) {
        return Ok((earlier as f64, parts.map_or(point, |(_, y)| y)));
    }
    let wrong = || {
        Diagnostic::error(
            numbers::BAD_POINT,
            point.span(),
            "a point is written X,Y with a constant X, and points are separated by /",
        )
    };
    let (x, y) = parts.ok_or_else(wrong)?;
    Ok((card.numeric(x)?.constant().ok_or_else(wrong)?, y))
}

impl Card<'_> {
    /// Whether the operand is a name without a number: one that has yet to get it, or that has
    /// an error of its own.
    fn mentions_unknown(&self, operand: Operand) -> bool {
        !self.symbols.is_numbered
            || self
                .symbols
                .find(operand.text)
                .is_some_and(|symbol| symbol.value.is_none())
    }
}

pub(crate) fn matrix(card: &mut Card) -> Result<Vec<Stmt>> {
    let widths = [
        ("MX", Width::Full),
        ("X", Width::Full),
        ("MH", Width::Half),
        ("H", Width::Half),
        ("MB", Width::Byte),
        ("ML", Width::Real),
    ];
    let width = card.word(A, numbers::BAD_MATRIX_TYPE, &widths)?;
    let number = card.labelled_entity(width.matrix())?;
    let rows = card.integer(card.required(B, numbers::NO_ROW, "the number of rows")?)?;
    let columns = card.integer(card.required(C, numbers::NO_COLUMN, "the number of columns")?)?;
    let own = Range {
        first: number.clone(),
        last: None,
    };
    let mut steps = vec![run(matrix::define, [width.into(), number, rows, columns])];
    steps.extend(card.overrides().after_cells(width, &[own]));
    Ok(steps)
}

/// TABLE and QTABLE.
pub(crate) fn table(card: &mut Card) -> Result<Vec<Stmt>> {
    let number = card.labelled_entity(Class::Table)?;
    let is_of_queue = card.statement.operation.name == "QTABLE";
    let operand = card.required(
        A,
        if is_of_queue {
            numbers::NO_QUEUE
        } else {
            numbers::NO_TABLE_OPERAND
        },
        "what it tabulates",
    )?;
    let queue = is_of_queue
        .then(|| card.entity(A, Class::Queue))
        .transpose()?;
    card.begin_definition();
    let (mode, argument) = match (operand.text, operand.strip_suffix("-")) {
        _ if queue.is_some() => (Mode::Waits, 0.0.into()),
        ("IA", _) => (Mode::Difference, Expr::Clock),
        ("RT", _) => (Mode::Rate, 0.0.into()),
        (_, Some(operand)) => (Mode::Difference, card.real(operand)?),
        (_, None) => (Mode::Plain, card.real(operand)?),
    };
    let put_in_force = card.define(Class::Table, &number, Vec::new(), Formula::Value(argument));
    let first_limit = card.real(card.required(
        B,
        numbers::NO_TABLE_OPERAND,
        "the upper limit of its first class",
    )?)?;
    let width =
        card.real(card.required(C, numbers::NO_TABLE_OPERAND, "the width of its classes")?)?;
    let classes = card.required(D, numbers::NO_CLASSES, "its number of classes")?;
    let is_weighted = classes.text.starts_with(|c: char| c.is_ascii_alphabetic())
        && card.symbols.find(classes.text).is_none();
    let classes = card.integer(classes.from(is_weighted.into()))?;
    let interval = if mode == Mode::Rate {
        card.real(card.required(E, numbers::NO_CLASSES, "an interval")?)?
    } else {
        card.check_unused([E]);
        0.0.into()
    };
    if mode == Mode::Rate {
        add_timer(card, &number);
    }
    let mut steps = vec![
        run(table::define, [number.clone(), first_limit, width, classes]),
        run(
            table::set_mode,
            [number.clone(), mode.into(), is_weighted.into(), interval],
        ),
        put_in_force,
    ];
    steps.extend(queue.map(|queue| run(table::watch_queue, [number, queue])));
    Ok(steps)
}

/// At START, an RT table gets a puck that closes each interval before anything else moves.
fn add_timer(card: &mut Card, table: &Expr) {
    let (interval, timer) = (
        card.scratch("interval", Type::Real),
        card.scratch("timer", Type::Puck),
    );
    let body = vec![Stmt::While(
        true.into(),
        vec![Stmt::Advance(call(table::close_interval, [table.clone()]))],
    )];
    let fork = Fork {
        delay: Some(interval.get()),
        priority: Some((i32::MAX - 1).into()),
        child: Some(timer.clone()),
        body,
    };
    let start = [
        Stmt::Fork(Box::new(fork)),
        run(table::start_timer, [table.clone(), timer.get()]),
    ];
    card.layout
        .timers
        .push(interval.set(call(table::untimed_interval, [table.clone()])));
    card.layout.timers.push(Stmt::when(
        interval.get().compare(Relation::Greater, 0.0),
        start,
    ));
}

/// `INITIAL X1-X3,5/LS(LAMP)/MX(GRID,1,2-3),7`.
pub(crate) fn initial(card: &mut Card) -> Result<Vec<Stmt>> {
    card.required(
        A,
        numbers::NOTHING_TO_INITIALISE,
        "a savevalue, a matrix or a logic switch",
    )?;
    let mut steps = Vec::new();
    for item in card
        .statement
        .operands
        .whole()
        .split(b'/')
        .into_iter()
        .filter(|item| !item.is_empty())
    {
        let (entities, value) = item
            .split_once(b',')
            .map_or((item, None), |(entities, value)| (entities, Some(value)));
        let node = card.parse(entities)?;
        let (name, class, entities, subscripts) =
            card.attribute_range(&node, numbers::BAD_INITIAL_ITEM, false)?;
        if let Some(extra) = value.and_then(|value| value.split_once(b',')) {
            return Err(Diagnostic::error(
                numbers::BAD_INITIAL_SEPARATOR,
                extra.1.span(),
                "items are separated by /, as in INITIAL X1,5/X2,7",
            ));
        }
        let value = value
            .map(|value| card.stored(value, class.width()))
            .transpose()?;
        steps.extend(match (value, subscripts) {
            (None, _) if class == Class::Switch => card.over(entities, |_, switch| {
                Ok(vec![run(switch::turn, [switch, (name == "LS").into()])])
            })?,
            (Some(value), _) if class.is_savevalue() => {
                let (width, value) = (class.width(), narrowed(value, class.width()));
                let overrides = card.overrides();
                store(card, entities, value, |value, number| {
                    let value = overrides.for_entity(class, &number, value);
                    let replace = Change::Replace.into();
                    run(savevalue::assign, [value, width.into(), number, replace])
                })?
            }
            (Some(value), [rows, columns]) => {
                let [rows, columns] = [rows.bounds(), columns.bounds()]
                    .map(|(first, last)| card.range_of(first, last, None, false));
                let (width, ranges) = (class.width(), [entities, rows?, columns?]);
                let restored = card.overrides().after_cells(width, &ranges);
                [fill(card, width, ranges, value, Change::Replace)?, restored].concat()
            }
            (None, _) if class.is_savevalue() || class.is_matrix() => {
                return Err(Diagnostic::error(
                    numbers::NO_COMMA,
                    item.span(),
                    "a comma and a value must follow",
                ));
            }
            _ => {
                return Err(Diagnostic::error(
                    numbers::BAD_INITIAL_ITEM,
                    item.span(),
                    "INITIAL sets savevalues (X1,5), cells (MX1(2,3),5) and logic switches (LS1)",
                ));
            }
        });
    }
    Ok(steps)
}
