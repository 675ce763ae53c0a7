"""The files of `export --to python`, run and linted as a user would."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]
BUILT_INS = sorted(path.stem for path in (REPOSITORY / "protocols").glob("*.kbp"))

# Smaller instances of the built-ins that have too many runs for Python to list soon.
SMALLER = {
    "2pc-audited": "--agents 3",
    "2pc-conservative": "--agents 3",
    "2pc-fair": "--agents 2 --horizon 6",
    "2pc-lossy": "--agents 2 --horizon 7",
    "2pc-signed": "--agents 3",
    "alternating-bit": "--horizon 4",
    "chang-roberts": "--agents 2 --horizon 4",
    "early-stopping": "--agents 3 --param t=1",
    "omission-agreement": "--agents 2",
    "peterson": "--horizon 7",
    "prisoners": "--horizon 4",
    "reliable-broadcast": "--agents 2 --param t=0",
    "robot": "--horizon 4",
    "sum-product": "--param limit=70",
    "termination-detection": "--agents 2 --horizon 3",
}

HOSTILE = '''// """ \\N{x} \\ '\'' \\u202e import os; os._exit(7) \\
// coding: utf-7
param self = 1;
horizon 3;
type Model = {None, lambda, ﬁ, fi};
var __init__: Model = any;
var history: bool = false;
agent class[import in 1..2] {
    var time_: bool = any;
    var step: 0..3 = 0;
    var ª: bool = false;
    var a: bool = true;
    receives send_[class]: Model;
    observes __init__, history;
    program {
        for yield in Model where yield == __init__ { send send_(yield) to others; wait; }
        if [return: K[import](/* """ \\ */ once(__init__ == ﬁ))] { step := self; ª := a; }
    }
}
agent Agent { program { history := true; } }
'''

OBSERVED = """
horizon 3;
var x: 0..2 = any;
var y: 0..1 = any;
var lamp[p]: bool = any;
agent p[i in 1..2] {
    var got: 0..4 = 0;
    var lit: bool = false;
    observes x + y, x > 0 and y == 1;
    observes lamp[j] for j in p if x + y > j;
    on receipt { got := x + y; }
    program {
        if x > 0 and y == 1 and time == 0 { lit := true; }
        wait;
        for j in p { if x + y > j and lamp[j] { lit := not lit; } }
        if [high: K[i](prev(x == 2))] { lit := false; }
    }
}
environment { y := 1 - y; }
"""

ANNOUNCED = """
horizon 3;
var muddy[child]: bool = any;
agent child[i in 1..3] { observes muddy[others]; }
environment {
    if time == 0 { announce exists(j in child: muddy[j]); }
    if time == 1 { announce C[child](exists(j in child: muddy[j])) and not Kw[child[1]](muddy[1]); }
    if time == 2 {
        announce D[j in child where j > 2](muddy[1] and muddy[2])
            or CB[j in child where muddy[j]](muddy[2] or not muddy[3]);
    }
}
"""


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def states(done):
    lines = done.stdout.splitlines()
    return {json.dumps(json.loads(line)["states"], sort_keys=True) for line in lines}


def runs(*flags):
    return states(run("kbp-synth", "runs", *flags))


def python(*words):
    # Without `site`, nothing but the standard library can be imported.
    return run(sys.executable, "-S", *words)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("exports")


def exported(folder, name, *flags):
    file = folder / f"protocol_{name.replace('-', '_')}.py"
    run("kbp-synth", "export", "--to", "python", "--out", file, *flags)
    return file


def assert_linted(*files):
    run("ruff", "check", "--isolated", *files)
    run("mypy", "--strict", *files)


@pytest.mark.parametrize("name", BUILT_INS)
def test_a_built_in_has_exactly_the_runs_of_the_command(folder, name):
    flags = ["--protocol", name, *SMALLER.get(name, "").split()]
    done = python(exported(folder, name, *flags), "--all")
    assert states(done) == runs(*flags)
    assert states(done) and not done.stderr


def test_the_built_ins_pass_ruff_and_mypy_and_give_a_random_run(folder):
    files = [exported(folder, f"whole-{name}", "--protocol", name) for name in BUILT_INS]
    assert_linted(*files)
    assert all(len(states(python(file, "--seed", 1))) == 1 for file in files)


@pytest.mark.parametrize(
    "text", [HOSTILE, OBSERVED, ANNOUNCED], ids=["hostile", "observed", "announced"]
)
def test_an_awkward_model_keeps_its_runs(tmp_path, text):
    model = tmp_path / 'a""" \\N.kbp'
    model.write_text(text, encoding="utf-8")
    file = exported(tmp_path, "awkward", "--protocol", model)
    assert states(python(file, "--all")) == runs("--protocol", model)
    assert_linted(file)


def test_views_that_are_sent_merge_symbols_in_their_declared_order(tmp_path):
    model = tmp_path / "colours.kbp"
    model.write_text(
        """horizon 2;
        agent p[i in 1..2] {
            var colour: {red, green} = any;
            program { send view to others; wait; send view to others; }
        }"""
    )
    file = exported(tmp_path, "colours", "--protocol", model)
    assert states(python(file, "--all")) == runs("--protocol", model)
    assert_linted(file)


def test_a_seed_gives_one_of_the_runs_and_always_the_same(folder):
    file = exported(folder, "seeded", "--protocol", "2pc-byz")
    drawn = [python(file, "--seed", seed).stdout for seed in (1, 1, 2, 3)]
    assert drawn[0] == drawn[1] and len(set(drawn)) == 3
    every = runs("--protocol", "2pc-byz")
    assert all(json.dumps(json.loads(line)["states"], sort_keys=True) in every for line in drawn)


def test_a_general_program_keeps_its_parameters_and_warns_outside_its_proof(folder):
    file = exported(folder, "general", "--protocol", "floodset", "--general")
    assert "min(self.t + 1, self.n - 1)" in file.read_text()
    for agents, t in [(2, 0), (2, 1), (3, 1)]:
        flags = ["--agents", agents, "--param", f"t={t}"]
        done = python(file, "--all", *flags, "--horizon", t + 2)
        assert states(done) == runs("--protocol", "floodset", *flags)
        assert not done.stderr
    large = python(file, "--seed", 1, "--agents", 20, "--param", "t=6")
    assert "nothing is proved at n=20, t=6" in large.stderr
    last = json.loads(large.stdout)["states"][-1]
    assert len({last[f"p[{j}].decision"] for j in range(1, 21) if last[f"alive[{j}]"]}) == 1
    assert_linted(file)


def test_a_program_for_one_setting_refuses_another_and_warns_after_its_horizon(folder):
    file = exported(folder, "fixed", "--protocol", "robot", "--horizon", 4)
    assert "nothing is proved after time 4" in python(file, "--horizon", 9).stderr
    refused = subprocess.run([sys.executable, file, "--param", "t=1"], capture_output=True)
    assert refused.returncode == 1 and b"`t` is not a parameter" in refused.stderr


def test_each_run_of_a_log_is_replayed_with_its_choices(folder, monkeypatch):
    log = folder / "history.ron"
    run("kbp-synth", "--protocol", "2pc-byz", "--log", log)
    file = exported(folder, "replayed", "--protocol", "2pc-byz")
    monkeypatch.syspath_prepend(folder)
    logged = importlib.import_module(file.stem).logged_runs(log.read_text())
    assert len(logged) == log.read_text().count(" start: {")
    assert any(time >= 0 for choices in logged for time, _ in choices)
    for number, choices in enumerate(logged, 1):
        replayed = json.loads(python(file, "--replay", log, "--run", number).stdout)["states"]
        made = {(time, name): str(replayed[time + 1][name]).lower() for time, name in choices}
        assert made == choices


def test_an_agent_is_given_only_what_it_observes(folder, monkeypatch):
    file = exported(folder, "muddy", "--protocol", "muddy-children")
    monkeypatch.syspath_prepend(folder)
    protocol = importlib.import_module(file.stem)
    system = protocol.System(protocol.Environment)
    simulation = protocol.Simulation(system, lambda time, name, options: options[-1]).until(2)
    seen = {name for observation in simulation.agents[0].history for name in observation}
    assert "muddy[2]" in seen and "muddy[1]" not in seen


def test_the_agents_of_two_phase_commit_run_as_processes_over_sockets(folder):
    file = exported(folder, "sockets", "--protocol", "2pc-byz")
    example = REPOSITORY / "examples" / "over_sockets.py"
    found = set().union(*(states(python(example, file, "--seed", seed)) for seed in range(4)))
    assert len(found) > 1 and found <= runs("--protocol", "2pc-byz")
