"""What several tests need: the command itself, and a look at its processes."""

import json
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from kbp_synth.command import executable

AGREE = """
agents n = 3;
param rounds = 1;
horizon rounds + 1;
use crashes(p, 1);
agent p[i in 1..n] {
    var input: bool = any;
    var out: bool = false;
    program { while time < rounds { send view to others; wait; } out := [pick: ?]; }
}
spec agreed: X^(rounds + 1)(exists(k in p: forall(j in correct: p[j].out == p[k].input)));
"""


def command_json(*words: str) -> Any:
    ran = subprocess.run([executable(), *words, "--format=json"], capture_output=True, check=False)
    return json.loads(ran.stdout)


def eventually(condition: Callable[[], Any]) -> Any:
    """The first true value of `condition`. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def at_work_on(model: str) -> list[psutil.Process]:
    """The command that this test started on `model` and its guard, once there are both."""
    with suppress(psutil.NoSuchProcess):
        alive = [each for each in psutil.Process().children(recursive=True) if is_alive(each)]
        for job in alive:
            if f"--protocol={model}" in job.cmdline():
                guards = [each for each in alive if each.cmdline()[-1:] == [str(job.pid)]]
                return [job, *guards] if guards else []
    return []


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def all_end(processes: list[psutil.Process]) -> bool:
    return bool(processes) and eventually(lambda: not any(map(is_alive, processes)))
