"""The manual's table of which algorithm accepts which problem."""

from igs.algorithms.own.design_file import DesignFile
from igs.algorithms.own.function import FunctionSolver
from igs.algorithms.problems import ProblemKind
from igs.algorithms.registry import METHODS
from igs.algorithms.solver import Solver
from igs.objectives import MAX_MIN, EnergyEfficiency, MinPower, SumRate, as_objective

_HEAD = """# What combines

This table shows which algorithm accepts which kind of problem. igs refuses every other combination when it reads the
config or when you call it, and names the algorithms that you can use instead. The same code generates this table.
Constellations also need channels without antennas.
"""


def cases(solver: Solver) -> dict[str, ProblemKind]:
    """A problem for each column. It differs in one way from the two-user problem that the solver is made for."""
    usual = ProblemKind(2, solver.default_objective)
    return {
        "max-min": usual._replace(objective=MAX_MIN),
        "sum rate": usual._replace(objective=SumRate()),
        "energy efficiency": usual._replace(objective=EnergyEfficiency(circuit_power=1)),
        "least power": usual._replace(objective=MinPower(min_rates=1)),
        "your objective": usual._replace(objective=as_objective(lambda rates, power: rates.min(axis=-1))),
        "minimum rates": usual._replace(objective=SumRate(min_rates=1)),
        "over two users": usual._replace(users=3),
        "antennas": usual._replace(antennas=(2, 2)),
        "shared budget": usual._replace(shared_power=True),
        "constellations": usual._replace(constellation=True),
        "time sharing": usual._replace(shares_time=True),
    }


def markdown() -> str:
    solvers: dict[str, Solver] = {f"`{name}`": method for name, method in METHODS.items()}
    solvers |= {"your function": FunctionSolver("mine:method"), "a file of designs": DesignFile()}
    columns = ["algorithm", *cases(DesignFile())]
    lines = [_row(columns), "|" + "---|" * len(columns)]
    for label, solver in solvers.items():
        lines.append(_row([label, *("no" if solver.declines(kind) else "yes" for kind in cases(solver).values())]))
    return "\n".join([_HEAD, *lines, ""])


def _row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"
