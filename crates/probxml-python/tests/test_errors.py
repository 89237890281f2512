"""Exceptions: their classes, their places, and that they cross processes."""

import io
import pickle

import pytest
from conftest import BROKEN, RICKS, STAFF

import probxml


def place(error):
    return type(error), str(error), error.message, error.file, error.line, error.column


def test_a_bad_document_names_its_place(tmp_path):
    path = tmp_path / "broken.xml"
    path.write_bytes(BROKEN)
    with pytest.raises(probxml.DocumentError) as caught:
        probxml.query("//b", path)
    error = caught.value
    assert (error.file, error.line, error.column) == (str(path), 2, 6)
    assert str(error) == f"{path}:2:6: {error.message}"


def test_a_bad_query_names_its_place():
    with pytest.raises(probxml.QueryError, match=r"\^") as caught:
        probxml.query("//a[$n]", STAFF)
    assert (caught.value.file, caught.value.line, caught.value.column) == (None, 1, 5)


@pytest.mark.parametrize(
    ("kind", "source", "options"),
    [
        (probxml.DocumentError, BROKEN, {}),
        (probxml.FileError, "no-such-file.xml", {}),
        (probxml.QueryError, STAFF, {"given": "a["}),
        (probxml.ImpossibleEvidenceError, STAFF, {"given": "//nobody"}),
        (probxml.StateBudgetError, STAFF, {"state_budget": 1}),
        (probxml.UnanswerableError, None, {"views": []}),
        (probxml.ArgumentError, None, {}),
        (probxml.ArgumentError, [], {}),
        (probxml.ArgumentError, "<a/>", {}),
        (probxml.ArgumentError, probxml.Document(STAFF), {"format": "plain"}),
        (probxml.ArgumentError, STAFF, {"format": "pdf"}),
        (probxml.ArgumentError, STAFF, {"top": -1}),
        (probxml.ArgumentError, STAFF, {"min_prob": 1.5}),
        (probxml.ArgumentError, STAFF, {"min_prob": float("nan")}),
        (probxml.ArgumentError, STAFF, {"strategy": "best"}),
        (probxml.ArgumentError, STAFF, {"error": 0.1}),
        (probxml.ArgumentError, STAFF, {"approximate": True, "error": 0}),
        (probxml.ArgumentError, STAFF, {"approximate": True, "exact": True}),
    ],
)
def test_each_fault_has_its_class_and_pickles(kind, source, options):
    with pytest.raises(probxml.Error) as caught:
        probxml.query(RICKS, source, **options)
    assert type(caught.value) is kind
    assert place(pickle.loads(pickle.dumps(caught.value))) == place(caught.value)


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (STAFF, {"exakt": True}),
        (3, {}),
        ([3], {}),
        ({"staff.xml": STAFF}, {}),
        (io.BytesIO(STAFF), {}),
        (STAFF, {"given": [3]}),
    ],
)
def test_a_wrong_type_or_keyword_is_a_type_error(source, options):
    with pytest.raises(TypeError):
        probxml.query(RICKS, source, **options)


def test_keep_going_skips_a_bad_file_aloud():
    with pytest.warns(probxml.ProbxmlWarning, match="skipped 1 file"):
        answers = probxml.query(RICKS, [BROKEN, STAFF], keep_going=True)
    assert [answer.file for answer in answers] == ["<bytes 1>"]
    assert [(failure.file, failure.line) for failure in answers.failures] == [("<bytes 0>", 2)]
