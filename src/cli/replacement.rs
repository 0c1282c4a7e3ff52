//! An output file. It takes the place of the old one whole, at the end, and never that of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

use same_file::Handle;

use crate::disk;

/// Every draft that is being written, for a process that has to end at once.
static DRAFTS: Mutex<Vec<Weak<Mutex<Draft>>>> = Mutex::new(Vec::new());

pub(crate) struct Replacement {
    path: PathBuf,
    writer: BufWriter<File>,
    /// A device or a pipe has none: it is written to directly.
    draft: Option<Arc<Mutex<Draft>>>,
}

/// What has been written so far. Its file has no name, so a killed process leaves nothing behind.
struct Draft {
    path: PathBuf,
    file: File,
    /// Its length when it was last put in place.
    published: Option<u64>,
    is_abandoned: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// Opens a device, a pipe, or another name for a file that the process has open already.
fn open_stream(path: &Path) -> io::Result<Option<File>> {
    let is_descriptor = || {
        let folder = disk::real_folder_of(path);
        folder.is_ok_and(|folder| folder.starts_with("/proc") || folder.starts_with("/dev/fd"))
    };
    if path.is_file() && path.is_symlink() {
        // What else is written to standard output must keep its place among the results.
        let own = Handle::from_path(path).ok();
        let mut standard = [Handle::stdout(), Handle::stderr()].into_iter().flatten();
        if let Some(stream) = standard.find(|stream| Some(stream) == own.as_ref()) {
            return stream.as_file().try_clone().map(Some);
        }
    }
    // Windows has these two in every folder.
    match path.file_name().filter(|_| cfg!(windows)) {
        Some(name) if name.eq_ignore_ascii_case("NUL") => {
            return File::options().write(true).open("NUL").map(Some);
        }
        Some(name) if name.eq_ignore_ascii_case("CON") => {
            return Handle::stdout()?.as_file().try_clone().map(Some);
        }
        _ => {}
    }
    match path.exists() && !path.is_dir() && (!path.is_file() || is_descriptor()) {
        true => File::options().append(true).open(path).map(Some),
        false => Ok(None),
    }
}

impl Replacement {
    /// Fails now if the file could not be written at the end. The old file is not touched.
    pub(crate) fn begin(path: &Path) -> io::Result<Replacement> {
        let new = |file, draft| Replacement {
            path: path.into(),
            writer: BufWriter::new(file),
            draft,
        };
        if let Some(stream) = open_stream(path)? {
            return Ok(new(stream, None));
        }
        disk::spare_saved_file(path)?;
        let is_there = path.exists() && !path.is_symlink();
        if is_there {
            File::options()
                .write(true)
                .open(path)
                .map_err(disk::in_plain_words)?;
        }
        let file = match tempfile::tempfile_in(disk::real_folder_of(path)?) {
            Err(_) if is_there => tempfile::tempfile()?,
            made => made?,
        };
        let draft = Arc::new(Mutex::new(Draft {
            path: path.into(),
            file: file.try_clone()?,
            published: None,
            is_abandoned: false,
        }));
        let mut drafts = lock(&DRAFTS);
        drafts.retain(|draft| draft.strong_count() > 0);
        drafts.push(Arc::downgrade(&draft));
        Ok(new(file, Some(draft)))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_stream(&self) -> bool {
        self.draft.is_none()
    }

    /// The old file stays.
    pub(crate) fn abandon(&mut self) {
        if let Some(draft) = &self.draft {
            lock(draft).is_abandoned = true;
        }
    }

    /// Puts all that has been written in the old file's place. More may be written afterwards.
    pub(crate) fn publish(&mut self) -> io::Result<()> {
        self.flush()?;
        let draft = self.draft.as_ref();
        draft.map_or(Ok(()), |draft| lock(draft).publish())
    }

    /// The draft shares its position with the writer, so it is held meanwhile. One with a gap is
    /// worth less than the old file.
    fn attempt<T>(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<T>,
    ) -> io::Result<T> {
        let draft = self.draft.as_deref().map(lock);
        let outcome = write(&mut self.writer);
        if let (Some(mut draft), Err(_)) = (draft, &outcome) {
            draft.is_abandoned = true;
        }
        outcome
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(BufWriter::flush)
    }
}

impl Draft {
    fn publish(&mut self) -> io::Result<()> {
        let length = self.file.metadata()?.len();
        if self.is_abandoned || self.published.replace(length) == Some(length) {
            return Ok(());
        }
        let old = self.path.symlink_metadata().ok();
        let old = old.filter(fs::Metadata::is_file);
        match self.rename(old.as_ref()) {
            // A file may be writable where its folder is not, be mounted on its own, or on Windows
            // be open in a program that lets others write it but not remove it.
            Err(error) if old.is_some() && is_fixed_in_place(&error) => {
                let mut file = File::create(&self.path)?;
                self.copy_to(&mut file)
            }
            outcome => outcome,
        }
    }

    fn rename(&mut self, old: Option<&fs::Metadata>) -> io::Result<()> {
        let folder = disk::real_folder_of(&self.path)?;
        let mut named = tempfile::Builder::new()
            .prefix(".puck-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = old {
            // Only root can give a file away, and some file systems know no permissions.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                _ = fchown(named.as_file(), None, Some(old.gid()));
                _ = fchown(named.as_file(), Some(old.uid()), None);
            }
            _ = named.as_file().set_permissions(old.permissions());
        }
        self.copy_to(named.as_file_mut())?;
        named.persist(&self.path)?;
        Ok(())
    }

    fn copy_to(&mut self, target: &mut File) -> io::Result<()> {
        self.file.rewind()?;
        let copied = io::copy(&mut self.file, target);
        self.file.seek(io::SeekFrom::End(0))?;
        copied.map(|_| ())
    }
}

fn is_fixed_in_place(error: &io::Error) -> bool {
    use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    [PermissionDenied, ReadOnlyFilesystem, ResourceBusy].contains(&error.kind())
        || disk::is_held_open(error)
}

/// Publishes what has been flushed to each draft. An empty one leaves the old file.
pub(crate) fn publish_all() {
    for draft in lock(&DRAFTS).iter().filter_map(Weak::upgrade) {
        let mut draft = lock(&draft);
        if draft.file.metadata().is_ok_and(|file| file.len() > 0) {
            // The process is about to end in failure anyway.
            _ = draft.publish();
        }
    }
}
