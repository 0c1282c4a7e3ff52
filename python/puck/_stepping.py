"""A run that moves when it is told to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from . import _native
from ._calls import judge, warn
from ._errors import ModelError, UsageError, diagnostic_of
from ._results import Result
from ._words import elements, is_slx, options, plain, source

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _keywords as keys


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        text, fields = failure.args
        if fields is None:
            raise UsageError(text) from None
        error = diagnostic_of(fields)
        raise ModelError(error.annotated or text, [error]) from None


class Run:
    """A model in motion. Make one with `puck.start`."""

    def __init__(self, native: _native.Run, file: str) -> None:
        self._native = native
        self._file = file

    @property
    def clock(self) -> float:
        return self._native.clock()

    @property
    def finished(self) -> bool:
        return self._native.is_finished()

    @property
    def parameters(self) -> list[str]:
        """The names that `set=` takes."""
        return self._native.parameters()

    def step(self, count: int = 1) -> Run:
        """Executes that many blocks or statements, or fewer if the run ends."""
        with _explained():
            self._native.step(count)
        return self

    def until(self, time: float) -> Run:
        """Runs to the first move at or after that time, and stops in front of it; or to the end."""
        with _explained():
            self._native.until(time)
        return self

    def ask(self, expression: str) -> Any:
        """The value of an expression of the model's language, such as `Q(LOBBY)`. The run stays as it was."""
        with _explained():
            return self._native.ask(expression)

    def __getitem__(self, figure: str) -> float:
        """A statistic as it stands now, such as `queues.LOBBY.average_time`."""
        with _explained():
            return self._native.figure(figure)

    def set(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Run:
        """Changes variables, savevalues, arrays and matrices. A text is an expression of the model's language."""
        given = {**(values or {}), **more}
        each = (one for name, value in given.items() for one in elements(name, value, is_slx(self._file)))
        with _explained():
            self._native.assign([(name, _expression(value)) for name, value in each])
        return self

    def clone(self) -> Run:
        """It goes on by itself from the same state, with the same random numbers."""
        return Run(self._native.copy(), self._file)

    __copy__ = clone

    def __deepcopy__(self, memo: object) -> Run:
        return self.clone()

    def finish(self) -> Result:
        """Runs to the end."""
        with _explained():
            results, files = self._native.finish()
        result = Result(results)
        result.files = files
        return result

    def __repr__(self) -> str:
        return f"<a run of {self._file}, {'finished ' * self.finished}at {self.clock:g}>"


def _expression(value: Any) -> str:
    """GPSS/H has no exponents."""
    text = plain(value)
    if isinstance(value, str) or "e" not in text:
        return text
    from decimal import Decimal

    return format(Decimal(text), "f")


def start(model: keys.Path | None = None, **keywords: Unpack[keys.Start]) -> Run:
    """A run before its first step. It is interpreted, has no keyboard, and keeps the files that it writes."""
    rest: dict[str, Any] = dict(keywords)
    file, text = source(model, rest)
    if "library" in rest:
        raise TypeError("a run that can be cloned cannot call a C library")
    reply, native = _native.start(["repl", *options(rest, file), "--", file], text)
    warn(judge(reply))
    assert native is not None
    return Run(native, file)
