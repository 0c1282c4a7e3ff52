//! One run, varied from the command line and written as data.

mod common;

use common::{Folder, PUCK, project};
use serde_json::Value;

fn printed(folder: &Folder, file: &str, options: &str) -> String {
    let words = ["run", file].into_iter().chain(options.split_whitespace());
    let ran = folder.run(PUCK, &words.collect::<Vec<_>>()).succeeded();
    ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

const SHOW: &str = "PUTPIC (&N,S(BAY)+R(BAY),XF$STOCK,XF2);>* * * *";

#[test]
fn a_setting_takes_the_place_of_the_decks_own_value() {
    let folder = Folder::with_deck(&format!(
        "INTEGER &N;LET &N=3;LET &N=&N+1;BAY:STORAGE 2;INITIAL XF$STOCK,5/XF2-XF3,6;{SHOW};CLEAR;{SHOW};GENERATE 1;TERMINATE"
    ).replace(">* *", "> * *"));
    assert_eq!(printed(&folder, "deck.gps", ""), "4 2 5 6 4 2 0 0");
    assert_eq!(
        printed(
            &folder,
            "deck.gps",
            "--set n=7 --set BAY=9 --set stock=1 --set XF2=3"
        ),
        "8 9 1 3 8 9 1 3"
    );
    folder
        .run(PUCK, &["run", "deck.gps", "--set", "STOK=1"])
        .failed(2, &["did you mean STOCK?"]);
    folder
        .run(PUCK, &["run", "deck.gps", "--set", "BAY=1.5"])
        .failed(2, &["whole number from 1"]);
}

#[test]
fn a_setting_reaches_a_matrixs_cell_in_both_dialects() {
    let show = "PUTPIC (ML(GRID,1,2),ML(GRID,2,1));> *.* *.*";
    let folder = Folder::with_deck(&format!(
        "GRID:MATRIX ML,2,2;INITIAL ML$GRID(1,2),5/ML$GRID(2,1),6;{show};CLEAR;{show};GENERATE 1;TERMINATE"
    ));
    assert_eq!(
        printed(&folder, "deck.gps", "--set GRID(1,2)=1.5"),
        "1.5 6.0 1.5 0.0"
    );
    folder
        .run(PUCK, &["run", "deck.gps", "--set", "GRID(3,1)=1"])
        .failed(1, &["GRID has rows 1 to 2, not 3"]);

    folder.write(
        "w.gps",
        "Grid MATRIX ,2,2\nINITIAL MX$Grid(1,2),5\nGENERATE MX$Grid(1,2)\nTERMINATE 1\nSTART 2\n",
    );
    let report = printed(
        &folder,
        "w.gps",
        "--dialect world --format classic --set MX$Grid(1,2)=21",
    );
    assert!(report.contains("0.000 42.000"), "{report}");
}

#[test]
fn a_world_queue_that_nobody_has_entered_has_its_figures() {
    let folder = Folder::new();
    folder.write(
        "w.gps",
        "GENERATE 1\nTERMINATE 1\nGENERATE 100\nQUEUE Line\nDEPART Line\nTERMINATE\nSTART 2\n",
    );
    let words = [
        "experiment",
        "w.gps",
        "--dialect",
        "world",
        "-n",
        "2",
        "--format",
        "json",
        "--measure",
        "queues.LINE.entries",
    ];
    let study: Value = serde_json::from_str(&folder.run(PUCK, &words).succeeded().stdout).unwrap();
    assert_eq!(study["estimates"][0]["mean"], 0.0);
}

#[test]
fn a_setting_reaches_the_globals_that_depend_on_it() {
    let folder = Folder::new();
    folder.write("p.slx", "module M { constant int C = 1; int n = 2; double twice = 2 * n; procedure main() { print (n, twice) \"_ _\\n\"; } }");
    assert_eq!(printed(&folder, "p.slx", "--set n=4"), "4 8");
    folder
        .run(PUCK, &["run", "p.slx", "--set", "C=2"])
        .failed(2, &["no constant"]);
}

#[test]
fn json_has_full_precision_in_both_languages() {
    let folder = Folder::with_deck(
        "GENERATE ,,,1;SEIZE JOE;ADVANCE 1;RELEASE JOE;ADVANCE 2;TERMINATE 1;START 1",
    );
    folder.write("p.slx", "import <h7>\nmodule M { facility JOE; procedure main() { seize JOE; advance 1; release JOE; advance 2; report system; } }");
    for file in ["deck.gps", "p.slx"] {
        let run: Value = serde_json::from_str(&printed(&folder, file, "--format json")).unwrap();
        let sections = run["reports"][0]["sections"].as_array().unwrap();
        let row = &sections
            .iter()
            .find(|section| section["topic"] == "facilities")
            .unwrap()["rows"][0];
        assert_eq!(
            (&run["version"], &row["facility"], &row["utilisation"]),
            (&1.into(), &"JOE".into(), &(1.0 / 3.0).into())
        );
    }
}

#[test]
fn text_in_csv_is_no_formula() {
    let folder = Folder::new();
    folder.write("p.slx", "import <h7>\nmodule M { facility f title = \"=1+2\"; procedure main() { seize f; advance 1; } }");
    let csv = printed(&folder, "p.slx", "--format csv");
    assert!(csv.contains("\"'=1+2\",\"utilisation\",1.0"), "{csv}");
}

#[test]
fn a_warm_up_is_a_reset() {
    let model = "GENERATE RVEXPO(1,5);QUEUE Q;SEIZE F;DEPART Q;ADVANCE RVEXPO(2,4);RELEASE F;TERMINATE;GENERATE 100;TERMINATE 1".replace(" Q;", " LINE;").replace(" F;", " JOE;");
    let show = "PUTPIC (QA(LINE),FC(JOE));> *.******** *";
    let by_hand = Folder::with_deck(&format!("{model};START 2,NP;RESET;START 3,NP;{show}"));
    let by_option = Folder::with_deck(&format!("{model};START 5,NP;{show}"));
    assert_eq!(
        printed(&by_option, "deck.gps", "--warm-up 200"),
        printed(&by_hand, "deck.gps", "")
    );
    assert_ne!(
        printed(&by_option, "deck.gps", ""),
        printed(&by_hand, "deck.gps", "")
    );
}

#[test]
fn a_plain_run_warns_of_streams_that_meet() {
    let deck = |count| {
        Folder::with_deck(&format!(
            "GENERATE RVEXPO(1,5);ADVANCE RVEXPO(2,4);TERMINATE 1;START {count},NP"
        ))
    };
    let warnings = |count| {
        deck(count)
            .run(PUCK, &["run", "deck.gps"])
            .succeeded()
            .stderr
    };
    assert_eq!(warnings(99_000), "");
    assert!(warnings(101_000).contains("stream 1 has run into the numbers of stream 2"));
}

#[test]
fn the_manual_page_and_the_completions_know_the_options() {
    let folder = Folder::new();
    assert!(
        folder
            .run(PUCK, &["man"])
            .succeeded()
            .stdout
            .contains("antithetic")
    );
    assert!(
        folder
            .run(PUCK, &["completions", "bash"])
            .succeeded()
            .stdout
            .contains("--antithetic")
    );
}

#[test]
fn the_repl_opens_a_replication() {
    let (folder, deck) = (
        Folder::new(),
        project("models/tellers.gps").display().to_string(),
    );
    let options = "--replication 3 --set TELLERS=4";
    let words: Vec<_> = ["repl", &deck]
        .into_iter()
        .chain(options.split(' '))
        .collect();
    let seen = folder
        .run_with_keys(PUCK, &words, "continue\n")
        .succeeded()
        .stdout;
    assert!(
        seen.split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .contains(&printed(&folder, &deck, options))
    );
}
