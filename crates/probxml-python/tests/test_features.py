"""Each cell of the table in docs/features.md: the numbers of the XML, or a refusal."""

import re
import shutil
import subprocess
import zipfile

import pytest
from conftest import ROOT, command_line

import probxml

pytestmark = pytest.mark.filterwarnings("ignore::probxml.ProbxmlWarning")

FIXTURES = ROOT / "fixtures"
PAGE, TRUTH = FIXTURES / "calibration/pages/page01.xml", FIXTURES / "calibration/truth"
STAFF, FAMILY = FIXTURES / "staff.xml", FIXTURES / "family.xml"
FORMS = ["Archive", "Index", "Collection", "Plain view", "Copy view", "Provenance view"]

# For each row in turn: how its name begins, the file, the view, and what is asked.
ROWS = [
    ("Order inside", STAFF, "//person", ["query //person/bonus/*[1]"]),
    ("Joined text", STAFF, "//person", ["query //person[contains(.,'Rick')]"]),
    (
        "Joins and counts",
        STAFF,
        "//person",
        [
            "query //person[bonus/laptop/amount>bonus/pda/amount]",
            "query //person[count(.//amount)>=2]",
        ],
    ),
    (
        "Order or a join",
        STAFF,
        "//person",
        ["query //person[2]", "query //person[name!=//person/name]"],
    ),
    (
        "Shared events that leave",
        FAMILY,
        "//person[born=1841]/work",
        ["query //person[born=1841]/work/weaver"],
    ),
    ("Shared events that tie", FAMILY, "//person", ["query //person[born=1841]/name"]),
    (
        "Count and sum",
        STAFF,
        "//person",
        ["aggregate count(//person//amount)", "aggregate sum(//person//amount)"],
    ),
    (
        "Minimum",
        STAFF,
        "//person",
        [
            "aggregate min(//person//amount)",
            "aggregate max(//person//amount)",
            "groups count(//person//amount)",
        ],
    ),
    ("Search, its", PAGE, "/*", ["search the", "count the", "explain the"]),
    ("Search with a model that was", PAGE, "//line", ["search wharf"]),
    ("Search with a model that is", PAGE, "/*", ["search wharf"]),
    ("Learning", PAGE, "/*", ["learn -"]),
    ("Lineage", FAMILY, "//person", ["lineage //person[born=1841]"]),
]


def table():
    text = (ROOT / "docs/features.md").read_text(encoding="utf-8").split("\n\n")[2]
    lines = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text).splitlines()
    head, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    assert head[1:] == FORMS
    return rows


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.json"
    probxml.calibrate(PAGE, TRUTH / "page01.gt.txt").save(path)
    return path


def stored(form, file, view, folder, options):
    """The source for Python, and the same for the command line."""
    path = folder / form
    if form == "Archive":
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(file, file.name)
    elif form == "Index":
        probxml.index(file, path, **options)
    elif form == "Collection":
        (folder / "files").mkdir()
        shutil.copy(file, folder / "files")
        probxml.index(folder / "files", path, **options)
    else:
        views = probxml.ViewFolder(path)
        views.add("v", view, file, kind=form.split()[0].lower(), **options)
        return views, ["--views", path]
    return path, [path]


def numbers(verb, text, source, options):
    match verb:
        case "query":
            return [answer.probability for answer in probxml.query(text, source)]
        case "aggregate":
            found = probxml.aggregate(text, source)
            return [found.mean] if found.variance is None else [found.mean, found.variance]
        case "groups":
            return [row.mean for row in probxml.aggregate_by(text, source, by="//person")]
        case "search":
            return [hit.probability for hit in probxml.search(text, source, **options)]
        case "count":
            return [row.variance for row in probxml.count_hits(text, source)]
        case "explain":
            return [choice.expected_shift for choice in probxml.explain_hit(text, source).choices]
        case "learn":
            return list(probxml.calibrate(source, TRUTH / "page01.gt.txt").to_json().encode())
        case "lineage":
            lineage = probxml.Document(source).lineage(text)
            return [variable.probability for variable in lineage.variables.values()]


def printed(verb, text, words, options):
    flags = ["--model", options["model"]] if options else []
    return [
        line["probability"] for line in command_line(verb, text, *words, *flags, "--format=jsonl")
    ]


@pytest.mark.parametrize(
    ("row", "case"), list(zip(table(), ROWS, strict=True)), ids=[row[0] for row in ROWS]
)
def test_the_table_says_what_works(row, case, model, tmp_path):
    (name, *cells), (start, file, view, questions) = row, case
    assert name.startswith(start)
    options = {"model": model} if "with a model" in name else {}
    when_storing = options if "when storing" in name else {}
    expected = {q: numbers(*q.split(), file, options) for q in questions}
    for form, cell in zip(FORMS, cells, strict=True):
        source, words = stored(form, file, view, tmp_path, when_storing)
        later = {} if when_storing and form != "Archive" else options
        for question, truth in expected.items():
            verb, text = question.split()
            assert len(truth) >= (2 if verb == "aggregate" else 1)
            if cell == "no":
                # Where views have no place at all, Python says so as for any wrong type.
                refusals = (probxml.UnanswerableError, probxml.ArgumentError, TypeError)
                with pytest.raises(refusals, match=r"[Vv]iew|index"):
                    numbers(verb, text, source, later)
            else:
                wanted = {"yes": truth, "mean": truth[:1]}[cell]
                assert numbers(verb, text, source, later) == pytest.approx(wanted, rel=1e-12), form
            if verb in ("query", "search") and cell == "no":
                with pytest.raises(subprocess.CalledProcessError) as refused:
                    printed(verb, text, words, later)
                assert re.search(rb"error: .*(view|index)", refused.value.stderr)
            elif verb in ("query", "search"):
                assert printed(verb, text, words, later) == pytest.approx(truth, rel=1e-12), form


def test_a_search_tells_why_a_copy_view_will_not_do():
    view = probxml.materialize("//line", PAGE, kind="copy", transcript=True)
    with pytest.raises(probxml.UnanswerableError, match=r"copy view .* store a plain view"):
        probxml.search("the", view)
