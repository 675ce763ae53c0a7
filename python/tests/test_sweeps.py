import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import pytest
from distributed import Client, LocalCluster
from support import all_end, at_work_on, command_json, eventually

import kbp_synth as kbp

# Right unless all the other agents may fail, so that the verdicts differ.
GUESS = {"decide": "time > t"}


def test_pandas_takes_the_rows_as_they_are() -> None:
    rows = kbp.sweep(kbp.verify, "floodset", kbp.grid(agents=[2, 3], t=[2, 1]), guess=GUESS)
    frame = pandas.DataFrame(rows).set_index(["agents", "t"])
    assert list(frame.status) == ["refused", "done", "done", "done"]
    assert "t < n" in frame.reason[2, 2]
    assert list(frame.verdict.dropna()) == ["too-strong", "too-strong", "equivalent"]
    assert frame.seconds.dtype == float
    assert all(list(row) == list(rows[0]) for row in rows)


def test_a_parameter_gives_way_to_a_column() -> None:
    Path("m.kbp").write_text("param verdict = 1; agent a { } spec s: verdict == 1;")
    rows = kbp.sweep(kbp.check, "m.kbp", kbp.grid(verdict=[1, 2]))
    assert [(row["param_verdict"], row["verdict"]) for row in rows] == [(1, "holds"), (2, "fails")]


def test_a_built_in_comes_before_a_file_of_its_name() -> None:
    Path("floodset").write_text("not a model")
    assert kbp.sweep(kbp.verify, "floodset", [{"t": 1}])[0]["verdict"] == "equivalent"


def test_a_time_out_is_a_row(endless: str) -> None:
    [row] = kbp.sweep(kbp.verify, endless, [{"agents": 3}], guess=GUESS, timeout=0.05)
    assert row["status"] == "stopped" and "timed out" in row["reason"]


def test_a_mistake_at_every_setting_is_raised_with_its_place() -> None:
    Path("m.kbp").write_text("agents n = 2;\nagent a[i in 1..n] { observes y; }")
    with pytest.raises(kbp.ModelError) as raised:
        kbp.sweep(kbp.synthesise, "m.kbp", kbp.grid(agents=[2, 3]))
    assert (raised.value.file, raised.value.line) == (str(Path("m.kbp").absolute()), 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_worker_needs_none_of_the_files(encoding: str) -> None:
    files = {
        "own/top.kbp": '// not "notes.txt"\nextends “../bases/bäse.kbp”;',
        "bases/bäse.kbp": 'extends "muddy-children";\nuse "lib/extra.kbp"(1);',
        "bases/lib/extra.kbp": "library(k);\nvar extra: 0..k = 0;",
        "claims.ron": '(version: 1, claims: [(name: "no", test: "knows", predicate: "false")])',
        "own/notes.txt": "",
    }
    for name, text in files.items():
        Path("work", name).parent.mkdir(parents=True, exist_ok=True)
        Path("work", name).write_text(text, encoding)
    assert len(kbp.parcels.pack({"protocol": "work/own/top.kbp"}).files) == 3

    class Elsewhere(ThreadPoolExecutor):
        def submit(self, *task):
            shutil.rmtree("work")
            return super().submit(*task)

    with Elsewhere() as executor:
        options = {"candidates": "work/claims.ron", "executor": executor}
        [row] = kbp.sweep(kbp.verify, "work/own/top.kbp", [{"agents": 2}], **options)
    assert (row["name"], row["verdict"]) == ("no", "too-strong")


def test_dask_gives_the_commands_verdicts_though_a_worker_is_killed(
    endless: str, tmp_path: Path
) -> None:
    Path("flood.kbp").write_text('extends "floodset";')
    flags = ["-p", "flood.kbp", "-n", "3..5", "--param", "t=0..2", "--guess", "decide=time > t"]
    expected = command_json("verify", *flags)
    verdicts = [each["claims"][0]["verdict"] for each in expected["by_size"]]
    assert set(verdicts) == {"equivalent", "too-strong"}
    held_up, killed = tmp_path / "held-up", []

    def verify(**options):
        """Hangs at one setting the first time, so that its worker is killed in mid-task."""
        if (options["agents"], options["params"]["t"]) == (4, 1) and not held_up.exists():
            held_up.touch()
            kbp.synthesise(endless)
        return kbp.verify(**options)

    def kill_a_worker(_activity: str) -> None:
        if not killed:
            killed.extend(eventually(lambda: at_work_on(endless)))
            killed[0].parent().kill()

    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    # With no dashboard, the scheduler would still serve its health checks on every interface.
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        options = {"guess": GUESS, "executor": client.get_executor(), "progress": kill_a_worker}
        rows = kbp.sweep(verify, "flood.kbp", expected["sweep"], **options)
        assert all_end(killed)
    assert [{"agents": row["agents"], "t": row["t"]} for row in rows] == expected["sweep"]
    assert [row["verdict"] for row in rows] == verdicts
