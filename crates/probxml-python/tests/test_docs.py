"""The manual, the example and the stubs say what the package does."""

import doctest
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ALTO, run_snippets

import probxml

PACKAGE = Path(__file__).parents[1]


# The page that the snippets search has a word without a score.
@pytest.mark.filterwarnings("ignore:in ALTO, .* no score")
@pytest.mark.parametrize("page", ["docs/python.md", "crates/probxml-python/README.md"])
def test_the_snippets_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_snippets(page, tmp_path, capsys)


def test_the_front_page_example_runs():
    results = doctest.testmod(probxml)
    assert results.attempted
    assert not results.failed


def test_the_notebook_example_runs():
    command = [sys.executable, PACKAGE / "examples/alto_page.py", ALTO, "Lorem"]
    printed = subprocess.check_output(command, encoding="utf-8")
    # The word is there twice, with 0.96 and 0.7: 1 - 0.04 * 0.3.
    assert "anywhere: 247/250" in printed
    assert "expected number of right words: 4.62" in printed
    assert "the view lines answers the query" in printed


def test_the_stubs_match_the_compiled_module(tmp_path):
    assert (Path(probxml.__file__).parent / "py.typed").exists()
    command = [sys.executable, "-m", "mypy.stubtest", "probxml._native"]
    command += ["--mypy-config-file", PACKAGE / "pyproject.toml"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
