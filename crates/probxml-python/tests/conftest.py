"""Sample documents, and the command line to compare with."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
ALTO = ROOT / "fixtures/formats/alto.xml"
STAFF = b"""<staff xmlns:p="urn:probxml:1">
  <person>
    <name><p:mux><p:det p:prob="0.75">Rick</p:det><p:det p:prob="1/4">John</p:det></p:mux></name>
    <p:ind><bonus p:id="first" p:prob="0.9" project="laptop"/></p:ind>
  </person>
  <person><name>Mary</name><p:ind><bonus p:prob="0.5" project="phone"/></p:ind></person>
</staff>"""
RICKS = '//person[name="Rick"]/bonus'
BROKEN = b"<a>\n  <b></a>"
# Its exclusive scores sum to 1.4, which reading warns of.
OVERFULL = b"""<result xmlns="urn:ietf:params:xml:ns:mrcpv2">
  <interpretation confidence="0.8"/><interpretation confidence="0.6"/>
</result>"""


@pytest.fixture
def staff(tmp_path):
    path = tmp_path / "staff.xml"
    path.write_bytes(STAFF)
    return path


def command_line(*words):
    """The JSON lines that the command prints. `cargo xtask python test` sets PROBXML_BIN."""
    command = [os.environ["PROBXML_BIN"], *words]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    return [json.loads(line) for line in printed.splitlines()]


def run_snippets(page, folder, capsys, **names):
    """Runs a page's Python blocks in order, in `folder`. A text block after one is its output."""
    (folder / "pages").mkdir()
    for copy in ("page.xml", "pages/1.xml", "pages/2.xml"):
        shutil.copy(ALTO, folder / copy)
    pattern = r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?"
    blocks = re.findall(pattern, (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for code, expected in blocks:
        exec(compile(code, page, "exec"), names)
        printed = capsys.readouterr().out
        if expected:
            assert printed.strip() == expected.strip()
