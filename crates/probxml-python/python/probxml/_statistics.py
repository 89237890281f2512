"""The results of an aggregate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, overload

from . import _chance
from ._chance import Chance
from ._errors import Error

if TYPE_CHECKING:
    import pandas
    import pyarrow

    from ._native import _AggregateRow, _Moment

_SHOWN_ROWS = 10


@dataclass(frozen=True)
class Aggregate:
    """A count, sum, minimum or maximum over all possible worlds."""

    mean: float | None
    """For a minimum or maximum, given that there is one; `None` if there never is."""
    variance: float | None
    """`None` where only the mean is known, as from plain views."""
    interval: tuple[int | Decimal, int | Decimal] | None
    """It holds the value with a probability of at least 95%."""
    distribution: Mapping[int | Decimal | None, Chance] | None = field(repr=False)
    """By rising value, with `None` for the minimum or maximum of nothing. `None` if too large."""
    trimmed: bool = field(repr=False)
    """Whether the distribution leaves out the values with a probability below 1e-20."""
    exact_mean: Fraction | None = field(repr=False)
    """The fraction, with `exact=True`."""
    exact_variance: Fraction | None = field(repr=False)
    """The fraction, with `exact=True`."""
    file: str | None = field(repr=False)
    """The name of its document, if it is over one file or one group."""
    path: str | None = field(repr=False)
    """The path of its group's node."""
    id: str | None = field(repr=False)
    """That node's id."""
    group: Chance | None = field(repr=False)
    """The probability that the node is a group. In the other worlds it has no answers."""
    columns: Mapping[str, str | None] = field(repr=False)
    """The group's attributes that `columns=` asked for."""
    query: str | None = field(repr=False)
    """For a count of hits, what was searched for."""
    page: int | None = field(repr=False)
    """For a count of hits by page or line, the number of the page."""
    notes: tuple[str, ...] = field(repr=False)
    """Where it came from, and why a variance or distribution is missing."""


def _value(text: str) -> int | Decimal:
    return int(text) if text.removeprefix("-").isdigit() else Decimal(text)


def _exact(moment: _Moment | None) -> Fraction | None:
    return None if moment is None or moment[1] is None else _chance.fraction(moment[1])


@dataclass(frozen=True)
class Layout:
    """What all the rows of one aggregate have in common."""

    labels: tuple[str, ...]
    """Those of `query`, `file`, `page`, `path`, `id` and `group_probability` that rows have."""
    exact: bool
    columns: tuple[str, ...] = ()
    queries: Sequence[str] = ()

    def aggregate(self, row: _AggregateRow, notes: tuple[str, ...]) -> Aggregate:
        """A result from the compiled module's form of it."""
        mean, variance, ends = row["mean"], row["variance"], row["interval"]
        distribution = None
        if row["distribution"] is not None:
            distribution = {
                None if value is None else _value(value): Chance(*_chance.parts(chance))
                for value, chance in row["distribution"]
            }
        return Aggregate(
            mean=None if mean is None else mean[0],
            variance=None if variance is None else variance[0],
            interval=None if ends is None else (_value(ends[0]), _value(ends[1])),
            distribution=distribution,
            trimmed=row["trimmed"],
            exact_mean=_exact(mean),
            exact_variance=_exact(variance),
            file=row["file"],
            path=row["path"],
            id=row["id"],
            group=None if row["group"] is None else Chance(*_chance.parts(row["group"])),
            columns=dict(zip(self.columns, row["columns"], strict=True)),
            query=None if row["query"] is None else self.queries[row["query"]],
            page=row["page"],
            notes=notes,
        )

    def schema(self) -> pyarrow.Schema:
        """The columns of a table of rows."""
        try:
            import pyarrow
        except ImportError as error:
            raise ImportError("this needs pyarrow: pip install 'probxml[arrow]'") from error

        kinds = dict.fromkeys((*_NUMBERS, "group_probability"), pyarrow.float64())
        kinds["page"] = pyarrow.int64()
        names = [*self.labels, *_NUMBERS, *(_EXACT if self.exact else ())]
        names += map(_title, self.columns)
        return pyarrow.schema([(name, kinds.get(name, pyarrow.string())) for name in names])

    def record(self, row: _AggregateRow) -> dict[str, object]:
        """A row of that table."""
        mean, variance = row["mean"] or (None, None), row["variance"] or (None, None)
        ends = [None, None] if row["interval"] is None else [*map(float, row["interval"])]
        return {
            **dict(zip(_NUMBERS, (mean[0], variance[0], *ends), strict=True)),
            **dict(zip(_EXACT, (mean[1], variance[1]), strict=True)),
            **dict(zip(map(_title, self.columns), row["columns"], strict=True)),
            "query": None if row["query"] is None else self.queries[row["query"]],
            "file": row["file"],
            "page": row["page"],
            "path": row["path"],
            "id": row["id"],
            "group_probability": row["group"] and row["group"][0],
        }


_NUMBERS = ("mean", "variance", "low", "high")
_EXACT = ("exact_mean", "exact_variance")
_LABELS = ("query", "file", "page", "path", "id", "group_probability", "warning", "error")


def _title(column: str) -> str:
    """What a table calls one of the user's columns. It gets a prefix only if it must."""
    return f"columns.{column}" if column.lower() in (*_NUMBERS, *_EXACT, *_LABELS) else column


# Not a subclass of Sequence: Polars would then read it object by object, and not as Arrow.
class Aggregates:
    """One `Aggregate` for each file, group or query, in the order of the files and their nodes.

    It is indexed, sliced and iterated like a list.
    """

    notes: tuple[str, ...]
    """Where the results came from, and why a variance or distribution is missing."""
    failures: tuple[Error, ...]
    """The error of each file that `keep_going=True` skipped."""

    def __init__(
        self,
        rows: list[_AggregateRow],
        layout: Layout,
        notes: tuple[str, ...],
        failures: tuple[Error, ...],
    ) -> None:
        self._rows = rows
        self._layout = layout
        self.notes = notes
        self.failures = failures

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Aggregate: ...
    @overload
    def __getitem__(self, index: slice) -> list[Aggregate]: ...
    def __getitem__(self, index: int | slice) -> Aggregate | list[Aggregate]:
        if isinstance(index, slice):
            return [self._layout.aggregate(row, self.notes) for row in self._rows[index]]
        return self._layout.aggregate(self._rows[index], self.notes)

    def __iter__(self) -> Iterator[Aggregate]:
        return (self._layout.aggregate(row, self.notes) for row in self._rows)

    def __repr__(self) -> str:
        lines = [f"{len(self)} row{'' if len(self) == 1 else 's'}"]
        for one in self[:_SHOWN_ROWS]:
            labels = (one.query, one.file, one.page, one.path)
            lines.append("  ".join(str(part) for part in (one, *labels) if part is not None))
        return "\n".join([*lines, "…"] if len(self) > _SHOWN_ROWS else lines)

    def to_arrow(self) -> pyarrow.Table:
        """The rows as a table, without their distributions. It needs the extra `probxml[arrow]`.

        The columns are those that name a row, then `mean`, `variance`, and the interval as `low`
        and `high`; with `exact=True` also `exact_mean` and `exact_variance`, strings like `27/40`.
        """
        schema = self._layout.schema()
        import pyarrow

        return pyarrow.Table.from_pylist(list(map(self._layout.record, self._rows)), schema)

    def to_pandas(self) -> pandas.DataFrame:
        """The table of `to_arrow` as a pandas DataFrame."""
        return self.to_arrow().to_pandas()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The table of `to_arrow` by the Arrow PyCapsule protocol."""
        return self.to_arrow().__arrow_c_stream__(requested_schema)
