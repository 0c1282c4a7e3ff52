//! Runs the two programs in a scratch folder.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod original;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use tempfile::TempDir;

pub const GPSSH: &str = env!("CARGO_BIN_EXE_gpssh");
pub const PUCK: &str = env!("CARGO_BIN_EXE_puck");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Folder(TempDir);

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    /// With `deck.gps`, whose statements are given one after another with `;` between them.
    /// `LABEL:` goes into the label field, and `>` begins a line that is taken as it stands.
    pub fn with_deck(statements: &str) -> Folder {
        let line = |statement: &str| match (statement.strip_prefix('>'), statement.split_once(':'))
        {
            (Some(line), _) => format!("{line}\n"),
            (None, Some((label, rest))) if label.chars().all(char::is_alphanumeric) => {
                format!(" {label:7} {rest}\n")
            }
            _ => format!("         {statement}\n"),
        };
        let folder = Folder::new();
        folder.write(
            "deck.gps",
            format!("SIMULATE;{statements};END")
                .split(';')
                .map(line)
                .collect::<String>(),
        );
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path().join(name)).unwrap()).into()
    }

    pub fn run(&self, program: &str, arguments: &[&str]) -> Ran {
        self.run_with_keys(program, arguments, "")
    }

    pub fn run_with_keys(&self, program: &str, arguments: &[&str], keys: &str) -> Ran {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.path())
            .env("HOME", self.path())
            .env_remove("XDG_STATE_HOME");
        let output = command.write_stdin(keys).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into();
        Ran {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn succeeded(self) -> Ran {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn failed(self, code: i32, messages: &[&str]) -> Ran {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for message in messages {
            assert!(
                self.stderr.contains(message),
                "no `{message}` in:\n{}",
                self.stderr
            );
        }
        self
    }
}

/// The lines of a listing that must be the original's: without blank lines, letter case, the
/// wording of messages and the sign of a zero.
pub fn results(listing: &str) -> Vec<String> {
    let listing = listing.to_uppercase().replace('\x0c', "");
    let mut lines = listing
        .lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .skip_while(|&line| line != "SIMULATION BEGINS.");
    let mut kept = Vec::new();
    for line in lines.by_ref() {
        let is_message = line.starts_with("ERROR NUMBER") || line.starts_with("WARNING NUMBER");
        kept.push(if is_message {
            line.split(" - ").next().unwrap().into()
        } else {
            without_negative_zeros(line)
        });
        if line.starts_with("SIMULATION COMPLETE.") {
            break;
        }
    }
    kept.extend(
        lines
            .filter(|line| line.starts_with("TOTAL BLOCK EXECUTIONS"))
            .map(String::from),
    );
    kept
}

fn without_negative_zeros(line: &str) -> String {
    let is_zero = |rest: &str| {
        let after = rest
            .strip_prefix("0.")
            .map(|decimals| decimals.trim_start_matches('0'));
        after.is_some_and(|after| !after.starts_with(|c: char| c.is_ascii_digit() || c == '.'))
    };
    line.char_indices()
        .map(|(at, c)| {
            if c == '-' && is_zero(&line[at + 1..]) {
                ' '
            } else {
                c
            }
        })
        .collect()
}

/// The entries of a folder, in order. A folder that is not there has none.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}
