//! The parameters of a transaction: up to 255 of each of four widths, packed into bytes.

use puck_kernel::staged::{At, Integer, Later, Number, Sketcher, Stage};
use puck_kernel::{Core, Outcome, PuckId, Value, at};

use crate::Width;
use crate::numbers;
use crate::world::math::{Change, wrapped};
use crate::world::transaction::Transaction;
use crate::world::{World, fail, fail_with};

/// Room for the usual twelve halfwords, or seven fullwords.
const FEW: usize = 28;
const BYTES: [usize; 4] = [4, 2, 1, 8];

/// How many parameters there are of each width. In the tree it is an integer, with a byte for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape([u8; 4]);

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    shape: i32,
    /// All the bytes are in one of these.
    few: [u8; FEW],
    many: Option<Box<Many>>,
}

#[derive(Clone, Debug)]
struct Many(Vec<u8>);

/// A parameter that is known to exist.
#[derive(Clone, Copy)]
pub(crate) struct Slot(pub Width, pub usize);

impl Shape {
    #[inline(always)]
    pub(crate) fn of(shape: i32) -> Shape {
        Shape(shape.to_le_bytes())
    }

    #[inline(always)]
    fn size(self) -> usize {
        self.start(BYTES.len())
    }

    #[inline(always)]
    pub(super) fn is_few(self) -> bool {
        self.size() <= FEW
    }

    #[inline(always)]
    fn start(self, width: usize) -> usize {
        let size = |earlier: usize| {
            if earlier < width {
                self.0[earlier] as usize * BYTES[earlier]
            } else {
                0
            }
        };
        size(0) + size(1) + size(2) + size(3)
    }

    #[inline(always)]
    fn resolve(self, width: Width) -> Outcome<Width> {
        match (width, self.0) {
            (Width::Untyped, [0, _, 0, 0]) => Ok(Width::Half),
            (Width::Untyped, [_, 0, 0, 0]) => Ok(Width::Full),
            (Width::Untyped, [0, 0, _, 0]) => Ok(Width::Byte),
            (Width::Untyped, [0, 0, 0, _]) => Ok(Width::Real),
            (Width::Untyped, _) => fail(
                numbers::AMBIGUOUS_PARAMETER,
                "the transaction has parameters of several types; say which is meant: PF, PH, PB or PL",
            ),
            _ => Ok(width),
        }
    }

    #[inline(always)]
    pub(crate) fn find(self, width: Width, number: i32) -> Outcome<Slot> {
        let width = self.resolve(width)?;
        let (index, count) = ((number as usize).wrapping_sub(1), self.0[width as usize]);
        if index >= count as usize {
            return missing(width, number, count);
        }
        Ok(Slot(
            width,
            self.start(width as usize) + index * BYTES[width as usize],
        ))
    }
}

impl Parameters {
    /// Twelve halfwords.
    pub(crate) const USUAL: i32 = 12 << 8;

    pub(crate) fn new(shape: i32) -> Parameters {
        let mut parameters = Parameters::default();
        parameters.reset(shape);
        parameters
    }

    /// Requires that there are few, before and after.
    #[inline(always)]
    pub(in crate::world) fn reset_few<S: Stage>(this: At<S, Parameters>, shape: i32) -> Option<()> {
        let few = at!(this, Parameters.few).items();
        let words = [few.number::<u64>(0)?, few.number(8)?, few.number(16)?];
        let rest = few.number::<u32>(24)?;
        Shape::of(shape).is_few().then_some(())?;
        at!(this, Parameters.many).is_none().require()?;
        at!(this, Parameters.shape).set(shape);
        words.into_iter().for_each(|word| word.set(0));
        rest.set(0);
        Some(())
    }

    #[inline(never)]
    pub(in crate::world) fn reset(&mut self, shape: i32) {
        let size = Shape::of(shape).size();
        (self.shape, self.few) = (shape, [0; FEW]);
        match &mut self.many {
            Some(many) if many.0.len() == size => many.0.fill(0),
            many => *many = (size > FEW).then(|| Box::new(Many(vec![0; size]))),
        }
    }

    /// The bytes of a parameter that has been found in that shape. Requires that it is theirs.
    #[inline(always)]
    pub(super) fn number<S: Stage, N: Number>(
        this: At<S, Parameters>,
        shape: i32,
        is_few: bool,
        offset: u16,
    ) -> Option<At<S, N>> {
        at!(this, Parameters.shape).get().equals(shape).require()?;
        match is_few {
            true => at!(this, Parameters.few).items().number(offset),
            false => at!(at!(this, Parameters.many).boxed()?, Many.0)
                .items()
                .number(offset),
        }
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        self.many.as_ref().map_or(&self.few, |many| &many.0)
    }

    #[inline(always)]
    fn bytes_mut(&mut self) -> &mut [u8] {
        self.many.as_mut().map_or(&mut self.few, |many| &mut many.0)
    }

    /// How many ordinary transactions' worth of memory these take besides their own.
    #[inline]
    pub(crate) fn extra_weight(&self) -> u64 {
        self.bytes().len() as u64 / 128
    }

    #[inline(always)]
    fn shape(&self) -> Shape {
        Shape::of(self.shape)
    }

    /// Copies those that both have.
    #[inline]
    pub(crate) fn inherit(&mut self, parent: &Parameters) {
        let (own, parents) = (self.shape(), parent.shape());
        if own == parents && self.many.is_none() {
            self.few = parent.few;
            return;
        }
        for (width, size) in BYTES.into_iter().enumerate() {
            let length = own.0[width].min(parents.0[width]) as usize * size;
            let (to, from) = (own.start(width), parents.start(width));
            self.bytes_mut()[to..][..length].copy_from_slice(&parent.bytes()[from..][..length]);
        }
    }

    pub(crate) fn values(&self, width: Width) -> Vec<f64> {
        let numbers = 1..=self.shape().0[width as usize].into();
        numbers
            .filter_map(|number| self.shape().find(width, number).ok())
            .map(|slot| self.get(slot))
            .collect()
    }

    #[inline(always)]
    pub(crate) fn get(&self, Slot(width, offset): Slot) -> f64 {
        fn chunk<const N: usize>(bytes: &[u8]) -> [u8; N] {
            *bytes.first_chunk().expect("the slot exists")
        }
        let bytes = &self.bytes()[offset..];
        match width {
            Width::Full => i32::from_le_bytes(chunk(bytes)).into(),
            Width::Half => i16::from_le_bytes(chunk(bytes)).into(),
            Width::Byte => i8::from_le_bytes(chunk(bytes)).into(),
            _ => f64::from_le_bytes(chunk(bytes)),
        }
    }

    /// The value must fit the width.
    #[inline]
    fn set(&mut self, Slot(width, offset): Slot, value: f64) {
        let bytes = &mut self.bytes_mut()[offset..];
        match width {
            Width::Full => bytes[..4].copy_from_slice(&(value as i32).to_le_bytes()),
            Width::Half => bytes[..2].copy_from_slice(&(value as i16).to_le_bytes()),
            Width::Byte => bytes[0] = value as i8 as u8,
            _ => bytes[..8].copy_from_slice(&value.to_le_bytes()),
        }
    }
}

#[cold]
#[inline(never)]
fn missing(width: Width, number: i32, count: u8) -> Outcome<Slot> {
    let (facts, code) = (width.parameter().facts(), width.parameter_code());
    let message = format!(
        "there is no {} {number}: the transaction has {count}{code}, as its GENERATE or SPLIT says",
        facts.noun
    );
    fail(facts.range_error, message)
}

impl World {
    #[inline]
    pub(in crate::world) fn parameter(
        &self,
        puck: PuckId,
        width: Width,
        number: i32,
    ) -> Outcome<f64> {
        let parameters = &self.transactions[puck.slot()].parameters;
        Ok(parameters.get(parameters.shape().find(width, number)?))
    }

    #[inline(never)]
    pub(in crate::world) fn change_parameter(
        &mut self,
        core: &mut Core,
        puck: PuckId,
        (width, number): (Width, i32),
        change: Change,
        value: f64,
    ) -> Outcome<f64> {
        let parameters = &self.transaction(puck).parameters;
        let slot = parameters.shape().find(width, number)?;
        let old = parameters.get(slot);
        let new = self.changed_value(core, slot.0, old, change, value)?;
        self.transaction(puck).parameters.set(slot, new);
        if puck != core.active() {
            core.isolate(puck);
        }
        Ok(new)
    }

    /// The same where the original gives no warning: an integer parameter takes the low bits.
    pub(in crate::world) fn wrap_into_parameter(
        &mut self,
        core: &mut Core,
        puck: PuckId,
        (width, number): (Width, i32),
        change: Change,
        value: f64,
    ) -> Outcome {
        let value = match self.transaction(puck).parameters.shape().resolve(width)? {
            // Without its type, a real parameter is added to as an integer.
            Width::Real if width == Width::Untyped && change != Change::Replace => {
                let fraction = self.parameter(puck, width, number)?.fract();
                if change == Change::Add {
                    value - fraction
                } else {
                    value + fraction
                }
            }
            Width::Real => value,
            _ if value.abs() >= 2_147_483_648.0 => 0.0,
            width => wrapped(width, value as i32).into(),
        };
        self.change_parameter(core, puck, (width, number), change, value)
            .map(|_| ())
    }
}

#[inline(always)]
pub(crate) fn real(world: &mut World, core: &mut Core, width: Width, number: i32) -> Outcome<f64> {
    let value = world.parameter(world.subject(core), width, number)?;
    core.distinguish(value.into_word());
    Ok(value)
}

#[inline(always)]
pub(crate) fn integer(
    world: &mut World,
    core: &mut Core,
    width: Width,
    number: i32,
) -> Outcome<i32> {
    Ok(real(world, core, width, number)? as i32)
}

/// The value comes first, because it is evaluated first.
#[inline(always)]
pub(crate) fn assign(
    world: &mut World,
    core: &mut Core,
    value: f64,
    width: Width,
    number: i32,
    change: Change,
) -> Outcome {
    let subject = world.subject(core);
    world
        .change_parameter(core, subject, (width, number), change, value)
        .map(|_| ())
}

/// As `assign`, where a value that is too large gets no warning.
pub(crate) fn assign_wrapping(
    world: &mut World,
    core: &mut Core,
    value: f64,
    width: Width,
    number: i32,
    change: Change,
) -> Outcome {
    let subject = world.subject(core);
    world.wrap_into_parameter(core, subject, (width, number), change, value)
}

/// LOOP: counts down, and tells whether there is more to do.
#[inline(always)]
pub(crate) fn count_down(
    world: &mut World,
    core: &mut Core,
    width: Width,
    number: i32,
) -> Outcome<bool> {
    let left =
        world.change_parameter(core, core.active(), (width, number), Change::Subtract, 1.0)?;
    if left < 0.0 {
        return fail_with(numbers::BAD_LOOP_COUNT, move || {
            format!(
                "LOOP needs a positive count, but the parameter held {}",
                left + 1.0
            )
        });
    }
    Ok(left > 0.0)
}

pub(crate) fn own_shape(world: &mut World, core: &mut Core) -> i32 {
    world.mover(core).parameters.shape
}

pub(crate) fn usual_shape(world: At<Later, World>, core: &mut Sketcher) -> Option<Integer<Later>> {
    Some(at!(World::mover_at(world, core)?, Transaction.parameters.shape).get())
}

/// The shape with another count for one width. `Untyped` means the mover's own.
pub(crate) fn reshape(
    world: &mut World,
    core: &mut Core,
    shape: i32,
    width: Width,
    count: i32,
) -> Outcome<i32> {
    let Ok(count) = u8::try_from(count) else {
        return fail_with(numbers::BAD_PARAMETER_COUNT, move || {
            format!("a transaction has 0 to 255 parameters of a type, not {count}")
        });
    };
    if width != Width::Untyped {
        return Ok(with_count(shape, width, count));
    }
    // A count without a type is for each type that the parent has (`split-untyped-count`).
    let parent = world.mover(core).parameters.shape();
    let widths = [Width::Full, Width::Half, Width::Byte, Width::Real].into_iter();
    let owned = widths.filter(|&own| {
        parent.0[own as usize] > 0 || parent.resolve(width).is_ok_and(|only| only == own)
    });
    Ok(owned.fold(shape, |shape, own| with_count(shape, own, count)))
}

pub(crate) fn with_count(shape: i32, width: Width, count: u8) -> i32 {
    let mut counts = shape.to_le_bytes();
    counts[width as usize] = count;
    i32::from_le_bytes(counts)
}
