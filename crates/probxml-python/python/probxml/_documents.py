"""Documents, and the things that can stand for them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _options
from ._chance import Chance, parts
from ._errors import ArgumentError, report
from ._options import Path, ReadOptions, WorldOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Input


@dataclass(frozen=True, repr=False)
class Variable(Chance):
    """An independent random variable of a lineage, with the probability that it is true."""

    meaning: str
    """What it stands for, such as `event census`."""


@dataclass(frozen=True)
class Lineage:
    """The formulas of a query on one document, over its events and local choices.

    A formula is the number of a variable or of a gate, with a minus for its negation.
    """

    variables: Mapping[int, Variable]
    gates: Mapping[int, tuple[int, ...]]
    """Each holds when all of its inputs do, whose numbers are lower. Gate 1 has none."""
    answers: Mapping[str, int]
    """For the path of each node that the query may select, when it does."""
    any_answer: int
    evidence: int
    """That the evidence holds. It is no part of the other formulas."""


class Document:
    """A document in memory, or an open index. Reading it once pays when it is queried often.

    `source` is the path of an XML file or an index, or the bytes of one. Answers and errors call
    bytes `name`.
    """

    name: str
    """Its path as given, or the name of its bytes."""
    notes: tuple[str, ...]
    """What reading it said: the format recognised, and any scores that were scaled."""

    def __init__(
        self, source: Path | bytes, *, name: str = "<bytes>", **options: Unpack[ReadOptions]
    ) -> None:
        _options.check(options, ReadOptions)
        inputs = [_input(source, name)]
        self._native = _native.Sources(inputs, _options.reading(options), None, False).open()
        self.name = self._native.name()
        self.notes = report(self._native.notes())

    def __repr__(self) -> str:
        return f"Document({self.name!r})"

    def to_xml(self) -> str:
        """The document in the native format, with its scores as distributional elements."""
        return self._native.to_xml()

    def write_index(self, path: Path) -> int:
        """Writes its index, and returns the size in bytes.

        A file at `path` is replaced atomically, unless it is a document or a view.
        """
        return self._native.write_index(os.fsdecode(path))

    def events(self) -> dict[str, Chance]:
        """Its shared events by name, each with its exact probability."""
        return {name: Chance(*parts(chance)) for name, chance in self._native.events()}

    def lineage(self, xpath: str, **options: Unpack[WorldOptions]) -> Lineage:
        """The formulas behind a query. Nothing is counted, so this works however hard that is."""
        rows, answers, any_answer, evidence = self._native.lineage(xpath, self._evaluation(options))
        variables, gates = {}, {}
        for number, (wires, variable) in enumerate(rows, 1):
            if variable is None:
                gates[number] = tuple(wires)
            else:
                variables[number] = Variable(*parts(variable[1]), variable[0])
        return Lineage(variables, gates, dict(answers), any_answer, evidence)

    def dimacs(
        self,
        xpath: str,
        answer: str | None = None,
        *,
        only_evidence: bool = False,
        **options: Unpack[WorldOptions],
    ) -> str:
        """Weighted DIMACS that counts the probability of any answer, or of this path or id.

        With `given` it counts that and the evidence together; divide by `only_evidence`.
        """
        if only_evidence and answer is not None:
            raise ArgumentError("only_evidence takes no answer")
        return self._native.dimacs(xpath, answer, only_evidence, self._evaluation(options))

    def _evaluation(self, options: Mapping[str, Any]) -> dict[str, object]:
        _options.check(options, WorldOptions)
        inputs(self, options)  # Refuses options for reading.
        return _options.evaluation(options)


Source: TypeAlias = Path | bytes | Document | Iterable[Path | bytes | Document]
"""The path of an XML file, index or folder; XML or an index as bytes; a Document; or several."""


def inputs(source: Source, options: Mapping[str, Any]) -> list[_Input]:
    """What the compiled module takes for `source`."""
    if isinstance(source, str | os.PathLike | bytes | bytearray | memoryview | Document):
        found = [_input(source, "<bytes>")]
    elif isinstance(source, Mapping):
        raise TypeError("a source cannot be a mapping; name bytes with Document(data, name=…)")
    elif hasattr(source, "read"):
        raise TypeError("a source cannot be an open file; pass its path, or file.read() as bytes")
    else:
        found = [_input(item, f"<bytes {number}>") for number, item in enumerate(source)]
    if not found:
        raise ArgumentError("the list of sources is empty")
    if all(isinstance(item, _native.Document) for item in found):
        for name, value in _options.reading(options).items():
            if value:
                raise ArgumentError(f"the Document is read already; give {name} to Document()")
    # Documents count as independent, which one that is listed twice is not of itself.
    return list({id(item): item for item in found}.values())


def one_document(source: Path | bytes | Document, options: Mapping[str, Any]) -> _native.Document:
    """The whole document that `source` stands for."""
    sources = _native.Sources(inputs(source, options), _options.reading(options), None, False)
    document = sources.open()
    report(document.notes())
    return document


def _input(source: object, name: str) -> _Input:
    if isinstance(source, Document):
        return source._native
    if isinstance(source, bytes | bytearray | memoryview):
        return name, bytes(source)
    if isinstance(source, str) and source.lstrip().startswith("<") and not os.path.exists(source):
        raise ArgumentError("a str is taken as a path; pass XML as bytes, as in text.encode()")
    if isinstance(source, str | os.PathLike):
        return os.fsdecode(source)
    raise TypeError(f"a source is a path, bytes or a Document, not {type(source).__name__}")
