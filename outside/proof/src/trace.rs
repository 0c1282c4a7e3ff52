//! Reads an `.atf` file, and obeys its commands.

mod displays;
mod moving;
mod setting;

use ahash::AHashMap;
use puck_kernel::{Diagnostic, UNNUMBERED};

use crate::Result;
use crate::film::{Actor, Film, Look, Rear};
use crate::layout::{Class, Layout, arc};
use crate::stage::{MOST_MOTIONS, Role, Stage};
use crate::words::{MOST_WARNINGS, Words, lines};

const COMMANDS: [&str; 16] = [
    "time", "dt", "end", "create", "destroy", "place", "move", "rotate", "attach", "detach", "set",
    "write", "plot", "play", "sound", "syscall",
];

struct Player {
    stage: Stage,
    ids: AHashMap<String, usize>,
    /// For each plot the first stroke that has not been cleared, and those with numbers.
    plots: Vec<(usize, AHashMap<u32, usize>)>,
    /// About the line in hand.
    addition: Option<Diagnostic>,
    /// A command has changed what is seen.
    has_begun: bool,
}

/// Gives the warnings too. `source` is the number that their spans get.
pub fn play(layout: Layout, trace: &str, source: u32) -> Result<(Film, Vec<Diagnostic>)> {
    let (mut player, mut warnings, mut has_ended) = (Player::new(layout), Vec::new(), false);
    for mut words in lines(trace, source) {
        match words.one_of(&COMMANDS)? {
            "end" => has_ended = true,
            "play" | "sound" => _ = words.text(),
            "syscall" => {
                player
                    .stage
                    .mishaps
                    .push("syscall is passed over: a page starts no programs");
                words.text();
            }
            command => player.obey(command, &mut words)?,
        }
        words.finish()?;
        if player.stage.motions > MOST_MOTIONS {
            let error = words.error(format!(
                "the trace has more than {MOST_MOTIONS} changes of motion, which no page could hold"
            ));
            return Err(error.with_help(
                "animate a shorter stretch, or take the lag from a path with a long queue",
            ));
        }
        let mishaps = player
            .stage
            .mishaps
            .drain(..)
            .map(|mishap| words.warning(mishap));
        warnings.extend(
            mishaps
                .chain(player.addition.take())
                .take(MOST_WARNINGS - warnings.len()),
        );
        if has_ended {
            break;
        }
    }
    if !has_ended {
        warnings.push(*Diagnostic::warning(
            UNNUMBERED,
            None,
            "the trace has no `end`, so it may have been cut short",
        ));
    }
    let mut stage = player.stage;
    stage.advance(stage.now);
    Ok((
        Film {
            start: if stage.film.start < stage.now || player.has_begun {
                stage.film.start
            } else {
                0.0
            },
            end: stage.now,
            ..stage.film
        },
        warnings,
    ))
}

impl Player {
    fn new(layout: Layout) -> Player {
        let (residents, plots) = (
            layout.residents.clone(),
            vec![Default::default(); layout.plots.len()],
        );
        let film = Film {
            messages: vec![Vec::new(); layout.drawing.messages.len()],
            bars: vec![Vec::new(); layout.bars.len()],
            plots: vec![Vec::new(); layout.plots.len()],
            layout,
            ..Film::default()
        };
        let mut player = Player {
            stage: Stage::new(film),
            ids: AHashMap::default(),
            plots,
            addition: None,
            has_begun: false,
        };
        for resident in residents {
            let id = player.create(&resident.name, resident.class);
            player.stage.move_to(id, resident.at, 0.0, None);
            player.look(id).colour = resident.colour;
            player
                .stage
                .actor(id)
                .spins
                .push((0.0, resident.rotation, 0.0));
        }
        player
    }

    fn layout(&mut self) -> &mut Layout {
        &mut self.stage.film.layout
    }

    fn obey(&mut self, command: &str, words: &mut Words) -> Result {
        self.has_begun |= !["time", "dt", "create", "set"].contains(&command);
        match command {
            "time" | "dt" => self.pass_time(command == "dt", words)?,
            "create" => {
                let (class, name) = (self.class(words)?, words.name()?);
                if self.ids.contains_key(name) {
                    return Err(words.error(format!("the object {name} exists already")));
                }
                self.create(name, class);
            }
            "destroy" => self.destroy(words)?,
            "place" => self.place(words)?,
            "move" => self.travel(words)?,
            "rotate" => self.rotate(words)?,
            "attach" => {
                let (id, _, leader) = (
                    self.object(words)?,
                    words.one_of(&["to"])?,
                    self.object(words)?,
                );
                let is_circle =
                    id == leader || self.stage.wagons(id).iter().any(|wagon| wagon.0 == leader);
                if is_circle
                    || self.stage.roles[leader]
                        .wagon
                        .is_some_and(|wagon| wagon != id)
                {
                    return Err(words.error(
                        "this object pulls another already, or is itself pulled by the first",
                    ));
                }
                self.stage.attach(id, leader);
            }
            "detach" => {
                let (id, _, leader) = (
                    self.object(words)?,
                    words.one_of(&["from"])?,
                    self.object(words)?,
                );
                if self.stage.roles[id].leader != Some(leader) {
                    return Err(words.error("the first object is not attached to this one"));
                }
                self.stage.detach(id);
            }
            "write" => self.write(words)?,
            "plot" => self.plot(words)?,
            _ => self.set(words)?,
        }
        Ok(())
    }

    fn pass_time(&mut self, is_relative: bool, words: &mut Words) -> Result {
        let (now, jumps) = (self.stage.now, words.eat("jump"));
        let time = words.number()? + if is_relative { now } else { 0.0 };
        if time < now {
            return Err(words.error(format!("the clock cannot go back from {now}")));
        }
        if now == self.stage.film.start && (jumps || !self.has_begun) {
            self.stage.film.start = time;
        }
        self.stage.film.jumps.extend(jumps.then_some((now, time)));
        self.stage.advance(time);
        Ok(())
    }

    fn object(&self, words: &mut Words) -> Result<usize> {
        let name = words.name()?;
        self.named(name, words)
    }

    fn named(&self, name: &str, words: &Words) -> Result<usize> {
        let missing = || {
            words.error(format!(
                "there is no object {name}: it has not been created, or has been destroyed"
            ))
        };
        self.ids.get(name).copied().ok_or_else(missing)
    }

    fn class(&mut self, words: &mut Words) -> Result<usize> {
        let (layout, name) = (self.layout(), words.peek().trim_end_matches('.'));
        if layout.is_blank && layout.classes.iter().all(|class| class.name != name) {
            let mut class = Class {
                name: name.into(),
                ..Class::default()
            };
            let colour = 34 + (layout.classes.len() % 6) as u8;
            class
                .drawing
                .fills
                .push((colour, vec![arc([0.0; 2], 0.5, 0.0, 360.0)], 0.0));
            layout.classes.push(class);
        }
        words.known("class", layout.classes.iter().map(|class| &*class.name))
    }

    fn path(&mut self, words: &mut Words) -> Result<usize> {
        words.known("path", self.layout().paths.iter().map(|path| &*path.name))
    }

    /// The look from now on.
    fn look(&mut self, id: usize) -> &mut Look {
        let time = self.stage.now;
        let looks = &mut self.stage.actor(id).looks;
        if looks.last().is_none_or(|last| last.time < time) {
            looks.push(Look {
                time,
                ..looks.last().cloned().unwrap_or_default()
            });
        }
        looks.last_mut().expect("there is one now")
    }

    fn create(&mut self, name: &str, class: usize) -> usize {
        let id = self.stage.roles.len();
        self.stage.roles.push(Role::default());
        self.stage.film.actors.push(Actor {
            name: name.into(),
            ..Actor::default()
        });
        self.ids.insert(name.into(), id);
        self.set_class(id, class);
        id
    }

    /// A speed of its own is kept.
    fn set_class(&mut self, id: usize, class: usize) {
        let (settings, role) = (
            self.layout().classes[class].settings,
            &mut self.stage.roles[id],
        );
        if role.speed == role.settings.speed {
            role.speed = settings.speed;
        }
        role.settings = settings;
        let look = self.look(id);
        (look.class, look.heading) = (class, (!settings.is_directional).then_some(0.0));
        look.rear = (settings.wheelbase > 0.0).then(|| Rear {
            wheelbase: settings.wheelbase,
            ..look.rear.unwrap_or_default()
        });
    }

    fn destroy(&mut self, words: &mut Words) -> Result {
        let (id, stage) = (self.object(words)?, &mut self.stage);
        stage.leave_path(id);
        stage.roles[id]
            .wagon
            .into_iter()
            .chain([id])
            .for_each(|id| stage.detach(id));
        stage.actor(id).gone = Some(stage.now);
        self.ids.remove(&stage.actor(id).name);
        Ok(())
    }
}

fn angle(actor: &Actor, now: f64) -> f64 {
    let spin = actor.spins.iter().rfind(|spin| spin.0 <= now);
    spin.map_or(0.0, |&(time, angle, rate)| angle + rate * (now - time))
}

/// A time of 0 is taken as a very short one.
fn travel_time(words: &mut Words) -> Result<f64> {
    words
        .number()
        .map(|time| if time.abs() < 1e-9 { 1e-9 } else { time })
}
