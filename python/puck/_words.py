"""From keywords to the words of a command line."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ._errors import UsageError

_SLX = re.compile(r"^[ \t]*(\w+[ \t]+)*module\s+\w+\s*\{", re.MULTILINE)
_OPTIONS = {"measures": "measure"}


def is_several(value: object) -> bool:
    """NumPy's arrays of no dimension claim to be iterable."""
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def source(model: object, keywords: dict[str, Any]) -> tuple[str, str | None]:
    """The file's name, and any text that stands in for it. The keywords about those are taken out."""
    text, language = keywords.pop("text", None), keywords.pop("language", None)
    if language not in (None, "gpss", "slx"):
        raise UsageError(f"the languages are gpss and slx, not {language}")
    if model is None and text is None:
        raise TypeError("a model is needed: a path, or text=")
    if model is None:
        return "model.slx" if language == "slx" or language is None and _SLX.search(text) else "model.gps", text
    if not isinstance(model, (str, os.PathLike)):
        raise TypeError(f"a model is a path, not {type(model).__name__}")
    if "\n" in (name := os.fsdecode(model)):
        raise UsageError("that looks like a model's text; give it as text=")
    if language is not None:
        raise UsageError("language= goes with text= alone; a file's name says which language it is in")
    return name, text


def plain(value: Any) -> str:
    """A number with all its digits, whether it is Python's or NumPy's."""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    value = value.item() if hasattr(value, "item") else value
    return str(int(value)) if isinstance(value, bool) else str(value)


def _cells(values: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Any]]:
    if not is_several(values):
        yield place, values
        return
    # A frame would give the names of its columns.
    for index, inner in enumerate(values.to_numpy() if hasattr(values, "to_numpy") else values, 1):
        yield from _cells(inner, (*place, index))


def elements(name: str, values: Any, is_slx: bool) -> Iterator[tuple[str, Any]]:
    """Each element of an array under its name in the model, counted from 1. One value keeps the name."""
    if isinstance(values, (Mapping, set, frozenset)):
        raise UsageError(f"{name} takes a value, a list, an array or a frame, not a {type(values).__name__}")
    for place, value in _cells(values):
        if is_slx or not place:
            yield name + "".join(f"[{index}]" for index in place), value
        else:
            yield f"{name}({','.join(map(str, place))})", value


def _settings(keywords: dict[str, Any], is_slx: bool, sweeps: bool) -> Iterator[str]:
    def item(value: Any) -> str:
        return plain(value).replace(",", "\\,")

    for name, values in (keywords.pop("fill", None) or {}).items():
        yield from (f"--set={element}={item(value)}" for element, value in elements(name, values, is_slx))
    for name, values in (keywords.pop("set", None) or {}).items():
        if sweeps and is_several(values) and getattr(values, "ndim", 1) == 1:
            values = list(values)
            if not values:
                raise UsageError(f"{name} has no values to try")
            if not any(map(is_several, values)):
                yield f"--set={name}={','.join(map(item, values))}"
                continue
        yield from (f"--set={element}={item(value)}" for element, value in elements(name, values, is_slx))


def is_slx(file: str) -> bool:
    return file.lower().endswith(".slx")


def options(keywords: Mapping[str, Any], file: str = "", sweeps: bool = False) -> list[str]:
    """With `sweeps`, a flat list in `set` holds values to try, and not the elements of an array."""
    rest = dict(keywords)
    words = list(_settings(rest, is_slx(file), sweeps))
    for name, value in rest.items():
        option = "--" + _OPTIONS.get(name, name).replace("_", "-")
        if value is True:
            words.append(option)
        elif name == "shard" and isinstance(value, tuple):
            words.append(f"{option}={value[0]}/{value[1]}")
        elif value is not None and value is not False:
            words.extend(f"{option}={plain(one)}" for one in (value if is_several(value) else [value]))
    return words


def as_keywords(message: str) -> str:
    """The command's complaint, with its options spelt as keywords."""

    def keyword(option: re.Match[str]) -> str:
        name = option[1].replace("-", "_")
        return next((own for own, known in _OPTIONS.items() if known == name), name)

    message = re.sub(r"\n+ *tip: to pass .*", "", message)
    return re.sub(r"(?<![\w-])--([a-z][a-z-]*)(?: \[?<[^>]*>\]?)?", keyword, re.sub(r"\n+ *tip:", ";", message))
