//! The process's list of loaded libraries, and calls of their functions.

use std::ffi::c_void;
use std::mem::transmute;
use std::path::Path;
use std::sync::RwLock;

use libffi::middle::{Cif, CodePtr, Type, arg};

use crate::loading::Library;
use crate::{Datum, Model, callbacks};

type Connect = unsafe extern "C" fn(&callbacks::Table);
type Disconnect = unsafe extern "C" fn();

static LIBRARIES: RwLock<Vec<&'static Library>> = RwLock::new(Vec::new());

fn libraries() -> Vec<&'static Library> {
    LIBRARIES.read().map(|all| all.clone()).unwrap_or_default()
}

pub fn is_any_open() -> bool {
    !libraries().is_empty()
}

/// Loads it for the life of the process, and calls its `Connect`.
///
/// That runs the library's code, which can do anything, as a program that is started can. So the
/// path must be one that the user has named.
pub fn open(path: &Path) -> Result<(), String> {
    // The loader would look for a bare name only among the system's libraries.
    let place = if path.exists() {
        Path::new(".").join(path)
    } else {
        path.into()
    };
    // SAFETY: the user vouches for the library, and for `Connect` being as the header declares it.
    unsafe {
        let library = Library::open(&place)
            .map_err(|why| format!("cannot load the library {}: {why}", path.display()))?;
        let library: &'static Library = Box::leak(Box::new(library));
        if let Some(address) = library.own("Connect") {
            transmute::<*mut c_void, Connect>(address)(&callbacks::TABLE);
        }
        LIBRARIES
            .write()
            .iter_mut()
            .for_each(|all| all.push(library));
    }
    Ok(())
}

/// Calls each library's `Disconnect`. No model finds them afterwards.
pub fn disconnect() {
    let all = LIBRARIES.write().map(|mut all| std::mem::take(&mut *all));
    for address in all
        .unwrap_or_default()
        .iter()
        .filter_map(|library| library.own("Disconnect"))
    {
        // SAFETY: as in `open`.
        unsafe { transmute::<*mut c_void, Disconnect>(address)() }
    }
}

impl Datum {
    fn kind(&self) -> Type {
        match self {
            Datum::Nothing => Type::void(),
            Datum::Integer(_) => Type::i32(),
            Datum::Real(_) => Type::f64(),
            Datum::Boolean(_) => Type::u8(),
            Datum::Pointer(_) => Type::pointer(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Function(usize);

impl Function {
    /// The first of these spellings that any library itself defines.
    pub fn find(spellings: &[&str]) -> Result<Function, String> {
        let (all, name) = (libraries(), spellings[0]);
        let search = |look: fn(&Library, &str) -> Option<*mut c_void>| {
            let address = |name: &&str| all.iter().find_map(|library| look(library, name));
            spellings.iter().find_map(address)
        };
        if let Some(address) = search(Library::own) {
            return Ok(Function(address as usize));
        }
        Err(if all.is_empty() {
            format!(
                "{name} is in a C library, and none is loaded; if you trust it, name it with --library PATH"
            )
        } else if search(Library::reachable).is_some() {
            format!(
                "no loaded library has {name} itself, though one that they depend on does; if you mean that one, name it too with --library PATH"
            )
        } else {
            format!(
                "no loaded library has {name}; add its library with --library PATH, and see that it is exported, and neither static nor C++"
            )
        })
    }

    /// The result is of the same kind as `like`. Meanwhile the callbacks reach `model`.
    ///
    /// # Safety
    /// The function must take these arguments, and give such a result.
    pub unsafe fn call(self, arguments: &[Datum], like: Datum, model: &mut dyn Model) -> Datum {
        let (interface, code) = (
            Cif::new(arguments.iter().map(Datum::kind), like.kind()),
            CodePtr(self.0 as *mut c_void),
        );
        let places = arguments.iter().map(|argument| match argument {
            Datum::Nothing => arg(&()),
            Datum::Integer(value) => arg(value),
            Datum::Real(value) => arg(value),
            Datum::Boolean(value) => arg(value),
            Datum::Pointer(value) => arg(value),
        });
        let places: Vec<_> = places.collect();
        // SAFETY: the caller's promise.
        callbacks::during(model, || unsafe {
            match like {
                Datum::Nothing => {
                    interface.call::<()>(code, &places);
                    Datum::Nothing
                }
                Datum::Integer(_) => Datum::Integer(interface.call(code, &places)),
                Datum::Real(_) => Datum::Real(interface.call(code, &places)),
                Datum::Boolean(_) => Datum::Boolean(interface.call::<u8>(code, &places) != 0),
                Datum::Pointer(_) => Datum::Pointer(interface.call(code, &places)),
            }
        })
    }
}
