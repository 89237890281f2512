"""Queries over documents and views."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _chance, _native, _options
from ._answers import Answers
from ._chance import Chance
from ._documents import Source, inputs
from ._errors import ArgumentError, report, skipped
from ._options import AnswerOptions, ChanceOptions
from ._progress import Progress, reporter
from ._views import View, ViewFolder, Views, open_views

if TYPE_CHECKING:
    from typing_extensions import Unpack


def query(
    xpath: str,
    source: Source | Views | None = None,
    *,
    views: Views | None = None,
    top: int | None = None,
    keep_going: bool = False,
    progress: Progress = False,
    **options: Unpack[AnswerOptions],
) -> Answers:
    """The nodes that `xpath` selects in some world, the most probable first.

    Args:
        source: The path of an XML file, index, folder or archive; XML as bytes; a `Document`; or a
            list of these. Or views: a `ViewFolder`, a `View` or a list of them.
        views: Views, or the path of their folder. With a source too, they are used where they are
            fresh and have a plan.
        top: Return only this many answers, over all files.
        keep_going: Skip a bad file with a warning, and list it in `Answers.failures`.
        progress: `True` for a bar on standard error, or a function that takes the number of files
            that are done, and of all.

    Keyword Args:
        min_prob: Leave out the answers below this probability.
        exact: Compute a `Fraction` for each answer as well.
        given: Evidence: one or more queries that have an answer, or with `not(…)` none.
        namespaces: A URI for each prefix, which otherwise means what it does in the document.
        preview: Keep a line of each answer's content. On by default.
        xml: Keep each answer's whole subtree.
        columns: Attributes of each answer or its ancestors, by name, as `{"line": "../@ID"}`.
        approximate: Estimate from random worlds, within `error` with `confidence`, from `seed`.
        format: Read XML as this format, such as `alto`, instead of recognising it.
        transcript: Read OCR or speech output as its transcript of pages, lines and words.
        model: What `calibrate` returned, or its file. A model of text implies `transcript`.
        rules, scale, floor, strict, dtd, encoding, state_budget, strategy, budget: As the command
            line's flags of these names.
    """
    _options.check(options, AnswerOptions)
    compiled = _native.Query(xpath, _options.evaluation({"preview": True, "top": top, **options}))
    sources = _sources(source, views, keep_going, options).reporting(reporter(progress))
    columns, notes, failures = compiled.answers(sources)
    said = report(notes + skipped(failures))
    return Answers(columns, said, tuple(failures), _options.estimate(options))


def any_answer(
    xpath: str,
    source: Source | Views | None = None,
    *,
    views: Views | None = None,
    progress: Progress = False,
    **options: Unpack[ChanceOptions],
) -> Chance:
    """The probability that `xpath` has any answer. The arguments are those of `query`."""
    _options.check(options, ChanceOptions)
    compiled = _native.Query(xpath, _options.evaluation(options))
    sources = _sources(source, views, False, options).reporting(reporter(progress))
    chance, notes = compiled.any_answer(sources)
    report(notes)
    return Chance(*_chance.parts(chance, _options.estimate(options)))


def set_threads(count: int | None) -> None:
    """Sets how many threads this process works on. `None`, the default, is one for each core."""
    if count is not None and not 1 <= count <= 1024:
        raise ArgumentError(f"the number of threads must be from 1 to 1024, not {count}")
    _native.set_threads(count or 0)


def _sources(
    source: Any, views: Views | None, keep_going: bool, options: Mapping[str, Any]
) -> _native.Sources:
    first = source[0] if isinstance(source, list | tuple) and source else source
    if isinstance(first, View) or isinstance(source, ViewFolder):
        if views is not None:
            raise ArgumentError("views are given twice: as the source, and as views=")
        source, views = None, source
    return _native.Sources(
        [] if source is None else inputs(source, options),
        _options.reading(options),
        None if views is None else open_views(views),
        bool(keep_going),
    )
