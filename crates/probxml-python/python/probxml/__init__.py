"""XPath with exact probabilities over uncertain XML, directly or from stored views.

>>> import probxml
>>> xml = b'<a xmlns:p="urn:probxml:1"><p:ind><b p:prob="0.9"/></p:ind></a>'
>>> [(answer.probability, answer.path) for answer in probxml.query("//b", xml)]
[(0.9, '/a[1]/b[1]')]
"""

from . import _native
from ._aggregates import aggregate, aggregate_by, count_hits
from ._answers import Answer, Answers
from ._calibration import Calibration, calibrate
from ._chance import Chance, Estimate
from ._documents import Document, Lineage, Source, Variable
from ._errors import (
    ArgumentError,
    DocumentError,
    Error,
    FileError,
    ImpossibleEvidenceError,
    InternalError,
    LimitError,
    ProbxmlWarning,
    QueryError,
    StateBudgetError,
    StorageError,
    UnanswerableError,
)
from ._hits import Hit, Hits
from ._indexes import IndexReport, index
from ._plans import Plan, plan
from ._queries import any_answer, query, set_threads
from ._search import HitChoice, HitExplanation, HitReading, explain_hit, search
from ._statistics import Aggregate, Aggregates
from ._views import View, ViewFolder, materialize
from ._worlds import Choice, Explanation, Outcome, World, explain, most_likely, sample

__version__: str = _native.VERSION

__all__ = [
    "Aggregate",
    "Aggregates",
    "Answer",
    "Answers",
    "ArgumentError",
    "Calibration",
    "Chance",
    "Choice",
    "Document",
    "DocumentError",
    "Error",
    "Estimate",
    "Explanation",
    "FileError",
    "Hit",
    "HitChoice",
    "HitExplanation",
    "HitReading",
    "Hits",
    "ImpossibleEvidenceError",
    "IndexReport",
    "InternalError",
    "LimitError",
    "Lineage",
    "Outcome",
    "Plan",
    "ProbxmlWarning",
    "QueryError",
    "Source",
    "StateBudgetError",
    "StorageError",
    "UnanswerableError",
    "Variable",
    "View",
    "ViewFolder",
    "World",
    "aggregate",
    "aggregate_by",
    "any_answer",
    "calibrate",
    "count_hits",
    "explain",
    "explain_hit",
    "index",
    "materialize",
    "most_likely",
    "plan",
    "query",
    "sample",
    "search",
    "set_threads",
]
