"""How views answer a query, or why they cannot."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from . import _native, _options
from ._options import Kind, PlanOptions
from ._views import Views, open_views

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Plan:
    """The planner's report. It is true if there is a plan, and `str` gives it in full."""

    verdict: Literal["rewriting", "nodes-only", "none", "undecided"]
    """The views give the answers, only their nodes, or neither; or the budget ran out."""
    summary: str
    """The verdict in one line."""
    views: tuple[str, ...]
    """The names of the views that it reads."""
    formula: str | None
    """An answer's probability, in terms of the views."""
    details: dict[str, Any] = field(repr=False, hash=False)
    """All that `probxml plan --format json` prints."""
    _text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "rewriting"

    def __str__(self) -> str:
        return self._text


def plan(
    xpath: str,
    views: Views | Mapping[str, str],
    *,
    kind: Kind | None = None,
    **options: Unpack[PlanOptions],
) -> Plan:
    """Plans `xpath` over stored views, or over a mapping of names to definitions.

    No document is needed. With `kind`, it plans as if all views were of that kind. Views of
    different documents are never combined: it plans over the group that comes nearest to a plan.
    """
    _options.check(options, PlanOptions)
    stored: str | list[_native.View]
    if isinstance(views, Mapping):
        stored, definitions = [], [(name, text, "plain") for name, text in views.items()]
    else:
        stored, definitions = open_views(views), []
    evaluation = _options.evaluation(options)
    report, summary, text = _native.plan(xpath, stored, definitions, kind, evaluation)
    details = json.loads(report)
    used = tuple(details["views"])
    return Plan(details["verdict"], summary, used, details["formula"], details, text.rstrip("\n"))
