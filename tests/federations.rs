//! Federations on a real HELICS broker. Without HELICS the tests say that they are left out.

mod common;

use std::io::Write;
use std::net::TcpListener;
use std::process::{Command, Stdio};

use common::{Folder, PUCK, Ran, project};

fn lacks_helics() -> bool {
    let Err(why) = puck_federation::helics::check() else {
        return false;
    };
    assert!(std::env::var_os("PUCK_TEST_ALL").is_none(), "{why}");
    // Unlike `eprintln`, this is shown though the test passes.
    writeln!(
        std::io::stderr(),
        "a federation test is left out, since {why}"
    )
    .is_ok()
}

fn path(name: &str) -> String {
    project(name).display().to_string()
}

fn free_port() -> String {
    TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
        .to_string()
}

fn with_peer(folder: &Folder, model: &str, manner: &str) -> Ran {
    let port = free_port();
    let mut peer = Command::new("python3");
    let mut peer = peer
        .args([&path("tests/outside/peer.py"), &port, manner])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let ran = folder.run(
        PUCK,
        &[
            "federate",
            model,
            "--others",
            "1",
            "--listen",
            &format!("127.0.0.1:{port}"),
        ],
    );
    peer.kill().and(peer.wait()).unwrap();
    ran
}

#[test]
fn three_processes_give_the_statistics_of_one() {
    if lacks_helics() {
        return;
    }
    let [whole, cars, walkers, light] = ["whole", "cars", "pedestrians", "traffic-light"]
        .map(|name| path(&format!("models/crossing/{name}.slx")));
    let alone = Folder::new().run(PUCK, &["run", &whole]).succeeded().stdout;
    assert_eq!(
        alone
            .lines()
            .filter(|line| !line.contains(": 0 entries"))
            .count(),
        3
    );
    assert_eq!(
        Folder::new()
            .run(PUCK, &["federate", &cars, &walkers, &light])
            .succeeded()
            .stdout,
        alone
    );
}

#[test]
fn python_exchanges_exact_stamps_with_a_program_and_a_deck() {
    if lacks_helics() {
        return;
    }
    let folder = Folder::with_deck(
        "IMPORT <federation>;FED_JOIN MODEL,0.25;FED_SUBSCRIBE PONG;GENERATE 8,,,2;FED_SEND PING,1./3,AC1;\
         FED_RECEIVE PONG;BPUTPIC (FEDVALUE(1),AC1);> * *.************;TERMINATE 1;START 2,NP",
    );
    assert_eq!(
        with_peer(&folder, &path("tests/outside/ping.slx"), "echo")
            .succeeded()
            .stdout,
        "peer 42 exactly\n"
    );
    let printed = with_peer(&folder, "deck.gps", "echo").succeeded().stdout;
    assert_eq!(
        printed.split_whitespace().collect::<Vec<_>>(),
        ["16", "8.476190476190", "32", "16.476190476190"]
    );
}

#[test]
fn a_bad_peer_gives_an_error_and_the_report_so_far() {
    if lacks_helics() {
        return;
    }
    for (manner, why) in [
        ("garble", "peer has sent a malformed message"),
        ("die", "the federation has broken down"),
    ] {
        let ran =
            with_peer(&Folder::new(), &path("tests/outside/ping.slx"), manner).failed(1, &[why]);
        assert!(ran.stdout.contains("Facility"), "{}", ran.stdout);
    }
}

#[test]
fn an_early_stamp_and_an_absent_broker_are_errors() {
    if lacks_helics() {
        return;
    }
    let (folder, model) = (Folder::new(), path("tests/outside/ping.slx"));
    let ran = folder.run(PUCK, &["federate", &model, "--", "--set", "delay=0.2"]);
    assert!(
        ran.failed(
            1,
            &["8.2, which is below the time plus the lookahead, 8.25"]
        )
        .stdout
        .contains("Facility")
    );
    let nowhere = format!("PUCK_BROKER=127.0.0.1:{}", free_port());
    folder
        .run("env", &[&nowhere, PUCK, "run", &model])
        .failed(1, &["cannot join the broker"]);
    folder
        .run(PUCK, &["experiment", &model])
        .failed(1, &["only with puck run"]);
}

/// The answer is stamped 8 + 1/3 + 1/7. A request for the next event would stop there.
#[test]
fn a_loop_of_the_users_own_is_granted_its_time_and_can_resign() {
    if lacks_helics() {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "own.slx",
        r#"import <federation>
        module Own {
            class Number { double a; }
            Number sent, received;
            procedure main() {
                RTI_Init("MODEL", 0.25);
                RTI_Publish("PING");
                RTI_Subscribe("PONG", &received);
                advance RTI_TimeAdvanceRequest(8);
                sent.a = 21;
                RTI_SendInteraction("PING", &sent, time + 1.0 / 3);
                advance RTI_TimeAdvanceRequest(20) - time;
                print (time, RTI_Receive(), received.a, RTI_Receive()) "_ _ _ _\n";
                RTI_Terminate();
                advance 5;
                print (time) "alone at _\n";
            }
        }"#,
    );
    let shown = with_peer(&folder, "own.slx", "echo").succeeded().stdout;
    assert!(
        shown.contains("20 TRUE 42 FALSE") && shown.contains("alone at 25"),
        "{shown}"
    );
}

#[test]
fn a_message_of_any_length_arrives_whole() {
    if lacks_helics() {
        return;
    }
    let folder = Folder::new();
    let write = |name: &str, main: &str| {
        let text = format!(
            r#"import <federation>
            module M {{
                class Letter {{ string(32767) a, b, c; }}
                Letter letter;
                procedure main() {{ int i; federate "{name}" lookahead = 1; {main} }}
            }}"#
        );
        folder.write(&format!("{name}.slx"), text);
    };
    write(
        "writer",
        r#"RTI_Publish("MAIL");
        for (i = 1; i <= 30000; i++) {
            letter.a cat= ascii(97 + i % 26);
            letter.b = letter.a;
            letter.c = letter.a;
            if (i == 2000 or i == 2980 or i == 30000) {
                RTI_SendInteraction("MAIL", &letter, time + 1);
                advance 1;
            }
        }"#,
    );
    write(
        "reader",
        r#"RTI_Subscribe("MAIL", &letter);
        for (i = 1; i <= 3; i++) {
            wait until (RTI_Mailbox.arrivals == i);
            print (time, length(letter.a), letter.a == letter.b and letter.b == letter.c) "_ _ _\n";
        }"#,
    );
    let ran = folder.run(PUCK, &["federate", "writer.slx", "reader.slx"]);
    assert_eq!(
        ran.succeeded().stdout,
        "1 2000 TRUE\n2 2980 TRUE\n3 30000 TRUE\n"
    );
}

/// The library in each package is no library, so the error tells which has been found.
#[cfg(target_os = "linux")]
#[test]
fn the_users_own_package_is_found_and_one_in_the_present_folder_is_not() {
    let folder = Folder::new();
    let python = |code| {
        folder
            .run("python3", &["-c", code])
            .succeeded()
            .stdout
            .trim()
            .to_owned()
    };
    // A virtual environment has no packages of the user's, so this takes the Python that it was made from.
    let plain = python("import os, sys; print(os.path.realpath(sys.executable))");
    std::os::unix::fs::symlink(plain, folder.path().join("python3")).unwrap();
    let own = python("import site; print(site.getusersitepackages())");
    for package in [format!("{own}/helics"), "helics".into()] {
        folder.write(&format!("{package}/__init__.py"), "");
        folder.write(&format!("{package}/install/lib/libhelics.so"), "broken");
    }
    let (programs, model) = (
        format!("PATH={}", folder.path().display()),
        path("tests/outside/ping.slx"),
    );
    let ran = folder.run(
        "env",
        &[
            "-u",
            "PUCK_HELICS",
            "-u",
            "PYTHONPATH",
            &programs,
            PUCK,
            "federate",
            &model,
        ],
    );
    ran.failed(
        2,
        &[&format!(
            "cannot load {own}/helics/install/lib/libhelics.so: "
        )],
    );
}

/// Worked out by hand: the ships anchor at 16, 26, 36 and 46, and a round takes the pilot 27.
#[test]
fn the_harbours_ships_come_and_go() {
    if lacks_helics() {
        return;
    }
    let [ships, pilot] = ["ships", "pilot"].map(|name| path(&format!("models/harbour/{name}.slx")));
    let ran = Folder::new().run(PUCK, &["federate", &ships, &pilot]);
    assert_eq!(ran.succeeded().stdout, include_str!("outside/harbour.txt"));
}

#[test]
fn a_resigned_federate_takes_its_instances_along_and_leaves_a_waiting_one_an_error() {
    if lacks_helics() {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "early.slx",
        r#"import <federation> module M { class Car { int n; } Car car; procedure main() {
            federate "early" lookahead = 1; RTI_Publish("Car"); RTI_RegisterObjectInstance("Car", &car, 2); advance 5; } }"#,
    );
    folder.write(
        "late.slx",
        r#"import <federation> import <h7> module M { class Car { int n; } set(Car) cars; facility gate;
        RTI_SubscribeInstances "Car" as Car into cars;
        procedure main() { federate "late" lookahead = 1; seize gate;
            wait until (cars.size == 1); wait until (cars.size == 0);
            print (time, RTI_Mailbox.removed) "gone at _ _\n"; wait until (cars.size == 1); } }"#,
    );
    let ran = folder.run(PUCK, &["federate", "early.slx", "late.slx"]);
    let shown = ran.failed(1, &["the other federates have resigned"]).stdout;
    assert!(
        shown.starts_with("gone at 6 TRUE\n") && shown.contains("Facility"),
        "{shown}"
    );
}

#[test]
fn a_request_for_the_past_is_an_error() {
    if lacks_helics() {
        return;
    }
    let folder = Folder::new();
    folder.write(
        "past.slx",
        r#"import <federation> module M { procedure main() {
            RTI_Init("past", 1); advance RTI_TimeAdvanceRequest(5); RTI_TimeAdvanceRequest(4); } }"#,
    );
    let why = "the time 4 cannot be requested, since the clock is at 5";
    folder
        .run(PUCK, &["federate", "past.slx"])
        .failed(1, &[why]);
}
