"""Run a config of the manual as a reader would, in the working folder."""

import subprocess
import sys
from pathlib import Path

from matplotlib.figure import Figure

import igs
from igs.config.load import load


def command(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "igs", *arguments], check=True, stdout=subprocess.DEVNULL)


def study_figure(config: str, name: str) -> Figure:
    Path("config.yaml").write_text(config, encoding="utf-8")
    command("run", "config.yaml", "--cores", "1")
    return igs.open_results(load("config.yaml").results).figure(name)
