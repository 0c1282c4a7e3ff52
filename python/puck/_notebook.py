"""Jupyter: results as part of its page, and cells that are models."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._keywords import Path


def scoped(page: str) -> str:
    """The body of a page of results, with a style that reaches nothing else in the notebook."""
    style = page[page.index("<style>") + len("<style>") : page.index("</style>")]
    body = page[page.index("<body>") + len("<body>") : page.rindex("</body>")]
    style = re.sub(r":root|\bbody\b", "&", style)
    return f'<style>.puck-results.puck-results {{ {style} }}</style><div class="puck-results">{body}</div>'


class Animation:
    """A web page that needs no network. A notebook plays it."""

    def __init__(self, html: str) -> None:
        self.html = html

    def save(self, path: Path) -> None:
        with open(path, "w", encoding="utf-8", newline="") as file:
            file.write(self.html)

    def _repr_html_(self) -> str:
        from html import escape

        size = "width: 100%; height: 40rem; border: 0"
        return f'<div><iframe title="Animation" sandbox="allow-scripts" style="{size}" srcdoc="{escape(self.html)}"></iframe></div>'

    def __repr__(self) -> str:
        return "<an animation; save(path) writes its page>"


def _obey_cell(file: str, line: str, cell: str) -> object:
    import shlex

    from . import _native
    from ._calls import printed, results
    from ._commands import animate_words, run_words
    from ._study import Study

    words = shlex.split(line)
    command = words.pop(0) if words[:1] in (["run"], ["experiment"], ["animate"]) else "run"
    words = [command, *words, "--", file]
    if command == "animate":
        return animate_words(words, cell)
    if any(re.match(r"--format|--output|-o", word) for word in words):
        print(printed(words, cell).output, end="")
        return None
    if command == "experiment":
        return results(_native.obey(words, cell, "", True, False), Study)
    return run_words(words, cell)


def load_ipython_extension(shell: Any) -> None:
    """Adds `%%gpss` and `%%slx`. Importing `puck` does that too."""

    def gpss(line: str, cell: str) -> object:
        """Runs the cell as a model in GPSS: %%gpss [run | experiment | animate] [options of that command]"""
        return _obey_cell("cell.gps", line, cell)

    def slx(line: str, cell: str) -> object:
        """Runs the cell as an SLX program: %%slx [run | experiment | animate] [options of that command]"""
        return _obey_cell("cell.slx", line, cell)

    for magic in (gpss, slx):
        shell.register_magic_function(magic, "cell")
