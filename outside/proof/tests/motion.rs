//! Where objects are, in cases that can be worked out by hand; and damaged files.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use puck_proof::{Film, play, read_layout};

const LAYOUT: &str = "def view \"(Home)\" center 10 0 width 30\r\ncolor F4\ndefine class Crate directional clearance 0 2.5\n\
    line -2 -1 0 0\nline 0 0 -2 1\nline -2 1 -2 -1\nfill -1.5 0\nend\nli #1 0 0 20 0\narc #2 10 20 10 270 360 15.7\n\
    define path Belt accumulating speed 4\nseg #1 0 0 20 0 20\nend\n\
    define path Bend time 10\nseg #2 20 0 30 10 10 ccw\nend\n\
    define path Round circular speed 4\nseg #1 0 0 20 0 20\nend\nend\n\x1a";
const QUEUE: &str = "cr Crate 1\npla 1 on Belt\nti 1\ncreate Crate. 2\nplace 2 on Belt\ntime 8\ndes 1\ntime 12\nend\n";

fn film(trace: &str) -> Film {
    play(read_layout(LAYOUT, 0).unwrap(), trace, 1).unwrap().0
}

#[track_caller]
fn assert_at(film: &Film, name: &str, time: f64, wanted: [f64; 2]) {
    let found = film.position(name, time).unwrap();
    assert!(
        (0..2).all(|axis| (found[axis] - wanted[axis]).abs() < 0.01),
        "{found:?}"
    );
}

#[test]
fn a_follower_stops_at_its_clearance_and_starts_after_the_lag() {
    let plain = film(QUEUE);
    for (time, x) in [
        (5.0, 16.0),
        (5.375, 17.5),
        (8.0, 17.5),
        (8.5, 19.5),
        (11.0, 20.0),
    ] {
        assert_at(&plain, "2", time, [x, 0.0]);
    }
    assert_eq!(plain.position("1", 8.0), None);
    assert_at(
        &film(&format!("set path Belt lag 1\n{QUEUE}")),
        "2",
        9.5,
        [19.5, 0.0],
    );
}

#[test]
fn a_long_queue_makes_a_page_that_grows_in_step_with_it() {
    let size = |count: usize, change: &dyn Fn(usize) -> String| {
        let layout = "define class Box clearance 0 1\nend\nline #1 0 0 9000 0\n\
            define path Long accumulating speed 2\nsegment #1 0 0 9000 0 9000\nend\nend";
        let comings = (1..=count).map(|n| format!("time {n}\ncreate Box {n}\nplace {n} on Long\n"));
        let trace: String = comings.chain((1..=count).map(change)).collect();
        let film = play(read_layout(layout, 0).unwrap(), &trace, 1).unwrap().0;
        puck_proof::page(&film, "").len()
    };
    let leaving = |n| format!("time {}\ndestroy {n}\n", 10_000 + 2 * n);
    let changing = |n| format!("time {}\nset path Long speed {}\n", 2000 + n, 1 + n % 2);
    assert!(size(2000, &leaving) < 11 * size(200, &leaving));
    assert!(size(2000, &changing) < 11 * size(200, &changing));
}

#[test]
fn proofs_rarer_forms_play_and_the_additions_of_its_fifth_release_warn() {
    for (drawn, traced, warnings) in [
        (
            "bar B BGcolor L3 0 1 0 1 vrange 0 9 hrange 0 9",
            "set bar B 5 BGcolor L2",
            0,
        ),
        ("message M 1 1 0 0 BGcolor L3 sample", "write M hello", 0),
        (
            "cpo Crate Post 4 3 color F3 rotate 90",
            "move 1 2 into Post",
            0,
        ),
        ("define path Unmade speed 1\nend", "", 0),
        (
            "",
            "set 1 acceleration 2\nset 1 acd 5 2 3 10 -2 3\nset date Jan 1, 2004",
            3,
        ),
        ("", "move 1 speed 1 endspeed 2 5 5", 1),
        ("define clock 3 2 4 0\npicture 10 0 0 10 map.bmp", "", 2),
    ] {
        let layout = read_layout(&format!("define class Crate\nend\n{drawn}\nend"), 0).unwrap();
        let trace = format!("create Crate 1\nplace 1 at 0 0\n{traced}\ntime 9\nend");
        let before = layout.warnings().len();
        let (film, after) = play(layout, &trace, 1).unwrap();
        assert_eq!(before + after.len(), warnings, "{drawn} {traced}");
        if traced.contains("into") {
            assert_at(&film, "1", 1.0, [2.0, 1.5]);
        }
    }
}

#[test]
fn squeezing_pushes_others_back() {
    let film = film(&QUEUE.replace("des 1", "cr Crate 3\npla 3 on Belt squeeze at end"));
    for (name, x) in [("3", 20.0), ("1", 17.5), ("2", 15.0)] {
        assert_at(&film, name, 9.0, [x, 0.0]);
    }
}

#[test]
fn a_wagon_follows_on_to_the_next_path() {
    let film = film(
        "cr Crate 1\ncr Crate 2\nattach 2 to 1\npla 1 on Belt\nti 5\npla 1 on Bend\nti 30\nend",
    );
    assert_at(&film, "2", 6.0, [18.5, 0.0]);
    assert_at(&film, "2", 12.5, [20.0 + 50f64.sqrt(), 10.0 - 50f64.sqrt()]);
    assert_at(&film, "1", 20.0, [30.0, 10.0]);
}

#[test]
fn speeds_and_moves_change_in_the_middle() {
    let film = film(
        "cr Crate 1\npla 1 on Round\nti 6\nset path Round speed -1\nti 11\nmove 1 speed 1 0 10 relative\nti 14\nset 1 speed 0\nti 30\nend",
    );
    assert_at(&film, "1", 11.0, [19.0, 0.0]);
    assert_at(&film, "1", 30.0, [19.0, 3.0]);
}

fn damaged(text: &str, changes: &[(usize, usize)]) -> String {
    let mut words: Vec<_> = text.split_inclusive([' ', '\n']).collect();
    let pool = [
        &words[..],
        &["0 ", "-1 ", "1e15 ", "nan ", "\"é", "#1 ", "\n", "é(1) "],
    ]
    .concat();
    for &(at, word) in changes {
        let at = at % words.len();
        words[at] = pool[word % pool.len()];
    }
    words.concat()
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damage_gives_a_film_or_an_error_with_its_place(in_layout: bool, changes in prop::collection::vec(any::<(usize, usize)>(), 1..3)) {
        let texts = match in_layout {
            true => [damaged(LAYOUT, &changes), QUEUE.into()],
            false => [LAYOUT.into(), damaged(QUEUE, &changes)],
        };
        match read_layout(&texts[0], 0).and_then(|layout| play(layout, &texts[1], 1)) {
            Ok((film, _)) => prop_assert!(film.end().is_finite()),
            Err(error) => {
                let span = error.span.unwrap();
                prop_assert!(texts[span.source as usize].get(span.start as usize..span.end as usize).is_some());
            }
        }
    }
}
