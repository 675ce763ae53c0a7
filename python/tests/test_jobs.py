import doctest
import importlib.resources
import pickle
import re
import subprocess
from pathlib import Path

import pytest
from support import AGREE, command_json

import kbp_synth as kbp
from kbp_synth.command import executable


def test_the_package_is_typed_and_its_example_runs() -> None:
    assert importlib.resources.files(kbp).joinpath("py.typed").is_file()
    assert doctest.testmod(kbp) == (0, 2)


def test_the_examples_in_the_manual_run() -> None:
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    blocks = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(blocks, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0 and failed == 0


def test_every_job_of_the_command_is_a_function() -> None:
    usage = subprocess.check_output([executable(), "--help"], text=True)
    commands = re.findall(r"^  (\w+)", usage.split("Commands:")[1].split("\n\n")[0], re.MULTILINE)
    assert set(commands) - set(kbp.__all__) == {"list", "lsp", "completions", "help"}


@pytest.mark.parametrize(
    ("job", "options", "words"),
    [
        (kbp.synthesise, {"agents": 4, "params": {"t": 2}}, "--no-log -n 4 --param t=2"),
        (kbp.synthesise, {"agents": range(3, 5)}, "--no-log -n 3..4"),
        (kbp.verify, {"guess": {"decide": "time>0"}}, "verify --guess decide=time>0"),
        (kbp.verify, {"params": {"inbox": True}}, "verify --param inbox=true"),
        (kbp.verify, {"implements": True}, "verify --implements"),
        (
            kbp.check,
            {"spec": ["agreement", "validity"]},
            "check --spec agreement --spec validity",
        ),
        (kbp.check, {"params": {"t": range(2)}}, "check --param t=0..1"),
        (kbp.bounds, {"formula": "time>1", "from_time": 1}, "bounds --formula time>1 --from 1"),
        (kbp.needs, {"semantics": "clock"}, "needs --no-log --semantics clock"),
        (kbp.states, {"agents": 2, "time": 1}, "states -n 2 --time 1"),
        (kbp.export, {"to": "latex"}, "export --to latex"),
        (
            kbp.compare,
            {"against": "floodset", "goal": "decided", "against_params": {"inbox": True}},
            "compare --no-log --against floodset --goal decided --against-param inbox=true",
        ),
    ],
)
def test_a_job_gives_what_the_command_does(job, options: dict, words: str) -> None:
    result = job("floodset", **options)
    assert result.json == command_json(*words.split(), "-p", "floodset")
    assert pickle.loads(pickle.dumps(result)) == result
    assert "floodset" in str(result) and "floodset" in result._repr_html_()
    assert not list(Path().iterdir())


def test_an_answer_of_no_is_a_result() -> None:
    Path("agree.kbp").write_text(AGREE)
    assert kbp.solve(Path("agree.kbp")).verdict == "impossible"
    rows = kbp.solve("agree.kbp", agents=range(2, 4)).rows()
    assert rows == [{"agents": 2, "verdict": "solved"}, {"agents": 3, "verdict": "impossible"}]


def test_a_slow_protocol_is_improved() -> None:
    Path("slow.kbp").write_text("""
        horizon 2;
        agent a {
            var done: bool = false;
            program { while not done { done := [go: K[a](time > 0)]; wait; } }
        }
        goal finished: a.done;
        spec ends: F(a.done);
    """)
    better = kbp.improve("slow.kbp", goal="finished")
    assert better.json == command_json("improve", "-p", "slow.kbp", "--no-log")
    assert better.verdict == "beaten" and list(better.predicates) == ["a.go"]


def test_the_predicates_of_a_synthesis_can_be_verified() -> None:
    found = kbp.synthesise("2pc-byz", agents=3)
    judged = kbp.verify("2pc-byz", agents="all", guess=found.predicates)
    assert [claim.verdict for claim in judged.claims] == ["equivalent"] * len(found.tests)
    assert judged.proved == kbp.results.Proved(time="all", agents="all")


def test_a_log_is_told_replayed_reported_and_resumed() -> None:
    found = kbp.synthesise("robot", log="-robot.ron")
    assert found.log == "-robot.ron"
    assert kbp.replay(found.log).valid
    assert {row["test"] for row in kbp.history(found.log).rows()} == {"inside"}
    assert kbp.report(found.log).html.startswith("<!DOCTYPE html>")
    assert kbp.synthesise(resume=found.log).predicates == found.predicates


def test_the_listings() -> None:
    assert "robot" in [protocol["name"] for protocol in kbp.protocols()]
    assert [len(run.states) for run in kbp.runs("muddy-children", agents=2, horizon=1)] == [2] * 3
    assert {row["table"] for row in kbp.paper().rows()} == {1, 2, 3}


def test_a_model_is_formatted() -> None:
    Path("m.kbp").write_text(kbp.source("robot").replace("    ", " "))
    assert kbp.fmt("m.kbp", check=True) == kbp.fmt("m.kbp") == ["m.kbp"]
    assert kbp.fmt("m.kbp") == []


def test_a_mistake_in_a_model_has_its_place() -> None:
    Path("a: b.kbp").write_text("var x: bool = any;\nagent a { observes y; }\n")
    with pytest.raises(kbp.ModelError, match="observes y") as raised:
        kbp.synthesise("a: b.kbp")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == ("a: b.kbp", 2, 20)
    assert error.message == "unknown name `y`"


def test_a_wrong_argument_is_explained() -> None:
    with pytest.raises(kbp.ModelError, match="no built-in protocol") as raised:
        kbp.synthesise("--help")
    assert raised.value.line is None
    with pytest.raises(kbp.ModelError, match="no-such-format"):
        kbp.export("robot", "no-such-format")
    with pytest.raises(TypeError, match="params={'t': 2}"):
        kbp.synthesise("floodset", t=2)
    with pytest.raises(ValueError, match="step"):
        kbp.verify("floodset", agents=range(3, 9, 2))


def test_a_warning_of_the_command_is_a_warning() -> None:
    with pytest.warns(kbp.ModelWarning, match="no number left to vary"):
        kbp.synthesise("robot", general=True)


def test_a_time_out_keeps_what_was_settled(endless: str) -> None:
    with pytest.raises(kbp.Stopped, match="timed out") as raised:
        kbp.synthesise(endless, timeout=0.05)
    assert pickle.loads(pickle.dumps(raised.value)).result.status == "incomplete"
