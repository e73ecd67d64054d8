import numpy as np
import pytest
from scipy.spatial import ConvexHull

from igs.summary.geometry import boundary, hull, hull_distance, step_across_holes, with_ends


def cloud(seed):
    return np.random.default_rng(seed).uniform(0.1, 1, (25, 2))


@pytest.mark.parametrize("seed", range(10))
def test_the_hull_is_qhulls(seed):
    points = with_ends(cloud(seed))
    corners = hull(cloud(seed))
    assert {*corners, len(points)} == set(ConvexHull(np.vstack([points, [0, 0]])).vertices)
    assert np.all(np.diff(points[corners], axis=0) * [1, -1] >= 0)


@pytest.mark.parametrize("seed", range(10))
def test_the_boundary_is_achievable_never_turns_back_and_keeps_every_best_pair(seed):
    pairs = cloud(seed)
    edge = boundary(pairs)
    assert all((pairs >= point - 1e-12).all(axis=1).any() for point in edge)
    assert np.all(np.diff(edge, axis=0) * [1, -1] >= -1e-12)
    best = [pair for pair in pairs if not (pairs > pair).all(axis=1).any()]
    assert all((edge == pair).all(axis=1).any() for pair in best)


def test_a_hole_is_not_bridged():
    edge = boundary(np.array([[0, 2], [1, 2], [0.5, 0.5], [2, 1], [2, 0]]))
    assert np.unique(edge, axis=0).tolist() == [[0, 2], [1, 1], [1, 2], [2, 0], [2, 1]]


@pytest.mark.parametrize("seed", range(10))
def test_the_distance_of_hulls_agrees_with_a_scan_of_directions(seed):
    first, second = cloud(seed), cloud(seed + 100)
    angles = np.linspace(0, np.pi / 2, 50_001)
    directions = np.array([np.cos(angles), np.sin(angles)])
    scanned = ((first @ directions).max(axis=0) - (second @ directions).max(axis=0)).max()
    assert hull_distance(first, second) == pytest.approx(scanned, abs=3e-5)


@pytest.mark.parametrize("profile", ["psinr", "rate"])
def test_only_a_stretch_on_which_no_design_landed_gets_a_dent(profile):
    weights = np.linspace(0, 1, 11)
    shares = np.column_stack([weights, 1 - weights]) * 3
    pairs = shares if profile == "rate" else np.log2(1 + shares) / 2
    assert len(step_across_holes(boundary(pairs), weights, profile)) == 11
    pairs[3:6] = pairs[6]
    assert step_across_holes(boundary(pairs), weights, profile)[3].tolist() == [pairs[2, 0], pairs[6, 1]]


def test_regions_without_area():
    silent, lone = np.zeros((3, 2)), np.array([[0, 0], [0, 0], [2.0, 0]])
    assert boundary(silent).tolist() == with_ends(silent)[hull(silent)].tolist() == [[0, 0]]
    assert with_ends(lone)[hull(lone)].tolist() == [[0, 0], [2, 0]]
    assert boundary(lone)[[0, -1]].tolist() == [[0, 0], [2, 0]]
    assert hull_distance(lone, silent) == 2
