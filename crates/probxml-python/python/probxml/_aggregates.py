"""Counts, sums, minima and maxima of answers, and counts of hits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _native, _options, _search
from ._documents import Source
from ._errors import ArgumentError, report, skipped
from ._options import AggregateOptions, CountOptions, GroupOptions
from ._progress import Progress, reporter
from ._queries import _sources
from ._statistics import Aggregate, Aggregates, Layout
from ._views import Views

if TYPE_CHECKING:
    from typing_extensions import Unpack


def aggregate(
    xpath: str,
    source: Source | Views | None = None,
    *,
    views: Views | None = None,
    progress: Progress = False,
    **options: Unpack[AggregateOptions],
) -> Aggregate:
    """The mean, variance and distribution of `count(q)`, `sum(q)`, `min(q)` or `max(q)`.

    It is over all the documents together. The arguments are those of `query`.
    """
    _options.check(options, AggregateOptions)
    return _rows(xpath, None, _sources(source, views, False, options), progress, options)[0]


def aggregate_by(
    xpath: str,
    source: Source | Views | None = None,
    *,
    by: str,
    views: Views | None = None,
    keep_going: bool = False,
    progress: Progress = False,
    **options: Unpack[GroupOptions],
) -> Aggregates:
    """As `aggregate`, for each file or each group.

    Args:
        by: `"file"`, or a query. Each node that it selects is a group of the answers at or below.

    Keyword Args:
        columns: Attributes of each group or its ancestors, by name, as `{"line": "@ID"}`.
    """
    _options.check(options, GroupOptions)
    return _rows(xpath, by, _sources(source, views, keep_going, options), progress, options)


def count_hits(
    text: str | Iterable[str],
    source: Source | Views | None = None,
    *,
    by: str | None = None,
    views: Views | None = None,
    keep_going: bool = False,
    progress: Progress = False,
    **options: Unpack[CountOptions],
) -> Aggregates:
    """How many hits `search` has in the true text: one row for each query, over all the files.

    Args:
        by: `"file"`, `"page"` or `"line"`, for one row for each of these and each query.
        keep_going: As for `search`. It needs `by`, since one bad file makes a total unknown.
    """
    _options.check(options, CountOptions)
    if keep_going and by is None:
        raise ArgumentError("keep_going needs by=, since one bad file makes a total unknown")
    queries = _search.listed(text)
    prepared = _native.Search(queries, _search.searching(options, None))
    sources = _sources(source, views, keep_going, options).reporting(reporter(progress))
    rows, notes, failures = prepared.count(sources, by)
    known = {None: 1, "file": 2, "page": 3}.get(by and by.strip().removeprefix("//"), 5)
    labels = ("query", "file", "page", "path", "id")[:known]
    shape = Layout(labels, bool(options.get("exact")), queries=queries)
    return Aggregates(rows, shape, report(notes + skipped(failures)), tuple(failures))


def layout(compiled: _native.Aggregate, options: Mapping[str, Any]) -> Layout:
    """What the rows of an aggregate by files or by groups have."""
    has_groups, columns = compiled.parts()[2] is not None, tuple(options.get("columns") or ())
    if columns and not has_groups:
        raise ArgumentError("columns are attributes of groups, so by= must be a query")
    labels = ("file", "path", "id", "group_probability") if has_groups else ("file",)
    return Layout(labels, bool(options.get("exact")), columns)


def _rows(
    xpath: str,
    by: str | None,
    sources: _native.Sources,
    progress: Progress,
    options: Mapping[str, Any],
) -> Aggregates:
    compiled = _native.Aggregate(xpath, by, _options.evaluation(options))
    shape = layout(compiled, options)
    rows, notes, failures = compiled.rows(sources.reporting(reporter(progress)))
    return Aggregates(rows, shape, report(notes + skipped(failures)), tuple(failures))
