"""The commands `puck` and `gpssh`."""

import signal
import sys
from collections.abc import Callable
from typing import NoReturn

from . import _native


def _obey(program: Callable[[list[str]], int]) -> NoReturn:
    # The program listens for Ctrl-C itself, where it has something to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(program(sys.argv[1:]))


def puck() -> NoReturn:
    _obey(_native.puck_main)


def gpssh() -> NoReturn:
    _obey(_native.gpssh_main)
