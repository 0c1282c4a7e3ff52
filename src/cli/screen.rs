//! Standard output, whose reader may go away, as `head` does.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

use super::invocation::{self, Caller};
use super::{Failure, drive};

/// Standard output, or what a caller has in its place.
struct Outlet(Option<Arc<Caller>>);

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.0 {
            Some(caller) => caller.reply().output.write(bytes),
            None => io::stdout().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.0 {
            Some(_) => Ok(()),
            None => io::stdout().flush(),
        }
    }
}

/// Writes a whole text.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut screen = Screen::new();
    let written = screen.write_all(text.as_ref());
    written
        .and_then(|()| screen.flush())
        .map_err(drive::cannot_write)
}

/// Once the pipe has broken, every write and flush says so.
pub(crate) struct Screen {
    writer: BufWriter<Outlet>,
    is_closed: bool,
}

pub(crate) fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// For the last of an output: that nobody wants it is no failure.
pub(crate) fn unless_closed(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        outcome => outcome,
    }
}

impl Screen {
    pub(crate) fn new() -> Screen {
        Screen {
            writer: BufWriter::new(Outlet(invocation::caller())),
            is_closed: false,
        }
    }

    /// Whether it takes text, and not a file's bytes.
    pub(super) fn takes_text(&self) -> bool {
        self.writer.get_ref().0.is_some() || io::stdout().is_terminal()
    }

    fn attempt<T>(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Outlet>) -> io::Result<T>,
    ) -> io::Result<T> {
        if self.is_closed {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        write(&mut self.writer).inspect_err(|error| self.is_closed = is_closed_pipe(error))
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(BufWriter::flush)
    }
}
