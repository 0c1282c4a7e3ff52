//! Files in memory, for where there is no disk.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// Texts by their names. It has no folders, and letter case does not count.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf(pub(crate) BTreeMap<String, String>);

impl Shelf {
    /// The file's own spelling, in the folder of the file that asks, and its text.
    pub(crate) fn find(&self, from: &Path, name: &str) -> io::Result<(PathBuf, String)> {
        let wanted = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let is_it = |own: &(&String, &String)| own.0.to_lowercase() == wanted.to_lowercase();
        let found = (self.0.get_key_value(wanted)).or_else(|| self.0.iter().find(is_it));
        let missing =
            || io::Error::new(io::ErrorKind::NotFound, "it is not among the model's files");
        let (name, text) = found.ok_or_else(missing)?;
        Ok((
            from.with_file_name(name),
            puck_base::decode(text.as_bytes()).text,
        ))
    }

    pub(crate) fn read(&self, name: &str) -> io::Result<String> {
        Ok(self.find(Path::new(""), name)?.1)
    }
}
