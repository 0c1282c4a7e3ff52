//! Running forwards, to a goal or to whatever stops the run first.

use std::sync::atomic::{AtomicBool, Ordering};

use puck_base::clock::Instant;
use puck_base::report::Cell;
use puck_kernel::{Diagnostic, Event, PuckState, Span, Time, Traps};
use puck_model::{Answer, Halt, Question, Trouble, complaint};

use super::asking::written;
use super::breakpoints::{PlainTraps, Stops, future, places};
use super::{Course, End, Session, count, loaded, no_operand, time};

enum Goal {
    /// The work done since the start.
    Step(u64),
    PickUp,
    /// A puck, and whether it has left the statement at which it stood.
    Follow(i64, bool),
    Time(f64),
    /// No place is the end of the run.
    Place(Vec<Span>),
}

/// A goal, and the traps that hold on the way there.
pub(super) struct Errand(Goal, PlainTraps);

/// Why the run has come to rest.
enum Rest {
    /// Its time is up, and it is yet to get there.
    Unfinished(Goal),
    /// Why, and the commands to obey next.
    Stopped(String, Vec<String>),
    Finished,
    Failed(Trouble),
    /// The run can go on after it.
    Complaint(Box<Diagnostic>),
}

fn stopped(reason: impl Into<String>) -> Option<Rest> {
    Some(Rest::Stopped(reason.into(), Vec::new()))
}

pub fn step(session: &mut Session, rest: &str) -> Answer {
    let run = loaded(&mut session.run)?;
    let work = run.inspector.work(run.live.machine());
    go(session, Goal::Step(work.saturating_add(count(rest)?)))
}

pub fn next(session: &mut Session, rest: &str) -> Answer {
    no_operand(rest)?;
    go(session, Goal::PickUp)
}

pub fn follow(session: &mut Session, rest: &str) -> Answer {
    let run = loaded(&mut session.run)?;
    let (number, core) = (run.number(rest)?, run.live.machine().core());
    let is_unborn = number > run.inspector.newest_number(run.live.machine());
    let has_left = is_unborn
        || !matches!(
            core.state(run.puck(rest)?),
            PuckState::Moving | PuckState::Blocked
        );
    go(session, Goal::Follow(number, has_left))
}

pub fn until(session: &mut Session, rest: &str) -> Answer {
    let now = loaded(&mut session.run)?.live.machine().core().now().0;
    go(session, Goal::Time(future(time(rest)?, now)?))
}

/// The traps that it names hold only until the run stops. A label goes before a trap's word.
pub fn resume(session: &mut Session, rest: &str) -> Answer {
    let (run, stops) = (loaded(&mut session.run)?, &mut session.stops);
    let (mut spans, mut traps) = (Vec::new(), stops.traps);
    for place in places(rest) {
        match run.locate(&place) {
            Ok(found) => spans.extend(found),
            Err(error) => *traps.named(&place).ok_or(error)? = true,
        }
    }
    run.live.watch_afresh();
    go_on(session, Errand(Goal::Place(spans), traps))
}

/// A command of the model's own language. It changes the run, and may set that going.
pub(super) fn obey_model(session: &mut Session, line: &str) -> Answer {
    let run = loaded(&mut session.run)?;
    run.outside.diverge(run.live.machine());
    let obeyed = run.inspector.obey(run.live.machine_mut(), line);
    let flushed = run.outside.flush();
    let goes_on = obeyed?;
    run.note_edit();
    if goes_on {
        run.end = None;
        return go(session, Goal::Place(Vec::new()));
    }
    flushed.map_err(|error| complaint(format!("cannot write the model's output: {error}")))
}

fn go(session: &mut Session, goal: Goal) -> Answer {
    loaded(&mut session.run)?.live.watch_afresh();
    go_on(session, Errand(goal, session.stops.traps))
}

pub(super) fn go_on(session: &mut Session, Errand(goal, traps): Errand) -> Answer {
    let run = loaded(&mut session.run)?;
    match run.end {
        Some(End::Failed) => {
            return Err(complaint("the run has ended in an error")
                .with_help("back or reload goes on from earlier"));
        }
        Some(End::Finished) => {
            session.announce("the run has ended");
            return Ok(());
        }
        None => {}
    }
    let began = Instant::now();
    let lasting = std::mem::replace(&mut session.stops.traps, traps);
    let deadline = session.patience.map(|patience| began + patience);
    let halt = run.advance(
        goal,
        &mut session.stops,
        session.surroundings.interrupted(),
        deadline,
    );
    session.stops.traps = lasting;
    run.spent += began.elapsed();
    let mut messages = Vec::new();
    session.pending.clear();
    if let Err(error) = run.outside.flush()
        && error.kind() == std::io::ErrorKind::BrokenPipe
    {
        // Nobody reads the output any more.
        session.has_quit = true;
        return Ok(());
    }
    let reason = match halt {
        Rest::Unfinished(goal) => {
            session.unfinished = Some(Errand(goal, traps));
            return Ok(());
        }
        Rest::Stopped(reason, commands) => {
            session.pending.extend(commands);
            reason
        }
        Rest::Finished => {
            run.end = Some(End::Finished);
            messages = run.outside.finish(&mut run.live);
            "the run has ended".into()
        }
        Rest::Complaint(error) => {
            messages.push(*error);
            "stopped".into()
        }
        Rest::Failed(trouble) => {
            let is_stuck = trouble == Trouble::Deadlock;
            messages.extend(
                run.outside
                    .diagnose(&run.live, &trouble)
                    .map(|error| *error),
            );
            match is_stuck {
                true => {}
                false if session.surroundings.irreversibility().is_some() => {
                    run.end = Some(End::Failed)
                }
                false => run.stand_before_failure(),
            }
            if is_stuck {
                "nothing can move"
            } else {
                "failed"
            }
            .into()
        }
    };
    let flushed = run.outside.flush();
    messages
        .iter()
        .for_each(|message| session.complain(message));
    session.announce(&reason);
    flushed.map_err(|error| complaint(format!("cannot write the model's output: {error}")))
}

impl Course {
    pub(super) fn answer(&mut self, question: &Question) -> Answer<Cell> {
        let mover = self.mover();
        self.inspector
            .answer(self.live.machine_mut(), question, mover)
    }

    pub(super) fn mover_number(&self) -> Option<i64> {
        self.inspector.number(self.live.machine(), self.mover())
    }

    /// The user has changed the run, so no replay from further back leads here.
    pub(super) fn note_edit(&mut self) {
        let machine = self.live.machine();
        self.timeline
            .record(machine, self.inspector.size(machine), true);
        self.edition += 1;
    }

    /// Takes a snapshot, if one is due at this very step.
    pub(super) fn keep_time(&mut self) {
        if self.live.machine().steps() == self.timeline.due {
            self.timeline.record(
                self.live.machine(),
                self.inspector.size(self.live.machine()),
                false,
            );
        }
    }

    fn traps(&self, goal: &Goal, stops: &Stops) -> (Traps, Vec<Span>) {
        let passing = if let Goal::Place(spans) = goal {
            &spans[..]
        } else {
            &[]
        };
        let is_armed = |span: &Span| {
            passing.contains(span)
                || stops
                    .breakpoints
                    .iter()
                    .any(|known| known.spans.contains(span))
        };
        let statements: Vec<_> = self.live.machine().statements().collect();
        let sees_pick_ups =
            stops.traps.pick_ups || !stops.pucks.is_empty() || matches!(goal, Goal::PickUp);
        let times = [
            (sees_pick_ups || matches!(goal, Goal::Follow(..))).then_some(0.0),
            stops.clock,
            if let Goal::Time(time) = goal {
                Some(*time)
            } else {
                None
            },
        ];
        // The original has no conditions, so no try that it would show is owed to one.
        let is_plain = |span: &Span| {
            passing.contains(span)
                || stops
                    .breakpoints
                    .iter()
                    .any(|known| known.condition.is_none() && known.spans.contains(span))
        };
        let sees_refusals = statements
            .iter()
            .any(|statement| statement.can_refuse && is_plain(&statement.span));
        let traps = Traps {
            statements: statements
                .iter()
                .map(|statement| is_armed(&statement.span))
                .collect(),
            step: None,
            pick_ups: times.into_iter().flatten().reduce(f64::min).map(Time),
            turn_ends: stops.traps.turn_ends,
            sweeps: stops.traps.sweeps,
            every_try: sees_pick_ups
                || sees_refusals
                || stops.traps.turn_ends
                || stops.clock.is_some(),
        };
        (
            traps,
            statements.iter().map(|statement| statement.span).collect(),
        )
    }

    fn advance(
        &mut self,
        mut goal: Goal,
        stops: &mut Stops,
        interrupted: &AtomicBool,
        deadline: Option<Instant>,
    ) -> Rest {
        let (mut traps, spans) = self.traps(&goal, stops);
        for watch in &mut stops.watches {
            watch.value = self.answer(&watch.question).ok().or(watch.value.take());
        }
        loop {
            let steps = self.live.machine().steps();
            let is_followed =
                matches!(goal, Goal::Follow(number, _) if self.mover_number() == Some(number));
            let is_interrupted = interrupted.load(Ordering::Relaxed);
            traps.step = Some(match goal {
                _ if is_followed || is_interrupted || !stops.watches.is_empty() => steps + 1,
                Goal::Step(work) => {
                    let remaining = work.saturating_sub(self.inspector.work(self.live.machine()));
                    (steps + 1 + remaining / 4096).min(self.timeline.due)
                }
                _ => self.timeline.due,
            });
            let outcome = self.live.advance(self.live.slice(), Some(&traps));
            let has_stepped = self.live.machine().steps() > steps
                && Some(self.live.machine().steps()) == traps.step;
            let halt = match outcome {
                Ok(Halt::Finished) => return Rest::Finished,
                Err(trouble @ Trouble::Standstill(_)) => {
                    return Rest::Complaint(self.live.explain(&trouble));
                }
                Err(trouble) => return Rest::Failed(trouble),
                Ok(Halt::Paused) => None,
                Ok(Halt::Trapped(Event::Reached(index))) => {
                    self.at_breakpoint(spans[index], &goal, stops)
                }
                Ok(Halt::Trapped(event)) => {
                    if has_stepped {
                        self.keep_time();
                    }
                    let watched = has_stepped.then(|| self.check_watches(stops)).flatten();
                    let trapped = self.at_trap(event, stops);
                    let reached = self.is_reached(&mut goal, event, has_stepped);
                    watched
                        .or(trapped)
                        .or_else(|| reached.then(|| stopped("")).flatten())
                }
            };
            if is_interrupted {
                return Rest::Stopped("interrupted".into(), Vec::new());
            } else if let Some(halt) = halt {
                return halt;
            } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Rest::Unfinished(goal);
            }
        }
    }

    fn at_breakpoint(&mut self, span: Span, goal: &Goal, stops: &Stops) -> Option<Rest> {
        let is_goal = matches!(goal, Goal::Place(spans) if spans.contains(&span));
        let Some(breakpoint) = stops
            .breakpoints
            .iter()
            .find(|known| known.spans.contains(&span))
        else {
            return stopped("");
        };
        match breakpoint
            .condition
            .as_ref()
            .map(|(text, question)| (text, self.answer(question)))
        {
            Some((text, Err(error))) => Some(Rest::Complaint(complaint(format!(
                "the condition {text} has no value: {}",
                error.message
            )))),
            Some((_, Ok(value))) if !is_true(&value) => is_goal.then(|| stopped("")).flatten(),
            _ => Some(Rest::Stopped(
                "breakpoint".into(),
                breakpoint.commands.clone(),
            )),
        }
    }

    fn check_watches(&mut self, stops: &mut Stops) -> Option<Rest> {
        let mut changes = Vec::new();
        for watch in &mut stops.watches {
            let value = self.answer(&watch.question).ok();
            if value.is_some() && value != watch.value {
                let (old, new) = (written(watch.value.as_ref()), written(value.as_ref()));
                if old != new
                    || watch
                        .value
                        .as_ref()
                        .and_then(Cell::number)
                        .is_some_and(f64::is_finite)
                {
                    changes.push(format!("{} has changed from {old} to {new}", watch.text));
                }
                watch.value = value;
            }
        }
        (!changes.is_empty())
            .then(|| stopped(changes.join(", ")))
            .flatten()
    }

    fn at_trap(&self, event: Event, stops: &mut Stops) -> Option<Rest> {
        if event == Event::SweepBegins {
            return (self.live.machine().steps() > 0 || self.has_begun())
                .then(|| stopped("trap scan"))
                .flatten();
        }
        let (number, now) = (self.mover_number()?, self.live.machine().core().now().0);
        match event {
            Event::PickedUp if stops.clock.take_if(|time| now >= *time).is_some() => {
                stopped("trap clock")
            }
            Event::PickedUp if stops.pucks.contains(&number) => stopped("trap xact"),
            Event::PickedUp if stops.traps.pick_ups => stopped("trap next"),
            Event::TurnEnded if stops.traps.turn_ends => stopped("trap system"),
            _ => None,
        }
    }

    fn is_reached(&self, goal: &mut Goal, event: Event, has_stepped: bool) -> bool {
        let (core, mover) = (self.live.machine().core(), self.mover_number());
        let is_pick_up = event == Event::PickedUp && mover.is_some();
        match goal {
            Goal::Step(step) => has_stepped && self.inspector.work(self.live.machine()) >= *step,
            Goal::PickUp => is_pick_up,
            Goal::Time(time) => is_pick_up && core.now().0 >= *time,
            Goal::Follow(number, has_left) if mover == Some(*number) => {
                *has_left |= has_stepped;
                *has_left
                    && (event != Event::TurnEnded || !core.is_alive(self.mover()))
                    && event != Event::SweepBegins
            }
            Goal::Follow(..) | Goal::Place(_) => false,
        }
    }
}

fn is_true(value: &Cell) -> bool {
    value
        .number()
        .map_or(*value == Cell::from("TRUE"), |number| number != 0.0)
}
