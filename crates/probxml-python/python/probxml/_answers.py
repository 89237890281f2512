"""The results of a query."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, overload

from . import _chance, _columns
from ._chance import Chance, Estimate
from ._errors import Error

if TYPE_CHECKING:
    import pandas
    import pyarrow

    from ._native import _Columns

_SHOWN_ROWS = 10


@dataclass(frozen=True, repr=False)
class Answer(Chance):
    """One node that a query selects in some world, with the probability that it does."""

    id: str
    """Its `p:id`, or its number among the elements."""
    path: str
    """Like `/staff[1]/person[2]/@id`."""
    file: str
    """The name of its document."""
    value: str | None
    """The value of an attribute or text node."""
    preview: str | None
    """A line of its content for people, unless `preview=False`."""
    xml: str | None
    """Its whole subtree in the native format, with `xml=True`."""
    columns: Mapping[str, str | None] = field(default_factory=dict, hash=False)
    """The attributes that `columns=` asked for, by name. One that is absent is `None`."""


# Not a subclass of Sequence: Polars would then read it object by object, and not as Arrow.
class Answers:
    """The answers of a query: the most probable first, ties in the order of files and nodes.

    It is indexed, sliced and iterated like a list, and `probxml.query` makes it.
    """

    notes: tuple[str, ...]
    """Where the answers came from, what reading the files said, and hints if there are none."""
    failures: tuple[Error, ...]
    """The error of each file that `keep_going=True` skipped."""
    estimate: Estimate | None
    """The accuracy, if the probabilities are estimates."""

    def __init__(
        self,
        columns: _Columns,
        notes: tuple[str, ...],
        failures: tuple[Error, ...],
        estimate: Estimate | None,
    ) -> None:
        self._columns = columns
        self._own = [key for key in columns if key.startswith(_columns.OWN_PREFIX)]
        self.notes = notes
        self.failures = failures
        self.estimate = estimate

    def __len__(self) -> int:
        return self._columns["file"]["rows"]

    @overload
    def __getitem__(self, index: int) -> Answer: ...
    @overload
    def __getitem__(self, index: slice) -> list[Answer]: ...
    def __getitem__(self, index: int | slice) -> Answer | list[Answer]:
        rows = range(len(self))
        if isinstance(index, slice):
            return [self._answer(row) for row in rows[index]]
        if not -len(rows) <= index < len(rows):
            raise IndexError(f"there is no answer {index} among {len(rows)}")
        return self._answer(rows[index])

    def __iter__(self) -> Iterator[Answer]:
        return map(self._answer, range(len(self)))

    def __repr__(self) -> str:
        rows = [(_chance.text(a), a.path, a.preview or "") for a in self[:_SHOWN_ROWS]]
        width = max((len(row[0]) for row in rows), default=0)
        lines = [f"{chance:<{width}}  {path}  {preview}".rstrip() for chance, path, preview in rows]
        if len(self) > _SHOWN_ROWS:
            lines.append("…")
        count = f"{len(self)} answer{'' if len(self) == 1 else 's'}"
        return "\n".join([count, *(lines or self.notes)])

    def to_arrow(self) -> pyarrow.Table:
        """The answers as a table, without a copy. It needs the extra `probxml[arrow]`.

        The columns are `probability`, `log10`, `id`, `path`, `file` and `value`, and where they
        apply `exact` (a string like `27/40`), `preview`, `xml`, those that `columns=` asked for,
        and `estimate` (true).
        """
        names = [*_columns.NAMES, *(name for name in _columns.OPTIONAL if name in self._columns)]
        return _columns.to_arrow(self._columns, names + self._own, self.estimate is not None)

    def to_pandas(self) -> pandas.DataFrame:
        """The table of `to_arrow` as a pandas DataFrame."""
        return self.to_arrow().to_pandas()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The table of `to_arrow` by the Arrow PyCapsule protocol."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def _answer(self, row: int) -> Answer:
        columns = self._columns
        chance = (
            _columns.number(columns["probability"], row),
            _columns.number(columns["log10"], row),
            _columns.optional_text(columns.get("exact"), row),
        )
        return Answer(
            *_chance.parts(chance, self.estimate),
            id=_columns.text(columns["id"], row),
            path=_columns.text(columns["path"], row),
            file=_columns.text(columns["file"], row),
            value=_columns.optional_text(columns["value"], row),
            preview=_columns.optional_text(columns.get("preview"), row),
            xml=_columns.optional_text(columns.get("xml"), row),
            columns={
                key.removeprefix(_columns.OWN_PREFIX): _columns.optional_text(columns[key], row)
                for key in self._own
            },
        )
