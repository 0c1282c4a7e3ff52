//! Reads an `.atf` file, and obeys its commands.

mod displays;

use ahash::AHashMap;
use puck_kernel::{Diagnostic, UNNUMBERED};

use crate::Result;
use crate::film::{Actor, Film, Look, Motion, Rear};
use crate::layout::{Class, Layout, arc, distance};
use crate::stage::{MOST_MOTIONS, Role, Stage};
use crate::words::{ACCELERATIONS, MOST_WARNINGS, Words, lines};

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

    fn place(&mut self, words: &mut Words) -> Result {
        let id = self.object(words)?;
        match words.keyword(&["at", "in", "on", "rgp"]) {
            Some("in") => {
                let other = self.object(words)?;
                let (at, heading) = self
                    .stage
                    .locate(other)
                    .ok_or_else(|| words.error("this object has not been placed"))?;
                let (now, model) = (self.stage.now, &self.stage.film.actors[other]);
                let facing = model
                    .looks
                    .last()
                    .and_then(|look| look.heading)
                    .unwrap_or(heading)
                    + angle(model, now);
                self.stage.move_to(id, at, 0.0, Some(facing));
            }
            Some("on") => self.place_on(id, words)?,
            Some("rgp") => self.guide(id, words)?,
            _ => {
                self.stage.move_to(id, words.numbers()?, 0.0, None);
            }
        }
        Ok(())
    }

    fn place_on(&mut self, id: usize, words: &mut Words) -> Result {
        let (path, mut at, mut squeezes) = (self.path(words)?, 0.0, false);
        let length = self.layout().paths[path].length;
        if length == 0.0 {
            return Err(words.error("this path has no length, so nothing can be placed on it"));
        }
        while let Some(option) = words.keyword(&["at", "squeeze", "before", "after", "rgp"]) {
            match option {
                "squeeze" => squeezes = true,
                "rgp" => self.guide(id, words)?,
                "at" if words.eat("end") => at = length,
                "at" => at = words.not_negative()?,
                _ => {
                    let other = self.object(words)?;
                    let progress = self
                        .stage
                        .progress(other)
                        .filter(|progress| progress.0 == path);
                    let (_, there, _) =
                        progress.ok_or_else(|| words.error("this object is not on that path"))?;
                    at = there
                        + if option == "before" {
                            self.stage.gap(id, other)
                        } else {
                            -self.stage.gap(other, id)
                        };
                }
            }
        }
        if !self.layout().paths[path].is_circular {
            if at > length * 1.001 {
                self.stage
                    .mishaps
                    .push("the object is placed beyond the end of the path");
            }
            at = at.clamp(0.0, length);
        }
        self.stage.place_on(id, path, at, squeezes);
        Ok(())
    }

    fn guide(&mut self, id: usize, words: &mut Words) -> Result {
        let way = words.one_of(&["on", "pulled", "follows"])?;
        let path = if way == "on" {
            Some(self.path(words)?)
        } else {
            None
        };
        if let Some(rear) = &mut self.look(id).rear {
            (rear.path, rear.is_pulled) = (path, way == "pulled");
        }
        Ok(())
    }

    fn travel(&mut self, words: &mut Words) -> Result {
        let id = self.object(words)?;
        let (from, _) = self
            .stage
            .locate(id)
            .ok_or_else(|| words.error("an object must be placed before it moves"))?;
        let (is_speed, mut amount) = (words.eat("speed"), words.not_negative()?);
        if is_speed && words.eat("endspeed") {
            self.stage
                .mishaps
                .push("the move takes its right time, but is shown at an even speed");
            amount = amount.midpoint(words.not_negative()?);
        }
        let mut to = match words.eat("into") {
            true => {
                let place = self.stage.locate(self.object(words)?);
                place
                    .ok_or_else(|| words.error("this object has not been placed"))?
                    .0
            }
            false => words.numbers()?,
        };
        if words.eat("relative") {
            to = [from[0] + to[0], from[1] + to[1]];
        }
        match if is_speed {
            distance(from, to) / amount
        } else {
            amount
        } {
            duration if duration.is_finite() => self.stage.move_to(id, to, duration, None),
            _ => self.stage.move_to(id, from, 0.0, None),
        }
        Ok(())
    }

    fn rotate(&mut self, words: &mut Words) -> Result {
        let (id, now) = (self.object(words)?, self.stage.now);
        let (from, is_target, amount) = (
            angle(self.stage.actor(id), now),
            words.eat("to"),
            words.optional_number(),
        );
        let turn = amount.map(|amount| if is_target { amount - from } else { amount });
        let (mut duration, mut rate) = (0.0, None);
        while let Some(option) = words.keyword(&["time", "speed", "step"]) {
            match (option, words.number()?) {
                ("time", time) => duration = time,
                ("speed", speed) => {
                    (duration, rate) = ((turn.unwrap_or(0.0) / speed).abs(), Some(speed))
                }
                _ => {}
            }
        }
        let spins = &mut self.stage.actor(id).spins;
        while spins.pop_if(|spin| spin.0 >= now).is_some() {}
        match (turn, rate) {
            (None, None) => return Err(words.unexpected("an angle or a speed")),
            (None, Some(rate)) | (_, Some(rate @ 0.0)) => spins.push((now, from, rate)),
            (Some(turn), _) if duration > 0.0 => spins.extend([
                (now, from, turn / duration),
                (now + duration, from + turn, 0.0),
            ]),
            (Some(turn), _) => spins.push((now, from + turn, 0.0)),
        }
        Ok(())
    }

    fn set(&mut self, words: &mut Words) -> Result {
        let subjects = [
            "object",
            "class",
            "path",
            "bar",
            "view",
            "viewing_speed",
            "hertz",
            "rotation_resolution",
            "date",
        ];
        let (subject, now) = (
            if self.ids.contains_key(words.peek()) {
                None
            } else {
                words.keyword(&subjects)
            },
            self.stage.now,
        );
        match subject {
            None | Some("object") => self.set_object(words)?,
            Some("class") => {
                let class = self.class(words)?;
                self.addition = self.layout().classes[class].settings.read(words)?;
            }
            Some("path") => {
                let index = self.path(words)?;
                let path = &mut self.layout().paths[index];
                match words.one_of(&["speed", "travel", "lag"])? {
                    "speed" => path.speed = words.number()?,
                    "travel" => path.speed = path.length / travel_time(words)?,
                    _ => path.lag = words.not_negative()?,
                }
                self.stage.touch_path(index);
            }
            Some("bar") => self.set_bar(words)?,
            Some("view") => {
                let view =
                    words.known("view", self.layout().views.iter().map(|view| &*view.name))?;
                self.stage.film.views.push((now, view));
            }
            Some("viewing_speed") => self.stage.film.speeds.push((now, words.not_negative()?)),
            Some("date") => self.addition = Some(words.pass_over("date")),
            Some(_) => _ = words.text(),
        }
        Ok(())
    }

    fn set_object(&mut self, words: &mut Words) -> Result {
        let id = self.object(words)?;
        let options = [
            "color",
            "class",
            "speed",
            "travel",
            "clearance",
            "directional",
            "nondirectional",
            "userinfo",
            "usertitle",
        ];
        if let Some(option) = words.keyword(&ACCELERATIONS) {
            self.addition = Some(words.pass_over(option));
            return Ok(());
        }
        let option = words.one_of(&options)?;
        if ["class", "speed", "travel", "clearance"].contains(&option) {
            self.stage.touch(id);
        }
        match option {
            "color" if words.eat("class") => self.look(id).colour = None,
            "color" => self.look(id).colour = Some(words.colour()?),
            "class" => {
                let class = self.class(words)?;
                self.set_class(id, class);
            }
            "speed" => self.set_speed(id, words)?,
            "travel" => {
                let (path, at, _) = self
                    .stage
                    .progress(id)
                    .ok_or_else(|| words.error("the object is not on a path"))?;
                let facts = &self.stage.film.layout.paths[path];
                let at = if facts.is_circular {
                    at.rem_euclid(facts.length)
                } else {
                    at
                };
                let time = travel_time(words)?;
                self.stage.roles[id].speed =
                    Some(if time > 0.0 { facts.length - at } else { at } / time);
            }
            "clearance" => {
                let settings = &mut self.stage.roles[id].settings;
                [settings.fore, settings.aft] = words.numbers()?;
            }
            "directional" => self.look(id).heading = None,
            "nondirectional" => {
                let heading = self.stage.locate(id).map_or(0.0, |place| place.1);
                self.look(id).heading.get_or_insert(heading);
            }
            "userinfo" => self.look(id).info = words.text().into(),
            _ => self.look(id).title = words.text().into(),
        }
        Ok(())
    }

    fn set_speed(&mut self, id: usize, words: &mut Words) -> Result {
        let speed = match words.keyword(&["path", "class"]) {
            Some("path") => None,
            Some(_) => self.stage.roles[id].settings.speed,
            None => Some(words.number()?),
        };
        self.stage.roles[id].speed = speed;
        let now = self.stage.now;
        if let (Some(0.0), Some(Motion::Free(..)), Some((at, _))) = (
            speed,
            self.stage.actor(id).motion_at(now),
            self.stage.locate(id),
        ) {
            self.stage.move_to(id, at, 0.0, None);
        }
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
