//! Messages as JSON on an engine. Its clock may be coarse, so the exact stamps travel in the text.

use crate::{Engine, Event, Link, Result};

pub(crate) const MARGIN: f64 = 1e-5;

pub(crate) struct Json(pub Box<dyn Engine>);

impl Link for Json {
    fn margin(&self) -> f64 {
        MARGIN
    }

    fn request(&mut self, time: f64, _: bool) -> Result<(f64, Vec<Event>)> {
        let granted = self.0.request(time)?;
        let read = |(sender, bytes): (String, Vec<u8>)| {
            let mut event: Event = serde_json::from_slice(&bytes)
                .map_err(|error| format!("{sender} has sent a malformed message: {error}"))?;
            event.message.sender = sender;
            Ok(event)
        };
        let events = std::iter::from_fn(|| self.0.receive()).map(read);
        Ok((granted, events.collect::<Result<_>>()?))
    }

    fn send(&mut self, event: &Event) -> Result {
        let text = serde_json::to_vec(event).map_err(|error| error.to_string())?;
        self.0.send(event.message.time, &text)
    }
}
