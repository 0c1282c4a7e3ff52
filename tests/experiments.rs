//! Experiments: their intervals, and the same bytes however the work is shared out.

mod common;

use std::process::{Command, Stdio};
use std::time::Duration;

use common::{Folder, PUCK, Ran, project};
use serde_json::Value;

fn puck(folder: &Folder, words: &str) -> Ran {
    folder.run(PUCK, &words.split(' ').collect::<Vec<_>>())
}

fn json(folder: &Folder, words: &str) -> Value {
    serde_json::from_str(
        &puck(folder, &format!("{words} --format json"))
            .succeeded()
            .stdout,
    )
    .unwrap()
}

fn bank() -> Folder {
    let folder = Folder::new();
    folder.write(
        "bank.gps",
        std::fs::read(project("models/tellers.gps")).unwrap(),
    );
    folder
}

/// Erlang's mean wait in the queue, with one arrival in each unit of time.
fn theory(servers: i32, service: f64) -> f64 {
    let term = |count: i32| (1..=count).map(|k| service / f64::from(k)).product::<f64>();
    let all_busy = term(servers) / (1.0 - service / f64::from(servers));
    all_busy / ((0..servers).map(term).sum::<f64>() + all_busy) * service
        / (f64::from(servers) - service)
}

#[test]
fn intervals_cover_the_value_from_queueing_theory() {
    for (servers, service) in [(1, 0.5), (3, 1.8)] {
        let folder = Folder::with_deck(&format!(
            "DESK:STORAGE {servers};GENERATE RVEXPO(1,1);QUEUE LINE;ENTER DESK;DEPART LINE;ADVANCE RVEXPO(2,{service});LEAVE DESK;TERMINATE;GENERATE 2100;TERMINATE 1;START 1"
        ));
        let covers = |seed: &u32| {
            let summary = json(
                &folder,
                &format!(
                    "experiment deck.gps -n 10 --warm-up 100 --measure QT(LINE) --seed {seed}"
                ),
            );
            let number = |name| summary["estimates"][0][name].as_f64().unwrap();
            (number("mean") - theory(servers, service)).abs() <= number("half_width")
        };
        let covered = (1..=400).filter(covers).count();
        println!("M/M/{servers}: {covered} of 400");
        assert!(
            (368..=392).contains(&covered),
            "M/M/{servers}: {covered} of 400"
        );
    }
}

#[test]
fn threads_shards_and_a_kill_change_no_byte() {
    let (folder, command) = (
        bank(),
        "experiment bank.gps -n 300 --set TELLERS=3,4 --format csv",
    );
    let run = |more: &str| {
        puck(&folder, &format!("{command} {more}"))
            .succeeded()
            .stdout
    };
    let alone = run("--jobs 1");
    assert_eq!(run("--jobs 2"), alone);

    (1..=3).for_each(|shard| assert_eq!(run(&format!("--shard {shard}/3 --out part{shard}")), ""));
    puck(&folder, "experiment merge part1 part3").failed(2, &["missing"]);
    assert_eq!(
        puck(&folder, "experiment merge part1 part2 part3 --format csv")
            .succeeded()
            .stdout,
        alone
    );

    let mut victim = Command::new(PUCK);
    victim
        .args(command.split(' '))
        .args(["--out", "kept", "--jobs", "1"]);
    let mut victim = victim
        .current_dir(folder.path())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let has_begun = || {
        folder
            .path()
            .join("kept/scenario-2/replication-5/result.json")
            .exists()
    };
    while !has_begun() && victim.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    victim.kill().unwrap();
    assert!(
        !victim.wait().unwrap().success(),
        "it had ended before it was killed"
    );
    assert_eq!(run("--out kept"), alone);

    folder.write(
        "bank.gps",
        folder.read("bank.gps").replace("1,3,8", "1,3,9"),
    );
    puck(&folder, &format!("{command} --out kept")).failed(2, &["has changed"]);
}

#[test]
fn a_failure_comes_with_its_command_and_files_stay_apart() {
    let folder = Folder::with_deck(
        "INTEGER &N;LET &N=1;OUT:FILEDEF 'n.txt';PUTPIC FILE=OUT,(&N);> *;GENERATE 1;ADVANCE &N;TERMINATE 1;START 1",
    );
    let repeat = "run deck.gps --set N=-1 --replication 2 --seed 1";
    let ran = puck(
        &folder,
        "experiment deck.gps -n 2 --set N=-1,5 --measure AC1 --out kept",
    )
    .failed(1, &[repeat, "2 of 4 runs"]);
    assert!(ran.stdout.contains("N=5"));
    assert_eq!(
        folder
            .read("kept/scenario-2/replication-1/files/n.txt")
            .trim(),
        "5"
    );
    assert!(!folder.path().join("n.txt").exists());
    puck(&folder, repeat).failed(1, &["negative"]);
}

#[test]
fn a_replication_runs_alone_and_differences_are_paired() {
    let folder = bank();
    let wait = |tellers, number| {
        let csv = puck(
            &folder,
            &format!("run bank.gps --set TELLERS={tellers} --replication {number} --format csv"),
        )
        .stdout;
        let row = csv
            .lines()
            .find(|row| row.contains("\"LOBBY\",\"average_time\""))
            .unwrap();
        row.split(',').nth(6).unwrap().parse::<f64>().unwrap()
    };
    let [first, second] = [1, 2].map(|number| wait(4, number) - wait(3, number));
    let summary = json(
        &folder,
        "experiment bank.gps -n 2 --set TELLERS=3..4 --measure queues.LOBBY.average_time",
    );
    let number = |name| summary["differences"][0][name].as_f64().unwrap();
    assert!((number("mean") - (first + second) / 2.0).abs() < 1e-12);
    // Student's t for one degree of freedom, from a printed table.
    assert!((number("half_width") / (12.7062 * (first - second).abs() / 2.0) - 1.0).abs() < 1e-5);
}

#[test]
fn precision_adds_replications_and_antithetic_pairs_mirror() {
    let summary = json(
        &bank(),
        "experiment bank.gps --measure QT(LOBBY) --precision 5%",
    );
    let number = |name| summary["estimates"][0][name].as_f64().unwrap();
    assert!(number("count") > 10.0 && number("half_width") <= 0.05 * number("mean"));

    let folder = Folder::new();
    folder.write(
        "p.slx",
        "module M { rn_stream s; double x; procedure main() { x = frn(s); } }",
    );
    for generator in ["long", "original"] {
        let estimate = |more| {
            json(
                &folder,
                &format!("experiment p.slx --measure x --generator {generator}{more}"),
            )["estimates"][0]
                .clone()
        };
        assert!(estimate("")["deviation"].as_f64().unwrap() > 0.1);
        assert!(estimate(" --antithetic")["deviation"].as_f64().unwrap() < 1e-9);
    }
}

#[test]
fn scenario_files_pass_as_spreadsheets_save_them() {
    let folder = bank();
    let run = |bytes: &[u8]| {
        folder.write("s.csv", bytes);
        puck(
            &folder,
            "experiment bank.gps -n 2 --scenarios s.csv --format csv",
        )
    };
    let plain = run(b"scenario,TELLERS,GAP\ncalm,3,1.75\nrush,4,1.2\n")
        .succeeded()
        .stdout;
    let tabbed = "\u{feff}Scenario\tTELLERS\tGAP\r\ncalm\t3\t1.75\r\nrush\t4\t1.2\r\n";
    for saved in [
        "\u{feff}Staffing, May;;\r\n;;\r\nScenario;TELLERS;GAP\r\ncalm;3;1,75\r\n;;\r\n\r\nrush;4;1,2\r\n".into(),
        "sep=,\r\"scenario\",\"TELLERS\",\"GAP\",\rcalm, 3 ,\"1,75\",\rrush,4.0,1.2,".into(),
        tabbed.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    ] {
        assert_eq!(run(&saved).succeeded().stdout, plain);
    }
    run(b"TELLERS;GAP\n\n3;fast\n").failed(2, &["s.csv:3: for GAP, `fast` is not a number"]);
    run(b"TELLER,GAP\n3,1\n").failed(2, &["s.csv:1", "did you mean TELLERS?"]);
}

#[test]
fn the_manuals_staffing_question_has_the_answer_shown() {
    let page = std::fs::read_to_string(project("docs/experiments.md")).unwrap();
    let example = page.split("```").nth(1).unwrap();
    let (command, shown) = example
        .strip_prefix("console\n$ puck ")
        .unwrap()
        .split_once('\n')
        .unwrap();
    let folder = bank();
    folder.write("models/tellers.gps", folder.read("bank.gps"));
    assert_eq!(
        puck(&folder, &command.replace('\'', "")).succeeded().stdout,
        shown
    );
}
