"""init, plan, run and clean, as a user calls them."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import igs
from igs.cli import progress
from igs.store.layout import Results
from igs.store.lock import locked

NAME = "[red]é :smile: $(touch hit); 'x'"
CONFIG = f"""\
realizations_per_shard: 2
channels:
  fading: {{model: rayleigh, realizations: 3}}
algorithms:
  mine: {{method: mine:f}}
studies:
  "{NAME}": {{channels: fading, algorithms: [mine], snr_db: 0}}
"""


def study(tmp_path, body="return scenario.power, 0"):
    folder = tmp_path / "mon étude"
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(f"def f(scenario, alpha):\n    {body}\n")
    (folder / "config.yaml").write_text(CONFIG, encoding="utf-8")
    return folder / "config.yaml"


def test_version(call):
    assert call("--version") == (0, f"igs {igs.__version__}\n")


def test_help_loads_no_heavy_library():
    heavy = "{'pandas', 'pydantic', 'numba', 'cvxpy', 'matplotlib', 'snakemake', 'pyarrow'}"
    code = f"import sys, igs.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_init_never_overwrites(call, tmp_path):
    config = tmp_path / "a b" / "é" / "config.yaml"
    assert call("init", config.parent)[0] == 0
    config.write_text("mine")
    assert "already exists" in call("init", config.parent)[0]
    assert "is a file" in call("init", config)[0]
    assert config.read_text() == "mine"


def test_plan_counts_shared_shards_once_and_writes_nothing(call, tmp_path, monkeypatch):
    config = study(tmp_path)
    config.write_text(f"{CONFIG}  more: {{channels: fading, algorithms: [mine, pgs], snr_db: [0, 5]}}\n")
    facts = json.loads(call("plan", config, "--json")[1])
    assert [entry["shards"] for entry in facts["studies"]] == [2, 8]
    assert (facts["shards"], facts["present"], facts["pending"], facts["jobs"]["simulate"]) == (8, 0, 8, 8)
    monkeypatch.setenv("COLUMNS", "200")
    assert NAME in call("plan", config)[1]
    assert sorted(path.name for path in config.parent.iterdir()) == ["config.yaml", "mine.py"]


@pytest.mark.parametrize("command", ["plan", "run"])
def test_a_mistake_is_one_line(tmp_path, command):
    config = study(tmp_path)
    config.write_text(CONFIG.replace("snr_db: 0", "snr_db: 0, kappa: 2"))
    done = subprocess.run([sys.executable, "-m", "igs", command, config], capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr == f"Error: {config}, line 7: studies.{NAME}.kappa: must be between 0 and 1, got 2\n"


def test_a_full_disk(call, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left on device. Free some space" in call("init", tmp_path)[0]
    assert not list(tmp_path.iterdir())


def test_a_run_fails_with_the_realization_and_then_goes_on(call, tmp_path):
    config = study(tmp_path, "raise KeyError('[/oops]')")
    (config.parent / "signal.py").write_text("raise SystemExit('shadowed')")
    message, _ = call("run", config, "--cores", 1)
    assert "(mine.py, line 2): KeyError: '[/oops]'" in message
    assert "realization" in message
    assert "Traceback" not in message

    results = config.parent / "results"
    code, printed = call("run", study(tmp_path))
    assert code == 0
    assert f"Report: {results / 'report.html'}\n" in printed
    assert (results / "figures" / f"{NAME}.png").is_file()
    assert not list(tmp_path.rglob("hit"))
    facts = json.loads(call("plan", config, "--json")[1])
    assert (facts["present"], facts["pending"], facts["jobs"]) == (2, 0, {})


def test_flags_reach_snakemake(tmp_path):
    config = study(tmp_path)
    command = [sys.executable, "-m", "igs", "run", config, "--", "--dry-run", "--config", "results=elsewhere"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "elsewhere/shards" in done.stdout + done.stderr
    assert not list(tmp_path.rglob("*.parquet"))


@pytest.mark.full
def test_ctrl_c(tmp_path):
    started = tmp_path / "started"
    config = study(tmp_path, f"open({str(started)!r}, 'w'); __import__('time').sleep(100)")
    process = subprocess.Popen(
        [sys.executable, "-m", "igs", "run", config],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )
    while not started.exists() and process.poll() is None:
        time.sleep(0.1)
    os.killpg(process.pid, signal.SIGINT)
    printed = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert printed.splitlines()[-1].startswith("Interrupted.")
    assert "Traceback" not in printed
    with locked(Results(config.parent / "results")):
        assert not list(tmp_path.rglob("shards/*"))


def test_the_estimate_follows_the_pace(tmp_path, monkeypatch, capsys):
    files = [tmp_path / name for name in "abcd"]
    files[3].write_text("left from an earlier run")
    steps = [progress.Step([path], cost) for path, cost in zip(files, (1, 1, 2, 1), strict=True)]
    clock = [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])

    def ended(_):
        files[clock[0] // 60].touch()
        clock[0] += 60
        return clock[0] == 180

    progress.follow(steps, ended)
    assert capsys.readouterr().err.splitlines() == [
        "1 of 4 jobs in 0:01:00",
        "2 of 4 jobs in 0:02:00, about 0:03:00 left",
        "3 of 4 jobs in 0:03:00",
    ]


def test_plan_names_the_studies_whose_figures_would_move(call, stored):
    other = stored.with_name("other.yaml")
    other.write_text(stored.with_name("config.yaml").read_text().replace("fig7:", "mine:"))
    assert "move to superseded/: fig7\n" in call("plan", other)[1]
