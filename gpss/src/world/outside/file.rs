//! The logical files of a deck. A file opens when it is first read or written.

use std::sync::Arc;

use puck_base::data::{Format, Reader, Syntax};
use puck_kernel::{Core, Fault, Outcome, Text};

use crate::world::{World, fail};
use crate::{Request, UNNUMBERED, numbers};

pub(crate) const SCREEN: &str = "SERCOM";
pub(crate) const KEYBOARD: &str = "GUSER";

#[derive(Clone, Debug)]
enum State {
    Closed,
    Reading(Box<Reader>),
    Writing,
    Listing,
    Screen,
    /// With the line that was typed last.
    Keyboard(Box<Reader>),
    /// SYSIN, which the compiler has read to its end.
    Deck,
}

#[derive(Clone, Debug)]
pub(in crate::world) struct File {
    path: Arc<str>,
    format: Format,
    state: State,
}

impl File {
    pub(crate) fn new(name: &str) -> File {
        let state = match name {
            "SYSPRINT" => State::Listing,
            SCREEN => State::Screen,
            KEYBOARD => State::Keyboard(reader("", Format::default())),
            "SYSIN" => State::Deck,
            _ => State::Closed,
        };
        File {
            path: name.into(),
            format: Format::default(),
            state,
        }
    }

    pub(crate) fn is_keyboard(&self) -> bool {
        matches!(self.state, State::Keyboard(_))
    }

    /// As messages say it.
    pub(crate) fn name(&self) -> &str {
        match self.is_keyboard() {
            true => "the keyboard",
            false => &self.path,
        }
    }

    /// Where the line that was read last came from.
    pub(crate) fn position(&self) -> String {
        match &self.state {
            State::Reading(reader) => format!("{}, line {}", self.path, reader.line_number()),
            _ => self.name().into(),
        }
    }
}

fn reader(text: &str, format: Format) -> Box<Reader> {
    Box::new(Reader::new(text, Syntax::Gpss, format))
}

/// FILEDEF.
pub(crate) fn define(world: &mut World, core: &mut Core, file: i32, path: Text) -> Outcome {
    let (name, path) = (&world.model.files[file as usize], core.take_text(path));
    let file = &mut world.files[file as usize];
    if !matches!(file.state, State::Closed) {
        return fail(
            UNNUMBERED,
            format!("the file {name} is open; CLOSE it before it is defined again"),
        );
    }
    file.path = path.trim().into();
    file.format = Format::default();
    Ok(())
}

pub(crate) fn with_mark(format: Format, is_decimal: bool, mark: &str) -> Result<Format, String> {
    // A CHAR ampervariable is padded with blanks.
    let mark = Some(mark.trim_matches(' ')).filter(|mark| !mark.is_empty());
    let stated = match is_decimal {
        true => format.with_decimal(mark.unwrap_or(" ")),
        false => format.with_separator(mark.unwrap_or(" ")),
    };
    stated.map_err(|error| error.to_string())
}

/// FILEDEF's DECIMAL=, or else its SEPARATOR=.
pub(crate) fn state_format(
    world: &mut World,
    core: &mut Core,
    file: i32,
    is_decimal: bool,
    mark: Text,
) -> Outcome {
    let format = &mut world.files[file as usize].format;
    *format = with_mark(*format, is_decimal, &core.take_text(mark))
        .or_else(|cause| fail(UNNUMBERED, cause))?;
    Ok(())
}

pub(crate) fn close(world: &mut World, core: &mut Core, index: i32) -> Outcome {
    let file = &mut world.files[index as usize];
    let path = file.path.clone();
    match file.state {
        State::Reading(..) => file.state = State::Closed,
        State::Writing => {
            file.state = State::Closed;
            world
                .request(Request::Close(&path))
                .map_err(|error| cannot_write(&path, error))?;
        }
        _ => {
            let name = &world.model.files[index as usize];
            world.warn(
                core,
                numbers::CANNOT_CLOSE,
                &format!("the file {name} is not open, or belongs to the system"),
            )?;
        }
    }
    Ok(())
}

fn cannot_write(path: &str, error: std::io::Error) -> Box<Fault> {
    Fault::library(UNNUMBERED, format!("cannot write to {path}: {error}"))
}

/// In the listing and on the screen, column 1 may be carriage control. In a file it is text.
fn with_carriage_control(line: &str, page_break: &'static str) -> String {
    let before = match line.as_bytes().first() {
        Some(b' ') => "",
        Some(b'0') => "\n",
        Some(b'-') => "\n\n",
        Some(b'1') => page_break,
        _ => return format!("{line}\n"),
    };
    format!("{before}{}\n", &line[1..])
}

impl World {
    pub(in crate::world) fn write_line(&mut self, index: i32, line: &str) -> Outcome {
        let File { path, state, .. } = &self.files[index as usize];
        let path = path.clone();
        match state {
            State::Listing => {
                return self.send(Request::Print(&with_carriage_control(line, "\x0c\n")));
            }
            State::Screen => return self.send(Request::Show(&with_carriage_control(line, "\n"))),
            State::Reading(..) => {
                return fail(
                    numbers::WRONG_OUTPUT_MODE,
                    format!("{path} is open for reading; CLOSE it before writing to it"),
                );
            }
            State::Keyboard(_) | State::Deck => {
                return fail(
                    numbers::WRONG_INPUT_MODE,
                    format!("{path} can only be read"),
                );
            }
            State::Closed => {
                let created = self.request(Request::Create(&path));
                created.or_else(|error| {
                    fail(
                        numbers::CANNOT_CREATE,
                        format!("cannot open {path} for writing: {error}"),
                    )
                })?;
                self.files[index as usize].state = State::Writing;
            }
            State::Writing => {}
        }
        let written = self.request(Request::Write(&path, &format!("{line}\n")));
        written
            .map(|_| ())
            .map_err(|error| cannot_write(&path, error))
    }

    /// Opens the file if it is closed. SYSIN has no reader.
    pub(in crate::world) fn reader(&mut self, index: i32) -> Outcome<Option<&mut Reader>> {
        if let File {
            path,
            format,
            state: State::Closed,
        } = &self.files[index as usize]
        {
            let (path, format) = (path.clone(), *format);
            let text = self.request(Request::ReadFile(&path));
            let text = text.or_else(|error| {
                // The listing is the same on every system.
                let why = match error.kind() {
                    std::io::ErrorKind::NotFound => "there is no such file".into(),
                    _ => error.to_string(),
                };
                fail(
                    numbers::CANNOT_READ,
                    format!("cannot open {path} for reading: {why}"),
                )
            })?;
            self.files[index as usize].state =
                State::Reading(reader(&text.unwrap_or_default(), format));
        }
        let File { path, state, .. } = &mut self.files[index as usize];
        match state {
            State::Reading(reader) | State::Keyboard(reader) => Ok(Some(reader)),
            State::Closed | State::Deck => Ok(None),
            State::Writing => fail(
                numbers::WRONG_INPUT_MODE,
                format!("{path} is open for writing; CLOSE it before reading it"),
            ),
            State::Listing | State::Screen => fail(
                numbers::WRONG_OUTPUT_MODE,
                format!("{path} can only be written"),
            ),
        }
    }

    /// Gives a reader that has come to its end more to read, which only the keyboard can.
    pub(in crate::world) fn refill(&mut self, index: i32) -> Outcome<bool> {
        if !self.files[index as usize].is_keyboard() {
            return Ok(false);
        }
        let line = self.request(Request::ReadKeyboard);
        let line = line.or_else(|error| {
            fail(
                numbers::CANNOT_READ,
                format!("cannot read the keyboard: {error}"),
            )
        })?;
        let Some(line) = line else { return Ok(false) };
        let file = &mut self.files[index as usize];
        file.state = State::Keyboard(reader(&(line + "\n"), file.format));
        Ok(true)
    }

    /// Drops what the last statement has left of its line.
    pub(in crate::world) fn end_line(&mut self, index: i32) {
        if let State::Reading(reader) | State::Keyboard(reader) =
            &mut self.files[index as usize].state
        {
            reader.end_line();
        }
    }
}
