"""Queries, their sources and options, and what answers say."""

import math
import random
import warnings
from fractions import Fraction

import pytest
from conftest import ALTO, OVERFULL, RICKS, ROOT, STAFF, command_line

import probxml


def chain(length, probability):
    """A document whose one `z` lies below `length` independent choices."""
    step = f'<p:ind><p:det p:prob="{probability}">'
    inside = step * length + "<z/>" + "</p:det></p:ind>" * length
    return f'<a xmlns:p="urn:probxml:1">{inside}</a>'.encode()


def test_an_answer_has_its_probability_and_place(staff):
    (answer,) = probxml.query(RICKS, staff)
    assert (answer.probability, float(answer)) == (0.675, 0.675)
    assert answer.log10 == pytest.approx(math.log10(0.675))
    assert (answer.id, answer.path) == ("first", "/staff[1]/person[1]/bonus[1]")
    assert (answer.file, answer.preview) == (str(staff), 'project="laptop"')
    assert (answer.value, answer.exact, answer.estimate, answer.xml) == (None,) * 4


@pytest.mark.parametrize(
    "path", sorted((ROOT / "fixtures/formats").iterdir()), ids=lambda p: p.name
)
@pytest.mark.filterwarnings("ignore::probxml.ProbxmlWarning")
def test_answers_equal_the_command_lines(path):
    xpath = "//* | //@* | //text()"
    lines = command_line("query", xpath, path, "--exact", "--preview", "--format=jsonl")
    names = ("probability", "id", "path", "file", "value", "preview")
    expected = [[Fraction(line["exact"]), *map(line.get, names)] for line in lines]
    answers = probxml.query(xpath, path, exact=True)
    assert expected
    assert [[a.exact, *(getattr(a, name) for name in names)] for a in answers] == expected


def test_every_kind_of_source_gives_the_same(staff, tmp_path_factory):
    index = tmp_path_factory.mktemp("index") / "staff.idx"
    assert probxml.Document(staff).write_index(index) == index.stat().st_size
    document = probxml.Document(STAFF)
    sources = [staff, str(staff), staff.parent, staff.parent.glob("*.xml"), index, [staff]]
    sources += [STAFF, bytearray(STAFF), memoryview(STAFF), index.read_bytes()]
    sources += [document, probxml.Document(index), document.to_xml().encode()]
    for source in sources:
        assert [a.exact for a in probxml.query(RICKS, source, exact=True)] == [Fraction(27, 40)]


def test_several_sources_are_ranked_together(staff):
    answers = probxml.query("//bonus", [STAFF, staff, probxml.Document(STAFF, name="x")], top=4)
    assert [a.file for a in answers] == ["<bytes 0>", str(staff), "x", "<bytes 0>"]


def test_a_document_listed_twice_is_not_independent_of_itself(staff):
    document = probxml.Document(staff)
    assert float(probxml.any_answer(RICKS, [document, document])) == 0.675
    assert float(probxml.any_answer(RICKS, [staff, staff])) == 0.675


def test_answers_are_indexed_like_a_list():
    answers = probxml.query("//* | //@*", ALTO)
    listed = list(answers)
    assert len(listed) == len(answers) > 16
    assert (answers[-1], answers[3:12:2]) == (listed[-1], listed[3:12:2])
    assert list(reversed(answers)) == listed[::-1]
    assert random.choice(answers) in answers
    with pytest.raises(IndexError):
        answers[len(answers)]


def test_no_answers_come_with_a_hint():
    answers = probxml.query("//bonnus", STAFF)
    assert not answers
    assert "bonus" in repr(answers)
    assert not probxml.any_answer("//bonnus", STAFF)


@pytest.mark.parametrize("threshold", [0.9, "9/10", Fraction(9, 10)])
def test_a_threshold_is_the_decimal_that_was_written(threshold):
    answers = probxml.query("//bonus/@project", STAFF, min_prob=threshold, exact=True)
    assert [a.value for a in answers] == ["laptop"]


def test_content_is_kept_as_asked():
    answer = probxml.query("//person[name='Mary']/name", STAFF, xml=True, preview=False)[0]
    assert (answer.xml, answer.preview) == ("<name>Mary</name>", None)


def test_evidence_conditions_the_answers():
    assert probxml.query(RICKS, STAFF, given='not(//name[.="John"])')[0].probability == 0.9
    both = ['//name[.="Rick"]', '//bonus[@project="laptop"]']
    assert probxml.query(RICKS, STAFF, given=both)[0].probability == 1


def test_any_answer_accounts_for_all_answers():
    assert probxml.any_answer("//bonus", STAFF, exact=True).exact == Fraction(19, 20)


def test_namespaces_are_bound():
    alto = {"x": "http://www.loc.gov/standards/alto/ns-v4#"}
    assert len(probxml.query("//x:TextLine", ALTO, namespaces=alto)) == 2
    assert len(probxml.query("//x:TextLine", ALTO, namespaces={"x": "urn:other"})) == 0


def test_reading_options_reach_the_reader(tmp_path):
    assert {a.probability for a in probxml.query("//String", ALTO, format="plain")} == {1}
    assert (
        probxml.query("//w", b'<a><w c="80"/></a>', rules="w/@c", scale=100)[0].probability == 0.8
    )
    assert probxml.query("//text()", b"<a>\xe9</a>", encoding="latin1")[0].value == "é"
    dtd = tmp_path / "entities.dtd"
    dtd.write_text('<!ENTITY who "Rick">')
    xml = b'<!DOCTYPE a SYSTEM "entities.dtd"><a>&who;</a>'
    assert probxml.query("//text()", xml, dtd=dtd)[0].value == "Rick"
    with pytest.raises(probxml.DocumentError):
        probxml.query("//interpretation", OVERFULL, strict=True)


def test_a_tiny_probability_does_not_look_like_zero():
    document = chain(50, "1e-100")
    for chance in (probxml.query("//z", document)[0], probxml.any_answer("//z", document)):
        assert chance.probability == math.ulp(0)
        assert chance.log10 == pytest.approx(-5000)
        assert "(1e-5000" in repr(chance)
    exact = probxml.query("//z", document, exact=True)[0]
    assert exact.exact == Fraction(1, 10**5000)
    assert "(1e-5000" in repr(exact)


def test_an_estimate_is_marked():
    answers = probxml.query(RICKS, STAFF, approximate=True, error=0.02, seed=3)
    assert answers.estimate == answers[0].estimate == probxml.Estimate(0.02, 0.95)
    assert answers[0].probability == pytest.approx(0.675, abs=0.02)
    assert "~0.6" in repr(answers)
    assert answers.to_arrow()["estimate"].to_pylist() == [True]
    assert probxml.any_answer(RICKS, STAFF, approximate=True).estimate is not None


@pytest.mark.parametrize(
    "read",
    [
        lambda: probxml.query("//interpretation", OVERFULL),
        lambda: probxml.any_answer("//interpretation", OVERFULL),
        lambda: probxml.Document(OVERFULL),
        lambda: probxml.materialize("//interpretation", OVERFULL),
        lambda: probxml.sample(OVERFULL),
    ],
)
def test_a_reading_warning_points_at_the_caller(read):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read()
    assert [(w.category, w.filename) for w in caught] == [(probxml.ProbxmlWarning, __file__)]


def test_explain_gives_the_choices_behind_an_answer():
    found = probxml.explain(RICKS, STAFF, exact=True)
    assert (found.id, found.exact) == ("first", Fraction(27, 40))
    assert [choice.kind for choice in found.choices] == ["mux", "ind"]
    for choice in found.choices:
        assert sum(way.exact * way.answer.exact for way in choice.outcomes) == found.exact
    second = probxml.explain("//bonus", STAFF, "/staff[1]/person[2]/bonus[1]", top=1)
    assert (second.probability, len(second.choices)) == (0.5, 1)


def test_worlds_equal_the_command_lines(staff):
    lines = command_line("sample", staff, "-n5", "--seed=7", "--format=jsonl")
    worlds = probxml.sample(staff, 5, seed=7)
    assert [{"probability": w.probability, "xml": w.xml} for w in worlds] == lines
    best = probxml.most_likely(staff, given='//name[.="John"]', exact=True)
    assert "John" in best.xml
    assert best.exact == Fraction(9, 20)
