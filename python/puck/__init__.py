"""Runs GPSS/H decks, GPSS World models and SLX programs.

>>> day = puck.run("tellers.gps", set={"TELLERS": 4})
>>> day["queues.LOBBY.average_time"]
>>> puck.experiment("tellers.gps", replications=30, set={"TELLERS": [3, 4, 5]}).estimates

Each option of a command is a keyword, with `_` for `-`.
"""

import sys

from . import _native
from ._commands import animate, check, expand, experiment, federate, fit, fom, header, merge, run
from ._errors import Diagnostic, Error, ModelError, ModelWarning, UsageError
from ._notebook import Animation, load_ipython_extension
from ._results import Report, Result
from ._stepping import Run, start
from ._study import Estimate, Fit, Study

__version__ = _native.VERSION

__all__ = [
    "Animation",
    "Diagnostic",
    "Error",
    "Estimate",
    "Fit",
    "ModelError",
    "ModelWarning",
    "Report",
    "Result",
    "Run",
    "Study",
    "UsageError",
    "animate",
    "check",
    "expand",
    "experiment",
    "federate",
    "fit",
    "fom",
    "header",
    "load_ipython_extension",
    "merge",
    "run",
    "start",
]

for _name in __all__:
    globals()[_name].__module__ = __name__

# The empty entry of the path is the working folder, from which a federate must import nothing.
_LAUNCHER = "import sys; sys.path[:] = filter(None, sys.path); from puck._programs import puck; puck()"
_native.launch_with([sys.executable, "-c", _LAUNCHER])

if (_shell := getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()) is not None:
    load_ipython_extension(_shell)
