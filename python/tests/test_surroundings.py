"""Threads, Ctrl-C, the two commands, and Jupyter."""

import json
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from common import ENDLESS, LINE, command

import puck

WAYS = {
    "run": lambda: puck.run(text=ENDLESS, no_warn="all"),
    "experiment": lambda: puck.experiment(text=ENDLESS, no_warn="all"),
    "until": lambda: puck.start(text=ENDLESS, no_warn="all").until(1e300),
    "finish": lambda: puck.start(text=ENDLESS, no_warn="all").finish(),
}


@pytest.mark.parametrize("way", WAYS)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_run(way):
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        WAYS[way]()
    assert puck.run(text=LINE)["clock.absolute"] == 55


def test_threads_keep_their_own_options():
    world = "GENERATE 7\nTERMINATE 1\n"

    def clock(count):
        return puck.run(text=world, start=count)["clock.absolute"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(clock, range(1, 41))) == list(range(7, 281, 7))


def script(name):
    return shutil.which(name, path=sysconfig.get_path("scripts"))


def test_both_commands_are_installed():
    Path("line.gps").write_text(LINE)
    subprocess.run([script("gpssh"), "line"], check=True)
    assert "Absolute Clock: 55.0000" in Path("line.lis").read_text()
    assert subprocess.run([script("puck"), "run", "absent"], capture_output=True, check=False).returncode == 2


def test_ctrl_c_leaves_the_command_time_for_its_report():
    Path("endless.gps").write_text(ENDLESS.replace("  START", "OUT FILEDEF 'begun'\n  PUTSTRING FILE=OUT,'x'\n  START"))
    with subprocess.Popen([script("puck"), "run", "endless"], stdout=subprocess.PIPE, text=True) as child:
        while not Path("begun").exists() and child.poll() is None:
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert "GENERATE" in child.stdout.read()
    assert child.returncode == 1


def test_federates_are_started_through_python(project):
    folder = project / "models" / "crossing"
    parts = [folder / f"{name}.slx" for name in ("cars", "pedestrians", "traffic-light")]
    assert puck.federate(*parts) == puck.run(folder / "whole.slx").output


def test_the_manuals_notebook_runs(project):
    words = ["--to", "notebook", "--execute", "--stdout", project / "docs" / "python.ipynb"]
    ran = subprocess.run([sys.executable, "-m", "nbconvert", *words], capture_output=True, check=True)
    outputs = [output for cell in json.loads(ran.stdout)["cells"] for output in cell.get("outputs", [])]
    pages = ["".join(output.get("data", {}).get("text/html", [])) for output in outputs]
    assert sum("<svg" in page and "<table" in page for page in pages) >= 3
    assert any("<iframe" in page for page in pages)
    assert not [output for output in outputs if output.get("name") == "stderr"]


def test_the_manuals_examples_run(project, monkeypatch):
    monkeypatch.chdir(project)
    examples = re.findall(r"```python\n(.*?)```", (project / "docs" / "python.md").read_text(), re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        subprocess.run([sys.executable, "-c", example], check=True)


def test_a_fom_is_the_commands(project):
    pilot = project / "models" / "harbour" / "pilot.slx"
    assert puck.fom(pilot) == command("fom", pilot)
