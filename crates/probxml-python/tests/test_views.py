"""Views and plans."""

from fractions import Fraction

import pytest
from conftest import RICKS, STAFF, command_line

import probxml


@pytest.fixture
def folder(staff):
    folder = probxml.ViewFolder(staff.parent / "views")
    folder.add("people", "//person", staff)
    return folder


def test_a_view_answers_without_its_document(staff, folder):
    expected = list(probxml.query(RICKS, staff, exact=True))
    staff.unlink()
    view = folder.get("people")
    assert view.freshness() == "detached"
    for views in (folder, view, [view]):
        assert list(probxml.query(RICKS, views, exact=True)) == expected
        assert list(probxml.query(RICKS, views=views, exact=True)) == expected
    assert list(probxml.query(RICKS, views=folder.path, exact=True)) == expected
    (line,) = command_line("query", RICKS, "--views", folder.path, "--format=jsonl")
    assert line["probability"] == 0.675


def test_a_folder_lists_replaces_and_drops(staff, folder):
    with pytest.raises(probxml.ArgumentError, match="already a view people"):
        folder.add("people", "//name", staff)
    folder.add("people", "//name", staff, replace=True, kind="copy")
    view = folder.add("bonuses", "//bonus", staff)
    assert [(v.name, v.xpath, v.kind) for v in folder] == [
        ("bonuses", "//bonus", "plain"),
        ("people", "//name", "copy"),
    ]
    assert (view.result_count, view.document_count, view.source_paths) == (2, 1, (str(staff),))
    folder.drop("people")
    assert folder.names() == ["bonuses"]
    with pytest.raises(probxml.StorageError, match="people"):
        folder.get("people")


def test_a_stale_view_warns_until_it_is_refreshed(staff, folder):
    staff.write_bytes(STAFF.replace(b'"0.9"', b'"0.80"'))
    assert folder.get("people").freshness() == "stale"
    with pytest.warns(probxml.ProbxmlWarning, match="stale"):
        assert probxml.query(RICKS, folder)[0].probability == 0.675
    assert probxml.query(RICKS, staff, views=folder)[0].probability == 0.6
    assert folder.refresh("people").freshness() == "fresh"
    assert probxml.query(RICKS, folder)[0].probability == 0.6


def test_a_damaged_view_is_refused(staff, folder):
    (file,) = (path for path in (staff.parent / "views").iterdir() if "people" in path.name)
    assert folder.get("people").nbytes == file.stat().st_size
    file.write_bytes(file.read_bytes().replace(b"Rick", b"Nick"))
    with pytest.raises(probxml.StorageError):
        folder.get("people").verify()


def test_views_that_cannot_answer_say_why(folder):
    with pytest.raises(probxml.UnanswerableError, match="people"):
        probxml.query("/staff", folder)
    with pytest.raises(probxml.UnanswerableError, match="provenance"):
        probxml.query(RICKS, folder, given="//person/bonus")


def test_a_provenance_view_takes_evidence():
    view = probxml.materialize("//person", STAFF, kind="provenance")
    answers = probxml.query(RICKS, view, given='//person[name="Rick"]', exact=True)
    assert answers[0].exact == Fraction(9, 10)


def test_a_plan_needs_no_document(folder):
    stored, bare = probxml.plan(RICKS, folder), probxml.plan(RICKS, {"people": "//person"})
    assert stored
    assert (
        (stored.verdict, stored.views) == (bare.verdict, bare.views) == ("rewriting", ("people",))
    )
    assert [bare.details] == command_line("plan", RICKS, "--view=people=//person", "--format=json")
    assert bare.formula in str(bare)


def test_the_kind_and_the_budget_decide_the_verdict():
    views = {"v": "a[.//c]/b"}
    assert probxml.plan("a/b[c]", views).verdict == "nodes-only"
    assert probxml.plan("a/b[c]", views, kind="provenance").verdict == "rewriting"
    assert probxml.plan("a/b[c]", views, budget=1).verdict == "undecided"
    assert not probxml.plan("x", views)


def test_a_damaged_view_does_not_block_the_others(staff, folder):
    folder.add("names", "//name", staff)
    (staff.parent / "views" / "names.pxv").write_bytes(b"")
    with pytest.warns(probxml.ProbxmlWarning, match="names.pxv is damaged"):
        assert probxml.query(RICKS, folder)[0].probability == 0.675


def test_messages_name_keywords_and_not_flags(staff, folder):
    with pytest.raises(probxml.ArgumentError, match="replace=True"):
        folder.add("people", "//name", staff)
    with pytest.raises(probxml.ArgumentError, match='floor="2"'):
        probxml.query(RICKS, staff, floor=2)
