"""Documents, and the things that can stand for them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _native, _options
from ._errors import ArgumentError, report
from ._options import Path, ReadOptions

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Input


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
