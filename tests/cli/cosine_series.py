"""The two smooth examples as cosine series, with Cox and Matthews' ETDRK4. They are the reference
for the scheme of high order, with which they share no code and no formula in space."""

import time

import numpy as np


class Square:
    """Series of n by n cosines on [lower, upper]^2, sampled at as many midpoints."""

    def __init__(self, lower, upper, n):
        self.lower, self.length = lower, upper - lower
        self.k = np.pi * np.arange(n) / self.length
        self.x = lower + (np.arange(n) + 0.5) * self.length / n
        phases = np.outer(self.x - lower, self.k)
        self.cos, self.sin = np.cos(phases), np.sin(phases)
        norms = np.where(self.k > 0, 2 / n, 1 / n)[:, None]
        self.to_cos, self.to_sin = norms * self.cos.T, norms * self.sin.T
        self.minus_laplace = self.k[:, None]**2 + self.k**2

    def values(self, modes):
        """The first index is along y, as in our tables."""
        return self.cos @ modes @ self.cos.T

    def modes(self, values):
        return self.to_cos @ values @ self.to_cos.T

    def taxis(self, density, signal):
        """The modes of -div(density grad signal), from the density's values."""
        along_x = density * (self.cos @ (signal * self.k) @ self.sin.T)
        along_y = density * (self.sin @ (self.k[:, None] * signal) @ self.cos.T)
        return ((self.to_cos @ along_x @ self.to_sin.T) * self.k
                + self.k[:, None] * (self.to_sin @ along_y @ self.to_cos.T))

    def averages(self, modes, cells, width=1):
        """Over `width` times each of so many cells; for 0, at their centres."""
        dx = self.length / cells
        basis = (np.cos(np.outer((np.arange(cells) + 0.5) * dx, self.k))
                 * np.sinc(width * self.k * dx / (2 * np.pi)))
        return basis @ modes @ basis.T


def integrate(state, linear, nonlinear, duration, steps):
    """The last state, and the seconds of the loop."""
    dt = duration / steps
    # Means around a circle have no cancellation near zero.
    z = dt * linear[..., None] + np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
    half, first, middle, last = (dt * weight.mean(axis=-1).real for weight in (
        (np.exp(z / 2) - 1) / z, (np.exp(z) * (4 - 3 * z + z**2) - 4 - z) / z**3,
        (np.exp(z) * (z - 2) + 2 + z) / z**3, (np.exp(z) * (4 - z) - 4 - 3 * z - z**2) / z**3))
    decay = np.exp(dt * linear / 2)
    start = time.perf_counter()
    for _ in range(steps):
        n0 = nonlinear(state)
        a = decay * state + half * n0
        na = nonlinear(a)
        nb = nonlinear(decay * state + half * na)
        nc = nonlinear(decay * a + half * (2 * nb - n0))
        state = decay**2 * state + first * n0 + 2 * middle * (na + nb) + last * nc
    return state, time.perf_counter() - start


def bump(n=96, steps=200):
    """The square, the modes of the density at the end, and the seconds of the loop."""
    square, fine = Square(-3, 3, n), Square(-3, 3, 1024)
    along_x, along_y = fine.to_cos[:n] @ np.exp(-(fine.x - 0.5)**2), np.exp(-2 * fine.x**2)
    return square, *integrate(
        8 * np.outer(fine.to_cos[:n] @ along_y, along_x), -square.minus_laplace,
        lambda rho: square.taxis(square.values(rho), rho / (1 + square.minus_laplace)), 1, steps)


def pattern(n=128, steps=500):
    square = Square(0, 20, n)
    x, y = np.pi * square.x, np.pi * square.x[:, None]
    start = np.array([square.modes(values) for values in (
        1 + 0.3 * np.cos(x / 5) * np.cos(0.3 * y) + 0.2 * np.cos(0.35 * x) * np.cos(y / 10),
        np.ones((n, n)))])

    def nonlinear(state):
        density = square.values(state[0])
        return np.array([5 * square.taxis(density, state[1])
                         + square.modes(density * (1 - density)), state[0]])

    state, seconds = integrate(start, -np.array([square.minus_laplace, square.minus_laplace + 1]),
                               nonlinear, 10, steps)
    return square, state[0], seconds


def relative_error(reference, values, width=1):
    """In L1, for the averages over a square number of cells."""
    square, modes, _ = reference
    exact = square.averages(modes, round(len(values)**0.5), width).ravel()
    return np.abs(values - exact).sum() / np.abs(exact).sum()
