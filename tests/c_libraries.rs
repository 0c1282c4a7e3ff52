//! Models call a small C library, which is built against the header that Puck writes.
#![cfg(unix)]

mod common;

use common::{Folder, PUCK, project};

fn with_library(folder: Folder) -> Folder {
    for name in ["calls.slx", "calls.c"] {
        folder.write(
            name,
            std::fs::read(project("tests/outside").join(name)).unwrap(),
        );
    }
    folder.write(
        "model.h",
        folder
            .run(PUCK, &["header", "calls.slx"])
            .succeeded()
            .stdout,
    );
    let flags = "-std=c11 -Wall -Wextra -Werror -shared -fPIC calls.c -o calls.so";
    folder
        .run("cc", &flags.split(' ').collect::<Vec<_>>())
        .succeeded();
    folder
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_program_passes_every_kind_of_value_and_is_woken() {
    let folder = with_library(Folder::new());
    let ran = folder.run(PUCK, &["run", "calls.slx", "--library", "calls.so"]);
    let ran = ran.failed(
        1,
        &[
            "stopped the run: no such gate",
            "calls.slx:",
            "disconnected",
        ],
    );
    assert_eq!(
        words(&ran.stdout),
        "-2.25 3 0.5 done QUIET 105 8 painted 1 1 stage at 3 opened gate at 5"
    );
}

#[test]
fn a_deck_passes_by_reference_and_is_woken() {
    let folder = with_library(Folder::with_deck(
        "EXTERNAL &SCALE,&OPENER;INTEGER &N,&GATE;REAL &V(2);LET &N=2;LET &V(2)=3;CALL &SCALE(&N,&V,1.5,'abcde');\
         PUTPIC (&N,&V(2));> * *.*;GENERATE ,,,1;TEST E &GATE,7;BPUTPIC (AC1);> woken at *;TERMINATE 1;\
         GENERATE ,,4,1,1;HELP OPENER,6;ADVANCE 1;BCALL &OPENER(&GATE+1);TERMINATE;START 1,NP",
    ));
    let ran = folder
        .run(PUCK, &["run", "deck.gps", "--library", "calls.so"])
        .succeeded();
    assert_eq!(words(&ran.stdout), "5 4.5 opened opened woken at 5");
}

#[test]
fn what_cannot_be_done_says_why() {
    let folder = with_library(Folder::with_deck("EXTERNAL &ABSENT"));
    let puck =
        |words: &str, keys| folder.run_with_keys(PUCK, &words.split(' ').collect::<Vec<_>>(), keys);
    puck("run calls.slx", "").failed(1, &["mix is in a C library", "--library PATH"]);
    puck("run deck.gps", "").failed(1, &["error[236]", "--library PATH"]);
    puck("run deck.gps --library calls.so", "")
        .failed(1, &["no loaded library has absent", "deck.gps:2"]);
    puck("run calls.slx --library calls.c", "").failed(2, &["cannot load the library calls.c"]);
    puck("experiment calls.slx --library calls.so", "").failed(2, &["--jobs 1"]);
    let ran = puck("repl calls.slx --library calls.so", "step 3\nback\n");
    assert!((ran.stdout + &ran.stderr).contains("a C library cannot be taken back"));
}
