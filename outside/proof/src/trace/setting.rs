//! The command `set`.

use super::{Player, travel_time};
use crate::Result;
use crate::film::Motion;
use crate::words::{ACCELERATIONS, Words};

impl Player {
    pub(super) fn set(&mut self, words: &mut Words) -> Result {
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
