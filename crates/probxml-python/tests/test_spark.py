"""Spark, on a cluster of two executor processes that these tests start and stop."""

import ipaddress
import re

import psutil
import pytest
from conftest import BROKEN, OVERFULL, RICKS, STAFF, command_line, run_snippets
from pyspark.sql import functions

import probxml
import probxml.spark
from cluster import local_cluster
from pages import write_pages

PAGES = 10_000
LOREM = '//TextLine/String[@CONTENT="Lorem"]'
NAMES = ("file", "id", "path", "probability")


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    before = set(psutil.Process().children(recursive=True))
    with local_cluster(tmp_path_factory.mktemp("spark")) as session:
        yield session
        started = set(psutil.Process().children(recursive=True)) - before
    assert not [p for p in started if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.fixture
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    write_pages(folder, PAGES, words=20, vocabulary=10)
    return folder


def in_memory(spark, **contents):
    return spark.createDataFrame(list(contents.items()), "path string, content binary")


def on_both_executors(answers):
    """The rows, in the command line's form. Each executor process must have computed some."""
    process = functions.expr("reflect('java.lang.System', 'getProperty', 'sun.java.command')")
    rows = answers.withColumn("process", process).toArrow().to_pylist()
    assert {re.search(r"--executor-id (\d+)", row["process"])[1] for row in rows} == {"0", "1"}
    assert not any(row["error"] for row in rows)
    return ordered(row | {"file": row["file"].removeprefix("file:")} for row in rows)


def ordered(rows):
    return sorted(tuple(row[name] for name in NAMES) for row in rows)


def by_file(answers):
    return {row.file: row for row in answers.collect()}


def test_files_and_views_give_the_command_lines_answers(spark, pages, tmp_path):
    both = '//TextLine[String/@CONTENT="ipsum"]/String[@CONTENT="Lorem"]'
    expected = {
        q: ordered(command_line("query", q, pages, "--format=jsonl")) for q in (LOREM, both)
    }
    assert len(expected[LOREM]) > len(expected[both]) > PAGES / 2
    files = spark.read.format("binaryFile").load(str(pages))
    assert on_both_executors(probxml.spark.query(LOREM, files)) == expected[LOREM]

    views = probxml.spark.materialize({"lines": "//TextLine"}, files)
    views.write.parquet(str(tmp_path / "views"))
    pages.rename(tmp_path / "gone")
    table = spark.read.parquet(str(tmp_path / "views"))
    assert table.count() == PAGES
    for xpath, answers in expected.items():
        assert on_both_executors(probxml.spark.query_views(xpath, table)) == answers


def test_views_of_one_file_are_intersected(spark, tmp_path):
    def document(first, second):
        x, y = f'<p:ind><x p:prob="{first}"/></p:ind>', f'<p:ind><y p:prob="{second}"/></p:ind>'
        return f'<a xmlns:p="urn:probxml:1">{x}<b>{y}<c/></b></a>'.encode()

    views = {"upper": "a[x]/b/c", "lower": "a/b[y]/c", "all": "a/b/c", "unused": "//y"}
    files = in_memory(spark, one=document("1/2", "1/3"), two=document("1/5", "1/7"))
    probxml.spark.materialize(views, files).write.parquet(str(tmp_path / "views"))
    table = spark.read.parquet(str(tmp_path / "views"))
    assert len(probxml.plan("a[x]/b[y]/c", probxml.spark.definitions(table)).views) > 1
    answers = probxml.spark.query_views("a[x]/b[y]/c", table, exact=True)
    assert {row.file: row.exact for row in answers.collect()} == {"one": "1/6", "two": "1/35"}
    scan = answers._jdf.queryExecution().executedPlan().toString()
    assert "unused" not in scan
    assert "Exchange" not in scan

    # Views that a join brings together from different documents are never combined.
    swapped = table.select(functions.expr("if(file = 'one', 'two', 'one') as file"), "lower")
    mixed = probxml.spark.query_views("a[x]/b[y]/c", table.drop("lower").join(swapped, "file"))
    assert [(row.probability, "versions" in row.error) for row in mixed.collect()] == [
        (None, True)
    ] * 2


def test_a_bad_file_is_a_row_with_its_error(spark):
    files = in_memory(spark, good=STAFF, bad=BROKEN, empty=b"", null=None)
    table = probxml.spark.materialize({"people": "//person"}, files).cache()
    assert {row.file for row in table.where("error is not null").collect()} == {
        "bad",
        "empty",
        "null",
    }
    for answers in (probxml.spark.query(RICKS, files), probxml.spark.query_views(RICKS, table)):
        rows = by_file(answers)
        assert (rows["good"].probability, rows.pop("good").error) == (0.675, None)
        assert rows["bad"].error.startswith("bad:2:6: ")
        assert [(row.probability, bool(row.error)) for row in rows.values()] == [(None, True)] * 3


def test_a_view_that_failed_or_is_damaged_stays_visible(spark):
    views = {"people": "//person", "ricks": "/staff[person/name='Rick'][person/bonus]"}
    table = probxml.spark.materialize(views, in_memory(spark, staff=STAFF), state_budget=2).cache()
    assert "state" in probxml.spark.query_views(views["ricks"], table).first().error
    assert probxml.spark.query_views(RICKS, table).first().probability == 0.675
    cut = functions.col("people").withField("data", functions.substring("people.data", 1, 99))
    damaged = table.select("file", cut.alias("people", metadata=table.schema["people"].metadata))
    assert "damaged" in probxml.spark.query_views(RICKS, damaged).first().error


def test_a_plan_for_unnested_results_refuses_only_the_files_with_nested_ones(spark):
    def document(inside):
        e, d = '<p:ind><e p:prob="0.5"/></p:ind>', '<p:ind><d p:prob="0.4"/></p:ind>'
        b = f"<b>{e}<c><b>{e}<c>{inside.format(d)}</c></b></c></b>"
        return f'<a xmlns:p="urn:probxml:1">{b}</a>'.encode()

    files = in_memory(spark, flat=document("{}"), nested=document("<b><c>{}</c></b>"))
    table = probxml.spark.materialize({"v": "a//b[e]/c/b/c"}, files)
    rows = by_file(probxml.spark.query_views("a//b[e]/c/b/c//d", table))
    assert (rows["flat"].probability, rows["nested"].probability) == (0.2, None)
    assert "cannot answer" in rows["nested"].error


def test_executors_open_paths_themselves(spark, tmp_path):
    path = tmp_path / "with space.xml"
    path.write_bytes(STAFF)
    paths = [str(path), path.as_uri(), str(tmp_path / "missing.xml"), str(tmp_path)]
    files = spark.createDataFrame([(path,) for path in paths], "path string")
    rows = by_file(probxml.spark.query(RICKS, files))
    assert [rows[path].probability for path in paths] == [0.675, 0.675, None, None]
    assert "cannot read" in rows[paths[2]].error
    # The manual warns of this.
    (tmp_path / "empty.xml").touch()
    listed = spark.read.format("binaryFile").load(str(tmp_path))
    assert [row.probability for row in probxml.spark.query(RICKS, listed).collect()] == [0.675]


def test_options_warnings_and_estimates_reach_the_rows(spark):
    files = in_memory(spark, staff=STAFF, overfull=OVERFULL)
    rows = by_file(
        probxml.spark.query(f"{RICKS} | //interpretation", files, approximate=True, xml=True)
    )
    assert rows["staff"].estimate
    assert rows["staff"].xml.startswith("<bonus")
    assert (rows["staff"].warning, "overfull" in rows["overfull"].warning) == (None, True)
    table = probxml.spark.materialize({"people": "//person"}, files, kind="provenance").cache()
    assert by_file(table)["overfull"].warning
    rows = by_file(probxml.spark.query_views(RICKS, table, given='//person[name="Rick"]'))
    assert rows["staff"].probability == 0.9
    assert "evidence" in rows["overfull"].error


def test_the_driver_refuses_before_any_job(spark):
    files = in_memory(spark, staff=STAFF)
    table = probxml.spark.materialize({"people": "//person"}, files)
    with pytest.raises(probxml.UnanswerableError, match="people: "):
        probxml.spark.query_views("/staff", table)
    with pytest.raises(probxml.UnanswerableError, match="provenance"):
        probxml.spark.query_views(RICKS, table, given="//person")
    with pytest.raises(probxml.QueryError):
        probxml.spark.query("//a[$n]", files)
    for wrong in (
        lambda: probxml.spark.query(RICKS, files, format="pdf"),
        lambda: probxml.spark.query(RICKS, table),
        lambda: probxml.spark.query_views(RICKS, files),
        lambda: probxml.spark.materialize({"File": "//person"}, files),
    ):
        with pytest.raises(probxml.ArgumentError):
            wrong()
    later = table.withMetadata("people", {"probxml": {"version": 2}})
    with pytest.raises(probxml.StorageError, match="later release"):
        probxml.spark.query_views(RICKS, later)


def test_the_snippets_run(spark, tmp_path, capsys):
    run_snippets("docs/spark.md", tmp_path, capsys, spark=spark, archive=str(tmp_path))


def test_the_cluster_listens_on_loopback_alone(spark):
    assert spark.sparkContext.uiWebUrl is None
    processes = [p for p in psutil.Process().children(recursive=True) if p.is_running()]
    sockets = [socket for process in processes for socket in process.net_connections()]
    addresses = {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}
    assert addresses
    assert all(ipaddress.ip_address(a.removeprefix("::ffff:")).is_loopback for a in addresses)


def test_the_command_line_queries_the_pieces_of_an_index(spark, tmp_path):
    pages, pieces = tmp_path / "pages", tmp_path / "pieces"
    pages.mkdir()
    write_pages(pages, 60, words=20, vocabulary=10)
    paths = [(str(path),) for path in sorted(pages.rglob("*.xml"))]
    files = spark.createDataFrame(paths, "path string").repartition(4)
    assert sum(row.documents for row in probxml.spark.index(files, pieces).collect()) == 60
    found, expected = (command_line("query", LOREM, x, "--format=jsonl") for x in (pieces, pages))
    assert sorted(map(str, found)) == sorted(map(str, expected)) != []
    with pytest.raises(probxml.ArgumentError, match="not empty"):
        probxml.spark.index(files, pieces)


def test_equal_contents_in_two_pieces_are_two_documents(spark, tmp_path):
    files = in_memory(spark, a=STAFF, b=STAFF, c=STAFF, d=STAFF).repartition(2)
    probxml.spark.index(files, tmp_path / "pieces")
    assert sorted(answer.file for answer in probxml.query(RICKS, tmp_path / "pieces")) == list(
        "abcd"
    )


def test_search_gives_the_command_lines_hits_and_a_row_for_a_bad_file(spark, pages):
    files = spark.read.format("binaryFile").load(str(pages))
    expected = ordered(command_line("search", "lorem ipsum", pages, "--format", "jsonl"))
    assert expected
    assert on_both_executors(probxml.spark.search("lorem ipsum", files)) == expected

    page = b'<alto><String CONTENT="Sea" WC="0.5" HPOS="1" VPOS="2" WIDTH="3" HEIGHT="4"/></alto>'
    files = in_memory(spark, good=page, bad=BROKEN)
    rows = by_file(probxml.spark.search(["sea", "wall"], files, exact=True))
    good, bad = rows["good"], rows["bad"]
    assert (good.query, good.exact, good.boxes, good.error) == ("sea", "1/2", [[1, 2, 3, 4]], None)
    assert bad.probability is None
    assert bad.error.startswith("bad:2:")


def test_means_and_variances_add_up_by_group(spark):
    shelves = [("a", STAFF, 1), ("b", STAFF, 1), ("c", STAFF, 2), ("d", BROKEN, 2), ("e", STAFF, 3)]
    files = spark.createDataFrame(shelves, "path string, content binary, shelf int")

    def totals(table):
        return {row.shelf: (row.mean, row.variance, row.errors) for row in table.collect()}

    count = "count(//person/bonus)"
    expected = {1: (2.8, 0.68, 0), 2: (None, None, 1), 3: (1.4, 0.34, 0)}
    assert totals(probxml.spark.aggregate(count, files, group_by="shelf")) == expected
    assert probxml.spark.aggregate(count, files.where("shelf = 1")).first().mean == 2.8

    people = probxml.spark.aggregate(count, files.where("shelf = 2"), by="//person")
    found = sorted((row.file, row.mean or 0, row.error is None) for row in people.collect())
    assert found == [("c", 0.5, True), ("c", 0.9, True), ("d", 0, False)]

    keys = files.selectExpr("path as file", "shelf")
    for kind in ("provenance", "plain"):
        table = probxml.spark.materialize({"people": "//person"}, files, kind=kind)
        counts = probxml.spark.aggregate_views(count, table.join(keys, "file"), group_by="shelf")
        assert totals(counts) == expected
        expected = {shelf: (mean, None, errors) for shelf, (mean, _, errors) in expected.items()}
    with pytest.raises(probxml.UnanswerableError):
        probxml.spark.aggregate_views(count, table, by="//person")
    with pytest.raises(probxml.ArgumentError, match="only counts and sums"):
        probxml.spark.aggregate("max(//bonus/@project)", files)
