"""The algebra of second-order cones, on rows `first` to `end` − 1 of a block of eight."""

from igs.kernels.primitives import LaneArray, Lanes, kernel, lanes, larger, root


@kernel
def tail_dot(a: LaneArray, b: LaneArray, first: int, end: int) -> Lanes:
    """The inner product without the first row."""
    result = lanes(0.0)
    for row in range(first + 1, end):
        result += a[row] * b[row]
    return result


@kernel
def scale(s: LaneArray, z: LaneArray, w: LaneArray, mid: LaneArray, factors: LaneArray, first: int, end: int) -> None:
    """The Nesterov–Todd scaling W = η·(the boost along w), for which W·z = W⁻¹·s = ν·mid and det(mid) = 1.

    `factors` gets 1/η, ν and 1/(1 + w₀).
    """
    s_root = root(s[first] * s[first] - tail_dot(s, s, first, end))
    z_root = root(z[first] * z[first] - tail_dot(z, z, first, end))
    over_s, over_z = 1.0 / s_root, 1.0 / z_root
    s0, z0 = s[first] * over_s, z[first] * over_z
    gamma = root(0.5 + 0.5 * (s0 * z0 + tail_dot(s, z, first, end) * over_s * over_z))
    half, mean = 0.5 / gamma, 1.0 / (s0 + z0 + 2.0 * gamma)
    w[first], mid[first] = (s0 + z0) * half, gamma
    for row in range(first + 1, end):
        s1, z1 = s[row] * over_s, z[row] * over_z
        w[row] = (s1 - z1) * half
        mid[row] = ((gamma + z0) * s1 + (gamma + s0) * z1) * mean
    nu = root(s_root * z_root)
    factors[0], factors[1], factors[2] = nu * over_s, nu, 2.0 * gamma * mean


@kernel
def unscale(out: LaneArray, v: LaneArray, step: int, w: LaneArray, factors: LaneArray, first: int, end: int) -> None:
    """out = W⁻¹·v, for vectors whose rows are `step` apart."""
    head, along = v[first * step], lanes(0.0)
    for row in range(first + 1, end):
        along += w[row] * v[row * step]
    out[first * step] = (w[first] * head - along) * factors[0]
    shift = along * factors[2] - head
    for row in range(first + 1, end):
        out[row * step] = (v[row * step] + shift * w[row]) * factors[0]


@kernel
def strain(d: LaneArray, mid: LaneArray, first: int, end: int) -> Lanes:
    """The least m for which m·mid + d lies in the cone: one over the longest step along d."""
    head = mid[first] * d[first] - tail_dot(mid, d, first, end)
    shift, square = (head + d[first]) / (mid[first] + 1.0), lanes(0.0)
    for row in range(first + 1, end):
        part = d[row] - shift * mid[row]
        square += part * part
    return root(square) - head


@kernel
def correct(
    v: LaneArray, ds: LaneArray, dz: LaneArray, mid: LaneArray, nu: Lanes, target: float, first: int, end: int
) -> None:
    """Mehrotra's right-hand side: v solves λ∘v = target·e − λ∘λ − ds∘dz, where λ = ν·mid."""
    head = target - ds[first] * dz[first] - tail_dot(ds, dz, first, end)
    for row in range(first + 1, end):
        v[row] = 0.0 - ds[first] * dz[row] - dz[first] * ds[row]
    quotient = mid[first] * head - tail_dot(mid, v, first, end)
    over_nu = 1.0 / nu
    over_head = over_nu / mid[first]
    v[first] = quotient * over_nu - nu * mid[first]
    for row in range(first + 1, end):
        v[row] = (v[row] - quotient * mid[row]) * over_head - nu * mid[row]


@kernel
def push_inside(v: LaneArray, room: Lanes, first: int, end: int) -> None:
    """Raise the first row until it exceeds the norm of the rest by `room`."""
    v[first] = larger(v[first], root(tail_dot(v, v, first, end)) + room)
