"""A function for each command."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, overload

from . import _native
from ._calls import check_use, judge, printed, results, warn
from ._errors import Diagnostic, UsageError, diagnostic_of
from ._frames import as_csv
from ._notebook import Animation
from ._results import Result
from ._study import Fit, Study
from ._words import options, source

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _keywords as keys


@contextmanager
def _scratch(name: str) -> Iterator[str]:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="puck-") as folder:
        yield os.path.join(folder, name)


def _is_printed(keywords: Mapping[str, Any], *more: str) -> bool:
    return any(keywords.get(name) for name in ("format", "output", *more))


def _command(name: str, model: object, given: Mapping[str, Any]) -> tuple[list[str], str | None, str]:
    """The words, the model's text, and the keyboard's."""
    keywords = dict(given)
    (file, text), keyboard = source(model, keywords), keywords.pop("input", "")
    return [name, *options(keywords, file, sweeps=name == "experiment"), "--", file], text, keyboard


def run_words(words: list[str], text: str | None, keyboard: str = "", charts: bool = True) -> Result:
    reply = _native.obey([words[0], "--format=json", *words[1:]], text, keyboard, True, charts)
    result = results(reply, Result)
    result.exit_code = reply.code
    sys.stderr.write("" if reply.messages or reply.remarks.startswith("note: ") else reply.remarks)
    return result


@overload
def run(model: keys.Path | None = None, **keywords: Unpack[keys.Run]) -> Result: ...
@overload
def run(model: keys.Path | None = None, **keywords: Unpack[keys.PrintedRun]) -> str: ...
def run(model: keys.Path | None = None, **keywords: Any) -> Result | str:
    """Runs a model to its end, as `puck run` does. With `format` or `output` it gives what that prints.

    `set` gives names their values; a list, an array or a frame fills an array or a matrix. `measures` asks for
    percentiles and formulas, `series=STEP` for averages over time, and `log=True` for each wait.
    """
    charts, log = keywords.pop("charts", "ipykernel" in sys.modules), keywords.get("log")
    if _is_printed(keywords):
        return printed(*_command("run", model, keywords)).output
    with ExitStack() as stack:
        if log is True:
            keywords["log"] = stack.enter_context(_scratch("log.csv"))
        result = run_words(*_command("run", model, keywords), charts)
        if log is True:
            with open(keywords["log"], "rb") as file:
                result._log = file.read()
        elif log:
            result._log = os.path.abspath(log)
    return result


@overload
def experiment(model: keys.Path | None = None, **keywords: Unpack[keys.Experiment]) -> Study: ...
@overload
def experiment(model: keys.Path | None = None, **keywords: Unpack[keys.PrintedExperiment]) -> str: ...
def experiment(model: keys.Path | None = None, **keywords: Any) -> Study | str:
    """Runs replications, as `puck experiment` does. With `format`, `output`, `shard` or `slurm` it gives a text.

    A list in `set` makes a scenario for each value, and several lists are crossed. `fill` fills arrays in all
    scenarios. `scenarios` is a CSV file, a frame, or a list of dictionaries.
    """
    is_table = keywords.get("scenarios") is not None and not isinstance(keywords["scenarios"], (str, os.PathLike))
    if keywords.get("slurm") and (is_table or "text" in keywords):
        raise UsageError("the jobs of Slurm need the model and the scenarios as files")
    with ExitStack() as stack:
        if is_table:
            table, keywords["scenarios"] = keywords["scenarios"], stack.enter_context(_scratch("scenarios.csv"))
            with open(keywords["scenarios"], "w", encoding="utf-8") as file:
                file.write(as_csv(table))
        command = _command("experiment", model, keywords)
        if _is_printed(keywords, "shard", "slurm"):
            reply = printed(*command)
            return reply.remarks if keywords.get("slurm") else reply.output
        return results(_native.obey(*command, True, False), Study)


@overload
def merge(*folders: keys.Path, **keywords: Unpack[keys.Merge]) -> Study: ...
@overload
def merge(*folders: keys.Path, **keywords: Unpack[keys.PrintedMerge]) -> str: ...
def merge(*folders: keys.Path, **keywords: Any) -> Study | str:
    """The study of the replications that `out=` has left in these folders."""
    words = ["experiment", "merge", *options(keywords), "--", *map(os.fsdecode, folders)]
    if _is_printed(keywords):
        return printed(words).output
    return results(_native.obey(words, None, "", True, False), Study)


@overload
def fit(observations: Any, **keywords: Unpack[keys.Fit]) -> Fit: ...
@overload
def fit(observations: Any, **keywords: Unpack[keys.PrintedFit]) -> str: ...
def fit(observations: Any, **keywords: Any) -> Fit | str:
    """Fits distributions to a CSV file, a frame, or some numbers in the order in which they were made."""
    if isinstance(observations, (str, os.PathLike)):
        file, text = os.fsdecode(observations), None
    elif hasattr(observations, "columns") or isinstance(observations, Mapping):
        file, text = "the observations", as_csv(observations)
    else:
        file, text = "the observations", as_csv({getattr(observations, "name", None) or "value": observations})
    words = ["fit", *options(keywords), "--", file]
    if _is_printed(keywords):
        return printed(words, text).output
    return results(_native.obey(words, text, "", True, False), Fit)


def check(model: keys.Path | None = None, **keywords: Unpack[keys.Outside]) -> list[Diagnostic]:
    """A model's first 200 errors, warnings and notes. It is not run, and its errors raise nothing."""
    reply = _native.obey(*_command("check", model, keywords), False, False)
    check_use(reply)
    return [diagnostic_of(message) for message in reply.messages]


def expand(model: keys.Path | None = None, **keywords: Unpack[keys.Expand]) -> str:
    """The kernel statements that a model stands for or, with `source=True`, its own text."""
    return printed(*_command("expand", model, keywords)).output


def header(model: keys.Path | None = None, **keywords: Unpack[keys.Outside]) -> str:
    """The C header for a model's library."""
    return printed(*_command("header", model, keywords)).output


def animate_words(words: list[str], text: str | None, keyboard: str = "") -> Animation:
    reply = _native.obey(words, text, keyboard, True, False)
    # A run that has failed still has its film, which tells of the error.
    warn(judge(reply) if reply.results is None else map(diagnostic_of, reply.messages))
    assert reply.results is not None
    return Animation(reply.results.render("html"))


def animate(model: keys.Path | None = None, **keywords: Unpack[keys.Animate]) -> Animation:
    """A page that plays a model or a Proof trace. It is written to a file only with `output`."""
    output = keywords.get("output")
    animation = animate_words(*_command("animate", model, keywords))
    if output is not None:
        animation.save(output)
    return animation


def fom(*models: keys.Path, **keywords: Unpack[keys.Outside]) -> str:
    """An HLA federation object model for the topics that the models name."""
    return printed(["fom", *options(keywords), "--", *map(os.fsdecode, models)]).output


def federate(*models: keys.Path, **keywords: Unpack[keys.Federate]) -> str:
    """Runs models as the federates of one simulation, and gives what they print. `options` go to each."""
    rest = keywords.pop("options", ())
    return printed(["federate", *options(keywords), *map(os.path.abspath, models), "--", *rest]).output
