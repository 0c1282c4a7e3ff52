import copy

import pytest
from common import LINE, WAIT
from test_runs import DECK, PROGRAM, WORLD

import puck


def test_a_clone_is_changed_and_its_origin_is_not():
    run = puck.start(text=LINE).until(22)
    assert (run.clock, run.ask("Q(LINE)"), run["queues.LINE.entries"]) == (25, 1, 2)
    quick = copy.deepcopy(run).set(SERVICE=1e-05)
    assert quick.finish()["clock.absolute"] == 30.00001
    assert (quick.finished, run.finished) == (True, False)
    assert run.finish()["clock.absolute"] == 55


def test_steps_lead_to_the_plain_runs_figures(tellers):
    run = puck.start(tellers, set={"TELLERS": 4}, replication=2)
    while not run.finished:
        run.step(100)
    assert run.finish()[WAIT] == puck.run(tellers, set={"TELLERS": 4}, replication=2)[WAIT]


def test_arrays_change_a_run_in_each_language():
    times = [[1, 2, 3], [4, 5, -6.5]]
    deck = puck.start(text=DECK.replace("START 1", "START 5"), set={"TIMES(2,3)": 1}).until(2)
    assert deck.set(TIMES=times, RATE=[1, 2, 3]).ask("ML$TIMES(2,3)+&RATE(3)") == -3.5
    world = puck.start(text=WORLD.replace("START 1", "START 5"), dialect="world", set={"Times(2,3)": 1}).until(2)
    assert world.set(Times=times).ask("MX$Times(2,3)") == -6.5
    assert (
        puck.start(text=PROGRAM.replace("print", "advance 1; print")).step().set(times=times).finish().output == "-6.5"
    )


def test_a_change_that_fails_changes_nothing(tellers):
    run = puck.start(tellers).until(10)
    with pytest.raises(puck.UsageError, match="GAPS"):
        run.set({"GAP": 9, "&GAPS": 9})
    with pytest.raises(puck.UsageError, match="capacity"):
        run.set(TELLERS=9)
    assert run.ask("&GAP") == 1.5


def test_a_deadlock_is_a_models_error(project):
    with pytest.raises(puck.ModelError, match="waits at") as caught:
        puck.start(project / "models" / "deadlock.gps", no_warn="all").finish()
    assert caught.value.diagnostics[0].notes
