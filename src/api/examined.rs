//! A model as its language has found it, for a front end that works with `puck-model` itself.

use std::io;

use puck_base::{Diagnostic, Limits, Silence};
use puck_model::{Analysis, Reader};

/// It may have errors.
#[non_exhaustive]
pub struct Examined {
    /// It has the model, if there is no error.
    pub analysis: Analysis,
    /// The errors, warnings and notes that are not silenced.
    pub messages: Vec<Diagnostic>,
    /// About the choice of a dialect.
    pub note: Option<String>,
    /// What the caller and the model's comments silence.
    pub silence: Silence,
    /// Gives the data files.
    pub reader: Reader,
}

/// The text of a file in any encoding, or of one that GPSS World has saved; and whether it is such a one.
pub fn text_of(bytes: &[u8]) -> io::Result<(String, bool)> {
    let (source, is_saved) = crate::disk::read_model_from(bytes, &Limits::default())?;
    Ok((source.text, is_saved))
}
