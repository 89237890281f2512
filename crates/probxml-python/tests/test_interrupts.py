"""Ctrl-C, sent to a child process in the middle of a call that would not end by itself."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="there is no SIGINT to send")

PATIENCE_SECONDS = 120

# Whether HARD has a `b` takes time exponential in its events, and the budget allows that.
CHILD = """
import os, random, signal, threading, time
import probxml

signal.signal(signal.SIGINT, signal.default_int_handler)
random.seed(1)
events = "".join(f'<p:event p:name="e{n}" p:prob="0.2"/>' for n in range(300))
whens = (" and ".join(f"e{n}" for n in random.sample(range(300), 3)) for _ in range(900))
claims = "".join(f'<b p:when="{when}"/>' for when in whens)
XML = f'<a xmlns:p="urn:probxml:1">{events}<p:cond>{claims}</p:cond></a>'.encode()
HARD, ENDLESS = probxml.Document(XML), {"state_budget": 10**12}

def announce():
    start = time.process_time()
    while time.process_time() < start + 0.3:
        time.sleep(0.01)
    print("working", flush=True)

def attempt(call):
    threading.Thread(target=announce, daemon=True).start()
    try:
        call()
    except BaseException as error:
        files = [name for _, _, names in os.walk(".") for name in names]
        print(type(error).__name__, len(probxml.query("//b", HARD)), files, flush=True)
"""


def after_ctrl_c(script, folder):
    command = [sys.executable, "-c", CHILD + script]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdout=pipe, stderr=pipe, text=True) as child:
        try:
            assert child.stdout.readline() == "working\n"
            child.send_signal(signal.SIGINT)
            return child.communicate(timeout=PATIENCE_SECONDS)
        finally:
            child.kill()


@pytest.mark.parametrize(
    "call",
    [
        "probxml.any_answer('//b', HARD, **ENDLESS)",
        "probxml.query('/a[b]', [XML, XML + b' '], keep_going=True, **ENDLESS)",
        "probxml.explain('/a[b]', HARD, **ENDLESS)",
        "probxml.ViewFolder('views').add('v', '/a[b]', XML, **ENDLESS)",
        # What a Spark worker calls, which turns each file's failure into a row.
        "probxml._native.Query('/a[b]', probxml._options.evaluation(ENDLESS))"
        ".each_file([('a', ('a', XML))], probxml._options.reading({}))",
    ],
)
def test_ctrl_c_stops_a_call_and_leaves_nothing_behind(call, tmp_path):
    assert after_ctrl_c(f"attempt(lambda: {call})", tmp_path) == ("KeyboardInterrupt 900 []\n", "")


def test_a_handler_of_ones_own_chooses_the_exception(tmp_path):
    script = (
        "def give_up(*_): raise TimeoutError\n"
        "signal.signal(signal.SIGINT, give_up)\n"
        "attempt(lambda: probxml.any_answer('//b', HARD, **ENDLESS))"
    )
    assert after_ctrl_c(script, tmp_path) == ("TimeoutError 900 []\n", "")
