"""One line that says how a long job is going, in a terminal or a notebook."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Listener: TypeAlias = Callable[[str], object]
Progress: TypeAlias = bool | Listener | None

GLANCE = 0.25  # seconds between two calls of a listener
_QUIET = 1  # quicker work shows no line


@contextmanager
def listening(progress: Progress) -> Iterator[Listener]:
    """The caller's own listener, or else one that keeps a line up to date and then erases it."""
    if callable(progress):
        yield progress
        return
    # A notebook shows standard error as a failure.
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream = sys.stdout if in_notebook else sys.stderr
    is_watched = in_notebook or (stream is not None and stream.isatty())
    is_shown = is_watched if progress is None else progress
    started, width = time.monotonic(), 0

    def show(activity: str) -> None:
        nonlocal width
        seconds = time.monotonic() - started
        if is_shown and seconds >= _QUIET:
            line = f"{seconds:.0f}s: {activity}"[: shutil.get_terminal_size().columns - 1]
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=stream, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=stream, flush=True)
