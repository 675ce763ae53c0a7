"""A function for each job of the command. Its keywords are the job's flags."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar, Unpack

from . import command, results
from .errors import Error, Stopped
from .flags import File, Guesses, Options, Params, Texts, flags, model_flags
from .progress import Progress
from .results import Json, Result

R = TypeVar("R", bound=Result)

_JSON = "--format=json"


def synthesise(
    protocol: File | None = None,
    *,
    general: bool = False,
    guess: Guesses | None = None,
    given: str | None = None,
    start_from: File | None = None,
    candidates: File | None = None,
    implementations: bool = False,
    resume: File | None = None,
    log: File | None = None,
    **options: Unpack[Options],
) -> results.Synthesis:
    """Finds an exact predicate for each test of a built-in protocol or a `.kbp` file."""
    return _ask(results.Synthesis, [] if log else ["--no-log"], locals())


def verify(
    protocol: File,
    *,
    guess: Guesses | None = None,
    candidates: File | None = None,
    implements: bool = False,
    given: str | None = None,
    **options: Unpack[Options],
) -> results.Verification:
    """Judges your predicates, or else the known answers of a built-in."""
    return _ask(results.Verification, ["verify"], locals())


def check(
    protocol: File,
    *,
    spec: Texts = (),
    formula: Texts = (),
    guess: Guesses | None = None,
    candidates: File | None = None,
    report: File | None = None,
    **options: Unpack[Options],
) -> results.Check:
    """Decides specifications on the implementation."""
    arguments = dict(locals())
    with command.scratch() as folder:
        if _wants_charts(options):
            report = report or folder / "report.html"
        result = _ask(results.Check, ["check"], arguments | {"report": report})
        if report and result.proved and os.path.isfile(report):
            return replace(result, page=Path(report).read_text("utf-8"))
        return result


def bounds(
    protocol: File,
    *,
    goal: Texts = (),
    formula: Texts = (),
    from_time: int | None = None,
    **options: Unpack[Options],
) -> results.Bounds:
    """Finds the shortest and the longest run to each goal."""
    return _ask(results.Bounds, ["bounds"], locals())


def solve(
    protocol: File,
    *,
    spec: Texts = (),
    formula: Texts = (),
    certify: bool = False,
    budget: int | None = None,
    out: File | None = None,
    log: File | None = None,
    **options: Unpack[Options],
) -> results.Design:
    """Fills the open tests so that the specifications hold, or shows that nothing does."""
    return _ask_and_draw(results.Design, "solve", locals())


def improve(
    protocol: File,
    *,
    goal: Texts = (),
    spec: Texts = (),
    formula: Texts = (),
    guess: Guesses | None = None,
    candidates: File | None = None,
    certify: bool = False,
    budget: int | None = None,
    out: File | None = None,
    log: File | None = None,
    **options: Unpack[Options],
) -> results.Design:
    """Finds a protocol that meets a goal sooner, or shows that none does."""
    return _ask_and_draw(results.Design, "improve", locals())


def needs(
    protocol: File,
    *,
    given: str | None = None,
    budget: int | None = None,
    log: File | None = None,
    **options: Unpack[Options],
) -> results.Needs:
    """Finds the least sets of variables that each test needs."""
    return _ask_and_draw(results.Needs, "needs", locals())


def compare(
    protocol: File,
    *,
    against: File,
    goal: str,
    against_params: Params | None = None,
    log: File | None = None,
    **options: Unpack[Options],
) -> results.Comparison:
    """Finds which of two models meets a goal sooner."""
    return _ask_and_draw(results.Comparison, "compare", locals())


def states(
    protocol: File, *, time: int = 0, where: str | None = None, **options: Unpack[Options]
) -> results.States:
    """Lists the distinct states at one time."""
    return _ask(results.States, ["states"], locals())


def export(
    protocol: File,
    to: str,
    *,
    out: File | None = None,
    general: bool = False,
    guess: Guesses | None = None,
    candidates: File | None = None,
    **options: Unpack[Options],
) -> results.Export:
    """Writes the implementation in any format that the command has."""
    return _ask(results.Export, ["export"], locals())


def runs(
    protocol: File, *, by_definition: bool = False, **options: Unpack[Options]
) -> list[results.Run]:
    """Lists every run of the implementation."""
    words = ["runs", *flags({"protocol": protocol, "by_definition": by_definition})]
    lines = command.run(words + model_flags(options), options.get("progress"), whole=True)
    return [results.Run(run["states"], run["tests"]) for run in map(json.loads, lines.splitlines())]


def paper(*, progress: Progress = None) -> results.Paper:
    """Recomputes the tables of the source paper."""
    return _answer(results.Paper, ["paper", _JSON], progress)


def history(
    log: File, *, test: str | None = None, time: int | None = None, step: int | None = None
) -> results.History:
    """Reads the entries of a log."""
    chosen = flags({"test": test, "time": time, "step": step})
    return _answer(results.History, ["history", _JSON, *chosen, "--", os.fspath(log)], None)


def replay(
    log: File, *, certify: bool = False, timeout: float | None = None, progress: Progress = None
) -> results.Replay:
    """Checks a log without trusting the search that wrote it."""
    chosen = flags({"certify": certify, "timeout": timeout})
    return _answer(results.Replay, ["replay", _JSON, *chosen, "--", os.fspath(log)], progress)


def report(log: File) -> results.Report:
    """Makes a log into a web page."""
    return results.Report(command.run(["report", "--", os.fspath(log)], whole=True))


def protocols() -> list[Json]:
    """Describes the built-in protocols."""
    return list(json.loads(command.run(["list", _JSON], whole=True))["protocols"])


def source(name: str) -> str:
    """The text of a built-in protocol or library."""
    return command.run(["list", "--", name], whole=True)


def fmt(*files: File, check: bool = False) -> list[str]:
    """Lays models out in place, and names those that changed, or with `check` that would."""
    words = ["fmt", _JSON, *flags({"check": check}), "--", *(os.fspath(file) for file in files)]
    return list(json.loads(command.run(words, whole=True))["changed"])


def _answer(kind: type[R], words: list[str], progress: Progress) -> R:
    data = json.loads(command.run(words, progress))
    result = results.build(kind, data | {"json": data})
    if result.status == "incomplete":
        raise Stopped(result.reason or "a limit was reached", result)
    return result


def _ask(kind: type[R], job: list[str], arguments: Json) -> R:
    """Runs a job on a model. `arguments` are all those of the job's function, by name."""
    own = dict(arguments)
    options = own.pop("options")
    return _answer(kind, [*job, _JSON, *flags(own), *model_flags(options)], options.get("progress"))


def _ask_and_draw(kind: type[R], job: str, arguments: Json) -> R:
    """For the jobs whose runs are drawn from their log. Only a log that was asked for is kept."""
    kept = arguments["log"]
    if not _wants_charts(arguments["options"]):
        return _ask(kind, [job], arguments | {"no_log": not kept})
    with command.scratch() as folder:
        log = kept or folder / "log.ron"
        result = _ask(kind, [job], arguments | {"log": log})
        page = None
        # A log that could not be written or read costs the charts, but not the answer.
        with suppress(Error):
            page = report(log).html if result.json.get("log") else None
    data = result.json if kept else result.json | {"log": None}
    return results.build(kind, data | {"json": data, "page": page})


def _wants_charts(options: Options) -> bool:
    """The command draws one instance at a time."""
    params: Mapping[str, object] = options.get("params") or {}
    values = [options.get("agents"), *params.values()]
    is_many = any(isinstance(each, range) or ".." in str(each) for each in values)
    return options.get("charts", True) and not is_many and options.get("agents") != "all"
