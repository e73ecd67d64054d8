"""The two figures that show no study: the channel model, and the power plane of Theorem 1."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle

from igs.algorithms.paper.power_plane import constraints, least_powers
from igs.figures.paper import H1
from igs.figures.plot import blank
from igs.model import Scenario

Place = tuple[float, float]


def channel_model() -> Figure:
    """Equation 2: each link adds its own distortion, and each receiver its noise."""
    figure = blank(2.25)
    axes = figure.add_subplot(xlim=(0, 10), ylim=(-3.2, 3.2), aspect="equal")
    axes.set_axis_off()
    for j, side in ((1, 1), (2, -1)):
        outer, inner = 1.95 * side, 0.75 * side
        axes.text(0.3, outer, f"$x_{j}$", ha="center", va="center", size=9)
        axes.plot([0.6, 1.2, 1.2], [outer, outer, inner], color="black", linewidth=0.7)
        axes.add_patch(Circle((1.2, outer), 0.05, color="black"))
        for k, y in ((j, outer), (3 - j, inner)):
            x, direct = (2.0 if k == j else 2.9), k == j
            _arrow(axes, (1.2, y), (x - 0.22, y))
            _adder(axes, (x, y), rf"$\eta_{{{j}{k}}}$", side, 0.7 if direct else 0.58)
            _arrow(axes, (x + 0.22, y), (3.9, y))
            axes.add_patch(Rectangle((3.9, y - 0.38), 1.7, 0.76, facecolor="0.94", edgecolor="black", linewidth=0.7))
            axes.text(4.75, y, rf"$\sqrt{{p_{j}}}\,h_{{{j}{k}}}$", ha="center", va="center", size=9)
            _arrow(axes, (5.6, y), (7.88, y) if direct else (7.95, -outer + 0.16 * side), interfering=not direct)
        _adder(axes, (8.1, outer), f"$n_{j}$", side, 0.7)
        _arrow(axes, (8.32, outer), (9.3, outer))
        axes.text(9.65, outer, f"$y_{j}$", ha="center", va="center", size=9)
        for x, role in ((0.5, "Tx"), (9.45, "Rx")):
            axes.text(x, outer + 0.65 * side, f"{role} {j}", ha="center", va="center")
    return figure


def power_plane() -> Figure:
    """The constraints of the feasibility problem on H1, at a level that the budget allows and at one beyond it."""
    scenario, limit = Scenario(H1, power=1, hwd_variance=0.2), 1.7
    figure = blank(2.35)
    for index, level in enumerate((2.5, 6.0)):
        axes = figure.add_subplot(1, 2, index + 1, xlim=(0, limit), ylim=(0, limit), aspect="equal", xlabel="$p_1$")
        matrix, needed = constraints(scenario, (0.5, 0.5), level)
        corner, p1 = np.linalg.solve(matrix, needed), np.array([0, limit])
        feasible = least_powers(scenario, (0.5, 0.5), level) is not None
        axes.add_patch(Rectangle((0, 0), 1, 1, facecolor="0.88", edgecolor="0.4", linewidth=0.6, label="Budget"))
        wedge = np.array([corner[0], limit])
        upper, lower = ((needed[k] - matrix[k, 0] * wedge) / matrix[k, 1] for k in (0, 1))
        hatched = {"facecolor": "none", "edgecolor": "0.45", "hatch": "......", "linewidth": 0}
        axes.fill_between(wedge, lower, upper, label="Both users served", **hatched)  # type: ignore[arg-type]
        for k, (colour, dashes) in enumerate((("#c44200", "-"), ("#0173b2", "--"))):
            p2 = (needed[k] - matrix[k, 0] * p1) / matrix[k, 1]
            axes.plot(p1, p2, dashes, color=colour, linewidth=1, label=f"User {k + 1}’s constraint")
        axes.plot(*corner, "o", color="black", markersize=3.5, label=r"$\mathbf{p}$′ = $\mathbf{A}^{-1}\mathbf{y}$")
        axes.set_xticks([0, 1], ["0", "$P_1$"])
        axes.set_yticks([0, 1], ["0", "$P_2$"])
        axes.set_ylabel("" if index else "$p_2$")
        axes.set_title(f"({'ab'[index]}) {'Feasible' if feasible else 'Infeasible'}: $E$′ = {level:g}")
        axes.grid(visible=False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, handlelength=1.8)
    return figure


def _arrow(axes: Axes, start: Place, end: Place, *, interfering: bool = False) -> None:
    colour = "0.45" if interfering else "black"
    look = {"arrowstyle": "-|>", "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.7, "color": colour}
    axes.add_patch(FancyArrowPatch(start, end, **look))  # type: ignore[arg-type]


def _adder(axes: Axes, place: Place, term: str, side: int, length: float) -> None:
    x, y = place
    axes.add_patch(Circle(place, 0.22, facecolor="white", edgecolor="black", linewidth=0.7))
    axes.plot([x - 0.12, x + 0.12, np.nan, x, x], [y, y, np.nan, y - 0.12, y + 0.12], color="black", linewidth=0.7)
    _arrow(axes, (x, y + length * side), (x, y + 0.22 * side))
    axes.text(x, y + (length + 0.26) * side, term, ha="center", va="center", size=9)


DIAGRAMS = {"channel-model": channel_model, "power-plane": power_plane}
