//! `puck.exe` and `gpssh.exe` under Wine, which `tests/windows/run` prepares.

#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use common::original::{check, decks_in};
use common::{Folder, PUCK, entries, project};

const LINE: &str = "GENERATE 10;SEIZE JOE;ADVANCE 5;RELEASE JOE;TERMINATE 1;START 3";

/// What starts that program under Wine.
macro_rules! program {
    ($name:expr) => {
        match std::env::var("PUCK_WINDOWS") {
            Ok(folder) => format!("{folder}/{}", $name),
            Err(_) => return eprintln!("left out: tests/windows/run runs this under Wine"),
        }
    };
}

fn prefix() -> PathBuf {
    std::env::var("WINEPREFIX").unwrap().into()
}

/// Wine has the root of the file system as its drive Z.
fn on_drive(path: impl AsRef<Path>) -> String {
    format!("Z:{}", path.as_ref().display()).replace('/', "\\")
}

/// Every tenth, or with `PUCK_STRIDE=1` all.
fn conform(gpssh: &str) {
    let stride = std::env::var("PUCK_STRIDE").map_or(10, |text| text.parse().unwrap());
    let topics = entries(&project("tests/decks"));
    let decks = topics.iter().flat_map(|topic| decks_in(topic));
    assert!(
        decks
            .step_by(stride)
            .map(|deck| check(gpssh, &deck))
            .count()
            > 0
    );
}

#[test]
fn machine_code_gives_the_originals_results() {
    conform(&program!("gpssh-native"));
}

#[test]
fn the_interpreter_gives_the_originals_results() {
    conform(&program!("gpssh-bytecode"));
}

#[test]
fn experiments_and_fits_give_the_bytes_of_linux() {
    let (puck, folder) = (program!("puck"), Folder::new());
    for name in [
        "tellers.gps",
        "crossing/whole.slx",
        "crossing/street.slx",
        "world/carwash.gps",
        "emergency/times.csv",
    ] {
        let text = std::fs::read(project("models").join(name)).unwrap();
        folder.write(name.rsplit('/').next().unwrap(), text);
    }
    for command in [
        "experiment tellers.gps -n 12 --set TELLERS=3,4 --measure queues.LOBBY.p90 --series 120 --out kept --format json",
        "experiment merge kept --format csv",
        "experiment tellers.gps --set TELLERS=3..5 --minimise QT(LOBBY) --indifference 0.1 --warm-up auto --format html",
        "experiment carwash.gps -n 3 --format json",
        "run whole.slx --format json",
        "fit times.csv --column 2",
    ] {
        let words: Vec<_> = command.split(' ').collect();
        let there = folder.run(&puck, &words).succeeded().stdout;
        // The second program must not take up the first one's results, but for the merge.
        let words = words.iter().map(|&word| {
            if word == "kept" && words[1] != "merge" {
                "own"
            } else {
                word
            }
        });
        let here = folder
            .run(PUCK, &words.collect::<Vec<_>>())
            .succeeded()
            .stdout;
        assert!(
            there == here,
            "{command}: {:?}",
            there
                .lines()
                .zip(here.lines())
                .find(|pair| pair.0 != pair.1)
        );
    }
}

#[test]
fn paths_have_drives_shares_and_any_letters() {
    let (gpssh, puck) = (program!("gpssh"), program!("puck"));
    let (folder, elsewhere) = (Folder::new(), Folder::new());
    let share = prefix().join("dosdevices/unc/server");
    std::fs::create_dir_all(&share).unwrap();
    symlink(folder.path(), share.join("share")).unwrap();
    symlink(folder.path(), prefix().join("dosdevices/m:")).unwrap();
    let deck = r"INTEGER &N;IN: FILEDEF 'M:\Модели 模型\число.txt';OUT: FILEDEF '\\server\share\ответ.txt'";
    let deck = Folder::with_deck(&format!(
        "{deck};GETLIST FILE=IN,&N;PUTPIC FILE=OUT,&N*2;> ***"
    ));
    folder.write("Модели 模型/цех.gps", deck.read("deck.gps"));
    folder.write("Модели 模型/число.txt", "21\r\n");

    let allowed = ["--allow-write", r"\\server\share"];
    for name in [
        r"M:\Модели 模型\цех",
        r"\\server\share\МОДЕЛИ 模型\цех.gps",
        "m:/Модели 模型/цех.gps",
    ] {
        elsewhere
            .run(&gpssh, &[&[name], &allowed[..]].concat())
            .succeeded();
        assert_eq!(folder.read("ответ.txt").trim(), "42", "{name}");
        assert!(
            folder
                .read("Модели 模型/цех.lis")
                .contains("Simulation complete")
        );
        for written in ["ответ.txt", "Модели 模型/цех.lis"] {
            std::fs::remove_file(folder.path().join(written)).unwrap();
        }
    }
    let refused = elsewhere.run(&puck, &["run", r"M:\Модели 模型\цех"]);
    assert!(
        !refused
            .failed(1, &["--allow-write"])
            .stderr
            .contains(r"\\?\")
    );
    let own = on_drive(folder.path().join("Модели 模型/ЦЕХ.gps"));
    elsewhere
        .run(&puck, &["run", r"M:\Модели 模型\цех", "-o", &own])
        .failed(2, &["the deck itself"]);
}

#[test]
fn con_is_the_screen_and_nul_is_nothing() {
    let puck = program!("puck");
    let files = "SEEN: FILEDEF 'con';LOST: FILEDEF 'NUL';PUTSTRING FILE=SEEN,'shown';PUTSTRING FILE=LOST,'hidden'";
    let folder = Folder::with_deck(&format!("{files};{LINE}"));
    let ran = folder.run(&puck, &["run", "deck", "-o", "nul"]);
    assert_eq!(ran.succeeded().stdout.trim(), "shown");
    let ran = folder
        .run(&puck, &["run", "deck", "-o", "CON", "--log", "NUL"])
        .succeeded();
    assert!(ran.stdout.contains("JOE"));
    assert_eq!(entries(folder.path()).len(), 1);
}

#[test]
fn a_file_that_another_program_has_open_is_read_and_never_lost() {
    let (hold, gpssh) = (program!("hold"), on_drive(program!("gpssh.exe")) + " deck");
    let folder = Folder::with_deck(LINE);
    folder.run(&hold, &["deck.gps", "read", &gpssh]).succeeded();
    folder.write("deck.lis", "old");
    folder
        .run(&hold, &["deck.lis", "read", &gpssh])
        .failed(2, &["cannot write deck.lis", "another program"]);
    assert_eq!(folder.read("deck.lis"), "old");
    folder
        .run(&hold, &["deck.lis", "write", &gpssh])
        .succeeded();
    assert!(folder.read("deck.lis").contains("Simulation complete"));
    assert_eq!(entries(folder.path()).len(), 2);
}

#[test]
fn ctrl_c_gives_the_report_so_far() {
    let puck = program!("puck");
    let folder = Folder::with_deck(
        "GENERATE 1;TERMINATE;OUT: FILEDEF 'begun';PUTSTRING FILE=OUT,'x';START 1",
    );
    let mut command = Command::new(puck);
    command.args(["run", "deck"]).current_dir(folder.path());
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    while !folder.path().join("begun").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    let signalled = Command::new("kill")
        .args(["-INT", &child.id().to_string()])
        .status();
    assert!(signalled.unwrap().success());
    let ended = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&ended.stderr).contains("interrupted"));
    assert!(String::from_utf8_lossy(&ended.stdout).contains("GENERATE"));
    assert_eq!(ended.status.code(), Some(1));
}

#[test]
fn the_console_shows_and_takes_letters_of_any_code_page() {
    let gpssh = program!("gpssh");
    let deck = Folder::with_deck(
        "VCHAR*20 &NAME;PUTSTRING 'Имя?';GETSTRING &NAME;PUTPIC &NAME,LEN(&NAME);> <*,*>",
    );
    let text = format!(
        "* Здравствуйте, это модель парикмахерской\n{}",
        deck.read("deck.gps")
    );
    let in_1251 = |letter: char| match letter {
        'А'..='я' => (letter as u32 - 'А' as u32 + 0xC0) as u8,
        _ => letter as u8,
    };
    deck.write("deck.gps", Vec::from_iter(text.chars().map(in_1251)));
    let mut command = Command::new(gpssh);
    command.arg("deck").current_dir(deck.path());
    let mut console = rexpect::session::spawn_command(command, Some(60_000)).unwrap();
    // The terminal's bytes come as one character each.
    let as_read = |text: &str| String::from_iter(text.bytes().map(char::from));
    console.exp_string(&as_read("Имя?")).unwrap();
    console
        .send("Žofie\r")
        .and_then(|_| console.flush())
        .unwrap();
    console.exp_string(&as_read("<Žofie,5>")).unwrap();
}
