"""The results of one run."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import Diagnostic, UsageError, diagnostic_of
from ._frames import frame, frame_of_log
from ._notebook import scoped

if TYPE_CHECKING:
    from pandas import DataFrame

    from ._keywords import Path

_FORMATS = {".json": "json", ".csv": "csv", ".html": "html", ".txt": "table"}


def missing(noun: str, name: str, known: Iterable[str]) -> KeyError:
    import difflib

    near = difflib.get_close_matches(str(name), list(known), n=1)
    return KeyError(f"there is no {noun} {name}" + "".join(f"; did you mean {other}?" for other in near))


class Rendered:
    """Results that can be had in each of the command's formats."""

    def __init__(self, results: _native.Results) -> None:
        self._render = results.render
        self._json = results.data()

    @cached_property
    def data(self) -> dict[str, Any]:
        """All of it, as `--format json` names it."""
        return dict(json.loads(self._json))

    def to_json(self) -> str:
        return self._render("json")

    def to_csv(self) -> str:
        return self._render("csv")

    def to_html(self) -> str:
        """A whole page, which needs no network."""
        return self._render("html")

    def save(self, path: Path) -> None:
        """The name ends in .json, .csv, .html or .txt, which chooses the format."""
        format = _FORMATS.get(os.path.splitext(path)[1].lower())
        if format is None:
            raise UsageError(f"the name must end in one of {', '.join(_FORMATS)}")
        text = self._render(format)
        with open(path, "w", encoding="utf-8", newline="") as file:
            file.write(text)

    def __repr__(self) -> str:
        return self._render("table").strip("\n")

    def _repr_html_(self) -> str:
        return scoped(self.to_html())

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process has the texts in place of what makes them."""
        texts = {format: self._render(format) for format in _FORMATS.values()}
        return {**self.__dict__, "_render": texts.__getitem__}


class Report(Mapping[str, Any]):
    """The figures of one report, by names such as `queues.LOBBY.average_time`."""

    def __init__(self, sections: list[dict[str, Any]]) -> None:
        self._sections = sections

    @cached_property
    def _figures(self) -> dict[str, Any]:
        figures = {}
        for section in self._sections:
            start = ".".join(part for part in (section["topic"], section["subject"]) if part is not None)
            figures.update({f"{start}.{name}": value for name, value in section["facts"].items()})
            for row in section["rows"]:
                cells = list(row.items())
                figures.update({f"{start}.{cells[0][1]}.{name}": value for name, value in cells[len(cells) > 1 :]})
        return {name: value for name, value in figures.items() if value is not None}

    def __getitem__(self, name: str) -> Any:
        if name not in self._figures:
            raise missing("figure", name, self._figures)
        return self._figures[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return f"<a report on {', '.join(self.topics)}>"

    @property
    def topics(self) -> list[str]:
        return list(dict.fromkeys(section["topic"] for section in self._sections))

    def section(self, topic: str, subject: str | None = None) -> DataFrame:
        """A row for each entity, as in `section("queues")`. With a subject, the rows of that table or matrix."""
        own = [section for section in self._sections if section["topic"] == topic]
        if not own:
            raise missing("section", topic, self.topics)
        subjects = [section["subject"] for section in own]
        if subject is not None:
            own = [section for section in own if section["subject"] == subject]
            if not own:
                raise missing(topic, subject, filter(None, subjects))
        rows = [row for section in own for row in section["rows"]]
        if not rows or subject is None and any(subjects):
            rows = [{topic: one["subject"], **one["facts"]} if one["subject"] else one["facts"] for one in own]
            if not any(subjects):
                return frame(rows)
        table = frame(rows)
        return table.set_index(table.columns[0]).dropna(axis="columns", how="all")

    @property
    def sections(self) -> dict[str, DataFrame]:
        return {topic: self.section(topic) for topic in self.topics}


class Result(Rendered, Report):
    """A run that has ended. Its figures are those of its last report, and the measures that were asked for."""

    exit_code: int
    """What an SLX program has given to `exit`."""
    files: dict[str, str]
    """What a stepped run has written, by name. `puck.run` writes to the disk."""

    def __init__(self, results: _native.Results) -> None:
        Rendered.__init__(self, results)
        self.exit_code = 0
        self.files = {}
        self._log: bytes | str | None = None

    @cached_property
    def _sections(self) -> list[dict[str, Any]]:  # type: ignore[override]
        return self.reports[-1]._sections if self.reports else []

    @cached_property
    def _figures(self) -> dict[str, Any]:
        return {**Report(self._sections)._figures, **self.data.get("measures", {})}

    @cached_property
    def reports(self) -> list[Report]:
        """One for each that the model has made."""
        return [Report(report["sections"]) for report in self.data["reports"]]

    @property
    def output(self) -> str:
        """What the model has printed."""
        return str(self.data["output"])

    @property
    def warnings(self) -> list[Diagnostic]:
        return [diagnostic_of(warning) for warning in self.data["warnings"]]

    @property
    def series(self) -> DataFrame:
        """With `series=STEP`: each entity's average in every interval of the clock."""
        if "series" not in self.data:
            raise UsageError("the run has no series; give series=STEP")
        step, end = self.data["series"]["step"], self.data["series"]["end"]
        rows = (
            (course["entity"], course["figure"], index * step, min((index + 1) * step, end), value)
            for course in self.data["series"]["courses"]
            for index, value in enumerate(course["values"])
        )
        columns = ["entity", "figure", "from", "to", "value"]
        return frame((dict(zip(columns, row, strict=True)) for row in rows), columns)

    @property
    def log(self) -> DataFrame:
        """With `log=True` or a path: a row for each wait, and for each use of equipment."""
        if self._log is None:
            raise UsageError("the run has no log; give log=True")
        if isinstance(self._log, bytes):
            return frame_of_log(self._log)
        with open(self._log, "rb") as file:
            return frame_of_log(file.read())
