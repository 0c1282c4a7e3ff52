import numpy
import pandas
import pytest
from common import LINE, WAIT, command
from test_runs import DECK

import puck


def test_an_experiment_is_the_commands(tellers):
    study = puck.experiment(tellers, replications=30, set={"TELLERS": [3, 4, 5]}, measures=[WAIT])
    words = ["experiment", tellers, "-n", 30, "--set", "TELLERS=3..5", "--measure", WAIT]
    assert study.to_json() == command(*words, "--format", "json")
    assert repr(study) == command(*words).strip("\n")
    means = study.replications.groupby("TELLERS")[WAIT].mean()
    assert list(study.estimates["mean"]) == pytest.approx(list(means))
    assert [one.mean for one in study[WAIT]] == list(study.estimates["mean"])
    assert list(study.differences.baseline) == ["TELLERS=3", "TELLERS=3", "TELLERS=4"]
    third = study.replications.query("TELLERS == 4 and replication == 3")[WAIT].item()
    assert third == puck.run(tellers, set={"TELLERS": 4}, replication=3)[WAIT]


@pytest.mark.filterwarnings("ignore::puck.ModelWarning")
def test_a_decision_and_series(tellers):
    study = puck.experiment(tellers, set={"TELLERS": range(2, 7)}, minimise="TELLERS", subject_to=f"{WAIT}<=1")
    assert study.best == {"TELLERS": 4}
    hours = puck.experiment(tellers, series=60, measures=WAIT).series
    assert sorted(set(hours["to"])) == list(range(60, 481, 60))


@pytest.mark.filterwarnings("ignore::puck.ModelWarning")
def test_scenarios_come_from_frames_and_arrays_fill_them_all():
    table = pandas.DataFrame({"SERVICE": [12.125, 15]}, index=pandas.Index(["quick, too", "slow"], name="scenario"))
    study = puck.experiment(text=LINE, scenarios=table, measures="QT(LINE)", replications=2)
    assert [(one.scenario, one.mean) for one in study["QT(LINE)"]] == [("quick, too", 2.125), ("slow", 5)]
    times = numpy.arange(1, 7).reshape(2, 3)
    study = puck.experiment(text=DECK, fill={"TIMES": times}, set={"RATE(2)": [1, 2]}, measures="AC1")
    assert [(one.scenario, one.mean) for one in study["AC1"]] == [("RATE(2)=1", 7), ("RATE(2)=2", 8)]


def test_shards_merge_to_the_whole(tellers):
    for shard in (1, 2):
        puck.experiment(tellers, measures=WAIT, out="kept", shard=(shard, 2))
    assert puck.merge("kept")[WAIT] == puck.experiment(tellers, measures=WAIT)[WAIT]


@pytest.mark.filterwarnings("ignore::puck.ModelWarning")
def test_failed_runs_leave_the_study_of_the_others():
    with pytest.raises(puck.ModelError, match="2 of 4 runs have failed") as caught:
        puck.experiment(text=LINE, set={"SERVICE": [-1, 15]}, replications=2, measures="QT(LINE)")
    assert [one.mean for one in caught.value.result["QT(LINE)"]] == [5]
    assert len(caught.value.diagnostics) >= 2


def test_numbers_are_fitted_with_all_their_digits():
    values = numpy.random.default_rng(1).exponential(4, 500).round(3)
    fitted = puck.fit(values)
    assert fitted.data["mean"] == pytest.approx(values.mean(), rel=1e-12)
    assert fitted.best["family"] == "exponential"
    assert fitted.fits["GPSS/H"][0].startswith("RVEXPO")
