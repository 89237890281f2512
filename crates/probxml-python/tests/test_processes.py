"""Threads, forks and pickles."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import BROKEN, RICKS, STAFF

import probxml

PATIENCE_SECONDS = 120


def in_parallel(source):
    return probxml.query(RICKS, [source] * 8, exact=True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_works_after_its_parent_has():
    expected = list(in_parallel(STAFF))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(in_parallel, [STAFF] * 4).get(PATIENCE_SECONDS)
        assert [list(answers) for answers in results] == [expected] * 4
        with pytest.raises(probxml.DocumentError) as caught:
            pool.apply_async(in_parallel, [BROKEN]).get(PATIENCE_SECONDS)
    assert caught.value.line == 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_other_threads_run_during_a_query(tmp_path):
    # The query waits inside the compiled module for what only another Python thread can write.
    script = (
        "import os, pathlib, threading, probxml\n"
        "os.mkfifo('pipe')\n"
        "threading.Thread(target=pathlib.Path('pipe').write_bytes, args=[b'<a/>']).start()\n"
        "print(probxml.query('a', 'pipe')[0].path)"
    )
    command = [sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=PATIENCE_SECONDS)
    assert printed == "/a[1]\n"


def test_threads_share_a_document_while_their_number_changes():
    document = probxml.Document(STAFF)

    def work(number):
        probxml.set_threads(1 + number % 3)
        return probxml.query(RICKS, document)[0].probability

    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(work, range(40))) == [0.675] * 40
    finally:
        probxml.set_threads(None)
