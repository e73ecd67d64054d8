"""docs/start/tutorial.md, run from its own blocks in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def steps():
    """The page as shell text: its commands, and one that saves each block that has a file's name."""
    blocks = BLOCK.findall((ROOT / "docs/start/tutorial.md").read_text(encoding="utf-8"))
    return [
        f"cat > {name} <<'END'\n{text}END\n" if name else text for kind, name, text in blocks if name or kind == "sh"
    ]


def follow(script, folder, **variables):
    folder.mkdir()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": ""} | variables
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr

    results = folder / "my study" / "results"
    assert f"Report: {results / 'report.html'}" in done.stdout
    assert (results / "figures" / "comparison.pdf").read_bytes().startswith(b"%PDF")
    summary = pd.read_parquet(results / "summary" / "comparison.parquet")
    means = summary.pivot(index="snr_db", columns="algorithm", values="mean")
    assert list(means.index) == [0, 10, 20]
    assert set(summary["n"]) == {40}
    assert ((means["pgs"] < means["mine"]) & (means["mine"] < means["ms-igs"])).all()
    assert not list((results / "superseded").rglob("*.parquet"))
    return done.stdout


def test_from_the_checkout(tmp_path):
    # The starter study is left to the installed runs below, which halves this test's time.
    _, start, *rest = steps()
    follow(start.replace("igs run", "igs plan") + "".join(rest), tmp_path / "où je travaille")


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
    create, rest = "".join(steps()).split("\n", 1)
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
