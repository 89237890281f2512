"""The types of the compiled module. It is private, and documented in its Rust source."""

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypedDict, final, type_check_only

from typing_extensions import Self

from ._errors import Error

__all__ = [
    "VERSION",
    "Aggregate",
    "Calibration",
    "Definition",
    "Document",
    "Folder",
    "Query",
    "Search",
    "Sources",
    "View",
    "materialize_each",
    "plan",
    "set_threads",
    "views_needed",
]

VERSION: str

@type_check_only
class _Column(TypedDict):
    validity: bytes
    offsets: bytes
    data: bytes
    rows: int

@type_check_only
class _Cell(TypedDict):
    data: bytes | None
    error: str | None

@type_check_only
class _AggregateRow(TypedDict):
    mean: _Moment | None
    variance: _Moment | None
    interval: tuple[str, str] | None
    distribution: list[tuple[str | None, _Chance]] | None
    trimmed: bool
    file: str | None
    path: str | None
    id: str | None
    group: _Chance | None
    columns: list[str | None]
    query: int | None
    page: int | None

_Moment: TypeAlias = tuple[float, str | None]
_FileRows: TypeAlias = tuple[list[_AggregateRow], str | None, str | None]
_Columns: TypeAlias = dict[str, _Column]
_Options: TypeAlias = dict[str, object]
_Notes: TypeAlias = list[tuple[str, bool]]
_Chance: TypeAlias = tuple[float, float, str | None]
_Outcome: TypeAlias = tuple[list[str], str, _Chance, _Chance]
_Choice: TypeAlias = tuple[str, str, float, list[_Outcome]]
_Gate: TypeAlias = tuple[list[int], tuple[str, _Chance] | None]
_Box: TypeAlias = list[float]
_Hit: TypeAlias = tuple[
    _Chance, int, str, int, str, str, str, str, str, list[_Box], list[tuple[int, _Box]]
]
_Reading: TypeAlias = tuple[str | None, _Chance, _Chance]
_HitChoice: TypeAlias = tuple[str, str, str, float, list[_Reading]]
_Input: TypeAlias = str | Document | tuple[str, bytes]
_Files: TypeAlias = Sequence[tuple[str, _Input | None]]
_Report: TypeAlias = Callable[[int, int], object] | None
_Views: TypeAlias = str | Sequence[View]
_Named: TypeAlias = Sequence[tuple[str, str, str]]

@final
class Sources:
    def __new__(
        cls,
        inputs: Sequence[_Input],
        reading: _Options,
        views: _Views | None,
        keep_going: bool,
    ) -> Self: ...
    def open(self) -> Document: ...
    def reporting(self, report: _Report) -> Sources: ...
    def write_index(
        self, path: str, is_piece: bool
    ) -> tuple[tuple[int, int, int, int], _Notes, list[Error]]: ...
    def check_options(self) -> None: ...

@final
class Calibration:
    def __new__(cls, sources: Sources, truth: str) -> Self: ...
    def parts(self) -> tuple[str, str, _Notes]: ...
    def save(self, path: str) -> int: ...

@final
class Document:
    def name(self) -> str: ...
    def notes(self) -> _Notes: ...
    def to_xml(self) -> str: ...
    def write_index(self, path: str) -> int: ...
    def sample(self, count: int, seed: int, evaluation: _Options) -> list[tuple[_Chance, str]]: ...
    def events(self) -> list[tuple[str, _Chance]]: ...
    def lineage(
        self, xpath: str, evaluation: _Options
    ) -> tuple[list[_Gate], list[tuple[str, int]], int, int]: ...
    def dimacs(
        self, xpath: str, answer: str | None, only_evidence: bool, evaluation: _Options
    ) -> str: ...
    def most_likely(self, evaluation: _Options) -> tuple[_Chance, str]: ...

@final
class Search:
    def __new__(cls, queries: Sequence[str], searching: _Options) -> Self: ...
    def hits(self, sources: Sources) -> tuple[list[_Hit], _Notes, list[Error]]: ...
    def count(
        self, sources: Sources, by: str | None
    ) -> tuple[list[_AggregateRow], _Notes, list[Error]]: ...
    def explain(
        self, sources: Sources, wanted: str | None
    ) -> tuple[_Hit, list[_HitChoice], _Notes]: ...
    def each_file(
        self, files: _Files, reading: _Options
    ) -> list[tuple[list[_Hit], str | None, str | None]]: ...

@final
class Query:
    def __new__(cls, xpath: str, evaluation: _Options) -> Self: ...
    def answers(self, sources: Sources) -> tuple[_Columns, _Notes, list[Error]]: ...
    def any_answer(self, sources: Sources) -> tuple[_Chance, _Notes]: ...
    def explain(
        self, document: Document, answer: str | None
    ) -> tuple[_Chance, str, str, list[_Choice]]: ...
    def each_file(self, files: _Files, reading: _Options) -> _Columns: ...
    def each_from_views(
        self,
        names: Sequence[str],
        files: Sequence[tuple[str, Sequence[tuple[bytes | None, str | None]]]],
    ) -> _Columns: ...

@final
class Aggregate:
    def __new__(cls, xpath: str, by: str | None, evaluation: _Options) -> Self: ...
    def parts(self) -> tuple[str, str, str | None]: ...
    def rows(self, sources: Sources) -> tuple[list[_AggregateRow], _Notes, list[Error]]: ...
    def each_file(self, files: _Files, reading: _Options) -> list[_FileRows]: ...
    def each_from_views(
        self, names: Sequence[str], files: Sequence[Sequence[tuple[bytes | None, str | None]]]
    ) -> list[_FileRows]: ...

@final
class Definition:
    def __new__(cls, xpath: str, kind: str, evaluation: _Options) -> Self: ...
    @property
    def xpath(self) -> str: ...
    def materialize(self, name: str, sources: Sources) -> View: ...

@final
class View:
    def name(self) -> str: ...
    def xpath(self) -> str: ...
    def kind(self) -> str: ...
    def result_count(self) -> int: ...
    def document_count(self) -> int: ...
    def byte_len(self) -> int: ...
    def source_paths(self) -> list[str]: ...
    def notes(self) -> _Notes: ...
    def freshness(self) -> str: ...
    def verify(self) -> None: ...

@final
class Folder:
    def __new__(cls, path: str) -> Self: ...
    def add(self, name: str, definition: Definition, sources: Sources, replace: bool) -> View: ...
    def refresh(self, name: str, report: _Report) -> View: ...
    def remove(self, name: str) -> None: ...
    def get(self, name: str) -> View: ...
    def names(self) -> list[str]: ...
    def views(self) -> list[View]: ...

def materialize_each(
    definitions: Sequence[Definition], files: _Files, reading: _Options
) -> list[tuple[str | None, list[_Cell]]]: ...
def plan(
    xpath: str, stored: _Views, definitions: _Named, kind: str | None, evaluation: _Options
) -> tuple[str, str, str]: ...
def views_needed(xpath: str, definitions: _Named, evaluation: _Options) -> set[str]: ...
def set_threads(count: int) -> None: ...
