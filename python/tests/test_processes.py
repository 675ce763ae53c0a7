import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from support import all_end, at_work_on, eventually, is_alive

import kbp_synth as kbp


def interrupting(model: str, seen: list):
    """A listener that presses Ctrl-C once the command is at work, and notes its processes."""

    def listen(_activity: str) -> None:
        seen.extend(at_work_on(model))
        if seen:
            signal.raise_signal(signal.SIGINT)

    return listen


@pytest.fixture(autouse=True)
def interruptible():
    """A shell starts a background job with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_an_interrupt_ends_the_command(endless: str) -> None:
    seen = []
    with pytest.raises(KeyboardInterrupt):
        kbp.synthesise(endless, progress=interrupting(endless, seen))
    assert seen and not any(map(is_alive, seen))


@pytest.mark.parametrize("pool", [nullcontext, ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_interrupt_ends_a_sweep(endless: str, pool) -> None:
    seen = []
    listener = interrupting(endless, seen)
    with pool() as executor, pytest.raises(KeyboardInterrupt):
        kbp.sweep(kbp.check, endless, kbp.grid(t=range(9)), executor=executor, progress=listener)
    assert all_end(seen)
    assert not at_work_on(endless)


def test_the_command_does_not_outlive_a_killed_python(endless: str) -> None:
    script = f"import kbp_synth; kbp_synth.synthesise({endless!r})"
    # A killed Python cannot remove its temporary folder.
    environment = os.environ | {"TMPDIR": os.getcwd()}
    with subprocess.Popen([sys.executable, "-c", script], env=environment) as python:
        try:
            started = eventually(lambda: at_work_on(endless))
        finally:
            python.kill()
    assert all_end(started)


def test_a_killed_command_is_an_error(endless: str) -> None:
    def kill(_activity: str) -> None:
        for process in at_work_on(endless)[:1]:
            process.kill()

    with pytest.raises(kbp.Error, match="ended with code -9"):
        kbp.synthesise(endless, progress=kill)


def test_progress_tells_what_was_last_settled() -> None:
    def stop_at_news(activity: str) -> None:
        if "knows" in activity:
            raise InterruptedError(activity)

    with pytest.raises(InterruptedError, match="knows of child.* at time"):
        kbp.synthesise("muddy-children", agents=200, from_scratch=True, progress=stop_at_news)


def test_the_progress_line_is_shown_and_erased(capsys, monkeypatch) -> None:
    monkeypatch.setattr(kbp.progress, "_QUIET", 0)
    for progress in (None, False, True):
        with kbp.progress.listening(progress) as show:
            show("busy")
        printed = capsys.readouterr().err
        assert ("s: busy" in printed and printed.endswith(" \r")) if progress else not printed
