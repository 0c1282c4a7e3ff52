//! One sitting at the prompt: reads commands, and holds the model and its run.

pub(crate) mod asking;
pub(crate) mod breakpoints;
pub(crate) mod files;
pub(crate) mod going_back;
pub(crate) mod guest;
pub(crate) mod help;
pub(crate) mod moving;

use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::DerefMut;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use breakpoints::Stops;
use going_back::Checkpoint;
use puck_kernel::{Diagnostic, PuckId, Span, nearest};
use puck_model::{Answer, Draft, Inspector, Run, complaint};

use crate::commands::{self, COMMANDS};
use crate::editor::{Editor, Input};
use crate::opened::Outside;
use crate::timeline::Timeline;
use crate::{Opened, Refusal, Surroundings};

/// Borrowed or owned.
type Lent<'a> = Box<dyn DerefMut<Target = dyn Surroundings + 'a> + 'a>;

pub struct Session<'a> {
    surroundings: Lent<'a>,
    editor: Editor,
    /// The commands of an `at` that have yet to be obeyed.
    pending: VecDeque<String>,
    file: Option<PathBuf>,
    draft: Box<dyn Draft>,
    run: Option<Course>,
    stops: Stops,
    screen: Screen,
    has_quit: bool,
    /// After this long a run comes back unfinished.
    patience: Option<std::time::Duration>,
    unfinished: Option<moving::Errand>,
}

/// A model, and where its run stands.
struct Course {
    live: Run,
    inspector: Arc<dyn Inspector>,
    outside: Rc<dyn Outside>,
    timeline: Timeline,
    /// Why it cannot go on.
    end: Option<End>,
    checkpoint: Option<Checkpoint>,
    /// Counts the changes of course, by `set` or by undoing one.
    edition: u64,
    /// In running forwards.
    spent: std::time::Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Finished,
    Failed,
}

/// Standard output. After an error it stays silent, and the session ends.
struct Screen {
    in_colour: bool,
    error: Option<io::Error>,
    /// It takes the place of standard output and standard error.
    listener: Option<Listener>,
}

/// Takes a text, and whether that is an error or a warning.
type Listener = Rc<dyn Fn(&str, bool)>;

impl Screen {
    fn say(&mut self, text: impl AsRef<str>) {
        if let Some(listener) = &self.listener {
            listener(text.as_ref().trim_end(), false);
        } else if self.error.is_none() {
            self.error = writeln!(io::stdout(), "{}", text.as_ref().trim_end()).err();
        }
    }

    fn bold(&self, text: &str) -> String {
        if self.in_colour {
            format!("\x1b[1m{text}\x1b[0m")
        } else {
            text.into()
        }
    }
}

/// Obeys commands until `quit` or the end of the input. The error is for a file that cannot be
/// read at the start, or for input or output that fails.
pub fn converse(surroundings: &mut dyn Surroundings, file: Option<&Path>) -> Result<(), String> {
    let editor = Editor::new(surroundings.draft().operations());
    let mut session = Session::new(Box::new(surroundings as &mut dyn Surroundings), editor);
    if session.editor.is_interactive() {
        session.screen.say("help lists the commands; Ctrl-D leaves");
    }
    if let Some(Err(Refusal::Unreadable(why))) = file.map(|file| session.open_file(file)) {
        return Err(why);
    }
    while !session.has_quit {
        let line = match session.pending.pop_front() {
            Some(line) => line,
            None => match session.read(": ").map_err(|error| error.message)? {
                Input::Line(line) => line,
                Input::Interrupt => continue,
                Input::End => break,
            },
        };
        let outcome = session.obey(&line);
        session.answer_for(outcome);
        if let Some(error) = session.screen.error.take() {
            return match error.kind() {
                io::ErrorKind::BrokenPipe => Ok(()),
                _ => Err(format!("cannot write the output: {error}")),
            };
        }
    }
    Ok(())
}

impl<'a> Session<'a> {
    fn new(surroundings: Lent<'a>, editor: Editor) -> Session<'a> {
        Session {
            screen: Screen {
                in_colour: surroundings.wants_colour(),
                error: None,
                listener: None,
            },
            draft: surroundings.draft(),
            surroundings,
            editor,
            pending: VecDeque::new(),
            file: None,
            run: None,
            stops: Stops::default(),
            has_quit: false,
            patience: None,
            unfinished: None,
        }
    }

    /// After a command that has failed, those of an `at` are dropped.
    fn answer_for(&mut self, outcome: Answer) {
        if let Err(error) = outcome {
            self.pending.clear();
            self.complain(&error);
        }
    }

    fn read(&mut self, prompt: &str) -> Answer<Input> {
        let input = self.editor.read(prompt);
        self.surroundings
            .interrupted()
            .store(false, Ordering::Relaxed);
        input.map_err(|error| complaint(format!("cannot read a command: {error}")))
    }

    fn obey(&mut self, line: &str) -> Answer {
        let (word, rest) = first_word(line);
        let command = commands::find(word);
        let rival = command.map(|command| command.name);
        if self.file.is_none() && self.draft.claims(line, rival) {
            return files::add_statement(self, line);
        } else if let Some(run) = &self.run
            && run.inspector.claims(run.live.machine(), line, rival)
        {
            return moving::obey_model(self, line);
        }
        match command {
            Some(command) => (command.obey)(self, rest),
            None if word.is_empty() || word.starts_with(['*', '#']) => Ok(()),
            None => Err(self.unknown(line, word)),
        }
    }

    fn unknown(&self, line: &str, word: &str) -> Box<Diagnostic> {
        let (lower, names) = (
            word.to_lowercase(),
            COMMANDS.iter().map(|command| command.name),
        );
        let begun: Vec<_> = names
            .clone()
            .filter(|name| name.starts_with(&lower))
            .collect();
        let operation = nearest(&word.to_uppercase(), self.draft.operations());
        complaint(format!("{word} is not a command")).with_help(match nearest(&lower, names) {
            _ if self.file.is_some() && self.draft.is_statement(line) => {
                "to change the model, edit its file and reload it".into()
            }
            _ if !begun.is_empty() => format!("did you mean {}?", begun.join(" or ")),
            near if let Some(near) = near.or(operation.filter(|_| self.file.is_none())) => {
                format!("did you mean {near}?")
            }
            _ => "help lists the commands; print shows a value".into(),
        })
    }

    fn complain(&self, error: &Diagnostic) {
        let none = Default::default();
        let sources = self
            .run
            .as_ref()
            .map_or(&none, |run| run.inspector.sources());
        self.tell(&self.surroundings.render(error, sources));
    }

    /// If standard error is closed, nobody can be told.
    fn tell(&self, text: &str) {
        match &self.screen.listener {
            Some(listener) => listener(text.trim_end(), true),
            None => _ = writeln!(io::stderr(), "{}", text.trim_end()),
        }
    }

    /// Says who is where and when, after the reason for the stop.
    fn announce(&mut self, reason: &str) {
        let Some(run) = &self.run else { return };
        let (inspector, machine) = (&run.inspector, run.live.machine());
        let mut parts: Vec<_> = Some(reason.to_owned())
            .filter(|reason| !reason.is_empty())
            .into_iter()
            .collect();
        let (mover, clock) = (run.mover(), inspector.clock(machine));
        let (position, span) = inspector.position(machine, mover);
        let is_shown = run.shows_mover();
        parts.push(match is_shown {
            true => format!("{} {position}, {clock}", inspector.name(machine, mover)),
            false => clock,
        });
        let heading = self.screen.bold(&parts.join(": "));
        self.screen.say(heading);
        if let Some((number, text)) = span
            .filter(|_| is_shown)
            .and_then(|span| run.inspector.sources().line(span))
        {
            self.screen.say(format!("{number:5} | {text}"));
        }
    }
}

/// The run, for a command that needs one.
fn loaded(run: &mut Option<Course>) -> Answer<&mut Course> {
    let help = "load FILE opens one; or type its statements here, ending with START";
    run.as_mut()
        .ok_or_else(|| complaint("there is no model yet").with_help(help))
}

impl Course {
    fn new(opened: Opened) -> Course {
        Course {
            timeline: Timeline::new(opened.run.machine()),
            live: opened.run,
            inspector: opened.inspector,
            outside: opened.outside,
            end: None,
            checkpoint: None,
            edition: 0,
            spent: Default::default(),
        }
    }

    fn has_begun(&self) -> bool {
        self.live.machine().core().active() != PuckId::default()
    }

    fn shows_mover(&self) -> bool {
        self.mover_number().is_some() && self.end != Some(End::Finished) && self.has_begun()
    }

    /// The puck that is moving or moved last or, before any has, the first.
    fn mover(&self) -> PuckId {
        let core = self.live.machine().core();
        if self.has_begun() {
            core.active()
        } else {
            core.pucks().next().unwrap_or_default()
        }
    }

    fn find(&self, number: i64) -> Option<PuckId> {
        let is_it =
            |&puck: &PuckId| self.inspector.number(self.live.machine(), puck) == Some(number);
        self.live.machine().core().pucks().find(is_it)
    }

    /// The number that a command names or, without one, the mover's.
    fn number(&self, text: &str) -> Answer<i64> {
        let (noun, lower) = (self.inspector.noun(), text.to_lowercase());
        if text.is_empty() {
            let none = || {
                complaint(format!(
                    "no {noun} is moving, so the command needs the number of one"
                ))
            };
            return self
                .inspector
                .number(self.live.machine(), self.mover())
                .ok_or_else(none);
        }
        let digits = lower
            .trim_start_matches("xact")
            .trim_start_matches(noun)
            .trim_start_matches([' ', '=']);
        let number = digits.parse().ok().filter(|&number| number > 0);
        number.ok_or_else(|| complaint(format!("the number of a {noun} is needed, not `{text}`")))
    }

    /// The live puck that a command names.
    fn puck(&self, text: &str) -> Answer<PuckId> {
        let (number, noun) = (self.number(text)?, self.inspector.noun());
        self.find(number).ok_or_else(|| {
            match number > self.inspector.newest_number(self.live.machine()) {
                true => complaint(format!("{noun} {number} does not exist yet")),
                false => complaint(format!("{noun} {number} has ended"))
                    .with_help(format!("history {number} shows its way")),
            }
        })
    }

    /// The statements that a place names: `line N`, `FILE:N`, or what the language knows.
    fn locate(&self, place: &str) -> Answer<Vec<Span>> {
        let Some((file, line)) = place
            .rsplit_once(':')
            .and_then(|(file, line)| Some((file, line.parse::<u32>().ok()?)))
        else {
            return self.inspector.locate(place);
        };
        let sources = self.inspector.sources();
        let file = if file.is_empty() {
            sources.all().first().map_or("", |first| &first.file)
        } else {
            file
        };
        let is_there = |span: &Span| {
            sources
                .get(*span)
                .is_some_and(|source| Path::new(&*source.file).ends_with(file))
                && sources.line(*span).is_some_and(|found| found.0 == line)
        };
        let statements = self
            .live
            .machine()
            .statements()
            .filter(|statement| statement.has_hook);
        let first = statements
            .map(|statement| statement.span)
            .filter(is_there)
            .min();
        Ok(vec![first.ok_or_else(|| {
            complaint(format!("line {line} of {file} has nothing to stop at"))
        })?])
    }
}

fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word, rest.trim_start())
}

fn no_operand(rest: &str) -> Answer {
    match rest.is_empty() {
        true => Ok(()),
        false => Err(complaint(format!(
            "the command takes nothing after it, so `{rest}` is too much"
        ))),
    }
}

fn count(text: &str) -> Answer<u64> {
    let count = if text.is_empty() {
        Some(1)
    } else {
        text.parse().ok().filter(|&count| count > 0)
    };
    count.ok_or_else(|| complaint(format!("a count of 1 or more is needed, not `{text}`")))
}

fn time(text: &str) -> Answer<f64> {
    let time = text
        .parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0);
    time.ok_or_else(|| {
        complaint(format!(
            "a time is needed, such as 480 or 12.5, not `{text}`"
        ))
    })
}
