"""Indexes of many documents, archives, and progress."""

import shutil

import pytest
from conftest import BROKEN, RICKS, STAFF

import probxml
from probxml import _progress


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "files").mkdir()
    for number in range(3):
        (tmp_path / "files" / f"{number}.xml").write_bytes(STAFF.replace(b"0.9", b"0.%d" % number))
    return tmp_path / "files"


def test_an_index_answers_as_its_files_and_reads_only_what_changed(folder, tmp_path):
    index = tmp_path / "all.pxi"
    assert probxml.index(folder, index).read == 3
    (folder / "0.xml").write_bytes(STAFF)
    report = probxml.index(folder, index)
    assert (report.documents, report.read, report.dropped) == (3, 1, 1)
    assert report.nbytes == index.stat().st_size
    assert list(probxml.query(RICKS, index)) == list(probxml.query(RICKS, folder))


def test_an_archive_is_a_source(folder, tmp_path):
    archive = shutil.make_archive(str(tmp_path / "files"), "gztar", folder)
    found = [(answer.file, answer.probability) for answer in probxml.query(RICKS, archive)]
    assert found == [(f"{archive}/2.xml", 0.15), (f"{archive}/1.xml", 0.075)]


def test_a_bad_file_fails_the_index_unless_it_may_go_on(folder, tmp_path):
    (folder / "bad.xml").write_bytes(BROKEN)
    with pytest.raises(probxml.DocumentError):
        probxml.index(folder, tmp_path / "all.pxi")
    with pytest.warns(probxml.ProbxmlWarning, match="skipped 1 file"):
        assert probxml.index(folder, tmp_path / "all.pxi", keep_going=True).documents == 3
    with pytest.warns(probxml.ProbxmlWarning, match="lacks 1 file"):
        probxml.query(RICKS, tmp_path / "all.pxi")


def test_progress_is_reported_to_the_end(folder, tmp_path):
    views = probxml.ViewFolder(tmp_path / "views")
    for work in (
        lambda report: probxml.index(folder, tmp_path / "all.pxi", progress=report),
        lambda report: probxml.query(RICKS, folder, progress=report),
        lambda report: probxml.any_answer(RICKS, folder, progress=report),
        lambda report: views.add("v", RICKS, folder, progress=report),
        lambda report: ((folder / "0.xml").write_bytes(STAFF), views.refresh("v", progress=report)),
    ):
        calls = []
        work(lambda *call, calls=calls: calls.append(call))
        assert calls[-1] == (3, 3)
    assert _progress.line(100, 400, 2.0).endswith(" 100/400 files, 50/s, 6s left")
