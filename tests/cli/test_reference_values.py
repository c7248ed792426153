"""Derives the reference values that other tests and doc/verification.md give as digits.
Nothing here runs coalesce."""

import unittest

import numpy as np
from numpy.testing import assert_allclose
from scipy import integrate, optimize, special

from reference_solvers import particles_of, radial_keller_segel, sticky_chemotaxis

# Height, centre and sharpness of each Gaussian.
TWO_BUMPS = [(1, 0.7, 10), (1, -0.7, 10)]
THREE_BUMPS = [(1, 1.25, 10), (0.8, 0, 20), (1, -1, 10)]

PARTICLES, TIME_STEP = 4000, 2e-3
# Eight times the particles and a quarter of the step change the results by less than this.
POSITION_ERROR, MASS_ERROR = 4e-7, 6e-5


def assert_rounds_to(computed, quoted, decimals, error=0):
    assert_allclose(computed, quoted, rtol=0, atol=0.5 * 10**-decimals + error)


def assert_dirac_masses(particles, positions, masses, mass_decimals=3):
    """The thin density between the Dirac masses is left out."""
    x, m = particles
    assert_rounds_to(x[m > 0.1], positions, 5, POSITION_ERROR)
    assert_rounds_to(m[m > 0.1], masses, mass_decimals, MASS_ERROR)


class ReferenceValues(unittest.TestCase):
    def test_radial_keller_segel(self):
        coarse, fine = (radial_keller_segel(intervals, [0.1, 0.15], [1e4, 1e6, 1e8])
                        for intervals in (500, 1000))
        # Richardson's extrapolation. From 2000 and 4000 intervals it is the same to six digits.
        peaks, times = ((4 * f - c) / 3 for c, f in zip(coarse, fine))
        assert_rounds_to(peaks[0], 158.2, 1)
        assert_rounds_to(peaks[1], 1100, 0)
        # The gaps shrink thirtyfold, so the last time also stands for that of the blow-up.
        assert_rounds_to(times, [0.16662, 0.17110, 0.17126], 5)

    def test_two_bumps_under_chemotaxis(self):
        particles = sticky_chemotaxis(*particles_of(TWO_BUMPS, PARTICLES), 1.2, TIME_STEP)
        assert_dirac_masses(particles, [-0.35422, 0.35422], [0.5575, 0.5575], mass_decimals=4)

    def test_three_bumps_under_chemotaxis(self):
        particles = particles_of(THREE_BUMPS, PARTICLES)
        at_times_1_2_3 = [([-0.64323, -0.21768, 0.98093], [0.545, 0.312, 0.553]),
                          ([-0.32808, 0.62659], [0.878, 0.560]), ([-0.00421], [1.438])]
        for positions, masses in at_times_1_2_3:
            particles = sticky_chemotaxis(*particles, 1, TIME_STEP)
            assert_dirac_masses(particles, positions, masses)

    def test_three_newtonian_bumps(self):
        # A linear law keeps the centre of mass, so that is where they end.
        x, masses = particles_of(THREE_BUMPS, PARTICLES)
        assert_rounds_to(np.average(x, weights=masses), 0.09744, 5)

    def test_centre_of_the_double_well(self):
        # Desai-Zwanzig: under W = -x^2/2 and U = x^2/2 - x^4/4, a steady unit mass with
        # the centre c is proportional to exp((c x - x^4/4)/D). Here D = 0.3, on [-3, 3].
        def moment(order, c):
            return integrate.quad(lambda x: x**order * np.exp((c * x - x**4 / 4) / 0.3), -3, 3)[0]

        centre = optimize.brentq(lambda c: moment(1, c) / moment(0, c) - c, 0.1, 2)
        assert_rounds_to(centre, 0.70550, 5)

    def test_speed_of_the_pulse(self):
        # The attractant must peak where the bacteria do. Saragosti et al., PLoS Comput. Biol. 6
        # (2010), e1000890, find chi_N - c = chi_S c/sqrt(4 D_S decay + c^2) from that.
        speed = optimize.brentq(lambda c: 1.2 - c - c / np.sqrt(4 * 0.5 + c**2), 0, 1.2)
        assert_rounds_to(speed, 0.73757, 5)

    def test_gap_under_a_gaussian_kernel(self):
        # d' = -4 d exp(-d^2) from d = 1, so Ei(d^2) has fallen by 4 at t = 1/2.
        gap = optimize.brentq(lambda d: special.expi(d**2) - special.expi(1) + 4, 0.01, 1)
        assert_rounds_to(gap, 0.2531882, 7)

    def test_bessel_functions(self):
        assert_allclose([special.k0(1), special.i1(1), special.jn_zeros(0, 1)[0]],
                        [0.4210244382407083, 0.5651591039924851, 2.404825557695773], rtol=2e-15)


if __name__ == "__main__":
    unittest.main()
