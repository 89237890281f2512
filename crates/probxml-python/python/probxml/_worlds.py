"""Possible worlds, and the choices behind one answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native, _options
from ._chance import Chance, parts
from ._documents import Document, one_document
from ._options import Path, WorldOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, repr=False)
class World(Chance):
    """One run of a document's random choices, with its probability given the evidence."""

    xml: str
    """The world as ordinary XML."""


@dataclass(frozen=True, repr=False)
class Outcome(Chance):
    """One way that a choice can fall, with the probability that it does."""

    keeps: tuple[str, ...]
    """The paths of the first three nodes that it keeps."""
    preview: str
    """The start of their content. For an event it is `true` or `false`."""
    answer: Chance
    """The probability of the answer if the choice falls this way."""


@dataclass(frozen=True)
class Choice:
    """One random choice of a document."""

    kind: str
    """`mux`, `exp`, `ind` or `event`. An `ind` makes one choice for each child."""
    path: str
    """The path of the element whose children it chooses, or the name of the event."""
    expected_shift: float
    """How far the answer's probability moves, on average, when this choice is settled."""
    outcomes: tuple[Outcome, ...]
    """The ways that it can fall."""


@dataclass(frozen=True, repr=False)
class Explanation(Chance):
    """One answer with its probability, and the choices that it depends on."""

    path: str
    id: str
    choices: tuple[Choice, ...]
    """The one most worth checking first."""


def explain(
    xpath: str,
    source: Path | bytes | Document,
    answer: str | None = None,
    *,
    top: int | None = None,
    **options: Unpack[WorldOptions],
) -> Explanation:
    """The `top` choices behind the answer with this path or id, or else the most probable one."""
    _options.check(options, WorldOptions)
    compiled = _native.Query(xpath, _options.evaluation({"top": top, **options}))
    chance, path, node_id, found = compiled.explain(one_document(source, options), answer)
    choices = []
    for kind, place, shift, ways in found:
        outcomes = (
            Outcome(*parts(own), tuple(keeps), preview, Chance(*parts(then)))
            for keeps, preview, own, then in ways
        )
        choices.append(Choice(kind, place, shift, tuple(outcomes)))
    return Explanation(*parts(chance), path, node_id, tuple(choices))


def sample(
    source: Path | bytes | Document,
    count: int = 1,
    *,
    seed: int = 0,
    **options: Unpack[WorldOptions],
) -> list[World]:
    """Independent random worlds that agree with the evidence. A seed always gives the same."""
    _options.check(options, WorldOptions)
    worlds = one_document(source, options).sample(
        _options.whole("count", count), _options.whole("seed", seed), _options.evaluation(options)
    )
    return [World(*parts(chance), xml) for chance, xml in worlds]


def most_likely(source: Path | bytes | Document, **options: Unpack[WorldOptions]) -> World:
    """The most probable run. A world that several runs lead to may be more probable than it."""
    _options.check(options, WorldOptions)
    chance, xml = one_document(source, options).most_likely(_options.evaluation(options))
    return World(*parts(chance), xml)
