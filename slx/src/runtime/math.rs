//! Arithmetic that the kernel has no instruction for.

use std::sync::LazyLock;

use puck_base::clock::Instant;
use puck_kernel::{Core, Outcome};

use super::{Runtime, fail};

type Function = (&'static str, fn(f64) -> f64);

/// As in SLX's manual, `floor` goes toward zero and `ceil` away from it.
pub(crate) const FUNCTIONS: [Function; 14] = [
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("exp", libm::exp),
    ("log", libm::log),
    ("log10", libm::log10),
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("asin", libm::asin),
    ("acos", libm::acos),
    ("atan", libm::atan),
    ("floor", f64::trunc),
    ("ceil", |x| x.abs().ceil().copysign(x)),
    ("round", f64::round),
];

pub(crate) fn apply(_: &mut Runtime, _: &mut Core, function: i32, x: f64) -> Outcome<f64> {
    let (name, function) = FUNCTIONS[function as usize];
    match function(x) {
        value if value.is_nan() || x == 0.0 && value.is_infinite() => {
            fail(format!("{name}({x}) has no value"))
        }
        value => Ok(value),
    }
}

pub(crate) fn power(_: &mut Runtime, _: &mut Core, base: f64, exponent: f64) -> Outcome<f64> {
    match libm::pow(base, exponent) {
        value if value.is_nan() => fail(format!("pow({base}, {exponent}) has no value")),
        value => Ok(value),
    }
}

pub(crate) fn atan2(_: &mut Runtime, _: &mut Core, y: f64, x: f64) -> f64 {
    libm::atan2(y, x)
}

pub(crate) fn magnitude(_: &mut Runtime, _: &mut Core, value: i32) -> i32 {
    value.wrapping_abs()
}

pub(crate) const BIT_OPERATORS: [&str; 5] = ["&", "|", "^", "<<", ">>"];

pub(crate) fn bits(_: &mut Runtime, _: &mut Core, operator: i32, left: i32, right: i32) -> i32 {
    match operator {
        0 => left & right,
        1 => left | right,
        2 => left ^ right,
        3 => left.wrapping_shl(right as u32),
        _ => left.wrapping_shr(right as u32),
    }
}

/// `irand`: the generator's next integer after this one.
pub(crate) fn scramble(_: &mut Runtime, _: &mut Core, state: i32) -> i32 {
    (i64::from(state) * 742_938_285).rem_euclid(i32::MAX.into()) as i32
}

/// Seconds since it was first asked.
pub(crate) fn real_time(_: &mut Runtime, _: &mut Core) -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

/// In gigahertz, or 0 where the system does not tell.
pub(crate) fn processor_speed(_: &mut Runtime, _: &mut Core) -> f64 {
    let facts = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let line = facts.lines().find(|line| line.starts_with("cpu MHz"));
    let megahertz = line.and_then(|line| line.split(':').nth(1)?.trim().parse().ok());
    megahertz.unwrap_or(0.0) / 1000.0
}
