//! The conveyors as a picture shows them.

use ahash::AHashMap;
use puck_kernel::{Core, Object, PuckId};
use puck_model::Scene;

use super::{Belt, LOAD_OBJECT, TITLE};
use crate::runtime::strings::text;
use crate::runtime::{HIDDEN_FIELDS, Runtime};

/// After its object and its transaction. A class begins with its name.
const LOAD_KIND: usize = LOAD_OBJECT + 2;

impl Runtime {
    /// `number` gives that by which the user knows a puck.
    pub(crate) fn depict_conveyors(
        &self,
        core: &Core,
        number: &dyn Fn(PuckId) -> Option<i64>,
        scene: &mut Scene,
    ) {
        let all = self.belts.opened.iter();
        let all =
            all.filter_map(|&object| Some((object, &core.payload::<Belt>(object).ok()?.conveyor)));
        let name_of =
            |object, field| text(core, core.field(object, field).unwrap_or_default()).to_owned();
        let mut pucks = None;
        for (object, conveyor) in all {
            let pucks = pucks.get_or_insert_with(|| first_pucks(core, number));
            let (mut belt, shape) = (puck_model::Belt::default(), conveyor.shape());
            (belt.id, belt.name) = (object.0.0, name_of(object, TITLE));
            (belt.length, belt.speed) = (shape.length, conveyor.speed());
            (belt.is_circular, belt.is_accumulating) = (shape.is_circular, shape.is_accumulating);
            let sensors = conveyor.sensors();
            belt.sensors
                .extend(sensors.map(|(own, at, load)| (self.label(core, own), at, load.is_some())));
            for view in conveyor.loads().map(|id| conveyor.view(core.now().0, id)) {
                let mut load = puck_model::Load::default();
                let field = |index| core.field(view.name, index).unwrap_or(Object::NULL);
                (load.id, load.carried) = (view.name.0.0, self.carried(core, view.name));
                load.kind = name_of(field(LOAD_KIND), HIDDEN_FIELDS);
                load.mover = match core.field::<i32>(view.name, LOAD_OBJECT + 1) {
                    Ok(transaction @ 1..) => Some(transaction.into()),
                    _ => pucks.get(&field(LOAD_OBJECT).0.0).copied(),
                };
                (load.position, load.speed) = (view.position, view.speed);
                (load.length, load.leading) = (view.size.length, view.size.leading);
                belt.loads.push(load);
            }
            scene.belts.push(belt);
        }
    }
}

/// For each object that has any, the lowest number among its pucks.
fn first_pucks(core: &Core, number: &dyn Fn(PuckId) -> Option<i64>) -> AHashMap<u64, i64> {
    let mut first = AHashMap::default();
    for puck in core
        .pucks()
        .filter(|&puck| core.object_of(puck) != Object::NULL)
    {
        if let Some(number) = number(puck) {
            let known = first.entry(core.object_of(puck).0.0).or_insert(number);
            *known = number.min(*known);
        }
    }
    first
}
