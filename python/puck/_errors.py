"""Exceptions, and the messages that they carry."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ._results import Result
    from ._study import Study


class Diagnostic(NamedTuple):
    """An error, a warning or a note about a model."""

    severity: str
    message: str
    file: str | None = None
    line: int | None = None
    name: str | None = None
    """A warning's name, or the language's number."""
    notes: tuple[str, ...] = ()
    help: str | None = None
    annotated: str | None = None
    """All of it with the source marked, as the command shows it."""

    def __str__(self) -> str:
        place = "" if self.line is None else f"{self.file}:{self.line}: "
        return "\n  ".join([place + self.message, *self.notes, *([self.help] if self.help else [])])


def diagnostic_of(fields: str | Mapping[str, Any]) -> Diagnostic:
    """From JSON. The results name no severity, as they list only warnings."""
    given = json.loads(fields) if isinstance(fields, str) else fields
    known = {name: value for name, value in given.items() if name in Diagnostic._fields}
    return Diagnostic(**{"severity": "warning", **known, "notes": tuple(given.get("notes", ()))})


class Error(Exception):
    """The base of Puck's exceptions."""

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would only lead into Puck."""
        return [f"{type(self).__name__}:", *str(self).splitlines()]


class UsageError(Error, ValueError):
    """A keyword, a name or a value does not fit, or a file cannot be read or written."""


class ModelError(Error):
    """The model has errors, or its run has failed."""

    diagnostics: list[Diagnostic]
    result: Result | Study | None
    """The figures up to the error, or the study of the replications that have not failed."""

    def __init__(self, text: str, diagnostics: Iterable[Diagnostic] = (), result: Result | Study | None = None) -> None:
        super().__init__(text.strip())
        self.diagnostics = list(diagnostics)
        self.result = result


class ModelWarning(UserWarning):
    """Something in a model is legal, but almost surely a slip. `no_warn=[name]` silences it."""
