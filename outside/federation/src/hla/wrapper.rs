//! The C functions of `hla/puck_hla.cpp`, whose library is loaded when it is first needed.

use std::ffi::{c_int, c_void};
use std::path::PathBuf;
use std::sync::atomic::AtomicPtr;
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use libloading::Library;

use crate::chars::{Chars, c, text};
use crate::{Result, installation};

/// The bytes of a class's members, by name.
pub(super) type Encoded = Vec<(String, Vec<u8>)>;

const VERSION: c_int = 1;
/// The longest that resigning is waited for.
const FAREWELL: Duration = Duration::from_secs(10);

static LIBRARY: LazyLock<Result<Library>> = LazyLock::new(load);

fn load() -> Result<Library> {
    let name = PathBuf::from(libloading::library_filename("puck_hla"));
    let library = match std::env::var_os("PUCK_HLA") {
        // A bare name would be looked for on the system, and not in the present folder.
        Some(path) => installation::open(&std::path::absolute(&path).unwrap_or(path.into()))
            .map_err(|why| format!("cannot load PUCK_HLA: {why}")),
        None => installation::open(&name).map_err(|_| {
            format!(
                "an RTI needs Puck's wrapper: build {} from the output of puck hla-wrapper, as \
                 its --help tells, and set PUCK_HLA to its path",
                name.display()
            )
        }),
    }?;
    // SAFETY: the function has had this type in every version.
    let version = unsafe { library.get::<extern "C" fn() -> c_int>(b"puck_hla_version") };
    match version.is_ok_and(|version| version() == VERSION) {
        true => Ok(library),
        false => Err("the library of PUCK_HLA is not this Puck's wrapper: build it from the output of puck hla-wrapper".into()),
    }
}

/// Whether the wrapper can be loaded, or else what to do.
pub fn check() -> Result {
    LIBRARY.as_ref().map(|_| ()).map_err(Clone::clone)
}

macro_rules! wrapper {
    ($name:ident($($value:expr => $kind:ty),*)) => {
        LIBRARY.as_ref().map_err(Clone::clone).and_then(|library| {
            // SAFETY: the types are those of `puck_hla.cpp`, which lets no exception out, and the handle is live.
            let function = unsafe { library.get::<unsafe extern "C" fn($($kind),*) -> Chars>(stringify!($name).as_bytes()) };
            let why = unsafe { function.map_err(|error| error.to_string())?($($value),*) };
            if why.is_null() { Ok(()) } else { Err(unsafe { text(why) }.trim_end_matches([':', ' ']).into()) }
        })
    };
}

fn with_texts<T>(texts: &[&str], work: impl FnOnce(*const Chars, usize) -> T) -> T {
    let owned = Vec::from_iter(texts.iter().map(|text| c(text)));
    let pointers = Vec::from_iter(owned.iter().map(|text| text.as_ptr()));
    work(pointers.as_ptr(), pointers.len())
}

#[repr(C)]
struct RawValue(Chars, *const u8, usize);

fn with_values<T>(values: &Encoded, work: impl FnOnce(*const RawValue, usize) -> T) -> T {
    let names = Vec::from_iter(values.iter().map(|value| c(&value.0)));
    let raw = names.iter().zip(values);
    let raw = Vec::from_iter(
        raw.map(|(name, (_, bytes))| RawValue(name.as_ptr(), bytes.as_ptr(), bytes.len())),
    );
    work(raw.as_ptr(), raw.len())
}

#[repr(C)]
struct RawEvent {
    kind: c_int,
    has_time: c_int,
    time: f64,
    texts: [Chars; 3],
    values: *const RawValue,
    count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Interaction,
    Update,
    Removal,
    Grant,
    Regulating,
    Constrained,
    PointRegistered,
    PointAnnounced,
    PointReached,
    NameReserved,
    NameRefused,
    Answered,
    Lost,
}

/// In the wrapper's order, which has 0 for none.
const KINDS: [Kind; 13] = {
    use Kind::*;
    [
        Interaction,
        Update,
        Removal,
        Grant,
        Regulating,
        Constrained,
        PointRegistered,
        PointAnnounced,
        PointReached,
        NameReserved,
        NameRefused,
        Answered,
        Lost,
    ]
};

pub(super) struct Callback {
    pub kind: Kind,
    pub time: Option<f64>,
    /// A class, a label, a reserved name or a fault.
    pub subject: String,
    pub instance: String,
    /// Empty if the RTI does not tell.
    pub sender: String,
    pub values: Encoded,
}

type Handle = *mut c_void;

/// A connection to an RTI. Dropping it resigns.
pub(super) struct Ambassador {
    handle: Handle,
    /// The RTI does not answer, so resigning would wait for it in vain.
    pub is_abandoned: bool,
}

// SAFETY: callbacks are evoked, so the RTI calls back on whichever thread has the handle.
unsafe impl Send for Ambassador {}

impl Ambassador {
    pub(super) fn connect(address: &str) -> Result<Ambassador> {
        let mut handle = std::ptr::null_mut();
        wrapper!(puck_hla_connect(&mut handle => &mut Handle, c(address).as_ptr() => Chars))?;
        Ok(Ambassador {
            handle,
            is_abandoned: false,
        })
    }

    pub(super) fn join(&self, name: &str, federation: &str, modules: &[&str]) -> Result {
        with_texts(
            modules,
            |modules, count| wrapper!(puck_hla_join(self.handle => Handle, c(name).as_ptr() => Chars, c(federation).as_ptr() => Chars, modules => *const Chars, count => usize)),
        )
    }

    pub(super) fn regulate(&self, lookahead: f64) -> Result {
        wrapper!(puck_hla_regulate(self.handle => Handle, lookahead => f64))
    }

    pub(super) fn constrain(&self) -> Result {
        wrapper!(puck_hla_constrain(self.handle => Handle))
    }

    pub(super) fn declare(&self, class: &crate::fom::Class, publishes: bool) -> Result {
        let (name, publishes) = (c(&class.name), c_int::from(publishes));
        let members = Vec::from_iter(class.members.iter().map(|member| &*member.name));
        with_texts(&members, |members, count| match class.is_object {
            true => {
                wrapper!(puck_hla_declare_object(self.handle => Handle, name.as_ptr() => Chars, members => *const Chars, count => usize, publishes => c_int))
            }
            false => {
                wrapper!(puck_hla_declare_interaction(self.handle => Handle, name.as_ptr() => Chars, members => *const Chars, count => usize, publishes => c_int))
            }
        })
    }

    pub(super) fn register_point(&self, label: &str) -> Result {
        wrapper!(puck_hla_register_point(self.handle => Handle, c(label).as_ptr() => Chars))
    }

    pub(super) fn achieve_point(&self, label: &str) -> Result {
        wrapper!(puck_hla_achieve_point(self.handle => Handle, c(label).as_ptr() => Chars))
    }

    pub(super) fn reserve(&self, instance: &str) -> Result {
        wrapper!(puck_hla_reserve(self.handle => Handle, c(instance).as_ptr() => Chars))
    }

    pub(super) fn register(&self, class: &str, instance: &str) -> Result {
        wrapper!(puck_hla_register(self.handle => Handle, c(class).as_ptr() => Chars, c(instance).as_ptr() => Chars))
    }

    pub(super) fn update(
        &self,
        class: &str,
        instance: &str,
        values: &Encoded,
        time: f64,
    ) -> Result {
        with_values(
            values,
            |values, count| wrapper!(puck_hla_update(self.handle => Handle, c(class).as_ptr() => Chars, c(instance).as_ptr() => Chars, values => *const RawValue, count => usize, time => f64)),
        )
    }

    pub(super) fn delete(&self, instance: &str, time: f64) -> Result {
        wrapper!(puck_hla_delete(self.handle => Handle, c(instance).as_ptr() => Chars, time => f64))
    }

    pub(super) fn interact(&self, class: &str, values: &Encoded, time: f64) -> Result {
        with_values(
            values,
            |values, count| wrapper!(puck_hla_interact(self.handle => Handle, c(class).as_ptr() => Chars, values => *const RawValue, count => usize, time => f64)),
        )
    }

    pub(super) fn request(&self, time: f64, stops_early: bool) -> Result {
        wrapper!(puck_hla_request(self.handle => Handle, time => f64, stops_early.into() => c_int))
    }

    pub(super) fn is_joined(&self, name: &str) -> Result<bool> {
        let mut answer = 0;
        wrapper!(puck_hla_is_joined(self.handle => Handle, c(name).as_ptr() => Chars, &mut answer => &mut c_int))?;
        Ok(answer != 0)
    }

    pub(super) fn is_bounded(&self) -> Result<bool> {
        let mut answer = 0;
        wrapper!(puck_hla_is_bounded(self.handle => Handle, &mut answer => &mut c_int))?;
        Ok(answer != 0)
    }

    pub(super) fn probe(&self) -> Result {
        wrapper!(puck_hla_probe(self.handle => Handle))
    }

    pub(super) fn next(&self, seconds: f64) -> Result<Option<Callback>> {
        let mut raw = std::mem::MaybeUninit::<RawEvent>::uninit();
        wrapper!(puck_hla_next(self.handle => Handle, seconds => f64, raw.as_mut_ptr() => *mut RawEvent))?;
        // SAFETY: the wrapper has filled it in, and what it points to lasts until the next such call.
        unsafe {
            let raw = raw.assume_init();
            let Some(&kind) = KINDS.get((raw.kind as usize).wrapping_sub(1)) else {
                return Ok(None);
            };
            let [subject, instance, sender] = raw.texts.map(|chars| text(chars));
            let value = |at| {
                let RawValue(name, bytes, size) = raw.values.add(at).read();
                (text(name), std::slice::from_raw_parts(bytes, size).to_vec())
            };
            Ok(Some(Callback {
                kind,
                time: (raw.has_time != 0).then_some(raw.time),
                subject,
                instance,
                sender,
                values: (0..raw.count).map(value).collect(),
            }))
        }
    }
}

impl Drop for Ambassador {
    /// An RTI that is lost just now may never let it go, so that is left to another thread.
    fn drop(&mut self) {
        if self.is_abandoned {
            return;
        }
        let (handle, (done, is_done)) = (AtomicPtr::new(self.handle), mpsc::channel());
        std::thread::spawn(move || {
            let left: Result = wrapper!(puck_hla_leave(handle.into_inner() => Handle));
            _ = done.send(left);
        });
        // A federation that has broken down has been reported already.
        _ = is_done.recv_timeout(FAREWELL);
    }
}
