"""The command stands in for the program, and nothing outlives an interrupt."""

import _thread
import contextlib
import importlib.metadata
import os
import signal
import subprocess
import sys
import threading
import time

import loxo
import psutil
import pytest

COMMANDS = [["loxo"], [sys.executable, "-m", "loxo"]]
ENDLESS = "import loxo; loxo.assess('counts.csv', generation_length=5, warmup=1_000_000)"
needs_signals = pytest.mark.skipif(os.name == "nt", reason="Windows has no signals to send")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_command_passes_on_arguments_output_and_status(command):
    version = subprocess.check_output([*command, "--version"], encoding="utf-8")
    assert version.split()[1].replace("-rc.", "rc") == importlib.metadata.version("loxo")
    failed = subprocess.run([*command, "assess", "no such é.csv"], capture_output=True)
    assert failed.returncode == 2
    assert "no such é.csv" in failed.stderr.decode("utf-8")


def is_chain(process):
    with contextlib.suppress(psutil.Error):
        return "method=sample" in process.cmdline()


@pytest.fixture
def sampling(counts, tmp_path):
    """Starts a command, and gives its process and all below it once a chain is running."""
    counts.to_csv(tmp_path / "counts.csv", index=False)
    (tmp_path / "temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "temporary")}
    started = []

    def start(*command):
        top = psutil.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE)
        started.append(top)
        deadline = time.monotonic() + 60
        while not any(map(is_chain, below := top.children(recursive=True))):
            assert top.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        started.extend(below)
        return top, below

    yield start
    for process in running(started):
        process.kill()


def running(processes):
    def is_running(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return list(filter(is_running, processes))


@needs_signals
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_to_the_command_stops_the_chains(sampling, name):
    top, below = sampling("loxo", "assess", "counts.csv", "--warmup", "1000000")
    top.send_signal(getattr(signal, name))
    top.communicate(timeout=30)
    assert top.returncode == 130
    assert running(below) == []


@needs_signals
def test_an_interrupt_leaves_no_process_and_no_file(sampling, tmp_path):
    # To Python alone, as a notebook may send it.
    top, below = sampling(sys.executable, "-c", ENDLESS)
    top.send_signal(signal.SIGINT)
    assert top.communicate(timeout=30)[1].endswith(b"KeyboardInterrupt\n")
    assert running(below) == []
    assert list((tmp_path / "temporary").iterdir()) == []


def test_an_interrupt_with_no_signal_stops_the_chains(counts):
    # This is how Jupyter interrupts on Windows.
    before, below = psutil.Process().children(recursive=True), []

    def interrupt():
        deadline = time.monotonic() + 60
        while not any(map(is_chain, below)) and time.monotonic() < deadline:
            time.sleep(0.05)
            below[:] = set(psutil.Process().children(recursive=True)) - set(before)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        loxo.assess(counts, generation_length=5, warmup=1_000_000)
    assert len(below) > 1
    assert running(below) == []


@needs_signals
def test_a_program_that_is_killed_is_an_error(sampling):
    top, _ = sampling(sys.executable, "-c", ENDLESS)
    (program,) = top.children()
    program.kill()
    assert b"LoxoError: loxo ended with signal 9" in top.communicate(timeout=30)[1]


def test_names_survive_a_code_page_and_neither_library_is_needed(tmp_path):
    (tmp_path / "counts.csv").write_text("site,year,count\n湖,2000,90\n湖,2010,40\n", "utf-8")
    code = r"""
import sys
sys.modules.update(pandas=None, polars=None, numpy=None)
import loxo
title = "\u0141\u00f3d\u017a"
result = loxo.assess("counts.csv", generation_length=4, pattern="linear", title=title)
assert repr(result).startswith(title) and "\u6e56" in result._repr_html_()
try:
    result.listing
except ImportError as error:
    print(error)
"""
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = os.environ | plain | {"PYTHONIOENCODING": "cp1252"}
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert b"a table needs pandas or polars" in said
