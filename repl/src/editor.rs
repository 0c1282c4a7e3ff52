//! Reads commands: from a terminal with history and completion, or else line by line.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};

use crate::commands::{self, COMMANDS};

const LONGEST_LINE: u64 = 1 << 20;
const HISTORY_LINES: usize = 1000;

pub enum Input {
    Line(String),
    Interrupt,
    End,
}

pub enum Editor {
    Terminal(Box<rustyline::Editor<Words, FileHistory>>),
    Pipe,
    /// By a program that has a prompt of its own.
    Given(VecDeque<String>),
}

/// `PUCK_HISTORY`, or a file in the home folder.
fn history_file() -> Option<PathBuf> {
    let usual = || Some(std::env::home_dir()?.join(".puck_history"));
    std::env::var_os("PUCK_HISTORY")
        .map(PathBuf::from)
        .or_else(usual)
}

impl Editor {
    /// `operations` are the words of the language that `help` knows.
    pub fn new(operations: Vec<&'static str>) -> Editor {
        let terminal = || {
            let config = Config::builder().completion_type(CompletionType::List);
            let config = config.max_history_size(HISTORY_LINES).ok()?.build();
            let mut editor = rustyline::Editor::with_config(config).ok()?;
            editor.set_helper(Some(Words {
                names: Vec::new(),
                operations,
            }));
            // There is none the first time.
            _ = history_file().map(|file| editor.load_history(&file));
            Some(Editor::Terminal(Box::new(editor)))
        };
        io::stdin()
            .is_terminal()
            .then(terminal)
            .flatten()
            .unwrap_or(Editor::Pipe)
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Editor::Terminal(_))
    }

    pub fn set_names(&mut self, names: Vec<String>) {
        if let Editor::Terminal(editor) = self
            && let Some(words) = editor.helper_mut()
        {
            words.names = names;
        }
    }

    pub fn read(&mut self, prompt: &str) -> io::Result<Input> {
        if let Editor::Given(lines) = self {
            return Ok(lines.pop_front().map_or(Input::End, Input::Line));
        }
        let Editor::Terminal(editor) = self else {
            let mut bytes = Vec::new();
            if io::stdin()
                .lock()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut bytes)?
                == 0
            {
                return Ok(Input::End);
            }
            let line = String::from_utf8_lossy(&bytes);
            let line = line
                .trim_start_matches('\u{feff}')
                .trim_end_matches(['\n', '\r', '\x1a']);
            return Ok(Input::Line(line.into()));
        };
        match editor.readline(prompt) {
            Ok(line) => {
                // A history that cannot be kept is no reason to stop.
                if editor.add_history_entry(&line).unwrap_or(false) {
                    _ = history_file().map(|file| editor.append_history(&file));
                }
                Ok(Input::Line(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Input::Interrupt),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

pub struct Words {
    operations: Vec<&'static str>,
    names: Vec<String>,
}

impl Completer for Words {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line[..at].trim_end_matches(|c: char| c.is_alphanumeric() || "&_".contains(c));
        let commands = COMMANDS.iter().map(|command| command.name);
        let first = before.split_whitespace().next();
        let words: Vec<&str> = match first.and_then(commands::find).map(|command| command.name) {
            Some("load" | "save") => return FilenameCompleter::new().complete_path(line, at),
            Some("help") => commands.chain(self.operations.iter().copied()).collect(),
            Some("trap" | "untrap") => vec!["xact=", "clock=", "next", "scan", "system"],
            _ if first.is_none() => commands.collect(),
            _ => self.names.iter().map(String::as_str).collect(),
        };
        let begun = line[before.len()..at].to_lowercase();
        let mut words: Vec<_> = words
            .into_iter()
            .filter(|word| word.to_lowercase().starts_with(&begun))
            .collect();
        words.sort_unstable();
        words.dedup();
        let pair = |word: &str| Pair {
            display: word.into(),
            replacement: word.into(),
        };
        Ok((before.len(), words.into_iter().map(pair).collect()))
    }
}

impl rustyline::Helper for Words {}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
