"""The keyword options of each function, and their checked form for the compiled module."""

import operator
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, runtime_checkable

from ._chance import Estimate
from ._errors import ArgumentError

Path: TypeAlias = str | os.PathLike[str]
Number: TypeAlias = float | Fraction | Decimal | str
Kind: TypeAlias = Literal["plain", "copy", "provenance"]


@runtime_checkable
class Model(Protocol):
    """What `calibrate` returns."""

    def to_json(self) -> str:
        """The text of the model's file."""


class ReadOptions(TypedDict, total=False):
    """How XML is read."""

    format: str | None
    rules: str | Sequence[str] | None
    scale: Number | None
    floor: Number | None
    strict: bool
    dtd: Path | None
    encoding: str | None
    transcript: bool
    model: Path | Model | None


class PlanOptions(TypedDict, total=False):
    """How a plan is looked for."""

    namespaces: Mapping[str, str] | None
    strategy: Literal["cheapest", "single", "independent"]
    budget: int | None


class ViewOptions(ReadOptions, total=False):
    """How probabilities are computed."""

    exact: bool
    namespaces: Mapping[str, str] | None
    state_budget: int | None


class WorldOptions(ViewOptions, total=False):
    """Adds evidence."""

    given: str | Sequence[str] | None


class ChanceOptions(WorldOptions, total=False):
    """Adds planning and estimates."""

    strategy: Literal["cheapest", "single", "independent"]
    budget: int | None
    approximate: bool
    error: float
    confidence: float
    seed: int


class AnswerOptions(ChanceOptions, total=False):
    """Adds what is returned of each answer."""

    min_prob: Number | None
    preview: bool
    xml: bool
    columns: Mapping[str, str] | None


class AggregateOptions(WorldOptions, total=False):
    """Adds planning."""

    strategy: Literal["cheapest", "single", "independent"]
    budget: int | None


class GroupOptions(AggregateOptions, total=False):
    """Adds what is returned of each group."""

    columns: Mapping[str, str] | None


class CountOptions(ReadOptions, total=False):
    """Which hits are counted."""

    regex: bool
    gap: int
    exact: bool


class SearchOptions(ReadOptions, total=False):
    """What a search looks for."""

    regex: bool
    gap: int
    exact: bool
    min_prob: Number | None


def check(options: Mapping[str, Any], allowed: type) -> None:
    """Refuses a keyword that `allowed` does not list, as Python does for a plain signature."""
    for name in options:
        if name not in allowed.__annotations__:
            known = ", ".join(sorted(allowed.__annotations__))
            raise TypeError(f"unexpected keyword argument {name!r}; the options are {known}")


def whole(name: str, value: int) -> int:
    """The value, if the compiled module can take it as a count."""
    if not 0 <= operator.index(value) < 2**64:
        raise ArgumentError(f"{name} must be from 0 to 2**64 - 1, not {value}")
    return operator.index(value)


def reading(options: Mapping[str, Any]) -> dict[str, object]:
    """The options for reading XML, with their defaults."""
    model = options.get("model")
    return {
        "format": options.get("format"),
        "rules": _strings(options.get("rules")),
        "scale": _number(options.get("scale")),
        "floor": _number(options.get("floor")),
        "strict": bool(options.get("strict")),
        "dtd": options.get("dtd"),
        "encoding": options.get("encoding"),
        "transcript": bool(options.get("transcript")),
        "model": (model.to_json(),) if isinstance(model, Model) else model,
    }


def estimate(options: Mapping[str, Any]) -> Estimate | None:
    """The accuracy asked for, if an estimate is."""
    if not options.get("approximate"):
        for name in ("error", "confidence", "seed"):
            if name in options:
                raise ArgumentError(f"{name} needs approximate=True")
        return None
    bound = Estimate(options.get("error", 0.01), options.get("confidence", 0.95))
    if not (0 < bound.error < 1 and 0 < bound.confidence < 1):
        raise ArgumentError("error and confidence must be above 0 and below 1")
    return bound


def evaluation(options: Mapping[str, Any]) -> dict[str, object]:
    """The options for planning and evaluating, with their defaults."""
    bound, seed = estimate(options), whole("seed", options.get("seed", 0))
    counts = {name: options.get(name) for name in ("top", "budget", "state_budget")}
    return {
        **{name: bool(options.get(name)) for name in ("exact", "preview", "xml")},
        **{name: None if count is None else whole(name, count) for name, count in counts.items()},
        "given": evidence(options),
        "namespaces": _namespaces(options.get("namespaces") or {}),
        "columns": list((options.get("columns") or {}).items()),
        "min_prob": _number(options.get("min_prob")),
        "estimate": bound and (bound.error, bound.confidence, seed),
        "strategy": options.get("strategy", "cheapest"),
    }


def evidence(options: Mapping[str, Any]) -> list[str]:
    """The conditions that are given."""
    return _strings(options.get("given"))


def _strings(value: str | Sequence[str] | None) -> list[str]:
    return [value] if isinstance(value, str) else list(value or ())


def _number(value: Number | None) -> str | None:
    """A float counts as the decimal that it prints as, so 0.1 is 1/10."""
    return None if value is None else str(value)


def _namespaces(namespaces: Mapping[str, str]) -> list[tuple[str, str]]:
    for prefix, uri in namespaces.items():
        if not prefix or "{" in uri or "}" in uri:
            raise ArgumentError(f"namespaces must map prefixes to URIs, not {prefix!r} to {uri!r}")
    return list(namespaces.items())
