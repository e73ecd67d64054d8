import shutil
import sys
from pathlib import Path

import pytest

from igs import cli


@pytest.fixture
def call(monkeypatch, capsys):
    """Run the command in this process, and return its exit code or message, and what it printed."""

    def caller(*arguments):
        monkeypatch.setattr(sys, "argv", ["igs", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return ending.value.code, "".join(capsys.readouterr())

    return caller


@pytest.fixture
def stored(tmp_path):
    """A copy of a results folder that format 1 wrote, with its config beside it."""
    return shutil.copytree(Path(__file__).parent / "data" / "format-1", tmp_path / "study") / "results"
