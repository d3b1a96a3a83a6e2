"""The progress bar of a long run."""

import os
import sys
import time
import warnings
from typing import Any

from .. import _core

_DELAY = 1.0  # seconds before a run counts as long
_USUAL_COLUMNS = 80


class Progress:
    """A bar: at once if `wanted`, and if None, for a long run on a terminal or in a notebook."""

    def __init__(self, run: _core.Run, wanted: bool | None) -> None:
        self._run = run
        self._bar: Any = _open_bar(0.0) if wanted else None
        self._undecided = wanted is None
        self._started = time.monotonic()

    def tick(self) -> None:
        if self._undecided and time.monotonic() - self._started > _DELAY:
            self._undecided = False
            if _in_notebook() or (sys.stderr is not None and sys.stderr.isatty()):
                self._bar = _open_bar(self._fraction())
        if self._bar is not None:
            self._bar.update(max(self._fraction() - self._bar.n, 0.0))

    def close(self) -> None:
        if self._bar is not None:
            if self._run.finished():
                self._bar.n = 1.0
            self._bar.close()

    def _fraction(self) -> float:
        return min(self._run.progress(), 0.999)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _open_bar(fraction: float) -> Any:
    with warnings.catch_warnings():  # without ipywidgets it warns, and falls back on text
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm.auto import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # no thread that outlives the call

    layout = "solving {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    size = {"ncols": _columns() - 1, "nrows": 24}  # tqdm draws nothing on a terminal of size 0
    if any(base.__module__ == "tqdm.notebook" for base in Bar.__mro__):
        size = {}  # a widget, which would take the columns for pixels
    return Bar(total=1.0, initial=fraction, bar_format=layout, file=sys.stderr, miniters=0, **size)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS
    except (OSError, ValueError, AttributeError):  # a file or a notebook
        return _USUAL_COLUMNS
