"""init, plan, run and clean, as a user calls them."""

import errno
import json
import os
import re
import subprocess
import sys

import pytest

import igs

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
    command = [sys.executable, "-m", "igs", "run", config, "--", "--dry-run", "--config", "results=2024_01"]
    command.append("channels:fading:realizations=8")
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"2024_01/shards/mine_\S*r6-7", done.stdout + done.stderr)
    assert not list(tmp_path.rglob("*.parquet"))


def test_plan_names_the_studies_whose_figures_would_move(call, stored):
    other = stored.with_name("other.yaml")
    other.write_text(stored.with_name("config.yaml").read_text().replace("fig7:", "mine:"))
    assert "move to superseded/: fig7\n" in call("plan", other)[1]
