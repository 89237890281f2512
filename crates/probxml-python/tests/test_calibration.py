"""Learning a model, and searching with it."""

import pytest
from conftest import ROOT, command_line

import probxml

PAGES, TRUTH = ROOT / "fixtures/calibration/pages", ROOT / "fixtures/calibration/truth"

pytestmark = pytest.mark.filterwarnings("ignore:.*too little truth")


def test_a_model_serves_from_memory_and_from_its_file(tmp_path):
    with pytest.warns(probxml.ProbxmlWarning, match="too little truth"):
        model = probxml.calibrate(PAGES, TRUTH)
    test = model.report["held_out"]
    assert test["average_precision"] > test["average_precision_plain"]
    file = tmp_path / "model.json"
    model.save(file)
    expected = command_line("search", "wharf", PAGES, "--model", file, "--format", "jsonl")
    for given in (model, file):
        hits = probxml.search("wharf", PAGES, model=given)
        assert [hit.probability for hit in hits] == [line["probability"] for line in expected]
    assert expected


def test_a_map_of_scores_from_a_table(tmp_path):
    table = tmp_path / "marked.csv"
    table.write_text("score,right\n" + "0.9,1\n0.9,0\n0.1,0\n" * 200)
    with pytest.warns(probxml.ProbxmlWarning, match="taken as the scores"):
        model = probxml.calibrate(None, table)
    answers = probxml.query("//String", b'<alto><String WC="0.9"/></alto>', model=model)
    assert [answer.probability for answer in answers] == [0.5]


def test_a_damaged_model_is_refused(tmp_path):
    file = tmp_path / "model.json"
    file.write_text('{"format": "probxml model", "version": 1')
    with pytest.raises(probxml.ArgumentError, match="damaged"):
        probxml.search("harbour", PAGES, model=file)
