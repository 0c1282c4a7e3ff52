"""The keywords of each function, for editors and type checkers. Nothing imports this while running."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
Several: TypeAlias = str | Iterable[str]
Format: TypeAlias = Literal["table", "classic", "json", "csv", "html"]


class Loading(TypedDict, total=False):
    text: str
    language: Literal["gpss", "slx"]
    dialect: Literal["h", "world"]
    start: int
    no_warn: Several
    max_bytes: int
    max_statements: int
    max_nesting: int
    max_expression_depth: int
    max_definition_depth: int
    max_cells: int
    max_entity: int
    max_transactions: int
    max_standstill: int
    max_output: int


class Outside(Loading, total=False):
    library: Path | Iterable[Path]
    allow_write: Path | Iterable[Path]
    input: str


class Conditions(TypedDict, total=False):
    set: Mapping[str, Any]
    fill: Mapping[str, Any]
    seed: int
    antithetic: bool
    generator: Literal["long", "original"]


class Variation(Conditions, total=False):
    warm_up: float
    replication: int


class Printing(TypedDict, total=False):
    format: Format
    output: Path


class Start(Loading, Variation, total=False): ...


class Expand(Outside, total=False):
    source: bool


class Run(Outside, Variation, total=False):
    measures: Several
    series: float
    log: bool | Path
    charts: bool


class PrintedRun(Run, Printing, total=False): ...


class Animate(Outside, Variation, total=False):
    layout: Path
    blocks: int
    output: Path


class Experiment(Outside, Conditions, total=False):
    replications: int
    measures: Several
    scenarios: Any
    warm_up: float | Literal["auto"]
    batches: int | bool
    precision: float | str
    max_replications: int
    confidence: float | str
    jobs: int
    out: Path
    each: bool
    series: float
    baseline: str | int
    sort: str
    joint: bool
    minimise: str
    maximise: str
    minimize: str
    maximize: str
    subject_to: Several
    indifference: float | str


class PrintedExperiment(Experiment, Printing, total=False):
    shard: str | tuple[int, int]
    slurm: int | bool


class Merge(TypedDict, total=False):
    no_warn: Several


class PrintedMerge(Merge, Printing, total=False): ...


class Fit(TypedDict, total=False):
    column: str | int
    counts: bool


class PrintedFit(Fit, Printing, total=False): ...


class Federate(TypedDict, total=False):
    listen: str
    others: int
    rti: str
    fom: Path | Iterable[Path]
    federation: str
    partner: str | Iterable[str]
    may_leave: bool
    sync: str
    no_sync: bool
    options: Iterable[str]
