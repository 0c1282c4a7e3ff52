import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy
import pandas
import pytest
from common import LINE, WAIT, command

import puck
from puck import _keywords


def test_a_text_gives_the_figures_that_follow_by_hand():
    result = puck.run(text=LINE, measures=["queues.LINE.maximum", "twice=2*queues.LINE.average_time"])
    assert (result["queues.LINE.average_time"], result["clock.absolute"]) == (5, 55)
    assert (result["queues.LINE.maximum"], result["twice"]) == (10, 10)
    assert puck.run(text=LINE, set={"SERVICE": numpy.float64(12.5)})["queues.LINE.average_time"] == 2.5
    with pytest.raises(KeyError, match="did you mean queues.LINE.average_time"):
        result["queues.LINE.averagetime"]


def test_each_format_is_the_commands(tellers):
    result = puck.run(tellers, set={"TELLERS": 4}, warm_up=60, replication=3, seed=2)
    words = ["run", tellers, "--set", "TELLERS=4", "--warm-up", 60, "--replication", 3, "--seed", 2, "--format"]
    assert (result.to_json(), result.to_csv()) == (command(*words, "json"), command(*words, "csv"))
    assert puck.run(tellers, format="classic") == command("run", tellers, "--format", "classic")
    copy = pickle.loads(pickle.dumps(result))
    assert (copy[WAIT], repr(copy)) == (result[WAIT], repr(result))


def test_sections_series_and_the_log_are_frames(tellers):
    result = puck.run(text=LINE, series=20, log=True)
    assert result.section("queues").loc["LINE", "entries"] == 3
    assert list(result.log.query("kind == 'queue'").duration) == [0, 5, 10]
    busy = result.series.query("entity == 'facility JOE' and figure == 'utilisation'")
    assert (list(busy.value), list(busy["to"])) == ([0.5, 1, 1], [20, 40, 55])
    day = puck.run(tellers)
    assert day.section("table", "WAITS").frequency.sum() == day.section("table").loc["WAITS", "entries"]
    assert day.sections["clock"].absolute[0] == 480


def test_figures_need_no_pandas(tellers):
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import puck
result = puck.run({str(tellers)!r})
print(result["clock.absolute"], len(puck.experiment({str(tellers)!r}, set=dict(TELLERS=[3, 4]))[{WAIT!r}]))
result.section("queues")
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ran.stdout == "480.0 2\n"
    assert "pip install pandas" in ran.stderr


DECK = """\
  SIMULATE
  REAL &RATE(3)
TIMES MATRIX ML,2,3
  INITIAL ML$TIMES(1-2,1-3),9
  CLEAR
  GENERATE ML$TIMES(2,3)+&RATE(2)
  TERMINATE 1
  START 1
  END
"""
WORLD = "Times MATRIX ,2,3\n  INITIAL Times,9\n  GENERATE MX$Times(2,3)\n  TERMINATE 1\n  CLEAR\n  START 1\n"
PROGRAM = 'module M { double times[2][3]; procedure main() { print (times[2][3]) "_._"; } }'


@pytest.mark.parametrize("kind", [list, numpy.array, pandas.DataFrame])
def test_arrays_and_frames_fill_matrices(kind):
    times = kind([[1, 2, 3], [4, 5, 6.5]])
    assert puck.run(text=DECK, set={"TIMES": times, "RATE": pandas.Series([10, 20, 30])})["clock.absolute"] == 26.5
    assert puck.run(text=WORLD, dialect="world", set={"Times": times})["clock.absolute"] == 6.5
    assert puck.run(text=PROGRAM, fill={"times": times}).output == "6.5"


def test_an_array_that_is_too_large_is_refused():
    large = numpy.ones((3, 3))
    with pytest.raises(puck.ModelError, match="has rows 1 to 2, not 3"):
        puck.run(text=DECK, set={"TIMES": large})
    with pytest.raises(puck.UsageError, match=r"run up to TIMES\(2,3\)"):
        puck.run(text=WORLD, dialect="world", set={"Times": large})


def test_an_error_carries_its_diagnostics_and_the_figures_so_far():
    with pytest.raises(puck.ModelError, match="SIEZE") as caught:
        puck.run("shop.gps", text=LINE.replace("SEIZE", "SIEZE"))
    first = caught.value.diagnostics[0]
    assert (first.severity, first.file, first.line) == ("error", "shop.gps", 6)
    assert "SEIZE" in first.help
    assert puck.check("shop.gps", text=LINE.replace("SEIZE", "SIEZE"))[0] == first
    with pytest.raises(puck.ModelError, match="JOE") as caught:
        puck.run(text=LINE.replace("  SEIZE JOE\n", ""))
    assert caught.value.result["clock.absolute"] == 25


def test_wrong_use_is_told_in_keywords(tellers):
    with pytest.raises(TypeError, match="'warmup'.*'warm_up'"):
        puck.run(tellers, warmup=5)
    with pytest.raises(puck.UsageError, match="go with replication"):
        puck.run(tellers, seed=5)
    with pytest.raises(ValueError, match="did you mean TELLERS"):
        puck.run(tellers, set={"TELERS": 4})
    with pytest.raises(puck.UsageError, match="cannot read absent.gps"):
        puck.run("absent.gps")
    with pytest.raises(puck.UsageError, match="text="):
        puck.run(LINE)


def test_a_warning_is_pythons_and_one_call_does_not_silence_the_next():
    deck = "  SIMULATE\n  GENERATE 1\n  QUEUE LINE\n  TERMINATE 1\n  START 5\n  END\n"
    assert puck.run(text=deck, no_warn="all").warnings == []
    with pytest.warns(puck.ModelWarning, match="LINE") as caught:
        assert puck.run(text=deck).warnings[0].line is not None
    assert caught[0].filename == __file__


def test_a_model_reads_its_input_and_writes_its_files():
    deck = "  SIMULATE\n  INTEGER &N\nOUT FILEDEF 'ответ.txt'\n  GETLIST &N\n  PUTPIC FILE=OUT,&N*2\n***\n  END\n"
    puck.run(text=deck.replace("\n***", "\n ***"), input="21\n")
    assert Path("ответ.txt").read_text().strip() == "42"
    assert puck.run(text="module M { procedure main() { exit(3); } }").exit_code == 3


def test_a_c_library_serves_only_the_call_that_names_it():
    program = """module M { procedure cbrt(double x) returning double dll = "m";
        procedure main() { print (cbrt(27)) "_._"; } }"""
    assert puck.run(text=program, library="libm.so.6").output == "3.0"
    with pytest.raises(puck.ModelError, match="none is loaded"):
        puck.run(text=program)


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("run", _keywords.PrintedRun),
        ("experiment", _keywords.PrintedExperiment),
        ("animate", _keywords.Animate),
        ("expand", _keywords.Expand),
        ("fit", _keywords.PrintedFit),
        ("federate", _keywords.Federate),
    ],
)
def test_every_option_has_a_typed_keyword(name, keywords):
    options = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(name, "--help"), re.MULTILINE)) - {"help"}
    if name in ("fit", "federate"):
        options -= {"library", "no-warn", "dialect", "start"}
    typed = {key.replace("_", "-").replace("measures", "measure") for key in keywords.__annotations__}
    assert len(options) > 1
    assert options <= typed
