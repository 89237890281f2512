"""Shared events, and the lineage as data."""

import itertools
import math
from fractions import Fraction
from pathlib import Path

import pytest

import probxml

FAMILY = Path(__file__).parents[3] / "fixtures" / "family.xml"
WEAVERS = "//person[born=1841][work/weaver]"


def count(lineage, formula):
    """The probability of a formula, by trying every assignment."""
    total = Fraction(0)
    for values in itertools.product([False, True], repeat=len(lineage.variables)):
        holds = dict(zip(lineage.variables, values, strict=True))
        chances = (v.exact if holds[n] else 1 - v.exact for n, v in lineage.variables.items())
        for number, inputs in lineage.gates.items():
            holds[number] = all(holds[abs(wire)] == (wire > 0) for wire in inputs)
        total += math.prod(chances) if holds[abs(formula)] == (formula > 0) else 0
    return total


def test_the_lineage_counts_to_the_answers():
    document = probxml.Document(FAMILY)
    assert document.events()["census"].exact == Fraction(4, 5)
    lineage = document.lineage(WEAVERS, given="//town='Hull'")
    answers = {answer.path: answer.exact for answer in probxml.query(WEAVERS, FAMILY, exact=True)}
    assert {path: count(lineage, f) for path, f in lineage.answers.items()} == answers
    assert len(answers) == 2
    assert count(lineage, lineage.evidence) == Fraction(4, 5)
    assert (
        count(lineage, lineage.any_answer) == probxml.any_answer(WEAVERS, FAMILY, exact=True).exact
    )
    assert "event census" in [variable.meaning for variable in lineage.variables.values()]


def test_dimacs_is_of_the_answer_asked_for():
    document = probxml.Document(FAMILY)
    assert "event parish" in document.dimacs(WEAVERS, "ada")
    assert "event parish" not in document.dimacs(WEAVERS, "ben")
    with pytest.raises(probxml.ArgumentError, match="no answer"):
        document.dimacs(WEAVERS, "nobody")
    with pytest.raises(probxml.ArgumentError, match="read already"):
        document.lineage(WEAVERS, format="alto")


def test_an_explanation_ranks_events():
    first = probxml.explain(WEAVERS, FAMILY, "ada").choices[0]
    assert (first.kind, first.path) == ("event", "parish")
    assert [(o.preview, o.answer.probability) for o in first.outcomes] == [
        ("true", 0),
        ("false", 0.56),
    ]
