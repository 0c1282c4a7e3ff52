//! Finding HELICS's C library: in `PUCK_HELICS`, on the system, or in Python's package.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libloading::Library;

use crate::Result;

/// Python's installer for Windows makes no `python3`.
const PYTHONS: &[&str] = if cfg!(windows) {
    &["python3", "python", "py"]
} else {
    &["python3"]
};

/// The empty entry of the path is the present folder, from which nothing may be loaded. `python3 -I`
/// leaves it out too, but also what the user has installed with `pip install --user`.
const ASK_FOR_PACKAGE: &str = "\
import sys
sys.path[:] = filter(None, sys.path)
from importlib.util import find_spec
sys.stdout.buffer.write(find_spec('helics').submodule_search_locations[0].encode())";

pub(crate) fn load() -> Result<Library> {
    if let Some(path) = std::env::var_os("PUCK_HELICS") {
        return open(path.as_ref()).map_err(|why| format!("cannot load PUCK_HELICS: {why}"));
    }
    let name = PathBuf::from(libloading::library_filename("helics"));
    open(&name).or_else(|_| match in_package(&name) {
        Some(path) => open(&path).map_err(|why| format!("cannot load {}: {why}", path.display())),
        None => Err(format!(
            "a federation needs HELICS: pip install helics, or set PUCK_HELICS to the path of {}",
            name.display()
        )),
    })
}

pub(crate) fn open(path: &Path) -> Result<Library> {
    // SAFETY: it is HELICS's library or the RTI's wrapper, whose start-up code has no demands.
    unsafe { Library::new(path) }.map_err(|error| match error.source() {
        // On Windows the error itself names only the call that has failed.
        Some(cause) => format!("{error}: {cause}"),
        None => error.to_string(),
    })
}

fn in_package(name: &Path) -> Option<PathBuf> {
    PYTHONS.iter().find_map(|python| {
        let mut question = Command::new(python);
        question.args(["-c", ASK_FOR_PACKAGE]).stdin(Stdio::null());
        let answer = question.output().ok().filter(|ran| ran.status.success())?;
        let folder = String::from_utf8(answer.stdout).ok()?;
        let place = |place| Path::new(&folder).join("install").join(place).join(name);
        let mut places = ["lib64", "lib", "bin"].into_iter().map(place);
        places.find(|path| path.exists())
    })
}
