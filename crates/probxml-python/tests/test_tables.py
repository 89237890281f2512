"""Answers as Arrow, pandas and Polars tables."""

import subprocess
import sys

import pandas
import polars
import pyarrow
import pytest
from conftest import ALTO, STAFF

import probxml

COLUMNS = ["probability", "log10", "id", "path", "file", "value", "preview"]


def test_columns_are_on_the_answers_and_in_the_table():
    page = b"<alto><TextLine ID='l'><String CONTENT='sea' WC='0.5'/></TextLine></alto>"
    answers = probxml.query(
        "//String", page, columns={"word": "@CONTENT", "id": "../@ID", "x": "@X"}
    )
    assert answers[0].columns == {"word": "sea", "id": "l", "x": None}
    (row,) = answers.to_arrow().to_pylist()
    assert list(row.items())[-3:] == [("word", "sea"), ("columns.id", "l"), ("x", None)]


def test_the_table_has_the_same_cells_as_the_answers():
    answers = probxml.query("//* | //@*", ALTO, exact=True, xml=True)
    table = answers.to_arrow()
    table.validate(full=True)
    assert table.to_pylist() == [
        {name: getattr(a, name) for name in [*COLUMNS, "xml"]} | {"exact": str(a.exact)}
        for a in answers
    ]


@pytest.mark.parametrize("xpath", ["//bonus/@project", "//nothing"])
def test_other_libraries_take_the_answers(xpath):
    answers = probxml.query(xpath, STAFF)
    values = [answer.value for answer in answers]
    assert pyarrow.table(answers).equals(answers.to_arrow())
    pyarrow.table(answers).validate(full=True)
    for frame in (polars.DataFrame(answers), answers.to_pandas()):
        assert (list(frame.columns), list(frame["value"])) == (COLUMNS, values)
    assert len(pandas.DataFrame(answers)) == len(values)


def test_pyarrow_is_needed_only_for_tables():
    script = (
        "import sys; sys.modules['pyarrow'] = sys.modules['typing_extensions'] = None\n"
        "import probxml; answers = probxml.query('a', b'<a/>'); print(answers[0].path)\n"
        "answers.to_arrow()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "/a[1]\n"
    assert "pip install 'probxml[arrow]'" in done.stderr
