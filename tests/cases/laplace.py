"""Solutions by the Laplace transform, written without any of the solver's code.

A transform is a function of the array p. The equation is that of docs/physics.md, and all initial
values are 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

DAMPING = 7.5


def invert(transform, times, terms=160, growth=0):
    """f[..., time] from transform(p)[..., time, term]; 0 up to t = 0.

    This is the Fourier series of exp(-DAMPING s / t) f(s) with the period 4 t, so later periods add
    exp(-4 DAMPING) = 1e-13. A smooth window ends it. That averages f over about 20 t / terms with a
    kernel that has no moments, so jumps at other times do no harm.
    """
    times = np.asarray(times, float)
    t, k = np.where(times > 0, times, 1), np.arange(terms)
    weights = erfc((k / terms - 0.6) / 0.07) / 2 * 1j ** (k % 4) / np.where(k, 1, 2)
    p = growth + (DAMPING + 0.5j * np.pi * k) / t[:, None]
    total = (transform(p) * weights).real.sum(axis=-1)
    return np.where(times > 0, total * np.exp(DAMPING + growth * t) / (2 * t), 0)


@dataclass
class Medium:
    """Constant coefficients. Each zone is (capacity, exchange, decay)."""

    velocity: float
    diffusion: float
    capacity: float = 1
    decay: float = 0
    zones: tuple = ()

    def shares(self, p):
        """s / u for each zone."""
        return [rate / (size * p + rate + decay) for size, rate, decay in self.zones]

    def uptake(self, p):
        """K in velocity u_x - diffusion u_xx + K u = 0."""
        zones = zip(self.zones, self.shares(p), strict=True)
        stored = sum((size * p + decay) * share for (size, _, decay), share in zones)
        return self.capacity * p + self.decay + stored

    def roots(self, p):
        """The r of exp(r x): the one that fades downstream, and the one that fades upstream."""
        uptake = self.uptake(p)
        total = self.velocity + np.sqrt(self.velocity**2 + 4 * self.diffusion * uptake)
        return -2 * uptake / total, total / (2 * self.diffusion)

    def flux_factor(self, root):
        return 1 - self.diffusion * root / self.velocity

    def with_zones(self, u, p):
        return np.array([u, *(share * u for share in self.shares(p))])

    def half_line(self, x, p, inlet="inflow", flux=False):
        """u and the zones, after a unit step at x = 0."""
        root = self.roots(p)[0]
        u = np.exp(root * x) / p / (self.flux_factor(root) if inlet == "inflow" else 1)
        components = self.with_zones(u, p)
        if flux:
            components[0] *= self.flux_factor(root)
        return components

    def column(self, x, p, length):
        """The same with an inflow at 0, and an outflow at `length`."""
        down, up = self.roots(p)

        def mode(x, weight):
            reflected = down / up * np.exp(down * length + up * (x - length))
            return weight(down) * np.exp(down * x) - weight(up) * reflected

        return self.with_zones(mode(x, lambda _: 1) / mode(0, self.flux_factor) / p, p)

    def line(self, x, p):
        """u and the zones, after a unit mass at x = 0 on the whole line."""
        down, up = self.roots(p)
        u = np.exp(np.where(x > 0, down, up) * x) / (self.diffusion * (up - down))
        return self.with_zones(u, p)


def chain(media, parents, x, p, flux=False):
    """Each species on a half-line, after a unit step in the inflow of the first.

    parents[i] is (index, yield) for each species after the first. A species is a sum of the modes
    of its ancestors, and of its own mode, which cancels their inflow.
    """
    roots = [medium.roots(p)[0] for medium in media]
    factors = [media[0].flux_factor(root) for root in roots]
    sums = [{0: 1 / p / factors[0]}]
    for own, (parent, share) in enumerate(parents, 1):
        gain, uptake = share * media[parent].decay, media[own].uptake(p)
        terms = {j: gain * c / (uptake - media[j].uptake(p)) for j, c in sums[parent].items()}
        sums.append(terms | {own: -sum(c * factors[j] for j, c in terms.items()) / factors[own]})
    modes = [np.exp(r * x) * (f if flux else 1) for r, f in zip(roots, factors, strict=True)]
    return np.array([sum(c * modes[j] for j, c in terms.items()) for terms in sums])


def chebyshev(count):
    """Points from 0 to 1, their barycentric weights, and the matrix of the derivative."""
    points = (1 - np.cos(np.pi * np.arange(count) / (count - 1))) / 2
    weights = (-1.0) ** np.arange(count) / np.r_[2, np.ones(count - 2), 2]
    matrix = weights / weights[:, None] / (points[:, None] - points + np.eye(count))
    return points, weights, matrix - np.diag(matrix.sum(axis=1))


def reaches(stream, x, p, count=40):
    """u[position, ...] at x[position] for u(0) = 1 and an outflow at the far end, by collocation.

    Each reach is (length, medium, slope of the velocity, source). Going upstream, all that lies
    below a border is summed up as diffusion u_x = conductance u + offset.
    """
    points, weights, derivative = chebyshev(count)
    conductance, offset, solved = 0 * p, 0 * p, []
    for length, medium, slope, source in reversed(stream):
        flux = medium.diffusion * derivative / length
        flow = (medium.velocity + slope * length * points)[:, None] * derivative / length
        matrix = (
            flow - derivative / length @ flux + medium.uptake(p)[..., None, None] * np.eye(count)
        )
        matrix[..., 0, :] = np.eye(count)[0]
        matrix[..., -1, :] = flux[-1] - conductance[..., None] * np.eye(count)[-1]
        sides = np.zeros((*p.shape, count, 2), matrix.dtype)
        sides[..., 0, 0], sides[..., 1:-1, 1], sides[..., -1, 1] = 1, source, offset
        pair = np.linalg.solve(matrix, sides)
        conductance, offset = np.moveaxis(flux[0] @ pair, -1, 0)
        solved.append((length, pair))
    inlet, found = 1 + 0 * p, np.zeros((len(x), *p.shape), p.dtype)
    for length, pair in reversed(solved):
        u = pair[..., 0] * inlet[..., None] + pair[..., 1]
        inside = (x >= 0) & (x <= length)
        basis = weights / (x[inside, None] / length - points + 1e-30)
        found[inside] = np.moveaxis(u @ basis.T / basis.sum(axis=1), -1, 0)
        x, inlet = x - length, u[..., -1]
    return found
