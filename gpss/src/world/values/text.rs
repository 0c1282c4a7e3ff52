//! Strings. Lengths and positions count characters.

use std::sync::LazyLock;

use puck_base::clock::Instant;
use puck_kernel::{Core, Text};

use crate::Class;
use crate::world::World;

pub(crate) fn join(_: &mut World, core: &mut Core, left: Text, right: Text) -> Text {
    let joined = [core.take_text(left), core.take_text(right)].concat();
    core.put_text(joined)
}

pub(crate) fn length(_: &mut World, core: &mut Core, text: Text) -> i32 {
    core.take_text(text).chars().count() as i32
}

/// SSG. A start below 1 is 1, and a negative length is all the rest.
pub(crate) fn part(_: &mut World, core: &mut Core, text: Text, start: i32, length: i32) -> Text {
    let (skipped, length) = (
        start.max(1) as usize - 1,
        usize::try_from(length).unwrap_or(usize::MAX),
    );
    let part: String = core
        .take_text(text)
        .chars()
        .skip(skipped)
        .take(length)
        .collect();
    core.put_text(part)
}

/// -1, 0 or 1. The shorter string counts as padded with blanks.
pub(crate) fn compare(_: &mut World, core: &mut Core, left: Text, right: Text) -> i32 {
    let (left, right) = (core.take_text(left), core.take_text(right));
    let width = left.chars().count().max(right.chars().count());
    let padded = |text: &str| {
        text.chars()
            .chain(std::iter::repeat(' '))
            .take(width)
            .collect::<String>()
    };
    padded(&left).cmp(&padded(&right)) as i32
}

/// SYM.
pub(crate) fn name_of(world: &mut World, core: &mut Core, class: Class, number: i32) -> Text {
    core.put_text(world.model.name(class, number))
}

pub(crate) fn date(_: &mut World, core: &mut Core) -> Text {
    core.put_text(puck_base::clock::local_time("%d %b %Y"))
}

pub(crate) fn time_of_day(_: &mut World, core: &mut Core) -> Text {
    core.put_text(puck_base::clock::local_time("%H:%M:%S"))
}

/// CPUTIME: seconds since it was first asked for. Models use only its differences.
pub(crate) fn stopwatch(_: &mut World, core: &mut Core) -> f64 {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    core.poll();
    START.elapsed().as_secs_f64()
}
