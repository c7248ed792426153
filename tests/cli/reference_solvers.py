"""Solvers for the reference values that have no closed form. They share no code with coalesce."""

import numpy as np
from scipy import integrate, special


def radial_keller_segel(intervals, times, peaks):
    """Keller-Segel from 24 exp(-2 r^2) on the disc of radius 4, with unit coefficients.
    Returns the peak at each of the times, and the time of each of the peaks.

    With s = r^2, the mean density w within the radius r obeys the local equation
    w_t = 4 s w_ss + 8 w_s + w (w + s w_s). The wall keeps w(16) constant, and the peak is w(0).
    The differences are of second order, and uniform in z = log(1 + s/core).
    """
    core = 8 / max(peaks)  # The final profile is close to peak/(1 + s/core).
    z, h = np.linspace(0, np.log1p(16 / core), intervals + 1, retstep=True)
    s, s_z = core * np.expm1(z), core * np.exp(z)

    def rate(_, w):
        w_z = np.gradient(w, h, edge_order=2)
        w_s = w_z / s_z
        w_ss = (np.pad(np.diff(w, 2), 1) / h**2 - w_z) / s_z**2
        return np.append((4 * s * w_ss + 8 * w_s + w * (w + s * w_s))[:-1], 0)

    events = [lambda _, w, peak=peak: w[0] - peak for peak in peaks]
    events[-1].terminal = True
    result = integrate.solve_ivp(rate, (0, 1), 24 * special.exprel(-2 * s), "LSODA", times,
                                 events=events, lband=1, uband=2, rtol=1e-9, atol=1e-9)
    return result.y[0], np.concatenate(result.t_events)


def particles_of(bumps, count):
    """Equally spaced particles on [-2.5, 2.5] for a sum of height exp(-sharpness (x - center)^2).
    Their masses are those of the midpoint rule."""
    spacing = 5 / count
    x = -2.5 + spacing * (np.arange(count) + 0.5)
    return x, spacing * sum(height * np.exp(-sharpness * (x - center)**2)
                            for height, center, sharpness in bumps)


def chemotactic_speeds(x, masses):
    """For W = exp(-|x|)/2 and a = (2/pi) atan(10 u). The field falls by a particle's mass across
    it, and the particle moves with the mean of the law over that jump."""
    def antiderivative(u):
        return 2 / np.pi * (u * np.arctan(10 * u) - np.log1p(100 * u**2) / 20)

    weights = np.exp(x)
    from_left = np.cumsum(masses * weights) / weights
    from_right = np.cumsum((masses / weights)[::-1])[::-1] * weights
    u = (from_right - from_left) / 2
    jump = np.maximum(masses, 1e-6)  # Below this, the difference quotient would lose its digits.
    return (antiderivative(u + jump / 2) - antiderivative(u - jump / 2)) / jump


def sticky_chemotaxis(x, masses, duration, time_step):
    """Midpoint steps. Particles that have passed each other merge at their centre of mass."""
    for _ in range(round(duration / time_step)):
        x = x + time_step * chemotactic_speeds(
            x + time_step / 2 * chemotactic_speeds(x, masses), masses)
        while (x[1:] <= x[:-1]).any():
            starts = np.flatnonzero(np.append(True, x[1:] > x[:-1]))
            moments, masses = np.add.reduceat(x * masses, starts), np.add.reduceat(masses, starts)
            x = moments / masses
    return x, masses
