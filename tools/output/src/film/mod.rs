//! A film of a run: how things stood after each instant, as the changes since the one before.
//! `player/film.d.ts` describes the data, and the scripts beside it draw that.

mod plan;
mod reel;

use puck_kernel::{Event, PuckState, Traps};
use puck_model::{Flow, Halt, Run, Settings, Trouble};
use puck_proof::Layout;
use puck_stats::Log;
use serde::Serialize;

use self::plan::Plan;
use self::reel::{Frame, Reel};

/// For each step that a film may have: how many pucks, loads and blocks may be looked at, and how
/// many changes may be kept. Ordinary models need a tenth of either.
const LOOKS_FOR_EACH_STEP: u64 = 400;
const CHANGES_FOR_EACH_STEP: u64 = 20;

const PAGE: &str = include_str!("../../player/page.html");
const STYLE: &str = include_str!("../../player/picture.css");
const SCRIPTS: [&str; 9] = [
    include_str!("../../player/elements.js"),
    include_str!("../../player/state.js"),
    include_str!("../../player/stations.js"),
    include_str!("../../player/blocks.js"),
    include_str!("../../player/floor.js"),
    include_str!("../../player/portrait.js"),
    include_str!("../../player/picture.js"),
    include_str!("../../player/screening.js"),
    include_str!("../../player/start.js"),
];

/// A run, or one moment of it, in a form that the player shows.
#[derive(Serialize)]
#[non_exhaustive]
pub struct Film {
    plan: Plan,
    frames: Vec<Frame>,
    /// It stands in for the plan of the conveyors that is made from the model.
    layout: Option<Layout>,
    /// Why it shows less than the model does, if that is so.
    pub cut: Option<String>,
    /// Why the run has stopped early, if it has.
    #[serde(skip)]
    pub trouble: Option<Trouble>,
}

/// Why a film leaves off before its run has ended.
enum Cut {
    Cleared,
    Long,
    Crowded,
    Interrupted,
}

impl Film {
    /// What a run needs so that it can be filmed.
    pub fn prepare(settings: &mut Settings) {
        settings.is_stepped = true;
        settings.is_repeatable = true;
        // Only a log knows who has the units of a storage.
        settings.log.get_or_insert_with(|| Log::new(|_| {}));
    }

    fn of_reel(reel: Reel) -> Film {
        Film {
            plan: reel.plan,
            frames: reel.frames,
            layout: None,
            cut: None,
            trouble: None,
        }
    }

    /// One frame of the run as it stands, in the middle of an instant or not.
    pub fn still(run: &Run, flow: Option<&Flow>) -> Film {
        let mut reel = Reel::new(run, flow);
        reel.shoot(run);
        Film::of_reel(reel)
    }

    /// Takes a run to its end, to its first CLEAR after the clock has moved, or through that many steps.
    pub fn of(
        run: &mut Run,
        flow: Option<&Flow>,
        most: u64,
        is_interrupted: &dyn Fn(&Run) -> bool,
    ) -> Film {
        let mut reel = Reel::new(run, flow);
        let outcome = record(run, &mut reel, most, is_interrupted);
        let steps = if flow.is_some() {
            "block entries"
        } else {
            "statements"
        };
        let why = |cut| {
            match cut {
            Cut::Cleared => "only the run up to the first CLEAR is shown".into(),
            Cut::Long => format!("only the first {most} {steps} are shown; --blocks sets how many"),
            Cut::Crowded => "the film ends early, as the model holds so much at once; a higher --blocks makes it longer".into(),
            Cut::Interrupted => "the run was interrupted".into(),
        }
        };
        let mut film = Film::of_reel(reel);
        match outcome {
            Ok(cut) => film.cut = cut.map(why),
            Err(trouble) => {
                let error = run.explain(&trouble);
                film.cut = Some(format!(
                    "the run is shown up to its error: {}",
                    error.message
                ));
                film.trouble = Some(trouble);
            }
        }
        film
    }

    /// Whether the model has any.
    pub fn has_conveyors(&self) -> bool {
        !self.plan.belts.is_empty()
    }

    /// Puts each conveyor on the path of its name, in any letter case. Gives the names of those that
    /// have none. If that is all of them, the layout is not used.
    pub fn lay_out(&mut self, layout: Layout) -> Result<Vec<String>, Vec<String>> {
        let mut lacking = Vec::new();
        for belt in &mut self.plan.belts {
            belt.path = layout.path_named(&belt.name);
            lacking.extend(belt.path.is_none().then(|| belt.name.clone()));
        }
        if lacking.len() == self.plan.belts.len() {
            return Err(lacking);
        }
        self.layout = Some(layout);
        Ok(lacking)
    }

    /// One file with the film and its player, which needs no network.
    pub fn page(&self, title: &str) -> String {
        puck_proof::page_of(
            &PAGE.replace("/* style */", STYLE),
            &(title, self),
            &SCRIPTS,
        )
    }
}

fn record(
    run: &mut Run,
    reel: &mut Reel,
    most: u64,
    is_interrupted: &dyn Fn(&Run) -> bool,
) -> Result<Option<Cut>, Trouble> {
    let traps = Traps {
        turn_ends: true,
        step: Some(most),
        ..Traps::default()
    };
    let (mut rewinds, mut time, mut cut) = (0, 0.0, None);
    loop {
        let outcome = run.pass_instant(time, &traps, |run, halt| {
            let core = run.machine().core();
            let first = core.pucks().next();
            if core.rewinds() != std::mem::replace(&mut rewinds, core.rewinds()) && reel.has_moved()
            {
                cut = Some(Cut::Cleared);
            } else if is_interrupted(run) {
                cut = Some(Cut::Interrupted);
            } else if halt == Halt::Trapped(Event::TurnEnded)
                && first.is_some_and(|puck| core.state(puck) == PuckState::Ready)
            {
                // The first puck obeys the control statements, which may clear everything away.
                reel.shoot(run);
            } else if run.machine().steps() >= most
                && (run.clock() == 0.0 || run.machine().steps() >= 2 * most)
            {
                cut = Some(Cut::Long);
            }
            cut.is_none()
        });
        let is_cleared = run.machine().core().rewinds() != rewinds && reel.has_moved();
        match outcome {
            Ok(_) if matches!(cut, Some(Cut::Cleared)) => return Ok(cut),
            Ok(true) if is_cleared => return Ok(Some(Cut::Cleared)),
            Ok(false) if cut.is_none() && reel.ends_at(run.clock()) || is_cleared => {
                return Ok(None);
            }
            _ => reel.shoot(run),
        }
        if !outcome? {
            return Ok(cut);
        } else if run.machine().steps() >= most {
            return Ok(Some(Cut::Long));
        } else if reel.looks / LOOKS_FOR_EACH_STEP > most
            || reel.changes / CHANGES_FOR_EACH_STEP > most
        {
            return Ok(Some(Cut::Crowded));
        }
        rewinds = run.machine().core().rewinds();
        time = run
            .machine()
            .core()
            .next_event_time()
            .map_or(run.clock(), |next| next.0);
    }
}
