"""A progress bar on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import TypeAlias

Report: TypeAlias = Callable[[int, int], object]
Progress: TypeAlias = bool | Report
"""`True` for a bar, or a function that takes the number of files that are done, and of all."""

# Work that ends sooner than this many seconds shows no bar.
_PATIENCE = 0.5
_WIDTH = 30


def reporter(progress: Progress) -> Report | None:
    """What the compiled module calls, about ten times a second and after the last file."""
    if callable(progress):
        return progress
    return _Bar() if progress else None


def line(done: int, total: int, seconds: float) -> str:
    """The bar with the files done, their rate, and the time that is left."""
    filled, rate = _WIDTH * done // total, done / seconds
    bar = "█" * filled + "░" * (_WIDTH - filled)
    return f"{bar} {done}/{total} files, {rate:.0f}/s, {(total - done) / rate:.0f}s left"


class _Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= _PATIENCE:
            end = "\n" if done == total else ""
            print(f"\r{line(done, total, seconds):<79}", end=end, file=sys.stderr, flush=True)
