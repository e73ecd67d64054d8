"""The manual's examples run, its links lead somewhere, and its tables match the code. The tutorial has its own test."""

import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import duckdb
import numpy as np
import pytest
import yaml
from scipy.io import savemat

import igs
from docs.tools import DOCS, PICTURES, ROOT
from docs.tools.blocks import Block, pictures
from docs.tools.blocks import blocks as blocks_of
from docs.tools.generate import GENERATED
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import METHODS
from igs.config.load import load
from igs.store import columns

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]}
WRITTEN = {path: page for path, page in PAGES.items() if path not in [DOCS / name for name in GENERATED]}
COMMANDS = re.findall(r"^igs (?:audit|rows|solve) .*$", "".join(WRITTEN.values()), re.MULTILINE)


def blocks(language):
    found = [
        pytest.param(block.text, id=f"{path.stem}-{index}")
        for path, page in WRITTEN.items()
        for index, block in enumerate(blocks_of(page))
        if block.language == language
    ]
    assert found
    return found


def python_examples():
    """Each Python block that is not a file, with the block after it."""
    return [
        pytest.param(block.text, after, id=f"{path.stem}-{index}")
        for path, page in WRITTEN.items()
        for index, (block, after) in enumerate(pairwise([*blocks_of(page), None]))
        if block.language == "python" and not block.file
    ]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with `results/`, and the channel files that the examples name."""
    monkeypatch.chdir(shutil.copytree(ROOT / "tests" / "data" / "format-1", tmp_path / "study"))
    Path("data").mkdir()
    for name in ("lab.mat", "measured.mat", "data/measured.mat"):
        savemat(name, {"H": np.arange(1, 13).reshape(2, 2, 3) + 1j})
    savemat("cell.mat", {"H": np.arange(1, 13).reshape(2, 2, 3) + 1j})
    Path("lab.csv").write_text("1+1i,0.5\n0.3i,1\n")
    for block in (block for page in WRITTEN.values() for block in blocks_of(page)):
        if block.file and block.language == "python":
            Path(block.file).write_text(block.text)


@pytest.mark.parametrize(("code", "after"), python_examples())
def test_python(folder, capsys, code, after):
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed, "an example must print what it found"
    assert after == Block("output", None, printed)


@pytest.mark.parametrize("query", blocks("sql"))
def test_sql(folder, query):
    assert duckdb.connect().execute(query).fetchall()


@pytest.mark.parametrize("text", blocks("yaml"))
def test_yaml(folder, text):
    given = yaml.safe_load(text)
    channels = given.get("channels", {"fading": {"model": "rayleigh", "realizations": 2}})
    names = [*given.get("algorithms", ["pgs"])]
    studies = {name: {"channels": name, "algorithms": names, "snr_db": 0} for name in channels}
    missing = {key: value for key, value in {"channels": channels, "studies": studies}.items() if key not in given}
    Path("example.yaml").write_text(text + (yaml.safe_dump(missing) if missing else ""))
    assert load(Path("example.yaml")).studies


@pytest.mark.parametrize("line", COMMANDS)
def test_commands(folder, line):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(line, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links(path):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", PAGES[path]):
        file = (path.parent / target).resolve() if target else path
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", PAGES[file], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    if path.parent.parent == DOCS:
        assert f"({path.relative_to(DOCS)})" in PAGES[DOCS / "index.md"]


def test_every_picture_is_shown():
    shown = {name for page in PAGES.values() for name in pictures(page)}
    assert shown == {path.stem for path in PICTURES.iterdir()}


def test_the_files_that_the_pages_name_exist():
    named = re.findall(r"`((?:igs|tests|docs|examples|workflow|compiled)/[\w./-]+)`", "".join(PAGES.values()))
    missing = [name for name in named if not any((base / name).exists() for base in (ROOT, ROOT / "igs/algorithms"))]
    assert missing == ["docs/guides/NAME.md"]


def test_the_options_and_their_defaults():
    rows = re.findall(r"^\| (`.*?`) \| `(\w+)` \| (\S+) \|", PAGES[ROOT / "docs/reference/algorithms.md"], re.MULTILINE)
    listed = {(name.strip("`"), option, default) for names, option, default in rows for name in names.split(", ")}
    defaults = {name: method.resolve({}, ProblemKind(2))[1] for name, method in METHODS.items()}
    for name, method in METHODS.items():
        defaults[name] |= {key: option.default for key, option in method.options.items() if not option.always_stored}
    assert listed == {(name, option, str(value)) for name in METHODS for option, value in defaults[name].items()}


def test_every_column_is_described():
    assert [one.name for one in columns.SHARD if f"`{one.name}`" not in PAGES[ROOT / "docs/reference/results.md"]] == []


@pytest.mark.parametrize("name", ["pyproject.toml", "CITATION.cff"])
def test_the_version(name):
    assert re.findall(r'^version\W+([\d.]+)"?$', (ROOT / name).read_text(), re.MULTILINE) == [igs.__version__]


@pytest.mark.parametrize("name", GENERATED)
def test_a_generated_page_is_current(name):
    assert PAGES[DOCS / name] == GENERATED[name](), "run: make docs"
