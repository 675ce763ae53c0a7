"""One job at many settings, on any `concurrent.futures` executor."""

import atexit
import functools
import itertools
import os
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

from . import command
from .errors import Error, ModelError, Stopped
from .flags import File
from .parcels import Parcel, pack
from .progress import GLANCE, Progress, listening
from .results import Result
from .tables import Row

Setting: TypeAlias = Mapping[str, int | bool | str]
Job: TypeAlias = Callable[..., Result]

# Any other name in a setting is a parameter of the model.
_OPTIONS = ("agents", "horizon", "semantics")
_ENDING = ("status", "proved", "reason", "seconds")


def grid(**axes: Iterable[int | bool | str]) -> list[Setting]:
    """Every combination of values, as in `grid(agents=range(3, 9), t=[1, 2])`."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def sweep(
    job: Job,
    protocol: File,
    settings: Iterable[Setting],
    *,
    executor: Executor | None = None,
    progress: Progress = None,
    **options: Any,
) -> list[Row]:
    """Does `job`, such as `verify`, at each setting, and gives the rows of all results in order.

    A setting that is refused, stopped or lost has a row that says so, and spoils no other.
    If every setting fails, the first error is raised.
    """
    for name in ("log", "out", "report"):
        if options.get(name):
            raise TypeError(f"a sweep takes no `{name}`: every setting would write that one file")
    settings = [dict(setting) for setting in settings]
    # An executor cannot end a task that has begun, so each task looks out for this file.
    stop = os.path.join(tempfile.gettempdir(), f"kbp-synth-stop-{uuid.uuid4().hex}")
    task = functools.partial(_attempt, job, pack({"protocol": protocol, **options}), stop)
    futures: list[Future[list[Row]]] = []
    with ExitStack() as stack:
        executor = executor or stack.enter_context(ThreadPoolExecutor(os.cpu_count()))
        listener = stack.enter_context(listening(progress))
        try:
            for setting in settings:
                futures.append(executor.submit(task, setting))
            while pending := [future for future in futures if not future.done()]:
                listener(f"{len(futures) - len(pending)} of {len(futures)} settings")
                wait(pending, timeout=GLANCE)
        except BaseException:
            Path(stop).touch()
            atexit.register(Path(stop).unlink, missing_ok=True)
            for future in futures:
                future.cancel()
            raise
    return _gather(settings, futures)


def _attempt(job: Job, parcel: Parcel, stop: str, setting: Setting) -> list[Row]:
    """Runs on a worker. It leaves nothing behind, so an executor may safely run it again."""

    def look_out(_activity: str) -> None:
        if os.path.exists(stop):
            raise Error("the sweep was interrupted")

    look_out("")
    with command.scratch() as folder:
        arguments = parcel.unpack(folder)
        params = {name: value for name, value in setting.items() if name not in _OPTIONS}
        arguments["params"] = {**(arguments.get("params") or {}), **params}
        arguments |= {name: setting[name] for name in _OPTIONS if name in setting}
        started = time.perf_counter()
        try:
            result = job(**arguments | {"progress": look_out, "charts": False})
        except Stopped as error:
            # What was settled by then holds only up to some time, so it is no verdict.
            return [_ending("stopped", None, error.message, time.perf_counter() - started)]
        except ModelError as error:
            raise ModelError(str(error).replace(str(folder), "")) from None
        seconds = time.perf_counter() - started
    status = "none" if result.status == "none" else "done"
    proved = str(result.proved.time) if result.proved else None
    empty = result.json.get("no_run_left")
    reason = f"no run is left: {empty}" if empty else result.reason
    return [row | _ending(status, proved, reason, seconds) for row in result.rows() or [{}]]


def _ending(*values: str | float | None) -> Row:
    return dict(zip(_ENDING, values, strict=True))


def _gather(settings: Iterable[Setting], futures: list[Future[list[Row]]]) -> list[Row]:
    outcomes, errors = [], []
    for future in futures:
        try:
            outcomes.append(future.result())
        except Exception as error:
            errors.append(error)
            status = "refused" if isinstance(error, ModelError) else "failed"
            reason = error.message if isinstance(error, Error) else repr(error)
            outcomes.append([_ending(status, None, reason, None)])
    if errors and len(errors) == len(futures):
        raise errors[0]
    # Every row gets every column, and a parameter gives way to a column of the same name.
    names = dict.fromkeys(name for rows in outcomes for row in rows for name in row)
    columns = [name for name in names if name not in _ENDING] + list(_ENDING)
    return [
        {f"param_{name}" if name in names else name: value for name, value in setting.items()}
        | {name: row.get(name) for name in columns}
        for setting, rows in zip(settings, outcomes, strict=True)
        for row in rows
    ]
