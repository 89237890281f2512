"""Exceptions and warnings. The compiled module finds the classes here by name."""

import inspect
import logging
import warnings
from collections.abc import Iterable, Sequence


class Error(Exception):
    """Any error of probxml. It prints as `file:line:column: message`, with the parts that apply.

    `line` and `column` count from 1, in the document or else in the query.
    """

    def __init__(
        self,
        text: str,
        message: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(text)
        self.message = text if message is None else message
        self.file = file
        self.line = line
        self.column = column


class QueryError(Error):
    """The query is not in the language, or does not suit the document."""


class DocumentError(Error):
    """A document is malformed, or has a bad probability or score."""


class StorageError(Error):
    """An index or view is damaged, missing, or from a later release."""


class FileError(Error, OSError):
    """The operating system refused, as for a file that is not there."""


class ArgumentError(Error, ValueError):
    """An option or argument has a wrong value."""


class ImpossibleEvidenceError(Error):
    """No possible world agrees with the evidence."""


class UnanswerableError(Error):
    """The views cannot answer the query."""


class LimitError(Error):
    """A stated limit or budget was reached."""


class StateBudgetError(LimitError):
    """The query needs more automaton states than allowed. `approximate=True` still answers it."""


class InternalError(Error):
    """A bug in probxml."""


class ProbxmlWarning(UserWarning):
    """The result may not be what was meant: scores were scaled, a view is stale, a file skipped."""


def report(notes: Iterable[tuple[str, bool]]) -> tuple[str, ...]:
    """Issues the warnings among the notes, logs the others, and returns all their texts."""
    texts = []
    for text, is_warning in notes:
        texts.append(text)
        if is_warning:
            warnings.warn(text, ProbxmlWarning, stacklevel=_callers_level())
        else:
            logging.getLogger("probxml").info("%s", text)
    return tuple(texts)


def skipped(failures: Sequence[Error]) -> list[tuple[str, bool]]:
    """The warning, if any, that these files were skipped."""
    count = f"{len(failures)} file{'' if len(failures) == 1 else 's'}"
    return [(f"skipped {count}, listed in .failures; the first: {f}", True) for f in failures[:1]]


def _callers_level() -> int:
    """The stack level of the first frame outside this package, as seen from `report`."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    return level


# Tracebacks and pickles name the classes as users import them.
for _class in list(globals().values()):
    if isinstance(_class, type) and issubclass(_class, Error | ProbxmlWarning):
        _class.__module__ = "probxml"
