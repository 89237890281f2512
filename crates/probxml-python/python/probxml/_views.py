"""Views, in memory and in folders."""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

from . import _native, _options
from ._documents import Source, inputs
from ._errors import report
from ._options import Kind, Path, ViewOptions
from ._progress import Progress, reporter

if TYPE_CHECKING:
    from typing_extensions import Unpack


class View:
    """The stored results of a query. `materialize` and `ViewFolder` make it."""

    def __init__(self, native: _native.View) -> None:
        self._native = native
        report(native.notes())

    def __repr__(self) -> str:
        return f"View({self.name!r}, {self.xpath!r}, kind={self.kind!r})"

    @property
    def name(self) -> str:
        """Its name."""
        return self._native.name()

    @property
    def xpath(self) -> str:
        """Its definition."""
        return self._native.xpath()

    @property
    def kind(self) -> Kind:
        """What it keeps of its source."""
        return cast(Kind, self._native.kind())

    @property
    def result_count(self) -> int:
        """The number of its results, over all documents."""
        return self._native.result_count()

    @property
    def document_count(self) -> int:
        """The number of documents that it was made from."""
        return self._native.document_count()

    @property
    def nbytes(self) -> int:
        """Its size in bytes."""
        return self._native.byte_len()

    @property
    def source_paths(self) -> tuple[str, ...]:
        """The files and folders that it was made from; none if some source was not a file."""
        return tuple(self._native.source_paths())

    def freshness(self) -> Literal["fresh", "stale", "detached"]:
        """Hashes its files again and compares. Without them it is detached, and still answers."""
        return cast(Literal["fresh", "stale", "detached"], self._native.freshness())

    def verify(self) -> None:
        """Checks every byte of it, and raises `StorageError` if it is damaged."""
        self._native.verify()


class ViewFolder:
    """A folder with one file for each view, as the command line's `--views` takes.

    It is created with its first view. Every change is atomic, so any number of processes may use
    it at once.
    """

    def __init__(self, path: Path) -> None:
        self.path = os.fsdecode(path)

    def __repr__(self) -> str:
        return f"ViewFolder({self.path!r})"

    def add(
        self,
        name: str,
        xpath: str,
        source: Source,
        *,
        kind: Kind = "plain",
        replace: bool = False,
        progress: Progress = False,
        **options: Unpack[ViewOptions],
    ) -> View:
        """Makes a view as `materialize` does, and stores it.

        A view of this name is replaced if it has the same definition and files, or with `replace`.
        """
        definition, sources = _prepare(xpath, source, kind, options)
        sources = sources.reporting(reporter(progress))
        return View(_native.Folder(self.path).add(name, definition, sources, replace))

    def refresh(self, name: str, *, progress: Progress = False) -> View:
        """Reads the files of a view that have changed. If that fails, the old view stays."""
        return View(_native.Folder(self.path).refresh(name, reporter(progress)))

    def drop(self, name: str) -> None:
        """Removes a view, even a damaged one."""
        _native.Folder(self.path).remove(name)

    def get(self, name: str) -> View:
        """Opens a view."""
        return View(_native.Folder(self.path).get(name))

    def names(self) -> builtins.list[str]:
        """The names of the views, sorted. No view is opened, so damaged ones are named too."""
        return _native.Folder(self.path).names()

    def list(self) -> builtins.list[View]:
        """Opens all views, in the order of their names."""
        return [View(view) for view in _native.Folder(self.path).views()]

    def __iter__(self) -> Iterator[View]:
        return iter(self.list())


Views: TypeAlias = Path | View | Iterable[View]


def materialize(
    xpath: str,
    source: Source,
    *,
    name: str = "view",
    kind: Kind = "plain",
    **options: Unpack[ViewOptions],
) -> View:
    """Makes a view in memory: the results of `xpath`, with their subtrees and probabilities.

    A `copy` view keeps no ids or paths of its source, and is never intersected. A `provenance`
    view also keeps the choices behind its results, and so answers more queries, and evidence.
    """
    definition, sources = _prepare(xpath, source, kind, options)
    return View(definition.materialize(name, sources))


def open_views(views: Views) -> str | list[_native.View]:
    """What the compiled module takes for `views`."""
    if isinstance(views, str | os.PathLike):
        return os.fsdecode(views)
    if isinstance(views, ViewFolder):
        return views.path
    found = [views] if isinstance(views, View) else list(views)
    for view in found:
        if not isinstance(view, View):
            raise TypeError(f"expected a View, not {type(view).__name__}")
    return [view._native for view in found]


def _prepare(
    xpath: str, source: Source, kind: Kind, options: Mapping[str, Any]
) -> tuple[_native.Definition, _native.Sources]:
    _options.check(options, ViewOptions)
    definition = _native.Definition(xpath, kind, _options.evaluation(options))
    reading = _options.reading(options)
    return definition, _native.Sources(inputs(source, options), reading, None, False)
