"""The results of an experiment, and of a fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ._errors import Diagnostic, UsageError, diagnostic_of
from ._frames import frame
from ._results import Rendered, missing

if TYPE_CHECKING:
    from pandas import DataFrame


class Estimate(NamedTuple):
    """A measure's mean in one scenario. One observation gives no interval."""

    scenario: str
    settings: dict[str, Any]
    observations: int
    mean: float
    half_width: float | None
    low: float | None
    high: float | None


def _ends(row: Mapping[str, Any]) -> dict[str, float | None]:
    if row["half_width"] is None:
        return {"low": None, "high": None}
    return {"low": row["mean"] - row["half_width"], "high": row["mean"] + row["half_width"]}


class Study(Rendered):
    """An experiment. `study[measure]` has an estimate for each scenario in which that has a value."""

    def _frame(self, rows: Iterable[Mapping[str, Any]]) -> DataFrame:
        """Each row gets its scenario's title in place of the index, and the settings that tell it apart."""
        scenarios = self.data["scenarios"]
        names = [name for name in scenarios[0]["settings"] if self._is_shown(name)]

        def titled(row: Mapping[str, Any]) -> dict[str, Any]:
            own = scenarios[row["scenario"]]
            settings = {f"set_{name}" if name in row else name: own["settings"][name] for name in names}
            rest = {name: value for name, value in row.items() if name != "scenario"}
            return {"scenario": own["title"], **settings, **rest}

        return frame(map(titled, rows))

    def _is_shown(self, name: str) -> bool:
        first, *others = (scenario["settings"][name] for scenario in self.data["scenarios"])
        return not name.endswith((")", "]")) or any(other != first for other in others)

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(estimate["measure"] for estimate in self.data["estimates"]))

    def __getitem__(self, measure: str) -> list[Estimate]:
        def estimate(row: Mapping[str, Any]) -> Estimate:
            own = self.data["scenarios"][row["scenario"]]
            return Estimate(own["title"], own["settings"], row["count"], row["mean"], row["half_width"], **_ends(row))

        if measure not in self.measures:
            raise missing("measure", measure, self.measures)
        return [estimate(row) for row in self.data["estimates"] if row["measure"] == measure]

    @property
    def estimates(self) -> DataFrame:
        """A row for each measure in each scenario."""
        return self._frame({**row, **_ends(row)} for row in self.data["estimates"])

    @property
    def differences(self) -> DataFrame:
        """The same for each scenario less a baseline, paired by replication."""
        titles = [scenario["title"] for scenario in self.data["scenarios"]]
        rows = self.data["differences"]
        return self._frame({**row, "baseline": titles[row["baseline"]], **_ends(row)} for row in rows)

    @property
    def replications(self) -> DataFrame:
        """A row for each run or batch, with a column for each measure."""
        return self._frame(
            {"scenario": run["scenario"], "replication": run["replication"], **run["measures"], "error": run["error"]}
            for run in self.data["each"]
        )

    @property
    def series(self) -> DataFrame:
        """With `series=STEP`: each entity's average in every interval, across the replications."""
        if "series" not in self.data:
            raise UsageError("the experiment has no series; give series=STEP")
        return self._frame(
            {**{name: course[name] for name in ("scenario", "entity", "figure")}, **interval, **_ends(interval)}
            for course in self.data["series"]
            for interval in course["intervals"]
        )

    @property
    def best(self) -> dict[str, Any] | None:
        """The settings that a decision has chosen, or None if it has found none."""
        if "decision" not in self.data:
            raise UsageError("the experiment has made no decision; give minimise= or maximise=")
        index = self.data["decision"]["best"]
        return None if index is None else dict(self.data["scenarios"][index]["settings"])

    @property
    def warnings(self) -> list[Diagnostic]:
        return [diagnostic_of(warning) for warning in self.data["warnings"]]


class Fit(Rendered):
    """Distributions for some observations, with the best first."""

    @property
    def fits(self) -> DataFrame:
        """A row for each family, with the operand that draws from it in each language."""
        return frame(
            {
                **{name: fit[name] for name in ("family", "parameters", "log_likelihood", "aic", "distance")},
                "p": fit["chi_square"] and fit["chi_square"]["p"],
                **fit["operands"],
            }
            for fit in self.data["fits"]
        )

    @property
    def best(self) -> dict[str, Any]:
        """Its `family`, `parameters` and `operands`, among others."""
        return dict(self.data["fits"][0])

    @property
    def warnings(self) -> list[Diagnostic]:
        return [Diagnostic("warning", message) for message in self.data["warnings"]]
