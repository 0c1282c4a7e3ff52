"""The tests use the installed package, each in an empty folder."""

import signal
from pathlib import Path

import pytest

# A shell starts its background jobs with Ctrl-C ignored, and Python then leaves it so.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def project():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def tellers(project):
    return project / "models" / "tellers.gps"
