//! What each native function takes for granted, for callers that are not known to see to it.

use puck_kernel::{Effects, Expr, Native, Type};

use super::run;
use crate::world::checks::{self, Domain, State};
use crate::world::{
    advance, ampervariable, assembly, block, chain, definition, description, external, file,
    generate, input, matrix, output, random, run as runs, savevalue,
};

/// Whether the native is one of the functions.
macro_rules! among {
    ($native:ident: $($function:path),+) => { $($native.is($function))||+ };
}

#[rustfmt::skip]
fn domain(native: &Native, position: usize) -> Option<Domain> {
    Some(match position {
        0 if among!(native: generate::needs_priming, generate::set_limit, generate::is_below_limit) => Domain::Block,
        1 if among!(native: generate::create) => Domain::Block,
        1 if among!(native: block::redefine) => Domain::Version,
        0 if among!(native: definition::put_in_force, definition::begin, definition::end) => Domain::Definition,
        0 if among!(native: definition::interpolate, definition::list) => Domain::Definition,
        0 if among!(native: definition::step) => Domain::FunctionWithPoints,
        0 if among!(native: definition::in_force, description::definition) => Domain::ClassWithDefinitions,
        0 if among!(native: savevalue::real, savevalue::integer) => Domain::TypedWidth,
        1 if among!(native: savevalue::assign) => Domain::TypedWidth,
        0 if among!(native: matrix::define, matrix::real, matrix::integer, matrix::is_defined, matrix::select) => Domain::TypedWidth,
        0 if among!(native: ampervariable::real, ampervariable::integer, external::array) => Domain::NumberArray,
        1 if among!(native: ampervariable::assign) => Domain::NumberArray,
        0 if among!(native: ampervariable::text) => Domain::StringArray,
        1 if among!(native: ampervariable::assign_text) => Domain::StringArray,
        0 if among!(native: file::define, file::state_format, file::close, input::begin) => Domain::File,
        0 if among!(native: output::string, output::picture) => Domain::File,
        1 if among!(native: output::picture) => Domain::Picture,
        1 if among!(native: random::variate) => Domain::Variate,
        0 if among!(native: external::result) => Domain::Result,
        2 if among!(native: description::number) => Domain::Global,
        _ => return None,
    })
}

#[rustfmt::skip]
fn state(native: &Native) -> State {
    match () {
        () if among!(native: block::enter, block::enter_towards, block::offer_both, advance::enter) => State::AtBlock,
        () if among!(native: generate::arrive, generate::hold, runs::terminate) => State::AtBlock,
        () if among!(native: assembly::add_copy, assembly::assemble) => State::AtBlock,
        () if among!(native: chain::unlink_candidate) => State::Unlinking,
        () if among!(native: matrix::assign) => State::CellSelected,
        () if among!(native: input::read_number, input::read_word, input::read_line) => State::Reading,
        () if among!(native: runs::clear) => State::Clearing,
        () => State::Any,
    }
}

/// Evaluates the arguments, checks them and the world, and then makes the call.
pub(crate) fn checked_call(native: Native, arguments: Vec<Expr>) -> Expr {
    let (mut bindings, mut values, mut guards) = (Vec::new(), Vec::new(), Vec::new());
    for (position, argument) in arguments.into_iter().enumerate() {
        // A caller's own bindings count up from 0.
        let (number, kind) = (u32::MAX - position as u32, argument.kind());
        let value = match argument {
            Expr::Integer(_) | Expr::Real(_) | Expr::Boolean(_) => argument,
            _ => {
                bindings.push((number, argument));
                Expr::Bound(number, kind)
            }
        };
        if let Some(count) = native.choices(position).map(i32::from)
            && !matches!(value, Expr::Integer(choice) if (0..count).contains(&choice))
        {
            guards.push(run(checks::choice, [value.clone(), count.into()]));
        }
        if let Some(domain) = domain(&native, position) {
            guards.push(run(checks::number, [value.clone(), domain.into()]));
        }
        if kind == Type::Puck {
            guards.push(run(checks::puck, [value.clone()]));
        }
        values.push(value);
    }
    if native.effects() != Effects::NONE {
        guards.push(run(checks::state, [state(&native).into()]));
    }
    let call = Expr::Native(native, values).after(guards);
    let bind = |body, (number, value)| Expr::With(number, Box::new(value), Box::new(body));
    bindings.into_iter().rev().fold(call, bind)
}
