"""Runs the command as a child process, which does not outlive the call."""

import functools
import importlib.metadata
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from .errors import Error, ModelError, ModelWarning, Stopped
from .progress import GLANCE, Listener, Progress, listening

_NAME = "kbp-synth"
_TRACE = re.compile(r"^ *[\d.]+s +INFO (.*)\n", re.MULTILINE)
_DIAGNOSTIC = re.compile(r"^(?=error: |warning: )", re.MULTILINE)
_GRACE = 5  # seconds in which a stopped command may close its log


@functools.cache
def executable() -> str:
    """The command that was installed with this module, whether or not it is on the PATH."""
    with suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files(_NAME) or []:
            if file.name in (_NAME, f"{_NAME}.exe") and os.path.isfile(file.locate()):
                return os.path.abspath(file.locate())
    found = shutil.which(_NAME, path=sysconfig.get_path("scripts")) or shutil.which(_NAME)
    if found is None:
        raise Error(f"the command {_NAME} is not installed")
    return found


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder for the files of one call."""
    with tempfile.TemporaryDirectory(prefix=f"{_NAME}-") as folder:
        yield Path(folder)


def run(words: Sequence[str], progress: Progress = False, *, whole: bool = False) -> str:
    """What the command prints, even if it was stopped, unless only the `whole` is of use."""
    with (
        scratch() as folder,
        open(folder / "stderr", "wb") as sink,
        open(folder / "stderr", encoding="utf-8", errors="replace") as trace,
        listening(progress) as listener,
    ):
        process = subprocess.Popen(
            [executable(), "--verbose", *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=sink,
        )
        with _owning(process):
            output = _wait(process, trace, listener)
        trace.seek(0)
        diagnostics = _DIAGNOSTIC.split(_TRACE.sub("", trace.read()))
    for text in diagnostics:
        if text.startswith("warning: "):
            warnings.warn(text.removeprefix("warning: ").rstrip(), ModelWarning, stacklevel=1)
    code = process.returncode
    if code == 0 or (output and (code == 1 or (code == 3 and not whole))):
        return output
    errors = "".join(text for text in diagnostics if text.startswith("error: ")).rstrip()
    kind = {2: ModelError, 3: Stopped}.get(code, Error)
    raise kind(errors or f"{_NAME} ended with code {code}\n{''.join(diagnostics)}".rstrip())


def _wait(process: "subprocess.Popen[bytes]", trace: TextIO, listener: Listener) -> str:
    activity = "working"
    while True:
        try:
            return process.communicate(timeout=GLANCE)[0].decode()
        except subprocess.TimeoutExpired:
            activity = [activity, *_TRACE.findall(trace.read())][-1]
        listener(activity)


@contextmanager
def _owning(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """Ends the process when the block is left in any way, even by the death of Python."""
    guard = None
    try:
        if os.name == "posix":
            # A killed Python runs no `finally`, but its end of this pipe closes.
            guard = subprocess.Popen(
                ["/bin/sh", "-c", 'read _; kill "$0"', str(process.pid)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        yield
    finally:
        try:
            if process.poll() is None:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.communicate(timeout=_GRACE)
        finally:
            for child in filter(None, (guard, process)):
                with child:
                    child.kill()
