"""Calls a command in this process, and turns its reply into results, warnings and exceptions."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

from . import _native
from ._errors import Diagnostic, ModelError, ModelWarning, UsageError, diagnostic_of
from ._words import as_keywords

if TYPE_CHECKING:
    from ._results import Result
    from ._study import Fit, Study

Kind = TypeVar("Kind", "Result", "Study", "Fit")


def warn(messages: Iterable[Diagnostic]) -> None:
    """They are laid at the door of the first caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        name = f" [{message.name}]" if message.name else ""
        warnings.warn(f"{message}{name}", ModelWarning, stacklevel=level)


def check_use(reply: _native.Reply) -> None:
    if reply.misuse is not None:
        kind = TypeError if reply.misuse.startswith("unexpected argument") else UsageError
        raise kind(as_keywords(reply.misuse))


def judge(reply: _native.Reply, result: Result | Study | None = None) -> list[Diagnostic]:
    """Raises if the command has failed. An SLX program's own exit code is no failure."""
    check_use(reply)
    messages = [diagnostic_of(message) for message in reply.messages]
    errors = [message for message in messages if message.severity == "error"]
    if errors:
        raise ModelError("\n".join(error.annotated or str(error) for error in errors), messages, result)
    if reply.code != 0 and any(line.startswith("error") for line in reply.remarks.splitlines()):
        failures = result.data.get("failures", []) if result is not None else []
        raise ModelError(reply.remarks, messages + [Diagnostic("error", own["error"]) for own in failures], result)
    return messages


def printed(words: list[str], text: str | None = None, keyboard: str = "") -> _native.Reply:
    reply = _native.obey(words, text, keyboard, False, False)
    warn(message for message in judge(reply) if message.severity == "warning")
    return reply


def results(reply: _native.Reply, kind: Callable[[_native.Results], Kind]) -> Kind:
    from ._study import Fit

    made = None if reply.results is None else kind(reply.results)
    judge(reply, None if isinstance(made, Fit) else made)
    if made is None:
        raise ModelError(reply.remarks)
    if reply.remarks:
        warn(made.warnings)
    return made
