"""The picture of the data's path, for docs/architecture.md."""

from matplotlib.figure import Figure

_INK, _PLAIN, _SHARED, _STORED = "#333333", "#f2f2f2", "#d6e9f5", "#fbe3d0"

# Each box has its centre, its words and its colour.
_BOXES = {
    "config": (1, 6, "config.yaml\nconfig/", _STORED),
    "plan": (1, 5, "specs and orders\nplanning/", _PLAIN),
    "job": (1, 4, "a job\nrunner/, jobs/", _PLAIN),
    "call": (3.5, 6, "igs.solve, igs.schedule,\nthe command igs solve", _PLAIN),
    "solve": (3.5, 4, "solve_problems\nalgorithms/outcome.py", _SHARED),
    "solver": (6.2, 4.7, "a Solver gives an\nAnswer with a Design", _SHARED),
    "model": (6.2, 3.3, "a RateModel and an\nObjective score it", _SHARED),
    "shard": (1, 2.4, "a shard of rows\nstore/", _STORED),
    "audit": (3.5, 2.4, "checks and replays\naudit/", _PLAIN),
    "summary": (1, 1.2, "a summary\nkinds/, summary/", _STORED),
    "chart": (3.5, 1.2, "a Chart\nfigures/", _PLAIN),
    "outputs": (6.2, 1.2, "figures, exports, report\noutputs/, report/", _STORED),
}
_ONE_WAY = ("config", "plan"), ("plan", "job"), ("job", "shard"), ("shard", "audit"), ("shard", "summary")
_TO_OUTPUTS = ("summary", "chart"), ("chart", "outputs")
_CALLS = ("job", "solve"), ("call", "solve"), ("audit", "solve"), ("solve", "solver"), ("solve", "model")


def data_path(page: str) -> Figure:
    figure = Figure(figsize=(7.2, 5), layout="constrained")
    axes = figure.subplots()
    axes.set(xlim=(0, 7.4), ylim=(0.7, 6.5))
    axes.set_axis_off()
    texts = {
        name: axes.text(x, y, words, ha="center", va="center", bbox={"boxstyle": "round,pad=0.5", "fc": colour})
        for name, (x, y, words, colour) in _BOXES.items()
    }
    figure.draw_without_rendering()  # so that the arrows know where the boxes end
    for arrows, style in (((*_ONE_WAY, *_TO_OUTPUTS), "-|>"), (_CALLS, "<|-|>")):
        for start, end in arrows:
            ends = {"patchA": texts[start].get_bbox_patch(), "patchB": texts[end].get_bbox_patch()}
            arrow = {"arrowstyle": style, "color": _INK, **ends}
            axes.annotate("", _BOXES[end][:2], _BOXES[start][:2], arrowprops=arrow)
    axes.text(3.6, 5, "Problems in,\nan Outcome back", va="center", style="italic", color=_INK)
    return figure
