//! Compares what a deck gives with what the original gave for it.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Folder, entries, results};

pub fn decks_in(folder: &Path) -> Vec<PathBuf> {
    let all = entries(folder).into_iter();
    all.filter(|path| name(path).ends_with(".gps")).collect()
}

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

const LISTS: [&str; 4] = [
    "may be undefined",
    "multiply defined",
    "not explicitly referenced",
    "numerically and symbolically",
];

/// Those of the compiler's errors or warnings.
fn numbers<'a>(listing: &'a str, kind: &str) -> BTreeSet<&'a str> {
    let messages = listing.lines().filter(|line| line.starts_with("*** "));
    let number = |line: &'a str| {
        Some(
            line.split_once(&format!("{kind} "))?
                .1
                .split_once(" - ")?
                .0
                .trim(),
        )
    };
    messages.filter_map(number).collect()
}

pub fn check(gpssh: &str, deck: &Path) {
    let (folder, beside) = (Folder::new(), |extension| {
        fs::read_to_string(deck.with_extension(extension)).ok()
    });
    folder.write("deck.gps", fs::read(deck).unwrap());
    for file in entries(&deck.with_extension("in")) {
        folder.write(name(&file), fs::read(&file).unwrap());
    }
    let ran = folder.run_with_keys(gpssh, &["deck"], &beside("stdin").unwrap_or_default());
    let (title, has_listing) = (deck.display(), folder.path().join("deck.lis").exists());
    assert!(has_listing, "{title}: {:?}, {}", ran.code, ran.stderr);
    let listing = folder.read("deck.lis");
    let expected = beside("results").unwrap_or_default();
    let got = results(&listing);
    for (line, expected) in expected.lines().enumerate() {
        assert_eq!(
            got.get(line).map(String::as_str),
            Some(expected),
            "{title}, line {} of the results",
            line + 1
        );
    }
    assert_eq!(got.len(), expected.lines().count(), "{title}");
    let fails = beside("errors").is_some() || expected.contains("\nERROR NUMBER");
    assert_eq!(ran.code, Some(fails.into()), "{title}: {}", ran.stderr);
    if let Some(errors) = beside("errors") {
        assert_eq!(
            numbers(&listing, "ERROR"),
            errors.lines().collect(),
            "{title}"
        );
    }
    if let Some(warnings) = beside("warnings") {
        let headings = listing
            .lines()
            .filter(|line| line.starts_with("*** WARNING: The following"));
        let lists =
            headings.filter_map(|line| LISTS.into_iter().find(|words| line.contains(words)));
        let mut given = numbers(&listing, "WARNING");
        given.extend(lists);
        assert_eq!(given, warnings.lines().collect(), "{title}");
    }
    if let Some(shown) = beside("shown") {
        assert!(
            shown.split_whitespace().eq(ran.stdout.split_whitespace()),
            "{title}: {}",
            ran.stdout
        );
    }
    for file in entries(&deck.with_extension("out")) {
        let written = entries(folder.path())
            .into_iter()
            .find(|path| name(path).eq_ignore_ascii_case(name(&file)));
        let [expected, written] =
            [file, written.unwrap()].map(|path| fs::read_to_string(path).unwrap());
        let lines = |text: &str| {
            text.trim_end()
                .lines()
                .map(|line| line.trim_end().to_owned())
                .collect::<Vec<_>>()
        };
        assert_eq!(lines(&written), lines(&expected), "{title}");
    }
}
