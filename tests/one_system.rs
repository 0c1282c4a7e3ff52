//! Decks as SLX programs, and SLX statements in decks.

mod common;

use std::fs;

use common::{Folder, GPSSH, PUCK, entries, project};

/// Gives what both print, or nothing for a deck that is not run.
fn through_expansion(folder: &Folder, name: &str) -> Option<String> {
    let expanded = folder.run(PUCK, &["expand", "deck.gps"]).succeeded();
    if expanded.stderr.contains("no SIMULATE") {
        return None;
    }
    folder.write("deck.slx", expanded.stdout);
    let [direct, translated] = ["deck.gps", "deck.slx"]
        .map(|file| folder.run(PUCK, &["run", "--format", "classic", file]));
    assert_eq!(
        (&translated.stdout, translated.code),
        (&direct.stdout, direct.code),
        "{name}: {}",
        translated.stderr
    );
    Some(direct.stdout)
}

#[test]
fn a_deck_gives_the_same_report_through_its_expansion() {
    let folders = [
        "random-models",
        "applications",
        "control",
        "data",
        "equipment",
        "sets",
    ];
    let (mut compared, mut edited) = (0, 0);
    for topic in entries(&project("tests/decks"))
        .into_iter()
        .filter(|topic| topic.is_dir())
    {
        for deck in entries(&topic) {
            if deck.extension().unwrap() != "gps" || !deck.with_extension("results").exists() {
                continue;
            }
            let bytes = fs::read(&deck).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            let has_editor = text.lines().any(|line| line.trim() == "REPORT");
            if has_editor || folders.iter().any(|name| topic.ends_with(name)) {
                let folder = Folder::new();
                folder.write("deck.gps", &bytes);
                if through_expansion(&folder, &deck.display().to_string()).is_some() {
                    (compared, edited) = (compared + 1, edited + usize::from(has_editor));
                }
            }
        }
    }
    assert!(compared > 150 && edited > 1, "{compared}, {edited}");
}

#[test]
fn a_misused_function_of_a_deck_is_an_error() {
    for (call, message) in [
        ("generate_is_below_limit(99)", "a function of <gpss>"),
        ("edits_steps(1, 1)", "must follow edits_graph"),
    ] {
        let folder = Folder::new();
        let text = format!("import <gpss> module M {{ procedure main() {{ {call}; }} }}");
        folder.write("model.slx", text);
        folder
            .run(PUCK, &["run", "model.slx"])
            .failed(1, &[message]);
    }
}

#[test]
fn the_expansion_of_a_deck_with_imports_runs() {
    for (model, figure) in [("packing.gps", "PACKER"), ("order-picking.gps", "Conveyor")] {
        let folder = Folder::new();
        folder.write("deck.gps", fs::read(project("models").join(model)).unwrap());
        for file in ["batch.slx", "order-picking.lay"] {
            folder.write(file, fs::read(project("models").join(file)).unwrap());
        }
        assert!(through_expansion(&folder, model).unwrap().contains(figure));
    }
}

/// The file has a puck of its own from the start, a private variable, and names that the deck uses.
#[test]
fn imports_and_the_expansion_keep_out_of_each_others_way() {
    let folder = Folder::with_deck(
        "IMPORT tick;IMPORT conveyor;STAMP:IMPORT tick;GENERATE 10;QUEUE LINE;STAMP 2;DEPART LINE;\
         STAMP 1.5;TELL TICKS(3);TERMINATE 1;START 2",
    );
    folder.write(
        "tick.slx",
        r#"import <h7>
        module Ticks {
            private control int ticks;
            class Metronome { initial activate ME; actions forever { advance 4; ++ticks; } }
            Metronome metronome;
            statement STAMP #n; definition expand (#n) "{ advance 1; int due = ticks + #; wait until (ticks >= due); }";
            procedure queue_join(int a, int b) { print "wrong\n"; }
            procedure main() {}
            procedure attribute_Ticks(double more) returning int { return ticks + more; }
            procedure block_Tell(double n, double optional_m) { print (time, n) "at _: _\n"; }
        }"#,
    );
    let shown = through_expansion(&folder, "tick").unwrap();
    // The first comes at 10, and waits for the fourth tick and then for the fifth.
    assert!(
        shown.contains("at 20: 8\n") && !shown.contains("wrong"),
        "{shown}"
    );
}

/// ASSEMBLE does for a set what BATCH does for strangers, so the two decks have the same figures.
#[test]
fn a_deck_can_import_a_block() {
    let rest = "SEIZE PACKER;ADVANCE 25,5;RELEASE PACKER;TERMINATE 1;START 50";
    let facility = |folder: &Folder| {
        folder.write("batch.slx", fs::read(project("models/batch.slx")).unwrap());
        folder.run(GPSSH, &["deck"]).succeeded();
        folder
            .read("deck.lis")
            .lines()
            .rfind(|line| line.trim_start().starts_with("PACKER"))
            .unwrap()
            .to_owned()
    };
    let imported = Folder::with_deck(&format!(
        "BATCH:IMPORT batch.slx;GENERATE 10;BATCH 1+2;{rest}"
    ));
    let by_hand = Folder::with_deck(&format!(
        "GENERATE 30,,10;SPLIT 1,LATE;TRANSFER ,JOIN1;LATE:ADVANCE 20;JOIN1:ASSEMBLE 2;{rest}"
    ));
    let figures = |line: String| {
        line.split_whitespace()
            .take(4)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(figures(facility(&imported)), figures(facility(&by_hand)));

    for (deck, message) in [
        (
            "BATCH:IMPORT batch.slx;GENERATE 10;BATCH 0;TERMINATE 1;START 1",
            "a batch needs at least one member, not 0",
        ),
        (
            "BATCH:IMPORT batch.slx;GENERATE 10;BATCH 1,2;TERMINATE 1;START 1",
            "`batch` is defined at",
        ),
        (
            "BATHC:IMPORT batch.slx;GENERATE 10;TERMINATE 1;START 1",
            "did you mean BATCH?",
        ),
        (
            "BATCH:IMPORT absent;GENERATE 10;TERMINATE 1;START 1",
            "cannot import absent.slx",
        ),
    ] {
        let folder = Folder::with_deck(deck);
        folder.write("batch.slx", fs::read(project("models/batch.slx")).unwrap());
        folder.run(GPSSH, &["deck"]).failed(1, &[message]);
    }
}
