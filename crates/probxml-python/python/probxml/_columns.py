"""Reading the columns that the compiled module fills, which are laid out as in Arrow."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow

    from ._native import _Column, _Columns

NUMBERS = ("probability", "log10")
NAMES = (*NUMBERS, "id", "path", "file", "value")
OPTIONAL = ("exact", "preview", "xml")
OWN_PREFIX = "columns."
_TAKEN = {*NAMES, *OPTIONAL, "estimate", "warning", "error"}


def title(key: str) -> str:
    """What a table calls a column. One of the user's own keeps its prefix only if it must."""
    name = key.removeprefix(OWN_PREFIX)
    return key if name.lower() in _TAKEN else name


def number(column: _Column, row: int) -> float:
    """One cell of a column of floats."""
    value: float = struct.unpack_from("d", column["data"], 8 * row)[0]
    return value


def text(column: _Column, row: int) -> str:
    """One cell of a column of strings. A null is empty."""
    start, end = struct.unpack_from("qq", column["offsets"], 8 * row)
    return column["data"][start:end].decode()


def optional_text(column: _Column | None, row: int) -> str | None:
    """One cell of a column of strings, which may be null or absent."""
    if column is None or not column["validity"][row // 8] >> (row % 8) & 1:
        return None
    return text(column, row)


def to_arrow(columns: _Columns, names: Iterable[str], is_estimate: bool) -> pyarrow.Table:
    """These columns without a copy, and `estimate` if the probabilities are estimates."""
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("this needs pyarrow: pip install 'probxml[arrow]'") from error

    arrays = {}
    for name in names:
        column = columns[name]
        if name in NUMBERS:
            kind, buffers = pyarrow.float64(), [column["validity"], column["data"]]
        else:
            offsets = column["offsets"] or bytes(8)
            kind, buffers = pyarrow.large_string(), [column["validity"], offsets, column["data"]]
        shared = [pyarrow.py_buffer(buffer) for buffer in buffers]
        arrays[title(name)] = pyarrow.Array.from_buffers(kind, column["rows"], shared)
    if is_estimate:
        arrays["estimate"] = pyarrow.repeat(True, columns["file"]["rows"])
    return pyarrow.table(arrays)
