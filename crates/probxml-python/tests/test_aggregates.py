"""Counts, sums, minima and maxima, and counts of hits."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
from conftest import ALTO, BROKEN, RICKS, STAFF, command_line

import probxml

AMOUNTS = b"""<r xmlns:p="urn:probxml:1"><p:ind>
  <a p:prob="0.5" mean="first" v="-0.1"/><a p:prob="0.25" v="3"/>
</p:ind></r>"""


def chances(result):
    return {value: chance.exact for value, chance in result.distribution.items()}


def test_a_total_is_the_command_lines(staff):
    (expected,) = command_line("query", "count(//bonus)", staff, "--format=jsonl")
    found = probxml.aggregate("count(//bonus)", staff)
    assert (found.mean, found.variance) == (expected["mean"], expected["variance"]) == (1.4, 0.34)
    assert list(found.interval) == expected["interval"]
    assert [(value, chance.probability) for value, chance in found.distribution.items()] == [
        (entry["value"], entry["probability"]) for entry in expected["distribution"]
    ]
    assert pickle.loads(pickle.dumps(found)) == found


def test_values_are_decimals_and_fractions_have_signs():
    least = probxml.aggregate("min(//@v)", AMOUNTS, exact=True)
    eighth = Fraction(1, 8)
    assert chances(least) == {None: 3 * eighth, Decimal("-0.1"): 4 * eighth, 3: eighth}
    total = probxml.aggregate("sum(//@v)", AMOUNTS, exact=True, given="not(//a[@v=3])")
    assert (total.exact_mean, total.exact_variance) == (Fraction(-1, 20), Fraction(1, 400))


def test_groups_have_their_places_chances_and_columns():
    rows = probxml.aggregate_by("sum(//@v)", AMOUNTS, by="//a", columns={"mean": "@mean"})
    assert [(row.path, row.group.probability, row.mean) for row in rows] == [
        ("/r[1]/a[1]", 0.5, -0.05),
        ("/r[1]/a[2]", 0.25, 0.75),
    ]
    assert rows.to_arrow().select(["mean", "columns.mean"]).to_pydict() == {
        "mean": [-0.05, 0.75],
        "columns.mean": ["first", None],
    }
    assert repr(rows).startswith("2 rows\n")


def test_a_bad_file_can_be_skipped_only_among_rows():
    with pytest.warns(probxml.ProbxmlWarning):
        rows = probxml.aggregate_by("count(//bonus)", [STAFF, BROKEN], by="file", keep_going=True)
    assert ([row.mean for row in rows], len(rows.failures)) == ([1.4], 1)
    with pytest.raises(probxml.DocumentError):
        probxml.aggregate("count(//bonus)", [STAFF, BROKEN])


def test_plain_views_give_the_mean_and_provenance_views_all():
    plain = probxml.aggregate(f"count({RICKS})", probxml.materialize("//person", STAFF))
    assert (plain.mean, plain.variance, plain.distribution) == (0.675, None, None)
    assert any('kind="provenance"' in note for note in plain.notes)
    view = probxml.materialize("//person", STAFF, kind="provenance")
    assert probxml.aggregate(f"count({RICKS})", view).variance == 0.219375


@pytest.mark.filterwarnings("ignore:in ALTO")
def test_hits_are_counted_for_each_query():
    lorem, absent = probxml.count_hits(["lorem", "absent"], ALTO, exact=True)
    assert (lorem.query, chances(lorem)[2]) == ("lorem", Fraction(672, 1000))
    assert chances(absent) == {0: 1}
    lines = probxml.count_hits("lorem", ALTO, by="line").to_arrow()
    assert lines.column_names[:5] == ["query", "file", "page", "path", "id"]
    assert lines["mean"].to_pylist() == [0.96, 0.7]


def test_what_is_no_aggregate_is_refused():
    with pytest.raises(probxml.QueryError, match="aggregate"):
        probxml.query("count(//bonus)", STAFF)
    with pytest.raises(probxml.QueryError, match="expected count"):
        probxml.aggregate("//bonus", STAFF)
    with pytest.raises(TypeError, match="min_prob"):
        probxml.aggregate("count(//bonus)", STAFF, min_prob=0.5)
