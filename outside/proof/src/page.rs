//! A web page that is one file: a film, its player, and the controls that all players share.

use serde::Serialize;

use crate::Film;

const PAGE: &str = include_str!("../player/page.html");
const SHARED: [&str; 2] = [
    include_str!("../player/paths.js"),
    include_str!("../player/transport.js"),
];
const TRANSPORT_STYLE: &str = include_str!("../player/transport.css");
const SCRIPTS: [&str; 3] = [
    include_str!("../player/film.js"),
    include_str!("../player/draw.js"),
    include_str!("../player/controls.js"),
];

pub fn page(film: &Film, title: &str) -> String {
    page_of(PAGE, &(title, film), &SCRIPTS)
}

/// The template's `<!-- scripts -->` becomes the data, as the element `film`, and one script made of
/// `player/paths.js`, `transport.js` and these modules. Each comes after those that it imports, on lines of their own.
///
/// All text of the user's is in the data, where no `<` can end the script or begin a comment.
pub fn page_of(template: &str, data: &impl Serialize, modules: &[&str]) -> String {
    let data = serde_json::to_string(data).expect("a film is plain data");
    let lines = SHARED.iter().chain(modules).flat_map(|text| text.lines());
    let lines = lines.filter(|line| !line.starts_with("import "));
    let script: Vec<_> = lines
        .map(|line| line.trim_start_matches("export "))
        .collect();
    let scripts = format!(
        "<style>\n{TRANSPORT_STYLE}</style>\n<script type=\"application/json\" id=\"film\">{}</script>\n<script>\n\"use strict\";\n{}\n</script>",
        data.replace('<', "\\u003c"),
        script.join("\n"),
    );
    template.replacen("<!-- scripts -->", &scripts, 1)
}
