"""Regions in the plane of two rates. Every function takes rate pairs as an (n, 2) array."""

import numpy as np


def with_ends(pairs: np.ndarray) -> np.ndarray:
    """The pairs, followed by the points at which their region meets the R₂ axis and the R₁ axis."""
    return np.vstack([pairs, [0, pairs[:, 1].max()], [pairs[:, 0].max(), 0]])


def hull(pairs: np.ndarray) -> list[int]:
    """The corners of the time-sharing region from the R₂ axis to the R₁ axis, as indices into `with_ends(pairs)`."""
    points = with_ends(pairs)
    _, distinct = np.unique(points * [1, -1], axis=0, return_index=True)
    corners: list[int] = []
    for index in distinct.tolist():
        while len(corners) > 1:
            (ax, ay), (bx, by) = points[[corners[-1], index]] - points[corners[-2]]
            if ax * by - ay * bx < 0:
                break
            corners.pop()
        corners.append(index)
    return corners


def reach(pairs: np.ndarray) -> np.ndarray:
    """The factor by which each pair can grow and stay below some pair in both rates: 1 on the boundary."""
    factors = np.ones(len(pairs))
    for index, pair in enumerate(pairs):
        used = pair > 1e-12 * pairs.max()
        if used.any():
            factors[index] = (pairs[:, used] / pair[used]).min(axis=1).max()
    return factors


def boundary(pairs: np.ndarray) -> np.ndarray:
    """The edge of what the designs achieve without time sharing, from the R₂ axis to the R₁ axis.

    Joining the pairs in the order of their weights would zigzag, since a pair can lie off its ray or inside the
    region. Dropping the inner ones would bridge the hole that they leave with a chord, which needs time sharing. So an
    inner pair moves outwards until it meets the edge, and every point returned is achievable.
    """
    points = with_ends(pairs * reach(pairs)[:, None])
    points = np.unique(np.vstack([points[:-2][pairs.any(axis=1)], points[-2:]]), axis=0)
    return points[np.argsort(points[:, 0] - points[:, 1], kind="stable")]


def step_across_holes(edge: np.ndarray, weights: np.ndarray, profile: str) -> np.ndarray:
    """A boundary, with the inner corner of the two rectangles wherever several weights α₁ aimed and no design landed.

    A chord across such a hole could pass outside even the optimum's region.
    """
    shares = edge if profile == "rate" else np.expm1(edge * np.log(4))
    if not (shares.max(axis=0) > 0).all():
        return edge
    aims, weights = shares[:, 0] / shares.sum(axis=1), np.sort(weights)
    between = np.searchsorted(weights, aims[1:]) - np.searchsorted(weights, aims[:-1], side="right")
    # The weights of the two designs at the ends of a piece can themselves fall just inside it.
    holes = np.flatnonzero(between > 2)
    return np.insert(edge, holes + 1, np.minimum(edge[holes], edge[holes + 1]), axis=0)


def on_rays(values: np.ndarray, weights: np.ndarray, profile: str) -> np.ndarray:
    """The rate pairs at which the objective has these values under these weights α₁, with no user above its share."""
    shares = np.column_stack([weights, 1 - weights]) / np.maximum(weights, 1 - weights)[:, None]
    if profile == "rate":
        return shares * values[:, None]
    return np.log1p(shares * np.expm1(values * np.log(4))[:, None]) / np.log(4)


def hull_distance(pairs: np.ndarray, others: np.ndarray) -> float:
    """How far the time-sharing region of `pairs` reaches outside that of `others`. Negative if it is inside.

    This is the largest difference of the two support functions. It peaks at the normal of an edge, or along the line
    from a corner of one region to a corner of the other.
    """
    first, second = (with_ends(points)[hull(points)] for points in (pairs, others))
    edges = np.vstack([np.diff(first, axis=0), np.diff(second, axis=0)])
    directions = np.vstack([np.eye(2), np.abs(edges[:, ::-1]), (first[:, None] - second).reshape(-1, 2)])
    directions = directions[(directions >= 0).all(axis=1) & directions.any(axis=1)]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return max(float((first @ direction).max() - (second @ direction).max()) for direction in directions)
