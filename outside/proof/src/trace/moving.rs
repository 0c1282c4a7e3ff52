//! The commands that place, move and turn an object.

use super::{Player, angle};
use crate::Result;
use crate::layout::distance;
use crate::words::Words;

impl Player {
    pub(super) fn place(&mut self, words: &mut Words) -> Result {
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

    pub(super) fn travel(&mut self, words: &mut Words) -> Result {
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

    pub(super) fn rotate(&mut self, words: &mut Words) -> Result {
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
}
