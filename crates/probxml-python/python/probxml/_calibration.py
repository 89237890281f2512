"""Learning from ground truth what scores are worth."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

from . import _native, _options
from ._documents import Source
from ._errors import report
from ._options import Path, ReadOptions
from ._queries import _sources

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Calibration:
    """A model that `calibrate` learnt. Give it, or its file, to any function as `model=`."""

    report: dict[str, Any]
    """How well it does on truth that it was not learnt from, as the command line's JSON has it."""
    notes: tuple[str, ...]
    """What was left out, and why the model may mislead."""

    def __init__(self, learnt: _native.Calibration) -> None:
        self._learnt = learnt
        self._model, figures, notes = learnt.parts()
        self.report = json.loads(figures)
        self.notes = report(notes)

    def to_json(self) -> str:
        """The text of the model's file."""
        return self._model

    def save(self, path: Path) -> None:
        """Writes the model's file. It replaces another model, and no other file."""
        self._learnt.save(os.fspath(path))

    def __repr__(self) -> str:
        return f"<Calibration of {self.report['kind']}>"


def calibrate(source: Source | None, truth: Path, **options: Unpack[ReadOptions]) -> Calibration:
    """Learns what a recogniser gets wrong, or a map from score to probability.

    Args:
        source: The recognised or scored files. `None` if `truth` is a table that has the scores.
        truth: A folder with `NAME.gt.txt`, or corrected PAGE or ALTO, for each `NAME.*`. Or a
            table (`.csv`, `.tsv`, `.jsonl`) of answers with a column `right`.

    Keyword Args:
        format, rules, scale, strict, dtd, encoding: As for `query`.
    """
    _options.check(options, ReadOptions)
    sources = _sources(source, None, False, options)
    return Calibration(_native.Calibration(sources, os.fspath(truth)))
