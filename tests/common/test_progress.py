"""Long work shows a bar in a terminal, and Ctrl-C stops it."""

import os
import signal
import subprocess
import sys
import threading

import pytest
from tqdm import tqdm

import pandas_randci as rc
from pandas_randci.common import progress

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")

# Each would run for many minutes.
LONG_CALLS = {
    "Simulating": "rc.coverage(range(99), n=10_000, replications=10**7)",
    "Resampling": "rc.interval(range(200_000), method=rc.Bootstrap('bca', 10**7))",
}


@pytest.mark.parametrize("label", LONG_CALLS)
def test_a_terminal_shows_a_bar_and_ctrl_c_stops_the_work(label):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    code = (
        "import signal, pandas_randci as rc\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"try: {LONG_CALLS[label]}\n"
        "except KeyboardInterrupt: raise SystemExit(42)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=theirs) as process:
        os.close(theirs)
        try:
            shown = b""
            while f"{label}:".encode() not in shown:
                shown += os.read(ours, 1024)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=120) == 42
        finally:
            process.kill()
            os.close(ours)


@pytest.mark.parametrize("in_notebook", [False, True])
def test_only_a_notebook_gets_a_bar_without_a_terminal(in_notebook, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if in_notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    rc.coverage(range(9), methods="basic", replications=5)
    shown = capsys.readouterr().err
    assert ("Simulating" in shown) == in_notebook
    assert "Resampling" not in shown


def test_helper_threads_count_but_never_draw(monkeypatch):
    updates = []
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    monkeypatch.setattr(tqdm, "update", lambda bar, n: updates.append((threading.get_ident(), n)))
    with progress.progress("Working", 3) as advance:
        helper = threading.Thread(target=advance, args=[2])
        helper.start()
        helper.join()
        advance(1)
    assert updates == [(threading.get_ident(), 3)]
