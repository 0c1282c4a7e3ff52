//! The values of names. One that has none gets the next number from 10000 when it is first needed.

use puck_base::report::Cell;
use puck_kernel::staged::{At, Integer, Later, Real, Sketcher};
use puck_kernel::{Core, Outcome, at};

use super::value::Value;
use crate::attributes::Class;
use crate::books::{World, stop};

const FIRST_NUMBER: i32 = 10_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// By id.
    pub values: Vec<Value>,
    /// Each value as an entity's number, or 0 if that takes more than a look.
    numbers: Vec<i32>,
    is_automatic: Vec<bool>,
    /// The name that has got each number from 10000.
    numbered: Vec<i32>,
}

impl World {
    /// Makes room for the names that the outline has gained.
    pub(crate) fn learn_names(&mut self) {
        for id in self.names.values.len() as i32..self.outline.names.len() as i32 {
            let block = self.outline.labels.get(&id).copied();
            self.names
                .values
                .push(block.map_or(Value::UNSPECIFIED, Value::integer));
            self.names.numbers.push(block.unwrap_or(0));
            self.names.is_automatic.push(false);
        }
    }

    pub(crate) fn set_name(&mut self, id: i32, value: Value) {
        let number = self.number(value).map_or(0, |number| number as i32);
        let (names, id) = (&mut self.names, id as usize);
        (names.values[id], names.numbers[id], names.is_automatic[id]) = (value, number, false);
    }

    fn whole_value(&mut self, id: i32) -> Outcome<Value> {
        if !self.names.values[id as usize].is_specified() {
            if self.is_peeking {
                return Err(stop(format!(
                    "{} has no value yet",
                    self.outline.names[id as usize]
                )));
            }
            self.set_name(
                id,
                Value::integer(FIRST_NUMBER + self.names.numbered.len() as i32),
            );
            self.names.is_automatic[id as usize] = true;
            self.names.numbered.push(id);
        }
        Ok(self.names.values[id as usize])
    }

    pub(crate) fn automatic_name(&self, number: i32) -> Option<&str> {
        let id = *self
            .names
            .numbered
            .get(usize::try_from(number.checked_sub(FIRST_NUMBER)?).ok()?)?
            as usize;
        self.names.is_automatic[id].then(|| &*self.outline.names[id])
    }

    /// Makes the queues, facilities and chains that the model names and no transaction has reached,
    /// so that a measure finds them empty. It numbers their names, so the run must not go on.
    pub(crate) fn make_named_entities(&mut self) {
        let is_measured = |class| matches!(class, Class::Queue | Class::Facility | Class::Chain);
        let uses = self.outline.uses.iter().copied();
        for (class, id) in Vec::from_iter(uses.filter(|used| is_measured(used.0))) {
            // A name whose value is no entity's number stands for none.
            let number = self.whole_value(id).and_then(|value| self.number(value));
            _ = number.and_then(|number| match class {
                Class::Queue => self.queues.get(number as i32).map(drop),
                Class::Facility => self.facilities.get(number as i32).map(drop),
                _ => self.chains.get(number as i32).map(drop),
            });
        }
    }

    /// The name that the number was made for, or one that the model uses for such an entity.
    pub(crate) fn entity_name(&self, class: Class, number: i32) -> Option<&str> {
        self.automatic_name(number).or_else(|| {
            let mut used = self.outline.uses.range((class, 0)..=(class, i32::MAX));
            let (_, id) = used.find(|(_, id)| self.names.numbers[*id as usize] == number)?;
            Some(&*self.outline.names[*id as usize]).filter(|_| number > 0)
        })
    }

    pub(crate) fn title(&self, class: Class, number: i32) -> Cell {
        self.entity_name(class, number)
            .map_or(Cell::Integer(number.into()), Cell::from)
    }

    /// As in `facility JOE`.
    pub(crate) fn describe(&self, class: Class, number: i32) -> String {
        format!(
            "{} {}",
            class.noun(),
            puck_model::figures::written(&self.title(class, number))
        )
    }
}

/// As a whole operand.
pub(crate) fn whole(world: &mut World, _: &mut Core, id: i32) -> Outcome<Value> {
    world.whole_value(id)
}

/// As an entity's number.
pub(crate) fn number(world: &mut World, _: &mut Core, id: i32) -> Outcome<i32> {
    match world.names.numbers[id as usize] {
        0 => world
            .whole_value(id)
            .and_then(|value| Ok(world.number(value)? as i32)),
        number => Ok(number),
    }
}

pub(crate) fn usual_number(
    world: At<Later, World>,
    _: &mut Sketcher,
    id: Integer<Later>,
) -> Option<Integer<Later>> {
    let number = at!(world, World.names.numbers).item(id)?.get();
    number.differs_from(0).require().map(|()| number)
}

/// Inside an expression, where it must have been given a value.
pub(crate) fn term(world: &mut World, _: &mut Core, id: i32) -> Outcome<Value> {
    let value = world.names.values[id as usize];
    match value.is_specified() && !world.names.is_automatic[id as usize] {
        true => Ok(value),
        false => {
            let name = &world.outline.names[id as usize];
            Err(stop(format!(
                "{name} has no value to compute with; give it one with EQU or, if an entity is meant, write its attribute, such as X${name} or P${name}"
            )))
        }
    }
}

/// It serves for a whole operand too.
pub(crate) fn usual_term(
    world: At<Later, World>,
    _: &mut Sketcher,
    id: Integer<Later>,
) -> Option<Real<Later>> {
    (!at!(world, World.names.is_automatic).item(id)?.get()).require()?;
    let value = Value::at(at!(world, World.names.values).item(id)?).get();
    value.equals(value).require().map(|()| value)
}

/// As it is, even if that is UNSPECIFIED.
pub(crate) fn copy(world: &mut World, _: &mut Core, id: i32) -> Value {
    world.names.values[id as usize]
}

pub(crate) fn assign(world: &mut World, _: &mut Core, id: i32, value: Value) {
    world.set_name(id, value);
}

/// An EQU uses up a number, as every labelled command does.
pub(crate) fn equate(world: &mut World, _: &mut Core, id: i32, value: Value) -> Outcome {
    world.whole_value(id)?;
    world.set_name(id, value);
    Ok(())
}
