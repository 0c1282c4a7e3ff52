//! Conveyors in programs and decks, the traces that programs write, and `puck animate`.

mod common;

use common::{Folder, PUCK, Ran, project};

fn run(statements: &str) -> (Folder, Ran) {
    let folder = Folder::new();
    let declarations =
        "CVR_Conveyor c 10 1, d 10 1; CVR_LoadClass k size = 2; PLS a, b; double x = 1.5;";
    let text = format!(
        "import <conveyor>\nimport <proof4>\nmodule M {{ {declarations}\nprocedure main() {{\n{statements}\n}} }}"
    );
    folder.write("m.slx", text);
    let ran = folder.run(PUCK, &["run", "m.slx"]);
    (folder, ran)
}

#[test]
fn misuse_is_an_error_at_its_line() {
    let placed = "CVR_Place NULL k on c at 5 PLS = a;";
    for (statements, message) in [
        (
            "CVR_Place NULL k on c at 6 PLS = b;",
            "conveyor c: a load from 4.0000 to 6.0000 would overlap the one from 3.0000 to 5.0000",
        ),
        (
            "CVR_Place NULL k on c at 11 PLS = b;",
            "the position 11 is off the conveyor",
        ),
        ("CVR_ConveyorSpeed(c) = -1;", "a speed cannot be negative"),
        ("CVR_LoadSpeed(a) = -1;", "a speed cannot be negative"),
        ("CVR_Send a to 4;", "cannot go back to 4"),
        (
            "CVR_Remove a from d;",
            "the load is on conveyor c, not on d",
        ),
        ("CVR_Remove a from c; CVR_Send a;", "it has been removed"),
        ("CVR_Send b;", "the load is NULL"),
        (
            "WaitForZoneEmpty(c, 3, 2);",
            "a zone cannot run from 3 to 2",
        ),
        (
            "CVR_Place NULL k on c at 3 PLS = b; CVR_LoadSpeed(a) = 0;",
            "runs into a slower one",
        ),
        ("PA_Destroy 1;", "no trace is open"),
    ] {
        run(&format!("{placed} {statements}"))
            .1
            .failed(1, &[message, "m.slx:5"]);
    }
}

#[test]
fn the_deck_and_the_program_of_the_line_agree() {
    let folder = Folder::new();
    let report = |model: &str| {
        let ran = folder
            .run(PUCK, &["run", project(model).to_str().unwrap()])
            .succeeded();
        let from = ran.stdout.find("Conveyor  ").unwrap();
        ran.stdout[from..].to_lowercase()
    };
    let program = report("models/order-picking.slx");
    assert_eq!(program.lines().count(), 10, "{program}");
    assert_eq!(report("models/order-picking.gps"), program);
}

#[test]
fn decks_reset_clear_and_show_their_conveyors() {
    let folder = Folder::with_deck(
        "IMPORT <conveyor>;BELT:CVR_CONVEYOR 10,1;BOX:CVR_LOADCLASS 2;GENERATE 4;CVR_PLACE BELT,BOX;CVR_RIDE BELT;\
         CVR_REMOVE BELT;TERMINATE 1;START 1,NP;RESET;START 2;CLEAR;PUTPIC CVRLOADS(BELT);>loads *;START 1,NP",
    );
    let ran = folder.run(PUCK, &["run", "deck.gps"]).succeeded();
    let row = ran
        .stdout
        .lines()
        .find(|line| line.starts_with("BELT"))
        .unwrap();
    let figures: Vec<_> = row.split_whitespace().collect();
    assert_eq!(figures[1..5], ["4", "2", "0.2500", "2.500"]);
    assert!(ran.stdout.ends_with("loads 0\n"), "{}", ran.stdout);

    let keys = "until 12\ndisplay conveyors\nprint CVRZONE(BELT,0,5)\nback 3\nc\n";
    let shown = folder
        .run_with_keys(PUCK, &["repl", "deck.gps"], keys)
        .succeeded();
    let row = shown
        .stdout
        .lines()
        .find(|line| line.contains("│ transaction 2"))
        .unwrap();
    assert!(
        row.contains("4.0000") && shown.stderr.is_empty(),
        "{row} {}",
        shown.stderr
    );

    Folder::with_deck("IMPORT <conveyor>;GENERATE 1;CVR_RIDE;START 1")
        .run(PUCK, &["check", "deck.gps"])
        .failed(1, &["needs its conveyor", "CVR_RIDE conveyor,[position]"]);
}

#[test]
fn every_trace_command_can_be_written_and_played() {
    let (folder, ran) = run(
        r#"PA_ATF "t.atf"; PA_Create "K" 1; PA_Create "K" "two"; PA_Place 1 at 1, x;
        PA_Place "two" in 1; PA_Move 1 speed 2 3, 4 relative; advance 0.5; PA_Place 1 on "P" squeeze at end;
        PA_Place "two" on "P" after 1 rgp pulled; PA_Rotate 1 to 90 time 2 step 5; PA_Rotate 1 speed -x;
        PA_Attach "two" to 1; PA_Detach "two" from 1; PA_Set 1 color "Red"; PA_Set 1 color class;
        PA_Set object 1 class "K"; PA_Set 1 speed path; PA_Set 1 clearance 1 x; PA_Set 1 nondirectional;
        PA_Set 1 userinfo "a\nend"; PA_Set class "K" rgp -1; PA_Set path "P" travel 4; PA_Set bar "B" 5;
        PA_Set bar "B" top rate 2 left 1; PA_Set view "A view"; PA_Set viewing_speed 3; PA_Write "m" "x_y";
        PA_Write "n"(1) x; PA_Plot "G" segment 2 0, 0, x, 1 color "F9"; PA_Plot "G" clear; PA_DT 1; advance 1;
        PA_Destroy 1; PA_End;"#,
    );
    ran.succeeded();
    let trace = folder.read("t.atf");
    let lines: Vec<_> = trace
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    let expected = "create K 1;create K two;place 1 at 1 1.500;place two in 1;move 1 speed 2 3 4 relative;ti 0.5000;\
        place 1 on P squeeze at end;place two on P after 1 rgp pulled;rotate 1 to 90 time 2 step 5;rotate 1 speed -1.500;\
        attach two to 1;detach two from 1;set object 1 color Red;set object 1 color class;set object 1 class K;\
        set object 1 speed path;set object 1 clearance 1 1.500;set object 1 nondirectional;set object 1 userinfo a end;\
        set class K rgp -1;set path P travel 4;set bar B top 5;set bar B top rate 2 left 1;set view \"A view\";\
        set viewing_speed 3;write m x_y;write n(1) 1.500;plot G #2 0 0 1.500 1 color F9;plot G clear;ti 1.5000;\
        ti 2.5000;destroy 1;end";
    assert_eq!(lines.join(";"), expected);

    folder
        .run(PUCK, &["animate", "t.atf"])
        .failed(1, &["t.atf:7", "no path P", "--layout"]);
    folder.write(
        "T.LAY",
        "define view \"A view\"\ndefine class K\nmessage n 1 1 0 0\nend\nline #1 0 0 9 0\ndefine path P\nsegment #1 0 0 9 0 9\nend\n\
         bar B 0 1 0 1 vrange 0 9 hrange 0 9\nmessage m 1 1 0 0\ndefine plot G 0 1 0 1 vrange 0 1 hrange 0 1 data F1\nend\n",
    );
    assert_eq!(
        folder.run(PUCK, &["animate", "t.atf"]).succeeded().stderr,
        ""
    );
    assert!(folder.read("t.html").contains("x_y"));
    folder
        .run(PUCK, &["animate", "t.atf", "-o", "t.atf"])
        .failed(2, &["cannot take the place"]);
}
