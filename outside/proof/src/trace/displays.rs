//! The commands for messages, plots and bars.

use super::Player;
use crate::Result;
use crate::film::{Level, Stroke};
use crate::words::Words;

impl Player {
    pub(super) fn write(&mut self, words: &mut Words) -> Result {
        let now = self.stage.now;
        let word = words.name()?;
        let messages = &self.stage.film.layout.drawing.messages;
        let (name, object) = match messages.iter().position(|message| message.text == word) {
            Some(index) => {
                self.stage.film.messages[index].push((now, words.text().into()));
                return Ok(());
            }
            None if let Some(parts) =
                word.strip_suffix(')').and_then(|own| own.split_once('(')) =>
            {
                parts
            }
            None if words.peek().starts_with('(') => (word, words.name()?.trim_matches(['(', ')'])),
            None => {
                let error = words.error(format!("the layout has no message {word}"));
                return Err(error.suggesting(word, messages.iter().map(|message| &*message.text)));
            }
        };
        let id = self.named(object, words)?;
        let class = self
            .stage
            .actor(id)
            .looks
            .last()
            .map_or(0, |look| look.class);
        if self.layout().classes[class]
            .drawing
            .messages
            .iter()
            .all(|message| message.text != name)
        {
            return Err(words.error(format!("the class of this object has no message {name}")));
        }
        self.stage
            .actor(id)
            .notes
            .push((now, name.into(), words.text().into()));
        Ok(())
    }

    pub(super) fn plot(&mut self, words: &mut Words) -> Result {
        let (film, now) = (&mut self.stage.film, self.stage.now);
        let index = words.known(
            "plot",
            film.layout.plots.iter().map(|plot| &*plot.frame.name),
        )?;
        let (strokes, (first, numbered)) = (&mut film.plots[index], &mut self.plots[index]);
        if words.eat("clear") {
            strokes[*first..]
                .iter_mut()
                .for_each(|stroke| _ = stroke.1.get_or_insert(now));
            *first = strokes.len();
            return Ok(());
        }
        if let Some(former) = words
            .tag()
            .and_then(|tag| numbered.insert(tag, strokes.len()))
        {
            strokes[former].1.get_or_insert(now);
        }
        let ends = words.numbers()?;
        let colour = if words.eat("color") {
            words.colour()?
        } else {
            film.layout.plots[index].data
        };
        strokes.push(Stroke(now, None, ends, colour));
        Ok(())
    }

    pub(super) fn set_bar(&mut self, words: &mut Words) -> Result {
        const EDGES: [&str; 4] = ["left", "right", "bottom", "top"];
        self.has_begun = true;
        let (film, time) = (&mut self.stage.film, self.stage.now);
        let index = words.known("bar", film.layout.bars.iter().map(|bar| &*bar.name))?;
        let bar = &film.layout.bars[index];
        let full = Level {
            time,
            edges: bar.ranges,
            rates: [0.0; 4],
            colour: bar.colour,
            background: bar.background,
        };
        let mut level = film.bars[index].last().map_or(full, |last| Level {
            time,
            edges: [0, 1, 2, 3]
                .map(|edge| last.edges[edge] + last.rates[edge] * (time - last.time)),
            ..*last
        });
        while !words.is_done() {
            if words.eat("color") {
                level.colour = words.colour()?;
                continue;
            } else if words.eat("bgcolor") {
                level.background = Some(words.colour()?);
                continue;
            }
            let named = words.keyword(&EDGES);
            let edge = EDGES
                .iter()
                .position(|&edge| Some(edge) == named)
                .unwrap_or(3);
            let (value, has_rate) = (words.optional_number(), words.eat("rate"));
            if value.is_none() && !has_rate {
                return Err(words.unexpected("a level or a rate"));
            }
            level.edges[edge] = value.unwrap_or(level.edges[edge]);
            level.rates[edge] = if has_rate { words.number()? } else { 0.0 };
        }
        film.bars[index].push(level);
        Ok(())
    }
}
