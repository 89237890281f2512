"""Queries and views over a Spark DataFrame of files. It needs the extra `probxml[spark]`.

A DataFrame of files has the string column `path` and the binary column `content`, as
`spark.read.format("binaryFile")` gives. Without `content`, each executor opens `path` itself.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

try:
    import pyarrow
    from pyspark import TaskContext
    from pyspark.sql import Column, DataFrame, functions, types
    from pyspark.sql.pandas.types import from_arrow_schema
except ImportError as error:
    raise ImportError("probxml.spark needs PySpark: pip install 'probxml[spark]'") from error

from . import _aggregates, _columns, _hits, _native, _options, _search
from ._errors import ArgumentError, StorageError, UnanswerableError
from ._options import (
    AnswerOptions,
    GroupOptions,
    Kind,
    Path,
    ReadOptions,
    SearchOptions,
    ViewOptions,
)

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Columns, _FileRows, _Files

__all__ = [
    "aggregate",
    "aggregate_views",
    "definitions",
    "index",
    "materialize",
    "query",
    "query_views",
    "search",
]

# The key of a view column's metadata, and the version of the table's layout.
_METADATA = "probxml"
_VERSION = 1
# Files are copied out of Spark's batch this many at a time, which bounds the memory in use.
_FILES_AT_ONCE = 64
# The column that carries the keys of an aggregate past the executors. No view can have this name.
_KEYS = "probxml keys"
_CELL = types.StructType().add("data", types.BinaryType()).add("error", types.StringType())
_PIECE = pyarrow.schema(
    {
        "piece": pyarrow.string(),
        "documents": pyarrow.int64(),
        "bytes": pyarrow.int64(),
        "errors": pyarrow.list_(pyarrow.string()),
    }
)


def query(xpath: str, files: DataFrame, **options: Unpack[AnswerOptions]) -> DataFrame:
    """The answers of `xpath` in each file, with the options of `probxml.query`.

    The columns are those of `Answers.to_arrow`, then `warning` and `error`. A bad file gives one
    row with only `file` and `error`. Previews are off unless `preview=True`.
    """
    _options.check(options, AnswerOptions)
    evaluation, reading = _options.evaluation(options), _options.reading(options)
    _native.Query(xpath, evaluation)
    _check_reading(reading)

    def answer(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        compiled = _native.Query(xpath, evaluation)
        for part in _parts(batches):
            yield from _answer_batches(compiled.each_file(_files(part), reading), options)

    return _file_columns(files).mapInArrow(answer, _answer_schema(options))


def search(
    text: str | Iterable[str], files: DataFrame, **options: Unpack[SearchOptions]
) -> DataFrame:
    """The hits of a word, a phrase or a list of them in each file, as from `probxml.search`.

    The columns are those of `Hits.to_arrow`, then `warning` and `error`. A bad file, or one that
    is not recognised text, gives one row with only `file` and `error`.
    """
    _options.check(options, SearchOptions)
    queries, reading = _search.listed(text), _options.reading(options)
    searching = _search.searching(options, None)
    _native.Search(queries, searching)
    _check_reading(reading)
    schema = _hits.schema(bool(options.get("exact")))
    for name in ("warning", "error"):
        schema = schema.append(pyarrow.field(name, pyarrow.string()))

    def find(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        prepared = _native.Search(queries, searching)
        for part in map(_files, _parts(batches)):
            rows: list[dict[str, object]] = []
            found = prepared.each_file(part, reading)
            for (file, _), (hits, warning, error) in zip(part, found, strict=True):
                own = {"file": file, "warning": warning}
                rows += (_hits.record(hit, queries) | own for hit in hits)
                rows += [{"file": file, "error": error}] if error else []
            yield pyarrow.RecordBatch.from_pylist(rows, schema)

    return _file_columns(files).mapInArrow(find, from_arrow_schema(schema))


def materialize(
    views: Mapping[str, str],
    files: DataFrame,
    *,
    kind: Kind = "plain",
    **options: Unpack[ViewOptions],
) -> DataFrame:
    """Makes the views, given by name and definition, of each file.

    The table has a row for each file: `file`, a column for each view, `warning` and `error`. It
    carries the definitions in its schema, so it can be stored as Parquet and queried on its own.
    """
    _options.check(options, ViewOptions)
    evaluation, reading = _options.evaluation(options), _options.reading(options)
    _check_reading(reading)
    _check_names(views)
    xpaths = {name: _native.Definition(x, kind, evaluation).xpath for name, x in views.items()}
    schema = types.StructType().add("file", types.StringType())
    for name, xpath in xpaths.items():
        about = {"version": _VERSION, "xpath": xpath, "kind": kind}
        schema.add(name, _CELL, metadata={_METADATA: about})
    schema.add("warning", types.StringType()).add("error", types.StringType())

    def make(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        compiled = [_native.Definition(xpath, kind, evaluation) for xpath in xpaths.values()]
        text = pyarrow.string()
        cell = pyarrow.struct([("data", pyarrow.binary()), ("error", text)])
        for part in _parts(batches):
            rows = _native.materialize_each(compiled, _files(part), reading)
            columns = {"file": part["path"].cast(text)}
            for index, name in enumerate(xpaths):
                columns[name] = pyarrow.array([cells[index] for _, cells in rows], cell)
            errors = [next((c["error"] for c in cells if c["error"]), None) for _, cells in rows]
            columns["warning"] = pyarrow.array([warning for warning, _ in rows], text)
            columns["error"] = pyarrow.array(errors, text)
            yield from pyarrow.table(columns).to_batches()

    return _file_columns(files).mapInArrow(make, schema)


def index(files: DataFrame, folder: Path, **options: Unpack[ReadOptions]) -> DataFrame:
    """Writes one piece of an index for each partition, into a folder that all executors share.

    The folder is then a source to `probxml.query` and to the command line. It must be new or empty.
    The work is done at once, and the table has a row for each piece: `piece`, `documents`, `bytes`,
    and the `errors` of the files that were left out.
    """
    _options.check(options, ReadOptions)
    reading, target = _options.reading(options), os.path.abspath(folder)
    _check_reading(reading)
    os.makedirs(target, exist_ok=True)
    if os.listdir(target):
        raise ArgumentError(f"{target} is not empty, and old pieces would be queried with the new")

    def write(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        rows = [row for part in _parts(batches) for row in _files(part)]
        task = TaskContext.get()
        if rows and task:
            # A task that is run again writes the same name, so no document counts twice.
            piece = os.path.join(target, f"part-{task.partitionId():05}.pxi")
            inputs = [path if source is None else source for path, source in rows]
            sources = _native.Sources(inputs, reading, None, True)
            (size, count, _, _), _, bad = sources.write_index(piece, True)
            row = {"piece": piece, "documents": count, "bytes": size, "errors": list(map(str, bad))}
            yield pyarrow.RecordBatch.from_pylist([row], _PIECE)

    schema = "piece string, documents long, bytes long, errors array<string>"
    pieces = _file_columns(files).mapInArrow(write, schema)
    return files.sparkSession.createDataFrame(pieces.collect(), pieces.schema)


def definitions(table: DataFrame) -> dict[str, str]:
    """The views in a table from `materialize`, by name, as `probxml.plan` takes them."""
    return {name: xpath for name, xpath, _ in _stored_views(table)}


def query_views(xpath: str, table: DataFrame, **options: Unpack[AnswerOptions]) -> DataFrame:
    """The answers of `xpath` as from `query`, but from a table of `materialize` alone.

    Only the columns of the views in the plan are read. If there is no plan, this raises
    `UnanswerableError` with the reason, and starts no job.
    """
    _options.check(options, AnswerOptions)
    _refuse_reading(options)
    evaluation = _options.evaluation(options)
    _native.Query(xpath, evaluation)
    names = sorted(_native.views_needed(xpath, _stored_views(table), evaluation))

    def answer(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        compiled = _native.Query(xpath, evaluation)
        for part in _parts(batches):
            files = [
                (row["file"] or "", [_cell(row[name]) for name in names])
                for row in part.to_pylist()
            ]
            yield from _answer_batches(compiled.each_from_views(names, files), options)

    needed = table.select("file", *(f"`{name}`" for name in names))
    return needed.mapInArrow(answer, _answer_schema(options))


def aggregate(
    xpath: str,
    files: DataFrame,
    *,
    by: str | None = None,
    group_by: str | Sequence[str] = (),
    **options: Unpack[GroupOptions],
) -> DataFrame:
    """The mean and variance of an aggregate, with the options of `probxml.aggregate_by`.

    Without `by`, a count or sum is added up over all the files, or over those that agree in the
    columns `group_by` of `files`. The table has those columns, `mean`, `variance`, `documents`,
    `errors`, and one `warning` and `error`. One bad file makes its group's numbers null.

    With `by`, which is `"file"` or a query, the columns are `group_by`, those of
    `Aggregates.to_arrow`, `warning` and `error`. A bad file gives one row with its error.
    """
    _options.check(options, GroupOptions)
    reading, keys = _options.reading(options), _keys(group_by, files)
    _check_reading(reading)
    needed = files.select(*_file_columns(files).columns, _key_column(keys))

    def each(compiled: _native.Aggregate, part: pyarrow.RecordBatch) -> list[_FileRows]:
        return compiled.each_file(_files(part), reading)

    return _aggregate(xpath, needed.withColumn("file", needed["path"]), by, keys, options, each)


def aggregate_views(
    xpath: str,
    table: DataFrame,
    *,
    by: str | None = None,
    group_by: str | Sequence[str] = (),
    **options: Unpack[GroupOptions],
) -> DataFrame:
    """As `aggregate`, but from a table of `materialize` alone.

    Plain views give only the mean of a count or sum, and the variance is then null.
    """
    _options.check(options, GroupOptions)
    _refuse_reading(options)
    evaluation, keys = _options.evaluation(options), _keys(group_by, table)
    function, argument, groups = _native.Aggregate(xpath, by, evaluation).parts()
    # Evidence asks the planner for provenance views, and so a query is made its own evidence.
    parts = [argument, *([groups] if groups else []), *_options.evidence(options)]
    stored = _stored_views(table)
    try:
        names = sorted(_native.views_needed(argument, stored, evaluation | {"given": parts}))
    except UnanswerableError:
        if len(parts) > 1 or function not in ("count", "sum"):
            raise
        names = sorted(_native.views_needed(argument, stored, evaluation))

    def each(compiled: _native.Aggregate, part: pyarrow.RecordBatch) -> list[_FileRows]:
        cells = [[_cell(row[name]) for name in names] for row in part.to_pylist()]
        return compiled.each_from_views(names, cells)

    needed = table.select("file", *map(_quoted, names), _key_column(keys))
    return _aggregate(xpath, needed, by, keys, options, each)


def _aggregate(
    xpath: str,
    needed: DataFrame,
    by: str | None,
    keys: list[str],
    options: Mapping[str, Any],
    each: Callable[[_native.Aggregate, pyarrow.RecordBatch], list[_FileRows]],
) -> DataFrame:
    """`needed` has `file`, the keys in one column, and what `each` reads."""
    evaluation = _options.evaluation(options)
    on_driver = _native.Aggregate(xpath, by, evaluation)
    layout = _aggregates.layout(on_driver, options)
    if by is None and (on_driver.parts()[0] not in ("count", "sum") or layout.exact):
        raise ArgumentError('Spark adds up only counts and sums, in floats; give by="file"')
    schema = layout.schema()
    for name in ("warning", "error"):
        schema = schema.append(pyarrow.field(name, pyarrow.string()))
    taken = schema.names if by else ("mean", "variance", "documents", "errors", "warning", "error")
    for key in keys:
        if key.lower() in map(str.lower, taken):
            raise ArgumentError(f"the result has a column named {key!r} already")

    def compute(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        compiled = _native.Aggregate(xpath, by, evaluation)
        for part in _parts(batches):
            rows: list[dict[str, object]] = []
            sources: list[int] = []
            for number, (found, warning, error) in enumerate(each(compiled, part)):
                own = {"file": part["file"][number].as_py(), "warning": warning, "error": error}
                rows += [own] if error else [layout.record(row) | own for row in found]
                sources += [number] * (len(rows) - len(sources))
            their_keys = part[_KEYS].take(pyarrow.array(sources, pyarrow.int64()))
            yield pyarrow.RecordBatch.from_pylist(rows, schema).append_column(_KEYS, their_keys)

    results = needed.mapInArrow(compute, from_arrow_schema(schema).add(needed.schema[_KEYS]))
    key_columns = [results[_quoted(_KEYS)][f"k{at}"].alias(key) for at, key in enumerate(keys)]
    if by is not None:
        return results.select(*key_columns, *map(_quoted, schema.names))
    # Files are independent, so both moments add. One that is unknown makes its total unknown.
    documents = functions.count("*")
    moments = [
        functions.when(
            functions.count(name) == documents,
            functions.coalesce(functions.sum(name), functions.lit(0.0)),
        ).alias(name)
        for name in ("mean", "variance")
    ]
    counts = [documents.alias("documents"), functions.count("error").alias("errors")]
    examples = [functions.min(name).alias(name) for name in ("warning", "error")]
    return results.groupBy(*key_columns).agg(*moments, *counts, *examples)


def _keys(group_by: str | Sequence[str], table: DataFrame) -> list[str]:
    keys = [group_by] if isinstance(group_by, str) else list(group_by)
    for key in keys:
        if key not in table.columns:
            raise ArgumentError(f"group_by names {key!r}, but the columns are {table.columns}")
    return keys


def _key_column(keys: list[str]) -> Column:
    """The keys as one struct, under names that clash with nothing. A struct may not be empty."""
    fields = [functions.col(_quoted(key)).alias(f"k{at}") for at, key in enumerate(keys)]
    return functions.struct(*fields, functions.lit(0).alias("end")).alias(_KEYS)


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _refuse_reading(options: Mapping[str, Any]) -> None:
    for name, value in _options.reading(options).items():
        if value:
            raise ArgumentError(f"{name} does not apply to views; give it to materialize")


def _check_reading(reading: dict[str, object]) -> None:
    """Refuses a wrong option on the driver, where it would else become an error row per file."""
    _native.Sources([], reading, None, False).check_options()


def _check_names(views: Mapping[str, str]) -> None:
    if not views:
        raise ArgumentError("there is no view to make")
    # Spark compares the names of columns without their case.
    taken = {"file", "warning", "error"}
    for name in views:
        if not name.replace("-", "_").isidentifier():
            raise ArgumentError(f"a view's name has only letters, digits, _ and -, unlike {name!r}")
        if name.lower() in taken:
            raise ArgumentError(f"the table has a column named {name!r} already")
        taken.add(name.lower())


def _file_columns(files: DataFrame) -> DataFrame:
    kinds = dict(files.dtypes)
    if kinds.get("path") != "string" or kinds.get("content", "binary") != "binary":
        raise ArgumentError(
            f"files needs the string column path, and content must be binary; it has {kinds}"
        )
    return files.select(*(name for name in ("path", "content") if name in kinds))


def _stored_views(table: DataFrame) -> list[tuple[str, str, str]]:
    views = []
    for column in table.schema:
        if about := column.metadata.get(_METADATA):
            if about.get("version") != _VERSION:
                raise StorageError(f"the view {column.name} is from a later release of probxml")
            views.append((column.name, about["xpath"], about["kind"]))
    if not views or dict(table.dtypes).get("file") != "string":
        raise ArgumentError("the table needs the column file and a view's column, from materialize")
    return views


def _parts(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
    """A task's rows, a few at a time. The task works on the cores that Spark gave it."""
    task = TaskContext.get()
    _native.set_threads(task.cpus() if task else 1)
    for batch in batches:
        for start in range(0, batch.num_rows, _FILES_AT_ONCE):
            yield batch.slice(start, _FILES_AT_ONCE)


def _files(batch: pyarrow.RecordBatch) -> _Files:
    paths = [path or "" for path in batch["path"].to_pylist()]
    if "content" not in batch.schema.names:
        return [(path, _local(path)) for path in paths]
    contents = zip(paths, batch["content"].to_pylist(), strict=True)
    return [(path, None if content is None else (path, content)) for path, content in contents]


def _local(path: str) -> str | None:
    """The file that a path or a `file:` URI names on this machine. A folder is not one."""
    if path.startswith("file:"):
        path = path.removeprefix("file:")
        # Spark's sources differ in whether they escape a path.
        if not os.path.exists(path):
            path = unquote(path)
    elif "://" in path:
        return None
    return path if path and not os.path.isdir(path) else None


def _cell(cell: Mapping[str, Any] | None) -> tuple[bytes | None, str | None]:
    return (None, None) if cell is None else (cell["data"], cell["error"])


def _answer_names(options: Mapping[str, Any]) -> list[str]:
    optional = (name for name in _columns.OPTIONAL if options.get(name))
    own = (_columns.OWN_PREFIX + name for name in options.get("columns") or ())
    return [*_columns.NAMES, *optional, *own, "warning", "error"]


def _answer_schema(options: Mapping[str, Any]) -> types.StructType:
    schema = types.StructType()
    for name in _answer_names(options):
        kind = types.DoubleType() if name in _columns.NUMBERS else types.StringType()
        schema.add(_columns.title(name), kind)
    return schema.add("estimate", types.BooleanType()) if options.get("approximate") else schema


def _answer_batches(columns: _Columns, options: Mapping[str, Any]) -> list[pyarrow.RecordBatch]:
    table = _columns.to_arrow(columns, _answer_names(options), bool(options.get("approximate")))
    # Spark takes strings with 32-bit offsets.
    narrow = [
        field.with_type(pyarrow.string()) if field.type == pyarrow.large_string() else field
        for field in table.schema
    ]
    return list(table.cast(pyarrow.schema(narrow)).to_batches())
