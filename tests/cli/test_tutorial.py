"""The pages that a reader follows in a shell, run from their own blocks in an empty folder."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

from docs.tools.blocks import blocks

ROOT = Path(__file__).parents[2]


def steps(page):
    """The page as shell text: its commands, and one that saves each block that has a file's name."""
    return "".join(
        f"cat > {file} <<'END'\n{text}END\n" if file else text
        for language, file, text in blocks((ROOT / "docs" / page).read_text(encoding="utf-8"))
        if file or language == "sh"
    )


def shell(script, folder, **variables):
    folder.mkdir()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": ""} | variables
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def follow(script, folder, **variables):
    printed = shell(script, folder, **variables)
    results = folder / "my study" / "results"
    assert f"Report: {results / 'report.html'}" in printed
    assert (results / "figures" / "comparison.pdf").read_bytes().startswith(b"%PDF")
    summary = pd.read_parquet(results / "summary" / "comparison.parquet")
    means = summary.pivot(index="snr_db", columns="algorithm", values="mean")
    assert list(means.index) == [0, 10, 20]
    assert set(summary["n"]) == {40}
    assert ((means["pgs"] < means["mine"]) & (means["mine"] < means["ms-igs"])).all()
    assert not list((results / "superseded").rglob("*.parquet"))
    return printed


def test_from_the_checkout(tmp_path):
    # The starter study is left to the installed runs below, which halves this test's time.
    follow(steps("start/tutorial.md").replace("igs run", "igs plan", 1), tmp_path / "où je travaille")


@pytest.mark.full
def test_joining_two_machines(tmp_path):
    printed = shell(steps("guides/two-machines.md"), tmp_path / "study")
    assert "4 already there, 0 to solve" in printed
    summary = pd.read_parquet(tmp_path / "study" / "results" / "summary" / "joined.parquet")
    assert list(summary["snr_db"]) == [0, 10, 20, 30]


@pytest.mark.full
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed(tmp_path, way):
    copy = tmp_path / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".venv", ".git", ".snakemake", ".*_cache", "results*"))
    if way == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=copy, check=True)
        source = str(next((copy / "dist").glob("*.whl")))
    else:
        commit = "git init -q && git add . && git -c user.name=test -c user.email=test@example.org commit -qm test"
        subprocess.run(commit, shell=True, cwd=copy, check=True)
        source = f"git+{copy.as_uri()}"

    # The new environment borrows this one's libraries, so that pip downloads nothing.
    create, rest = (steps("start/install.md") + steps("start/tutorial.md")).split("\n", 1)
    borrow = 'for site in .venv/lib/*/site-packages; do echo "$LIBRARIES" > "$site/borrowed.pth"; done'
    printed = follow(
        f"{create}\n{borrow}\n{rest}python -c 'import igs; print(igs.__file__)'",
        tmp_path / "où je travaille",
        SOURCE=source,
        LIBRARIES=sysconfig.get_path("purelib"),
        PIP_NO_DEPS="1",
        PIP_NO_INDEX="1",
        PIP_IGNORE_INSTALLED="1",
        PIP_NO_BUILD_ISOLATION="0",  # pip reads this one inverted
    )
    assert Path(printed.splitlines()[-1]).is_relative_to(tmp_path / "où je travaille" / ".venv")
