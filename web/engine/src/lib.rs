//! What the workbench's workers call. Data goes both ways as JSON, whose shapes are in `web/src/engine.d.ts`.

mod debugging;
mod editing;
mod host;
mod project;
mod running;
mod study;

use serde_json::json;
use wasm_bindgen::prelude::*;

/// The error is a text for the modeller.
type Answer<T> = Result<T, String>;

/// The text of a file's bytes, and whether GPSS World has saved it.
#[wasm_bindgen(js_name = textOf)]
pub fn text_of(bytes: &[u8]) -> Answer<String> {
    let (text, is_saved) = puck::text_of(bytes).map_err(|error| error.to_string())?;
    Ok(json!({ "text": text, "isSaved": is_saved }).to_string())
}

/// Calls a function with a line of progress, some times a second.
struct Progress<'a> {
    listener: &'a js_sys::Function,
    last: std::cell::Cell<puck_base::clock::Instant>,
}

impl Progress<'_> {
    fn to(listener: &js_sys::Function) -> Progress<'_> {
        Progress {
            listener,
            last: puck_base::clock::Instant::now().into(),
        }
    }

    fn tell(&self, line: impl FnOnce() -> String) {
        if self.last.get().elapsed().as_millis() >= 100 {
            self.last.set(puck_base::clock::Instant::now());
            // Nobody may be listening any more.
            _ = self.listener.call1(&JsValue::NULL, &line().into());
        }
    }
}
