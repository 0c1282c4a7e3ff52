//! From a file or a text to its analysis, in whichever language it is.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use puck_base::{
    Decoded, Diagnostic, Encoding, Host, Input, Limit, Limits, Request, Severity, Silence,
};
use puck_model::{Analysis, Language};

use crate::dialect::{Choice, Dialect};
use crate::shelf::Shelf;
use crate::{Error, disk};

/// The first stands for both dialects of GPSS, and is that of any file which none claims.
const LANGUAGES: [&dyn Language; 2] = [&puck_slx::GPSS_H, &puck_slx::Slx];

/// The bytes of stack that the deepest expression within the limits needs to compile.
pub(crate) fn stack_for(limits: &Limits) -> usize {
    const STACK_FOR_EACH_LEVEL: u64 = 64 << 10;
    let depth = limits.get(Limit::ExpressionDepth).max(500);
    depth
        .saturating_mul(STACK_FOR_EACH_LEVEL)
        .try_into()
        .unwrap_or(usize::MAX)
}

#[derive(Clone)]
pub(crate) struct Loading {
    /// A later one has the first claim to a file.
    pub(crate) languages: Vec<&'static dyn Language>,
    pub(crate) limits: Limits,
    pub(crate) choice: Choice,
    /// Takes what a model prints while it compiles.
    pub(crate) tell: fn(&str),
    pub(crate) editing: Option<Editing>,
    /// If there is one, no file is read from the disk.
    pub(crate) shelf: Option<Arc<Shelf>>,
}

/// Gives the text of a file that an editor has open. A model is analysed there as soon as it is
/// looked at, so it reads only plain files, and its definitions only those in its own folder.
#[derive(Clone)]
pub(crate) struct Editing(pub(crate) Arc<UnsavedText>);

type UnsavedText = dyn Fn(&Path) -> Option<String> + Send + Sync;

/// A device or a pipe could keep its reader waiting for ever.
fn check_plain(path: &Path) -> io::Result<()> {
    match path.metadata()?.is_file() {
        true => Ok(()),
        false => Err(io::Error::other("it is not a plain file")),
    }
}

impl Default for Loading {
    fn default() -> Loading {
        Loading {
            languages: LANGUAGES.into(),
            limits: Limits::default(),
            choice: Choice::default(),
            tell: |_| {},
            editing: None,
            shelf: None,
        }
    }
}

/// A model's files, and what its language has made of them. It may have errors.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub(crate) path: PathBuf,
    /// The model's own, those that it inserts or imports, and those that its definitions read.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) encoding: Encoding,
    pub(crate) analysis: Analysis,
    /// If it is in GPSS.
    pub(crate) dialect: Option<Dialect>,
    /// About the choice of that.
    pub(crate) note: Option<String>,
    /// Whether GPSS World has saved the file.
    pub(crate) is_saved: bool,
    pub(crate) shelf: Option<Arc<Shelf>>,
}

impl Loading {
    /// As the original does, this adds an extension to a name without one, and ignores case.
    fn locate(&self, path: &Path) -> PathBuf {
        let with =
            |language: &&dyn Language| disk::match_case(&path.with_extension(language.extension()));
        let completed: Vec<_> = self.languages.iter().map(with).collect();
        match completed.iter().find(|completed| completed.is_file()) {
            Some(found) if path.extension().is_none() => found.clone(),
            None if path.extension().is_none() && !path.exists() => completed[0].clone(),
            _ => disk::match_case(path),
        }
    }

    pub(crate) fn load(&self, path: &Path) -> Result<Loaded, Error> {
        let (path, source, is_saved) = self.read(path)?;
        Ok(self.analyse(&path, &source, is_saved))
    }

    /// The file that a name stands for, its text, and whether GPSS World has saved it.
    pub(crate) fn read(&self, path: &Path) -> Result<(PathBuf, Decoded, bool), Error> {
        if let Some(shelf) = &self.shelf {
            let text = shelf.read(&path.to_string_lossy());
            let text = text.map_err(|cause| Error::Unreadable(path.into(), cause))?;
            return Ok((path.into(), puck_base::decode(text.as_bytes()), false));
        }
        let path = self.locate(path);
        match disk::read_model(&path, &self.limits) {
            Ok((source, is_saved)) => Ok((path, source, is_saved)),
            Err(cause) => Err(Error::Unreadable(path, cause)),
        }
    }

    /// The text of a file that a model inserts or imports.
    fn read_part(&self, path: &Path) -> io::Result<String> {
        if let Some(Editing(unsaved)) = &self.editing {
            if let Some(text) = unsaved(path) {
                return Ok(text);
            }
            check_plain(path)?;
        }
        Ok(disk::read_model(path, &self.limits)?.0.text)
    }

    /// As if the text were in that file.
    pub(crate) fn analyse(&self, path: &Path, source: &Decoded, is_saved: bool) -> Loaded {
        let mut files = vec![path.to_owned()];
        let mut insert = |from: &str, name: &str| {
            if let Some(shelf) = &self.shelf {
                let find = |name| shelf.find(Path::new(from), name);
                let completed = format!("{name}.gps");
                let (found, text) = find(name).or_else(|_| find(&completed))?;
                return Ok((found.display().to_string(), text));
            }
            let folders = [disk::folder_of(Path::new(from)), Path::new("")];
            let exact = disk::find(name, folders)?;
            let completed = disk::find(&format!("{name}.gps"), folders)?;
            let found = if !exact.is_file() && completed.is_file() {
                completed
            } else {
                exact
            };
            let text = self.read_part(&found)?;
            files.push(found.clone());
            Ok((found.display().to_string(), text))
        };
        let file = &path.display().to_string();
        let input = Input {
            file,
            text: &source.text,
        };
        let compiling = Arc::new(Mutex::new(Compiling {
            folder: disk::folder_of(path).into(),
            limits: self.limits.clone(),
            tell: self.tell,
            is_confined: self.editing.is_some(),
            inputs: BTreeSet::new(),
            shelf: self.shelf.clone(),
        }));
        let mut analyse = |language: &dyn Language| {
            language.analyse(input, &self.limits, &mut insert, compiling.clone())
        };
        let (analysis, dialect, note) = match self.languages[1..]
            .iter()
            .rfind(|language| language.claims(input))
        {
            Some(claimant) => (analyse(*claimant), None, None),
            None => {
                let chosen = self.choice.analyse(input, is_saved, &mut analyse);
                (chosen.analysis, Some(chosen.dialect), chosen.note)
            }
        };
        files.extend(compiling.lock().iter().flat_map(|host| host.inputs.clone()));
        Loaded {
            path: path.into(),
            files,
            encoding: source.encoding,
            analysis,
            dialect,
            note,
            is_saved,
            shelf: self.shelf.clone(),
        }
    }

    /// The language that can be typed at a prompt.
    pub(crate) fn typed_language(&self) -> &'static dyn Language {
        let mut all = self.languages.iter();
        *all.find(|language| language.draft().is_some())
            .expect("a deck can be typed")
    }

    /// A model that was typed at a prompt. It uses no other files.
    pub(crate) fn typed(&self, text: &str) -> Loaded {
        let refuse = &mut |_: &str, _: &str| {
            Err(io::Error::other(
                "only a deck in a file can use other files",
            ))
        };
        let input = Input {
            file: "typed",
            text,
        };
        Loaded {
            path: input.file.into(),
            files: Vec::new(),
            encoding: Encoding::UTF_8,
            dialect: Some(Dialect::H),
            note: None,
            is_saved: false,
            shelf: None,
            analysis: self.typed_language().analyse(
                input,
                &self.limits,
                refuse,
                puck_model::no_host(),
            ),
        }
    }
}

impl Loaded {
    /// The compiler's messages that are at least that severe, and are silenced neither by those
    /// names nor by the model's comments.
    pub(crate) fn messages(&self, mut silence: Silence, least: Severity) -> Vec<Diagnostic> {
        let sources = self.analysis.sources();
        let unknown = silence.read_comments(sources);
        let all = self.analysis.diagnostics().iter().cloned().chain(unknown);
        all.filter(|message| message.severity <= least && !silence.covers(message, sources))
            .collect()
    }

    /// Those names, and what the model's comments silence.
    pub(crate) fn silence(&self, mut silence: Silence) -> Silence {
        silence.read_comments(self.analysis.sources());
        silence
    }

    /// Finds data files in the working folder, or else beside the model.
    pub(crate) fn reader(&self, limits: &Limits) -> puck_model::Reader {
        if let Some(shelf) = self.shelf.clone() {
            return Arc::new(move |name| shelf.read(name));
        }
        let (folder, limits) = (disk::folder_of(&self.path).to_owned(), limits.clone());
        Arc::new(move |name| {
            Ok(disk::read_text(&disk::find(name, [Path::new(""), &folder])?, &limits)?.text)
        })
    }
}

/// What the definitions of statements get. They can read files and print, but not write files.
struct Compiling {
    folder: PathBuf,
    limits: Limits,
    tell: fn(&str),
    is_confined: bool,
    inputs: BTreeSet<PathBuf>,
    shelf: Option<Arc<Shelf>>,
}

impl Compiling {
    fn find(&self, name: &str) -> io::Result<PathBuf> {
        if !self.is_confined {
            return disk::find(name, [Path::new(""), &self.folder]);
        }
        let path = disk::find(name, [&self.folder; 2].map(PathBuf::as_path))?.canonicalize()?;
        match path.starts_with(self.folder.canonicalize()?) {
            true => check_plain(&path).map(|()| path),
            false => Err(io::Error::other(
                "in an editor, definitions read only in the model's folder",
            )),
        }
    }
}

impl Host for Compiling {
    fn perform(&mut self, _: u64, request: Request) -> io::Result<Option<String>> {
        match request {
            Request::ReadFile(name) if let Some(shelf) = &self.shelf => {
                return shelf.read(name).map(Some);
            }
            Request::ReadFile(name) => {
                let path = self.find(name)?;
                let text = disk::read_text(&path, &self.limits)?.text;
                self.inputs.insert(path);
                return Ok(Some(text));
            }
            Request::Print(text) | Request::Show(text) | Request::Alert(text) => (self.tell)(text),
            Request::Create(_) | Request::Reopen(_) => {
                return Err(io::Error::other("no file can be written while compiling"));
            }
            _ => {}
        }
        Ok(None)
    }
}
