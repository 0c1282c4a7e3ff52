//! Finds the module's record of an instance, by the instance's name or by its object. The module
//! keeps each record in a set for as long as it is here, and the record keeps the object.

use ahash::AHashMap;
use puck_kernel::{Core, Object, Outcome};

use super::attempt;
use crate::runtime::{Runtime, strings};

#[derive(Clone, Default)]
pub(crate) struct Register {
    by_name: AHashMap<String, Object>,
    by_object: AHashMap<Object, Object>,
    /// How many the model has registered, by topic.
    counts: AHashMap<String, u64>,
}

pub(crate) fn new_name(runtime: &mut Runtime, core: &mut Core, topic: Object) -> Outcome<Object> {
    let (topic, membership) = (strings::text(core, topic), &mut runtime.membership);
    let count = membership.instances.counts.entry(topic.into()).or_default();
    *count += 1;
    let name = format!("{}.{topic}.{count}", membership.name);
    strings::string(runtime, core, name)
}

/// Without a record, it is forgotten.
pub(crate) fn file(
    runtime: &mut Runtime,
    core: &mut Core,
    name: Object,
    object: Object,
    record: Object,
) {
    let (name, register) = (strings::text(core, name), &mut runtime.membership.instances);
    if record == Object::NULL {
        register.by_name.remove(name);
        register.by_object.remove(&object);
    } else {
        register.by_name.insert(name.into(), record);
        register.by_object.insert(object, record);
    }
}

pub(crate) fn named(runtime: &mut Runtime, core: &mut Core, name: Object) -> Object {
    let found = runtime
        .membership
        .instances
        .by_name
        .get(strings::text(core, name));
    found.copied().unwrap_or(Object::NULL)
}

pub(crate) fn of_object(runtime: &mut Runtime, _: &mut Core, object: Object) -> Object {
    let found = runtime.membership.instances.by_object.get(&object);
    found.copied().unwrap_or(Object::NULL)
}

pub(crate) fn delete(
    runtime: &mut Runtime,
    core: &mut Core,
    name: Object,
    time: f64,
) -> Outcome<Object> {
    let (now, name) = (core.now().0, strings::text(core, name).to_owned());
    attempt(runtime, core, |federate| federate.delete(now, &name, time))
}
