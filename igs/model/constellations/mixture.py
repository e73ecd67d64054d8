"""The information that M equally likely points in the plane carry through white Gaussian noise.

With the bells b_m(z) = exp(−|z − point_m|²/2) and their sum f, it is log M less the equivocation

    1/(2πM) · ∫ (f·log f − Σ_m b_m·log b_m) dz.

The integral is a sum on a grid. The plane is cut into square tiles, and a bell counts in the four tiles nearest to its
point. The integrand is zero in a tile that has one bell or none. So the work is bounded by the number of points,
however far apart they lie. A bell is a product of two 1-D bells, so f on a tile is one matrix product.
"""

import numpy as np

_STEP = 0.5  # of the grid, in standard deviations
_NODES = 24  # along a tile's side; so a bell is followed for at least six standard deviations
_SIDE = _STEP * _NODES
_TWO_TILES = _STEP * (np.arange(2 * _NODES) + 0.5)
_TINY = np.finfo(float).tiny


def mixture_information(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The information in bits, (N,), of N sets of M points, each (N, M). The noise has the variance 1 on each axis.

    Each set must be symmetric about the origin, because only the half plane x > 0 is summed.
    """
    sets, count = x.shape
    owner, _ = np.nonzero(near := x >= -_SIDE / 2)
    x, y = x[near], y[near]
    column, row = (np.floor(part / _SIDE - 0.5).astype(np.int64) for part in (x, y))
    point, right, up, starts, sizes = _shared_tiles(owner, column, row)
    if not len(point):
        return np.full(sets, np.log2(count))

    used, place = np.unique(point, return_inverse=True)
    x_bells, x_mass, x_logs = _bells(x[used] - _SIDE * column[used])
    y_bells, y_mass, y_logs = _bells(y[used] - _SIDE * row[used])
    in_x, in_y = 2 * place + right, 2 * place + up
    apart = np.add.reduceat(x_logs[in_x] * y_mass[in_y] + x_mass[in_x] * y_logs[in_y], starts)
    together = _sum_f_log_f(x_bells, y_bells, in_x, in_y, starts, sizes)
    half_plane = np.bincount(owner[point[starts]], together - apart, minlength=sets) * _STEP**2
    return np.log2(count) - 2 * half_plane / (2 * np.pi * count * np.log(2))


def _shared_tiles(owner: np.ndarray, column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, ...]:
    """The bells of each tile in the right half plane that has several, listed tile by tile.

    `column` and `row` place the lower left of each point's four tiles. The result has, for each entry of the list,
    its point and whether the tile is the point's right and its upper one; and each tile's first entry and size.
    """
    point, right, up = np.indices((len(owner), 2, 2)).reshape(3, -1)
    inside = column[point] + right >= 0
    point, right, up = point[inside], right[inside], up[inside]
    columns, rows = column[point] + right, row[point] + up - row.min()
    tile = (owner[point] * (columns.max() + 1) + columns) * (rows.max() + 1) + rows
    order = np.argsort(tile, kind="stable")
    sizes = np.diff(np.flatnonzero(np.diff(tile[order], prepend=-1, append=-1)))
    order = order[np.repeat(sizes > 1, sizes)]
    sizes = sizes[sizes > 1]
    return point[order], right[order], up[order], np.cumsum(sizes) - sizes, sizes


def _bells(centres: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point's 1-D bell b on its two tiles, a row for each tile; and the sums of b and of b·log b in each row.

    A last row of zeros serves as padding.
    """
    logs = (_TWO_TILES - centres[:, None]).reshape(-1, _NODES)
    logs *= logs
    logs *= -0.5
    bells = np.zeros((len(logs) + 1, _NODES))
    np.exp(logs, out=bells[:-1])
    return bells, np.einsum("ij->i", bells), np.einsum("ij,ij->i", bells[:-1], logs)


def _sum_f_log_f(
    x_bells: np.ndarray, y_bells: np.ndarray, in_x: np.ndarray, in_y: np.ndarray, starts: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """For each tile. Tiles are padded to a power of two of bells, so that few stacked products cover them all."""
    sums = np.empty(len(sizes))
    widths = 1 << np.frexp(sizes - 1)[1]
    in_x, in_y = np.append(in_x, -1), np.append(in_y, -1)
    for width in np.unique(widths):
        tiles, slots = np.flatnonzero(widths == width), np.arange(width)
        entries = np.where(slots < sizes[tiles, None], starts[tiles, None] + slots, -1)
        f = (x_bells[in_x[entries]].swapaxes(1, 2) @ y_bells[in_y[entries]]).reshape(len(tiles), -1)
        f += _TINY
        sums[tiles] = np.einsum("ij,ij->i", f, np.log(f))
    return sums
