//! The attributes of a puck's object, for a picture.

use std::hash::{BuildHasher, Hash, Hasher};

use ahash::RandomState;
use puck_base::report::Cell;
use puck_kernel::{Machine, PuckId, Value};

use super::Inspector;
use crate::emit::Ty;
use crate::runtime::HIDDEN_FIELDS;

impl Inspector {
    /// Arrays are left out, since they change without the object.
    pub(crate) fn portrait(&self, machine: &Machine, puck: PuckId) -> Vec<(String, Cell)> {
        let (core, object) = (machine.core(), machine.core().object_of(puck));
        let mut values = vec![("priority".into(), Cell::Integer(core.priority(puck).into()))];
        if let (Ok(class), Ok(fields)) = (core.class_of(object), core.fields(object)) {
            for (name, ty, index) in self.compilation.unit.layout(class.0 as i32) {
                let value = match ty {
                    Ty::Array(..) => continue,
                    Ty::Real => Cell::Real(f64::from_word(fields[index])),
                    _ => Cell::Text(self.shown(machine, fields[index], &ty, false)),
                };
                values.push((name.to_string(), value));
            }
        }
        values
    }

    pub(crate) fn digest(&self, machine: &Machine, puck: PuckId) -> u64 {
        let (core, mut digest) = (
            machine.core(),
            RandomState::with_seeds(1, 2, 3, 4).build_hasher(),
        );
        let fields = core.fields(core.object_of(puck)).unwrap_or_default();
        (fields.iter().skip(HIDDEN_FIELDS)).for_each(|word| word.0.hash(&mut digest));
        core.priority(puck).hash(&mut digest);
        digest.finish()
    }
}
