//! Federations on a real RTI, which is OpenRTI's installation in `PUCK_RTI_HOME`. Without it the
//! tests that need one say that they are left out.

mod common;

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use common::{Folder, PUCK, Ran, project};

fn path(name: &str) -> String {
    project(name).display().to_string()
}

fn built(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// The wrapper is built by the very command of its help.
static HOME: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let home = PathBuf::from(std::env::var_os("PUCK_RTI_HOME")?);
    let help = Folder::new().run(PUCK, &["hla-wrapper", "--help"]).stdout;
    let wrapper = help[help.find("puck hla-wrapper |").unwrap()..].replacen("puck", PUCK, 1);
    let peer = format!(
        "c++ -std=c++11 -w -o radar '{}' -I$RTI/include/rti1516e -L$RTI/lib -Wl,-rpath,$RTI/lib -lrti1516e -lfedtime1516e",
        path("tests/outside/radar.cpp")
    );
    for command in [wrapper, peer] {
        let mut shell = Command::new("sh");
        shell.args(["-c", &command]).current_dir(built(""));
        assert!(shell.env("RTI", &home).status().unwrap().success());
    }
    Some(home)
});

/// Is killed when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill().and(self.0.wait());
    }
}

struct Rti {
    node: Process,
    address: String,
    folder: Folder,
    /// The words for `timeout`.
    patience: String,
}

fn free_address() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.local_addr().unwrap().to_string()
}

impl Rti {
    fn start() -> Option<Rti> {
        let Some(home) = &*HOME else {
            // Unlike `eprintln`, this is shown though the test passes.
            let note = "a test on an RTI is left out, since PUCK_RTI_HOME is not set";
            _ = writeln!(std::io::stderr(), "{note}");
            return None;
        };
        let address = free_address();
        let mut node = Command::new(home.join("bin/rtinode"));
        node.env("LD_LIBRARY_PATH", home.join("lib"))
            .stderr(Stdio::null());
        let node = Process(node.args(["-i", &address]).spawn().unwrap());
        let listens = |_| {
            std::thread::sleep(Duration::from_millis(20));
            TcpStream::connect(&address).is_ok()
        };
        assert!((0..1000).any(listens));
        let (address, folder) = (format!("rti://{address}"), Folder::new());
        Some(Rti {
            node,
            address,
            folder,
            patience: "100".into(),
        })
    }

    fn federate(&self, words: &[&str]) -> Ran {
        let (wrapper, libraries) = (built("libpuck_hla.so"), HOME.as_ref().unwrap().join("lib"));
        let wrapper = format!("PUCK_HLA={}", wrapper.display());
        let libraries = format!("LD_LIBRARY_PATH={}", libraries.display());
        let mut all = vec![&*wrapper, &libraries, "timeout"];
        all.extend(self.patience.split(' '));
        all.extend([PUCK, "federate", "--rti", &self.address]);
        self.folder.run("env", &[&all, words].concat())
    }

    /// Gives also the radar, whose output can be read.
    fn with_radar(&self, manner: &str, words: &[&str]) -> (Ran, Process) {
        let fom = path("tests/outside/radar.xml");
        let mut radar = Command::new(built("radar"));
        radar.env("LD_LIBRARY_PATH", HOME.as_ref().unwrap().join("lib"));
        radar
            .args([&self.address, &fom, manner])
            .stdout(Stdio::piped());
        let radar = Process(radar.spawn().unwrap());
        let start = ["--fom", &fom, "--partner", "radar"];
        (self.federate(&[&start, words].concat()), radar)
    }

    /// A federate with a facility, which makes the file `begun` at time 1 and then goes on for long.
    fn write_endless(&self, name: &str) -> String {
        let text = format!(
            r#"import <federation> import <h7> module M {{ facility desk; filedef sign name = "{name}.begun";
            procedure main() {{ federate "{name}" lookahead = 1; seize desk; advance 1;
                write file = sign "begun\n"; close sign; forever advance 1; }} }}"#
        );
        self.folder.write(&format!("{name}.slx"), text);
        format!("{name}.slx")
    }

    /// Runs two endless federates, and does that once they have begun.
    fn disturbed(&self, disturb: impl FnOnce() + Send) -> Ran {
        let models = ["one", "two"].map(|name| self.write_endless(name));
        let sign = self.folder.path().join("two.begun");
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let has_begun = |_| {
                    std::thread::sleep(Duration::from_millis(20));
                    sign.exists()
                };
                assert!((0..3000).any(has_begun));
                disturb();
            });
            self.federate(&[&models[0], &models[1]])
        })
    }
}

fn heard_by(mut radar: Process) -> Vec<String> {
    let lines = BufReader::new(radar.0.stdout.take().unwrap()).lines();
    lines.map(Result::unwrap).collect()
}

fn signal(name: &str, process: &str) {
    assert!(
        Command::new("kill")
            .args([name, process])
            .status()
            .unwrap()
            .success()
    );
}

fn crossing() -> [String; 3] {
    ["cars", "pedestrians", "traffic-light"]
        .map(|name| path(&format!("models/crossing/{name}.slx")))
}

#[test]
fn the_crossing_as_three_federates_gives_the_figures_of_one_model() {
    let Some(rti) = Rti::start() else { return };
    let [cars, walkers, light] = crossing();
    let whole = rti
        .folder
        .run(PUCK, &["run", &path("models/crossing/whole.slx")]);
    let whole = whole.succeeded().stdout;
    assert_eq!(
        rti.federate(&[&cars, &walkers, &light]).succeeded().stdout,
        whole
    );

    let fom = rti.folder.run(PUCK, &["fom", &cars, &walkers, &light]);
    rti.folder.write("переход.xml", fom.succeeded().stdout);
    let ran = rti.federate(&["--fom", "переход.xml", &cars, &walkers, &light]);
    assert_eq!(ran.succeeded().stdout, whole);
}

#[test]
fn the_harbours_ships_come_and_go() {
    let Some(rti) = Rti::start() else { return };
    let ran = rti.federate(&[
        &path("models/harbour/ships.slx"),
        &path("models/harbour/pilot.slx"),
    ]);
    assert_eq!(ran.succeeded().stdout, include_str!("outside/harbour.txt"));
}

#[test]
fn what_a_federate_has_sent_for_later_arrives_though_it_has_resigned() {
    let Some(rti) = Rti::start() else { return };
    rti.folder.write(
        "early.slx",
        r#"import <federation> module M { class Car { int n; } Car car, light; procedure main() {
            federate "early" lookahead = 1; RTI_Publish("Car"); RTI_Publish("Light"); car.n = 7; light.n = 8;
            RTI_RegisterObjectInstance("Car", &car, 50); RTI_UpdateAttributeValues("Light", &light, 60); } }"#,
    );
    rti.folder.write(
        "late.slx",
        r#"import <federation> module M { class Car { int n; } set(Car) cars; Car light;
        RTI_SubscribeInstances "Car" as Car into cars;
        procedure main() { int i; federate "late" lookahead = 1; RTI_Subscribe("Light", &light);
            for (i = 1; i <= 3; i++) { wait until (RTI_Mailbox.arrivals == i); print (time, cars.size, light.n) "_ _ _\n"; } } }"#,
    );
    let ran = rti.federate(&["early.slx", "late.slx"]);
    assert_eq!(ran.succeeded().stdout, "50 1 0\n50 0 0\n60 0 8\n");
}

#[test]
fn a_subscriber_gets_the_instances_of_subclasses() {
    let Some(rti) = Rti::start() else { return };
    rti.folder.write(
        "ship.slx",
        r#"import <federation> module M { class T { int Fix_zone; } T t; procedure main() {
            federate "ship" lookahead = 1; RTI_Publish("Tanker"); t.Fix_zone = 7; RTI_RegisterObjectInstance("Tanker", &t, 3); } }"#,
    );
    rti.folder.write(
        "shore.slx",
        r#"import <federation> module M { class T { int Fix_zone; } set(T) seen; RTI_SubscribeInstances "Track" as T into seen;
        procedure main() { federate "shore" lookahead = 1; wait until (seen.size == 1);
            print (time, (first T in seen) -> Fix_zone) "_ _\n"; } }"#,
    );
    let ran = rti.federate(&[
        "--fom",
        &path("tests/outside/radar.xml"),
        "ship.slx",
        "shore.slx",
    ]);
    assert_eq!(ran.succeeded().stdout, "3 7\n");
}

#[test]
fn a_federate_in_cpp_exchanges_interactions_and_instances() {
    let Some(rti) = Rti::start() else { return };
    let (ran, radar) = rti.with_radar("exchange", &[&path("tests/outside/tugs.slx")]);
    assert_eq!(
        ran.succeeded().stdout,
        "4: the third is Castor, from radar\n7: Буря is gone from 100.25\nahoy on 16, exactly: TRUE\n\
         Aurora 7 0.50\nCastor -2 200.50\n"
    );
    assert_eq!(
        heard_by(radar),
        [
            "11: tugs.Tug.1 70000 0 -3 0",
            "11: tugs.Tug.2 0 0 0 12.5",
            "12: range 1234.5",
            "13: tugs.Tug.2 0 1 0 12.5",
            "14: tugs.Tug.1 is gone",
            "20.5: tugs.Tug.2 is gone"
        ]
    );
}

#[test]
fn a_decks_numbers_are_the_numeric_members_in_order() {
    let Some(mut rti) = Rti::start() else { return };
    rti.folder = Folder::with_deck(
        "IMPORT <federation>;FED_JOIN DECK,1;FED_SUBSCRIBE HAIL;GENERATE ,,,1;FED_RECEIVE HAIL;\
         FED_SEND ANSWER,2./3+1,FEDVALUE(1)*1.5;TERMINATE 1;START 1,NP",
    );
    let (ran, radar) = rti.with_radar("exchange", &["deck.gps"]);
    ran.succeeded();
    assert_eq!(heard_by(radar), ["10: range 24"]);
}

#[test]
fn a_loop_of_the_users_own_is_granted_its_time_and_can_resign() {
    let Some(rti) = Rti::start() else { return };
    rti.folder.write(
        "own.slx",
        r#"import <federation> module Own { class Hail { int Channel; } Hail hail;
        procedure main() {
            RTI_Init("own", 1);
            RTI_Subscribe("Hail", &hail);
            advance RTI_TimeAdvanceRequest(20);
            print (time, RTI_Receive(), hail.Channel, RTI_Receive()) "_ _ _ _\n";
            RTI_Terminate();
            advance 50;
            print (time) "alone at _\n";
        } }"#,
    );
    let (ran, _radar) = rti.with_radar("exchange", &["own.slx"]);
    assert_eq!(ran.succeeded().stdout, "20 TRUE 16 FALSE\nalone at 70\n");
}

#[test]
fn a_bad_partner_and_an_early_stamp_give_an_error_and_the_report_so_far() {
    let tugs = path("tests/outside/tugs.slx");
    let gone = "the federate radar has resigned or been lost";
    let garbled = "the parameter Channel of HLAinteractionRoot.Hail is Kilowatts, but its 2 bytes are too few";
    let early = "Answer is stamped 10.25, which is below the time plus the lookahead, 10.5";
    for (manner, words, why) in [
        ("resign", &[&*tugs][..], gone),
        ("die", &[&tugs], gone),
        (
            "resign",
            &[&tugs, "--may-leave"],
            "the other federates have resigned",
        ),
        ("garble", &[&tugs], garbled),
        ("exchange", &[&tugs, "--", "--set", "delay=0.25"], early),
    ] {
        let Some(rti) = Rti::start() else { return };
        let ran = rti.with_radar(manner, words).0.failed(1, &[why]);
        assert!(ran.stdout.contains("Facility"), "{}", ran.stdout);
    }
}

#[test]
fn a_model_that_does_not_fit_its_fom_is_told_the_class_the_attribute_and_both_types() {
    let Some(rti) = Rti::start() else { return };
    let model = std::fs::read_to_string(project("tests/outside/tugs.slx")).unwrap();
    let misfit = model.replace("int power, Fix_zone;", "double power; int Fix_zone;");
    rti.folder.write("misfit.slx", misfit);
    let why = "the attribute Power of HLAobjectRoot.Tug is Kilowatts in the FOM, but power is double in the model";
    rti.with_radar("exchange", &["misfit.slx"])
        .0
        .failed(1, &[why]);
}

#[test]
fn an_rti_that_is_absent_killed_or_silent_gives_an_error() {
    for (name, why) in [
        ("-KILL", "is lost"),
        ("-STOP", "has not answered for 20 seconds"),
    ] {
        let Some(mut rti) = Rti::start() else { return };
        let node = rti.node.0.id().to_string();
        let ran = rti.disturbed(|| signal(name, &node)).failed(1, &[why]);
        assert_eq!(ran.stdout.matches("Facility").count(), 2, "{}", ran.stdout);
        rti.address = format!("rti://{}", free_address());
        rti.federate(&["one.slx"])
            .failed(1, &["cannot reach the RTI at rti://"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_federate_gives_the_others_an_error() {
    let Some(rti) = Rti::start() else { return };
    let folder = rti.folder.path().canonicalize().unwrap();
    let is_second = |process: &PathBuf| {
        let words = std::fs::read(process.join("cmdline")).unwrap_or_default();
        words.ends_with(b"--\0two.slx\0")
            && process
                .join("cwd")
                .read_link()
                .is_ok_and(|own| own == folder)
    };
    let ran = rti.disturbed(|| {
        let mut processes = std::fs::read_dir("/proc").unwrap().flatten();
        let second = processes
            .find(|process| is_second(&process.path()))
            .unwrap();
        signal("-KILL", second.file_name().to_str().unwrap());
    });
    let ran = ran.failed(1, &["two.slx has failed", "the federation has broken down"]);
    assert!(ran.stdout.contains("Facility"), "{}", ran.stdout);
}

#[test]
fn the_wait_for_a_partner_ends_with_its_command() {
    for (name, why) in [
        ("INT", "it has been interrupted"),
        ("KILL", "puck federate has been killed"),
    ] {
        let Some(mut rti) = Rti::start() else { return };
        let model = rti.write_endless("one");
        rti.patience = format!("--foreground --signal {name} 5");
        let ran = rti.federate(&["--partner", "nobody", &model]);
        assert!(
            ran.stderr.contains("waiting for the federate nobody"),
            "{}",
            ran.stderr
        );
        assert!(ran.stderr.contains(why), "{}", ran.stderr);
    }
}

#[test]
fn a_fom_has_the_classes_that_the_models_name() {
    let folder = Folder::with_deck(
        "IMPORT <federation>;FED_JOIN D,1;GENERATE 1;FED_SEND PING,1;TERMINATE 1;START 1",
    );
    let [cars, _, light] = crossing();
    let ran = folder.run(
        PUCK,
        &[
            "fom",
            &cars,
            &light,
            "deck.gps",
            &path("models/harbour/pilot.slx"),
        ],
    );
    let text = ran.succeeded().stdout;
    let words = text.lines().skip_while(|line| !line.contains("<objects>"));
    let words = words.take_while(|line| !line.contains("<switches>"));
    let words = words.filter(|line| line.contains("<name>") || line.contains("<dataType>"));
    let words = Vec::from_iter(words.filter_map(|line| line.split(['<', '>']).nth(2)));
    assert_eq!(
        words.join(" "),
        "HLAobjectRoot Ship number Integer32BE draught Float64BE at_anchor HLAboolean \
         signal changes Integer32BE walk HLAboolean \
         HLAinteractionRoot Berthed number Integer32BE PING a Float64BE b Float64BE c Float64BE d Float64BE \
         button presses Integer32BE"
    );
}

#[test]
fn what_is_wrong_before_the_start_is_said_without_an_rti() {
    let (folder, [cars, ..]) = (Folder::new(), crossing());
    let federate = |more: &[&str]| {
        let start = [
            "-u",
            "PUCK_HLA",
            PUCK,
            "federate",
            "--rti",
            "rti://127.0.0.1:1",
            &cars,
        ];
        folder.run("env", &[&start, more].concat())
    };
    federate(&[]).failed(2, &["puck hla-wrapper", "PUCK_HLA"]);
    folder.write("bad.xml", "<objectModel>\n<objects>\n</objectModel>");
    federate(&["--fom", "bad.xml"]).failed(2, &["bad.xml:3: this is not XML"]);

    folder.write(
        "other.slx",
        r#"import <federation> module M { class S { string(9) walk; } S s; string(9) name;
        procedure main() { RTI_Subscribe("signal", &s); RTI_Publish(name); } }"#,
    );
    let ran = folder.run(PUCK, &["fom", &cars, "other.slx"]);
    ran.failed(
        2,
        &[
            "computes a topic",
            "the value walk of signal is boolean in",
            "but string in other.slx",
        ],
    );
}
