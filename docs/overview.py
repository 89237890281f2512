"""Draws overview.png, the README's picture, with the numbers that `probxml` prints.

Needs Pillow, Graphviz, the Liberation fonts, and `probxml` on the path.
"""

import io
import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont

DOCS = Path(__file__).resolve().parent
STAFF, SCANS = DOCS.parent / "fixtures/staff.xml", DOCS.parent / "fixtures/scans"
VIEW = '//person[name="Rick"]/bonus'
QUERY = f"{VIEW}[laptop]"
WORD, PAGE = "lighthouse", SCANS / "pages/page-8.hocr"
OWN_TEXT = ("--transcript", "--as", "plain", "--preview")

SIZE, LEFT, RIGHT = (1760, 760), 40, 960
HEAD, SUBHEAD, PICTURE, ROWS, LEADING = 28, 76, 130, 610, 44
GREY, GOLD, YELLOW = "#57606a", "#b8860b", "#ffe08a"
BOLD = ImageFont.truetype("LiberationSans-Bold.ttf", 34)
PLAIN = ImageFont.truetype("LiberationSans-Regular.ttf", 26)
CODE = ImageFont.truetype("LiberationMono-Regular.ttf", 26)


def run(*words: str | Path, given: bytes = b"") -> bytes:
    return subprocess.run(words, input=given, check=True, stdout=subprocess.PIPE).stdout


def best(*words: str | Path) -> Any:
    return json.loads(run("probxml", *words, "--top", "1", "--format", "jsonl"))


def caption(picture: Image.Image, x: int, head: str, subhead: str, rows: dict[str, str]) -> None:
    pen = ImageDraw.Draw(picture)
    pen.text((x, HEAD), head, font=BOLD, fill="black")
    pen.text((x, SUBHEAD), subhead, font=PLAIN, fill=GREY)
    for number, (label, text) in enumerate(rows.items()):
        y = ROWS + number * LEADING
        pen.text((x, y), label, font=PLAIN, fill=GREY)
        if number == len(rows) - 1:
            end = x + 210 + CODE.getlength(text)
            pen.rounded_rectangle((x + 190, y - 5, end, y + 33), 8, fill=YELLOW)
        pen.text((x + 200, y + 1), text, font=CODE, fill="black")


def views(picture: Image.Image, scratch: Path) -> None:
    run("probxml", "view", "add", "ricks", VIEW, STAFF, "--views", scratch / "views")
    stored, answer = (best("query", q, "--views", scratch / "views") for q in (VIEW, QUERY))
    dot = re.sub(rb" \[n?\d+\]", b"", run("probxml", "draw", STAFF, "--query", QUERY))
    tree = Image.open(io.BytesIO(run("dot", "-Tpng", "-Gdpi=200", "-Granksep=0.12", given=dot)))
    tree.thumbnail((RIGHT - 3 * LEFT, ROWS - PICTURE - 20), Image.Resampling.LANCZOS)
    picture.paste(tree, ((RIGHT - LEFT - tree.width) // 2, PICTURE))
    rows = {
        "stored view": f"{VIEW}  {stored['probability']}",
        "later query": QUERY,
        "from the view": f"probability {answer['probability']}",
    }
    caption(picture, LEFT, "Answer from views", "XML in which some nodes are random choices", rows)


def search(picture: Image.Image, scratch: Path) -> None:
    model = scratch / "model.json"
    run("probxml", "calibrate", SCANS / "pages", "--truth", SCANS / "truth", "-o", model)
    hit = best("search", WORD, PAGE, "--model", model)
    read = best("query", f"//word[@id='{hit['id']}']", PAGE, *OWN_TEXT)["preview"]
    x, y, width, height = hit["boxes"][0]
    left, top, zoom = x - 14, y - 84, 2.35
    size = (SIZE[0] - RIGHT - LEFT, ROWS - PICTURE - 30)
    part = (left, top, left + size[0] / zoom, top + size[1] / zoom)
    scan = Image.open(PAGE.with_suffix(".tif")).convert("RGB")
    cut = scan.resize(size, Image.Resampling.LANCZOS, part)
    corners = (x - 3 - left, y - 3 - top, x + width + 3 - left, y + height + 3 - top)
    box = [zoom * corner for corner in corners]
    pen = ImageDraw.Draw(cut, "RGBA")
    pen.rectangle(box, fill="#ffc80050", outline=GOLD, width=3)
    pen.rectangle((0, 0, size[0] - 1, size[1] - 1), outline=GREY)
    picture.paste(cut, (RIGHT, PICTURE))
    rows = {
        "the OCR read": read,
        "search for": WORD,
        "calibrated hit": f"probability {hit['probability']:.2f}",
    }
    caption(picture, RIGHT, "Search scans", "OCR output, with the words that it misread", rows)


def main() -> None:
    picture = Image.new("RGB", SIZE, "white")
    with tempfile.TemporaryDirectory() as scratch:
        views(picture, Path(scratch))
        search(picture, Path(scratch))
    ImageDraw.Draw(picture).line((RIGHT - LEFT, HEAD, RIGHT - LEFT, SIZE[1] - HEAD), "#d0d7de", 2)
    picture.quantize(128).save(DOCS / "overview.png", optimize=True)


if __name__ == "__main__":
    main()
