"""The pictures that no block of their page makes. Each function gets the text of the page."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml
from matplotlib.figure import Figure
from scipy.io import loadmat, savemat

from docs.tools import ROOT, blocks
from docs.tools.data_path import data_path
from docs.tools.studies import command, study_figure

_BLUE, _ORANGE, _GREEN, _GREY = "#0072b2", "#d55e00", "#009e73", "#777777"
_SAMPLES = 700


def _signal(rng: np.random.Generator, p: float, q: complex) -> np.ndarray:
    """Samples of a Gaussian signal with this power and this complementary variance."""
    along, across = np.sqrt(np.maximum([[p + abs(q)], [p - abs(q)]], 0) / 2) * rng.normal(size=(2, _SAMPLES))
    return np.exp(0.5j * np.angle(q)) * (along + 1j * across)


def signals(page: str) -> Figure:
    figure = Figure(figsize=(7, 2.9), layout="constrained")
    rng = np.random.default_rng(0)
    cases = {"proper: q = 0": 0, "improper: q = 0.8i": 0.8j, "on a line: q = i": 1j}
    for axes, (title, q) in zip(figure.subplots(1, 3, sharey=True), cases.items(), strict=True):
        x = _signal(rng, 1, q)
        axes.scatter(x.real, x.imag, s=5, color=_BLUE, alpha=0.5, linewidths=0)
        axes.set(xlim=(-2.8, 2.8), ylim=(-2.8, 2.8), aspect="equal", xlabel="in-phase")
        axes.set_title(title, fontsize=11)
    figure.axes[0].set_ylabel("quadrature")
    return figure


def receiver(page: str) -> Figure:
    """What receiver 1 hears under the two optima. The page's own code gives the scenario."""
    names: dict = {}
    exec(blocks.blocks(page)[0].text, names)
    scenario = names["scenario"]
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    rng = np.random.default_rng(0)
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("proper", "improper"), strict=True):
        best = names[kind]
        wanted, other = (scenario.channel[j, 0] * _signal(rng, best.p[j], best.q[j]) for j in (0, 1))
        unwanted = other + _signal(rng, scenario.noise[0], 0)
        axes.scatter(unwanted.real, unwanted.imag, s=7, color=_GREY, linewidths=0, label="interference and noise")
        axes.scatter(wanted.real, wanted.imag, s=7, color=_ORANGE, linewidths=0, label="wanted signal")
        axes.set(xlim=(-12, 12), ylim=(-12, 12), aspect="equal", xlabel="in-phase")
        axes.set_title(f"{kind} signals: {best.rates[0]:.2f} bit/s/Hz", fontsize=11)
    figure.axes[0].set_ylabel("quadrature")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False, markerscale=3)
    return figure


def channel_model(page: str) -> Figure:
    from igs.figures import plot
    from igs.figures.diagrams import DIAGRAMS

    with plot.theme():
        return DIAGRAMS["channel-model"]()


def fig2(page: str) -> Figure:
    """That study of the shipped config."""
    shipped = yaml.safe_load((ROOT / "config.yaml").read_text(encoding="utf-8"))
    config = {"seed": shipped["seed"], "channels": shipped["channels"], "studies": {"fig2": shipped["studies"]["fig2"]}}
    return study_figure(yaml.safe_dump(config), "fig2")


def matlab(page: str) -> Figure:
    """The page's round trip, with NumPy in place of its MATLAB script."""
    config = blocks.blocks(page)[0].text
    Path("config.yaml").write_text(config, encoding="utf-8")
    command("export", "config.yaml", "comparison", "problems.mat", "--force")
    problems = loadmat("problems.mat", simplify_cells=True)["problems"]
    direct = np.abs(np.diagonal(problems["H"]).T) ** 2
    p = problems["power"] * direct.min(axis=0) / direct
    savemat("designs.mat", {"id": problems["id"], "p": p, "q": 0.5j * p})
    return study_figure(config, "comparison")


def proved_gains(page: str) -> Figure:
    """The column "in percent" of the page's first table."""
    kinds = {"none": _ORANGE, "time sharing, peak 1": _BLUE, "time sharing, peak 10": _GREY, "rate splitting": _GREEN}
    rows = re.findall(rf"^\|(.*?)\| (?:{'|'.join(kinds)}) \|(?:.*?\|){{3}} (\S+) \|", page, re.MULTILINE)
    settings = [setting.strip() for setting, _ in rows if setting.strip()]
    gains = np.array([float(percent) for _, percent in rows]).reshape(len(settings), len(kinds))
    figure = Figure(figsize=(6.6, 5.6), layout="constrained")
    axes = figure.subplots()
    for column, (label, colour) in enumerate(kinds.items()):
        places = np.arange(len(settings)) + 0.21 * (column - 1.5)
        axes.bar_label(axes.barh(places, gains[:, column], 0.21, color=colour, label=label), fmt="%.1f", padding=2)
    axes.set_yticks(range(len(settings)), settings)
    axes.set(xlabel="proved gain of improper over proper signals (%)", ylabel=r"SNR, $\sigma^2_\eta$, $\kappa$")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, title="what both sides may use")
    return figure


def antenna_gains(page: str) -> Figure:
    """The last column of the page's first table."""
    rows = re.findall(r"^\| ([^|]+) \| (\d+) \|.*\| (\S+) \[(\S+), (\S+)\] \|", page.replace("−", "-"), re.MULTILINE)
    figure = Figure(figsize=(6.6, 3.8), layout="constrained")
    axes = figure.subplots()
    looks = {"1×1": (_GREY, "s"), "2×2": (_ORANGE, "o"), "4×4": (_BLUE, "D"), "downlink": (_GREEN, "^")}
    for network, (colour, marker) in looks.items():
        users, gain, low, high = np.array([row[1:] for row in rows if row[0] == network], float).T
        axes.plot(users, gain, color=colour, marker=marker, label=network)
        axes.fill_between(users, low, high, color=colour, alpha=0.15, linewidth=0)
    axes.set(xlabel="number of users", ylabel="gain in the mean symmetric rate (%)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


DRAWINGS: dict[str, Callable[[str], Figure]] = {
    "data-path": data_path,
    "signals": signals,
    "receiver": receiver,
    "channel-model": channel_model,
    "fig2": fig2,
    "matlab": matlab,
    "proved-gains": proved_gains,
    "antenna-gains": antenna_gains,
}
