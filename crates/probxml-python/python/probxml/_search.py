"""Search for words and phrases in recognised text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _chance, _hits, _native, _options
from ._chance import Chance
from ._documents import Source
from ._errors import ArgumentError, report, skipped
from ._hits import Hit, Hits
from ._options import SearchOptions
from ._progress import Progress, reporter
from ._queries import _sources
from ._views import Views

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class HitReading:
    """One reading of a letter, a word or a line."""

    text: str | None
    """`None` for what the scores leave over: some other letter or word."""
    chance: Chance
    """The probability of the reading."""
    hit: Chance
    """The probability of the hit if this is the reading."""


@dataclass(frozen=True)
class HitChoice:
    """A choice between readings that a hit depends on."""

    path: str
    """The path of the word's or line's element."""
    id: str
    """That element's id."""
    context: str
    """The word or line, with brackets around what is chosen: `har[b]our`."""
    expected_shift: float
    """How far the hit's probability moves, on average, when this choice is settled."""
    readings: tuple[HitReading, ...]
    """The recogniser's own first."""


@dataclass(frozen=True)
class HitExplanation:
    """A hit, and why it has its probability."""

    hit: Hit
    choices: tuple[HitChoice, ...]
    """Those with the largest expected shift first."""


def search(
    text: str | Iterable[str],
    source: Source | Views | None = None,
    *,
    views: Views | None = None,
    top: int | None = None,
    keep_going: bool = False,
    progress: Progress = False,
    **options: Unpack[SearchOptions],
) -> Hits:
    """The places in OCR or speech output where a match may begin, the most probable first.

    Args:
        text: A word or a phrase, or any number of them. Case and punctuation do not count.
        source, views, keep_going, progress: As for `query`. Views are searched only if there is no
            source, and one must hold every line, as `//line` does with `transcript=True`.
        top: Return only this many hits, over all files and queries.

    Keyword Args:
        regex: Read each term as a pattern for a whole word.
        gap: Allow this many other words between two terms.
        min_prob: Leave out the hits below this probability.
        exact: Compute a `Fraction` for each hit as well.
        format, scale, floor, strict, dtd, encoding: As for `query`.
    """
    _options.check(options, SearchOptions)
    queries = listed(text)
    prepared = _native.Search(queries, searching(options, top))
    sources = _sources(source, views, keep_going, options).reporting(reporter(progress))
    rows, notes, failures = prepared.hits(sources)
    said = report(notes + skipped(failures))
    return Hits(rows, queries, bool(options.get("exact")), said, tuple(failures))


def explain_hit(
    text: str,
    source: Source | Views,
    hit: Hit | str | None = None,
    **options: Unpack[SearchOptions],
) -> HitExplanation:
    """The choices behind a hit's probability, with the options of `search`.

    Args:
        source: The hit's file, or views that a search can use.
        hit: A `Hit`, or its path or id. The default is the most probable.
    """
    _options.check(options, SearchOptions)
    prepared = _native.Search([text], searching(options, None))
    wanted = hit.path if isinstance(hit, Hit) else hit
    row, choices, notes = prepared.explain(_sources(source, None, False, options), wanted)
    report(notes)
    return HitExplanation(
        _hits.hit(row, [text]),
        tuple(
            HitChoice(path, element, context, shift, tuple(map(_reading, readings)))
            for path, element, context, shift, readings in choices
        ),
    )


def listed(text: str | Iterable[str]) -> list[str]:
    """The queries, of which there must be one at least."""
    queries = [text] if isinstance(text, str) else list(text)
    if not queries:
        raise ArgumentError("the list of queries is empty")
    return queries


def searching(options: Mapping[str, Any], top: int | None) -> dict[str, object]:
    """The options for searching, with their defaults."""
    least = options.get("min_prob")
    return {
        "regex": bool(options.get("regex")),
        "gap": _options.whole("gap", options.get("gap", 0)),
        "exact": bool(options.get("exact")),
        "min_prob": None if least is None else str(least),
        "top": None if top is None else _options.whole("top", top),
    }


def _reading(row: _native._Reading) -> HitReading:
    text, chance, hit = row
    return HitReading(text, Chance(*_chance.parts(chance)), Chance(*_chance.parts(hit)))
