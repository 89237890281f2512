"""The results of a search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, overload

from . import _chance
from ._chance import Chance
from ._errors import Error

if TYPE_CHECKING:
    import pandas
    import pyarrow

    from ._native import _Hit

Box: TypeAlias = tuple[float, float, float, float]

_SHOWN_ROWS = 10


@dataclass(frozen=True, repr=False)
class Hit(Chance):
    """A word, or a line without marked words, with the probability that a match begins in it."""

    query: str
    """The query that it is a hit of."""
    file: str
    """The name of its document."""
    page: int
    """From 1, within the file."""
    path: str
    """The path of its element in the recogniser's file."""
    id: str
    """That element's id, as a query gives it."""
    text: str
    """The match as it is written."""
    before: str
    """Up to 40 characters before the match."""
    after: str
    """Up to 40 characters after it."""
    boxes: tuple[Box, ...]
    """The x, y, width and height of each word of the match on its page, in the file's unit."""
    later_boxes: tuple[tuple[int, Box], ...]
    """If the match runs over the end of its page, the other boxes, each with its page."""


def hit(row: _Hit, queries: Sequence[str]) -> Hit:
    """A hit from the compiled module's form of it."""
    chance, query, file, page, path, element, text, before, after, boxes, later = row
    return Hit(
        *_chance.parts(chance),
        query=queries[query],
        file=file,
        page=page,
        path=path,
        id=element,
        text=text,
        before=before,
        after=after,
        boxes=tuple((x, y, width, height) for x, y, width, height in boxes),
        later_boxes=tuple((number, (b[0], b[1], b[2], b[3])) for number, b in later),
    )


def schema(exact: bool) -> pyarrow.Schema:
    """The columns of a table of hits."""
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("this needs pyarrow: pip install 'probxml[arrow]'") from error

    number, text = pyarrow.float64(), pyarrow.string()
    columns = [("probability", number), ("log10", number), ("query", text), ("file", text)]
    columns += [("page", pyarrow.int64())]
    columns += [(name, text) for name in ("path", "id", "text", "before", "after")]
    columns += [("boxes", pyarrow.list_(pyarrow.list_(number)))]
    return pyarrow.schema([*columns, ("exact", text)] if exact else columns)


def record(row: _Hit, queries: Sequence[str]) -> dict[str, object]:
    """A hit as a row of that table."""
    chance, query, *rest, _ = row
    names = ("probability", "log10", "exact", "query", "file", "page", "path", "id")
    names_of_text = ("text", "before", "after", "boxes")
    return dict(zip(names + names_of_text, (*chance, queries[query], *rest), strict=True))


# Not a subclass of Sequence: Polars would then read it object by object, and not as Arrow.
class Hits:
    """The hits of a search: the most probable first, ties in the order of files and text.

    It is indexed, sliced and iterated like a list, and `probxml.search` makes it.
    """

    notes: tuple[str, ...]
    """How scores became probabilities, summed up over the files."""
    failures: tuple[Error, ...]
    """The error of each file that `keep_going=True` skipped."""

    def __init__(
        self,
        rows: list[_Hit],
        queries: Sequence[str],
        exact: bool,
        notes: tuple[str, ...],
        failures: tuple[Error, ...],
    ) -> None:
        self._rows = rows
        self._queries = queries
        self._exact = exact
        self.notes = notes
        self.failures = failures

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Hit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Hit]: ...
    def __getitem__(self, index: int | slice) -> Hit | list[Hit]:
        if isinstance(index, slice):
            return [hit(row, self._queries) for row in self._rows[index]]
        return hit(self._rows[index], self._queries)

    def __iter__(self) -> Iterator[Hit]:
        return (hit(row, self._queries) for row in self._rows)

    def __repr__(self) -> str:
        shown = self[:_SHOWN_ROWS]
        width = max((len(_chance.text(one)) for one in shown), default=0)
        lines = [
            f"{_chance.text(h):<{width}}  {h.file}  {h.page}  {h.before}[{h.text}]{h.after}"
            for h in shown
        ]
        if len(self) > _SHOWN_ROWS:
            lines.append("…")
        return "\n".join([f"{len(self)} hit{'' if len(self) == 1 else 's'}", *lines])

    def to_arrow(self) -> pyarrow.Table:
        """The hits as a table. It needs the extra `probxml[arrow]`.

        The columns are `probability`, `log10`, `query`, `file`, `page`, `path`, `id`, `text`,
        `before`, `after` and `boxes`, and with `exact=True` also `exact`, a string like `27/40`.
        """
        columns = schema(self._exact)
        import pyarrow

        return pyarrow.Table.from_pylist([record(r, self._queries) for r in self._rows], columns)

    def to_pandas(self) -> pandas.DataFrame:
        """The table of `to_arrow` as a pandas DataFrame."""
        return self.to_arrow().to_pandas()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The table of `to_arrow` by the Arrow PyCapsule protocol."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)
