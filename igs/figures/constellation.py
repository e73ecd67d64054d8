"""A picture of what each receiver hears when a design is sent with constellations."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from igs.errors import InputError
from igs.model import Scenario
from igs.model.constellations.points import GAUSSIAN, joint_points, read_orders
from igs.model.constellations.receiver import Ellipse, Receiver
from igs.model.design import Design

_PANEL_INCHES = 3.4
_MOST_COLUMNS = 4
_GREY = "#666666"
_UNWANTED: dict[str, Any] = {"color": "black", "linewidth": 1.0}
_WANTED: dict[str, Any] = {"color": "#c44200", "linewidth": 1.2, "linestyle": "--"}
_LEGEND: dict[str, dict] = {
    "wanted symbols alone": {"marker": "o", "markerfacecolor": "white", "color": "black", "linestyle": ""},
    "with the others' symbols added": {"marker": ".", "color": _GREY, "linestyle": ""},
    "wanted Gaussian signal (1σ)": _WANTED,
    "noise, distortion and Gaussian interference (1σ)": _UNWANTED,
}


def plot_received(
    scenario: Scenario, p: ArrayLike, q: ArrayLike = 0.0, *, constellation: str | Sequence[str]
) -> Figure:
    """A Matplotlib figure of one design on one channel, with a panel for each receiver. Arguments as for `igs.rates`.

    A dot is one combination of all users' symbols, in the colour of the wanted symbol. An ellipse shows one standard
    deviation of the Gaussian part that is added to every dot. The axes are in units of the noise's amplitude σ.
    """
    design = Design.checked(scenario, p, q)
    if scenario.topology.antennas:
        raise InputError("plot_received needs channels without antennas, where a receiver hears one complex number")
    powers, complementary = np.atleast_2d(np.maximum(design.p, 0), design.q)
    if len(powers) != 1:
        raise InputError(f"a picture shows one design on one channel, but there are {len(powers)}; choose one")
    orders = read_orders(constellation, scenario.users)
    combinations = joint_points(orders)
    columns = min(scenario.users, _MOST_COLUMNS)
    rows = math.ceil(scenario.users / columns)
    figure = Figure(figsize=(_PANEL_INCHES * max(columns, 2), _PANEL_INCHES * rows + 0.6), layout="constrained")
    for user in range(scenario.users):
        receiver = Receiver.of(user, scenario, orders, powers, complementary, slice(None))
        _draw_panel(figure.add_subplot(rows, columns, user + 1), receiver, user)
    shown = [combinations > 1, combinations > 1 and scenario.users > 1, GAUSSIAN in orders, True]
    keys = [Line2D([], [], label=label, **_LEGEND[label]) for label, on in zip(_LEGEND, shown, strict=True) if on]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    return figure


def _draw_panel(axes: Axes, receiver: Receiver, user: int) -> None:
    order = receiver.orders[user]
    others = [sender for sender, points in enumerate(receiver.orders) if points != GAUSSIAN and sender != user]
    if order == GAUSSIAN:
        if others:
            _draw_dots(axes, receiver, others, np.array([_GREY]))
        axes.plot(*_outline(receiver.signal(user)), **_WANTED)
    else:
        # Steps of the golden ratio give neighbouring symbols colours that are far apart.
        colours = colormaps["turbo"](0.05 + 0.9 * (np.arange(order) * (math.sqrt(5) - 1) / 2 % 1))
        if others:
            _draw_dots(axes, receiver, [user, *others], colours)
        size = 130 / math.sqrt(order)
        axes.scatter(*receiver.points([user]), s=size, c=colours, edgecolors="black", linewidths=0.7, zorder=2)
    axes.plot(*_outline(receiver.gaussian_part(without=user)), **_UNWANTED, zorder=3)
    reach = 1.08 * np.abs(axes.dataLim.get_points()).max()
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(title=f"Receiver {user + 1}", xlabel="In-phase / σ", ylabel="Quadrature / σ")


def _draw_dots(axes: Axes, receiver: Receiver, senders: list[int], colours: np.ndarray) -> None:
    re, im = receiver.points(senders)
    each = np.repeat(colours, re.size // len(colours), axis=0)
    axes.scatter(re, im, s=min(14, 130 / math.sqrt(re.size)), c=each, linewidths=0, zorder=1)


def _outline(ellipse: Ellipse) -> tuple[np.ndarray, np.ndarray]:
    around = np.linspace(0, 2 * np.pi, 121)
    upright = np.sqrt(ellipse.along) * np.cos(around) + 1j * np.sqrt(ellipse.across) * np.sin(around)
    outline = upright * np.exp(1j * ellipse.angle)
    return outline.real, outline.imag
