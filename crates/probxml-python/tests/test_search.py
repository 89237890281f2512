"""Search in recognised text, and transcripts."""

from fractions import Fraction

import pytest
from conftest import BROKEN, ROOT, command_line

import probxml

SCANS = ROOT / "fixtures/transcripts"
HARBOUR = SCANS / "harbour.alto.xml"

pytestmark = pytest.mark.filterwarnings("ignore:.*has no scores")


def test_hits_are_the_command_lines():
    with pytest.warns(probxml.ProbxmlWarning, match="ABBYY"):
        hits = probxml.search("the harbour", SCANS, gap=1)
    expected = command_line("search", "the harbour", SCANS, "--gap", "1", "--format", "jsonl")
    assert len(hits) == len(expected) > 4
    for hit, line in zip(hits, expected, strict=True):
        assert [list(box) for box in hit.boxes] == line.pop("boxes")
        later = [{"page": page, "box": list(box)} for page, box in hit.later_boxes]
        assert later == line.pop("later_boxes", [])
        assert {name: getattr(hit, name) for name in line} == line


def test_options_and_lists_of_queries():
    hits = probxml.search(["har.*r master", "l.mp"], HARBOUR, regex=True, exact=True)
    assert [(hit.query, hit.exact) for hit in hits] == [
        ("har.*r master", Fraction(27, 50)),
        ("l.mp", Fraction(1, 5)),
    ]
    assert len(probxml.search("harbour", HARBOUR, min_prob=0.8)) == 1
    assert [hit.text for hit in probxml.search("harbour", HARBOUR, top=1)[:]] == ["Harbour"]
    assert probxml.search("harbour", HARBOUR, format="plain")[-1].probability == 1
    assert "[lamp]" in repr(hits)


def test_a_table_has_its_columns_also_without_hits():
    table = probxml.search("lamp", HARBOUR.read_bytes(), exact=True).to_arrow()
    assert table.select(["exact", "page", "boxes"]).to_pylist() == [
        {"exact": "1/5", "page": 1, "boxes": [[375, 60, 95, 30]]}
    ]
    assert probxml.search("seagull", HARBOUR, exact=True).to_arrow().schema == table.schema


def test_a_transcript_is_a_document_that_xpath_views_and_search_work_on():
    document = probxml.Document(HARBOUR, transcript=True)
    assert [a.probability for a in probxml.query('//word[.="lamp."]', document)] == [0.2]
    view = probxml.materialize("//line", HARBOUR, transcript=True)
    for source in (document, view, document.to_xml().encode()):
        assert [hit.probability for hit in probxml.search("harbour", source)] == [0.96, 0.72]
    with pytest.raises(probxml.UnanswerableError, match="transcript=True"):
        probxml.search("harbour", probxml.materialize("//String", HARBOUR))


def test_an_explanation_has_the_readings():
    hit = probxml.search("harbour", HARBOUR)[1]
    explanation = probxml.explain_hit("harbour", HARBOUR, hit)
    assert explanation.hit == hit
    readings = explanation.choices[0].readings
    assert [(r.text, r.chance.probability, r.hit.probability) for r in readings] == [
        ("bour", 0.8, 0.9),
        (None, 0.2, 0),
    ]


def test_errors():
    with pytest.raises(probxml.QueryError, match="not a pattern"):
        probxml.search("a(b", HARBOUR, regex=True)
    with pytest.raises(probxml.LimitError):
        probxml.search("[ab]*a[ab]{40}", HARBOUR, regex=True)
    with pytest.raises(probxml.DocumentError, match="not recognised text"):
        probxml.search("sea", b"<staff/>")
    with pytest.raises(probxml.ArgumentError):
        probxml.search([], HARBOUR)
    with pytest.raises(TypeError, match="given"):
        probxml.search("sea", HARBOUR, given="//word")
    with pytest.warns(probxml.ProbxmlWarning, match="skipped 1 file"):
        hits = probxml.search("lamp", [BROKEN, HARBOUR], keep_going=True)
    assert (len(hits), len(hits.failures)) == (1, 1)
