//! Paths as decks write them: in any letter case, with either slash. And where they may write.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use puck_base::{Decoded, Limit, Limits};

/// The existing path that differs from this one only in letter case, as far as there is one.
pub fn match_case(path: &Path) -> PathBuf {
    let mut found = PathBuf::new();
    for component in path.components() {
        let exists = found.join(component).symlink_metadata().is_ok();
        let variant = match component {
            Component::Normal(name) if !exists => {
                let folder = if found.as_os_str().is_empty() {
                    Path::new(".")
                } else {
                    &found
                };
                let names = folder
                    .read_dir()
                    .into_iter()
                    .flatten()
                    .flatten()
                    .map(|entry| entry.file_name());
                let wanted = name.to_string_lossy().to_lowercase();
                names
                    .filter(|other| other.to_string_lossy().to_lowercase() == wanted)
                    .min()
            }
            _ => None,
        };
        found.push(variant.as_deref().unwrap_or(component.as_os_str()));
    }
    found
}

fn native(name: &str) -> io::Result<PathBuf> {
    let has_drive = matches!(name.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    if has_drive && !cfg!(windows) {
        return Err(io::Error::other(
            "this system has no drive letters; write the path without one",
        ));
    }
    Ok(match cfg!(windows) {
        true => name.into(),
        false => name.replace('\\', "/").into(),
    })
}

pub(crate) fn is_held_open(error: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION)
}

/// Windows lets a program, such as a spreadsheet, keep others from a file that it has open.
pub(crate) fn in_plain_words(error: io::Error) -> io::Error {
    match is_held_open(&error) {
        true => io::Error::other("another program has it open; close it there"),
        false => error,
    }
}

/// The first of the folders in which the name exists, or else the first folder.
pub fn find(name: &str, folders: [&Path; 2]) -> io::Result<PathBuf> {
    let name = native(name)?;
    let [first, second] = folders.map(|folder| match_case(&folder.join(&name)));
    Ok(if !first.exists() && second.exists() {
        second
    } else {
        first
    })
}

pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

pub(crate) fn real_folder_of(file: &Path) -> io::Result<PathBuf> {
    Path::new(".").join(folder_of(file)).canonicalize()
}

pub fn read_text(path: &Path, limits: &Limits) -> io::Result<Decoded> {
    Ok(puck_base::decode(&read_bytes(
        File::open(path).map_err(in_plain_words)?,
        limits,
    )?))
}

/// A model's text, and whether it was in one of GPSS World's own files.
pub(crate) fn read_model(path: &Path, limits: &Limits) -> io::Result<(Decoded, bool)> {
    read_model_from(File::open(path).map_err(in_plain_words)?, limits)
}

pub(crate) fn read_model_from(input: impl Read, limits: &Limits) -> io::Result<(Decoded, bool)> {
    let bytes = read_bytes(input, limits)?;
    Ok(match puck_gpss_world::saved_text(&bytes).transpose()? {
        Some(text) => (puck_base::decode(text.as_bytes()), true),
        None => (puck_base::decode(&bytes), false),
    })
}

/// Refuses a file that GPSS World has saved, since it holds more than any text that could replace it.
pub(crate) fn spare_saved_file(path: &Path) -> io::Result<()> {
    let mut start = Vec::new();
    if path.is_file()
        && let Ok(file) = File::open(path)
    {
        file.take(16).read_to_end(&mut start)?;
    }
    match puck_gpss_world::is_saved_file(&start) {
        true => Err(io::Error::other(
            "GPSS World has saved that file, so it is not written over",
        )),
        false => Ok(()),
    }
}

fn read_bytes(input: impl Read, limits: &Limits) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input
        .take(limits.get(Limit::DeckBytes).saturating_add(1))
        .read_to_end(&mut bytes)?;
    limits
        .check(Limit::DeckBytes, bytes.len() as u64)
        .map_err(io::Error::other)?;
    Ok(bytes)
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    same_file::is_same_file(one, other).unwrap_or(false)
}

/// Whether writing the output would destroy that input. Devices and pipes are not even opened.
pub(crate) fn would_replace(output: &Path, input: &Path) -> bool {
    output.is_file() && input.is_file() && is_same_file(output, input)
}

/// Whether two paths name one file, which need not exist yet.
fn is_same_place(one: &Path, other: &Path) -> bool {
    let place = |path: &Path| {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        Some((real_folder_of(path).ok()?, name))
    };
    match one.exists() || other.exists() {
        true => would_replace(one, other),
        false => place(one).is_some_and(|one| Some(one) == place(other)),
    }
}

/// Decides which files a deck may create.
#[derive(Clone, Debug)]
pub struct Guard {
    folders: Vec<PathBuf>,
    /// The deck, what it inserts, and where its results go.
    protected: Vec<PathBuf>,
}

impl Guard {
    pub fn new(deck: &Path, writable: &[PathBuf], protected: Vec<PathBuf>) -> Guard {
        let folders = [Path::new(""), folder_of(deck)]
            .into_iter()
            .chain(writable.iter().map(PathBuf::as_path));
        let folders = folders.filter_map(|folder| Path::new(".").join(folder).canonicalize().ok());
        Guard {
            folders: folders.collect(),
            protected,
        }
    }

    /// One more file that may not be written.
    #[cfg(feature = "cli")]
    pub(crate) fn protect(&mut self, path: &Path) {
        self.protected.push(path.into());
    }

    /// The path to create, relative to the working folder as in the original.
    pub fn permit(&self, name: &str) -> io::Result<PathBuf> {
        let path = match_case(&native(name)?);
        // Links are followed, so a link cannot lead out. One that leads nowhere fails here.
        let real = match path.symlink_metadata() {
            Ok(_) => path.canonicalize()?,
            Err(_) => real_folder_of(&path)?,
        };
        let mut protected = self.protected.iter();
        if protected.any(|protected| is_same_place(protected, &path)) {
            return Err(io::Error::other("that is the deck's own source or listing"));
        }
        if !self.folders.iter().any(|folder| real.starts_with(folder)) {
            let folder = if real.is_dir() {
                &real
            } else {
                folder_of(&real)
            };
            let message = format!(
                "it is outside the working folder and the deck's; --allow-write {} permits it",
                dunce::simplified(folder).display()
            );
            return Err(io::Error::other(message));
        }
        spare_saved_file(&path).map(|()| path)
    }
}
