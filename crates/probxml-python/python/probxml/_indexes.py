"""One index of many documents."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native, _options
from ._documents import Source, inputs
from ._errors import Error, report, skipped
from ._options import Path, ReadOptions
from ._progress import Progress, reporter

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class IndexReport:
    """What `index` did."""

    nbytes: int
    """The size of the index."""
    documents: int
    """How many documents it has."""
    read: int
    """How many of those were new or had changed."""
    dropped: int
    """How many documents of the earlier index are gone or have changed."""
    notes: tuple[str, ...]
    """What reading the documents said."""
    failures: tuple[Error, ...]
    """The error of each document that `keep_going=True` left out."""


def index(
    source: Source,
    path: Path,
    *,
    keep_going: bool = False,
    progress: Progress = False,
    **options: Unpack[ReadOptions],
) -> IndexReport:
    """Writes one index of files, folders and archives. Its path is then a source like any other.

    Called again, it reads only the files that have changed.
    """
    _options.check(options, ReadOptions)
    reading = _options.reading(options)
    sources = _native.Sources(inputs(source, options), reading, None, bool(keep_going))
    sources = sources.reporting(reporter(progress))
    counts, notes, failures = sources.write_index(os.fsdecode(path), False)
    return IndexReport(*counts, report(notes + skipped(failures)), tuple(failures))
