"""Set-up: the short cuts that keep it fast change no result, and a signal ends it."""

import math
import signal
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import TWO_BUMPS, ProgramTest, file_bytes, read_table
from test_restart import read_checkpoint, write_checkpoint

DENSITY = "Initial density/Function expression"
ONE_STEP = {"Time/End time": 1e-9, "Output/Snapshots": 1, "Output/Formats": "csv"}


def gaussian_means(centers, width):
    """Of exp(-x^2) over cells."""
    erfc = np.vectorize(math.erfc)
    return (erfc(abs(centers) - width / 2) - erfc(abs(centers) + width / 2)) * (
        np.sqrt(np.pi) / (2 * width))


class Results(ProgramTest):
    def first_snapshot(self, settings, ranks=1):
        self.result = self.run_program(self.write_prm(""), settings={**ONE_STEP, **settings},
                                       ranks=ranks)
        return read_table(self.output / "solution-00000.csv")

    def test_averages_over_thin_cells(self):
        for cells, ranks in ((2, 2, 3000), 2), ((600, 2, 2), 1), ((5000, 2), 1):
            with self.subTest(cells):
                table = self.first_snapshot(
                    {"Dimension": len(cells), "Mesh/Cells": ", ".join(map(str, cells)),
                     "Potential/Name": "none", DENSITY: "exp(-r^2)"}, ranks)
                assert_allclose(table["density"], np.prod(
                    [gaussian_means(table[axis], 5 / n) for axis, n in zip("xyz", cells)], axis=0),
                    rtol=1e-8)

    def test_thin_cells_keep_a_layer_and_a_weak_wave(self):
        # The layer fills two cells along z, and half of their cross-section.
        table = self.first_snapshot(
            {"Dimension": 3, "Mesh/Cells": "2, 2, 2000", "Potential/Name": "none",
             DENSITY: "1 + (x > 1.25)*(z > 0.4)*(z < 0.405) + 1e-7*(z < -2.4)*cos(300*z)"})
        z, half = table["z"], 5 / 4000
        wave = np.cos(300 * z) * np.sin(300 * half) / (300 * half)
        layer = (table["x"] > 0) * (abs(z - 0.4025) < 0.0025) / 2
        assert_allclose(table["density"], 1 + layer + 1e-7 * (z < -2.4) * wave, rtol=1e-10)

    def test_a_periodic_morse_kernel_in_3d(self):
        table = self.first_snapshot(
            {"Dimension": 3, "Mesh/Cells": 16, "Mesh/Boundary": "periodic",
             "Potential/Name": "morse", DENSITY: "1 + cos(2*pi*x/5)"})
        self.assertRegex(self.result.stdout, "Interaction +repulsive")

        # The transform of exp(-r/l) is 8 pi l^3/(1 + k^2 l^2)^2. The cell averages, the difference
        # quotient and the mean over two faces each damp the wave.
        k, h = 2 * np.pi / 5, 5 / 16
        transform = 8 * np.pi * (8 / (1 + 4 * k**2)**2 - 1 / (1 + k**2)**2)
        amplitude = k * transform * np.sinc(k * h / (2 * np.pi))**2 * np.cos(k * h / 2)
        assert_allclose(table["field_x"], -amplitude * np.sin(k * table["x"]), atol=2e-3)

    def test_each_pair_of_many_species_has_its_own_kernel(self):
        # With W = -s |x|/2, the energy is the sum over pairs of s m m |x - y|/4.
        names = [f"s{k}" for k in range(32)]
        settings = {"Mesh/Cells": 20, "Species/Names": ", ".join(names)}
        for k, name in enumerate(names):
            settings[f"Species/{name}/Initial density/Dirac masses"] = f"0 : {k + 1}"
            for j, other in enumerate(names):
                section = f"Species/{name}/Interaction/{other}/"
                settings[section + "Name"] = "newtonian"
                settings[section + "Newtonian/Strength"] = k + j
        table = self.first_snapshot(settings)
        statistics = read_table(self.output / "statistics.csv")
        self.assertAlmostEqual(statistics["mass"][0], 528)

        # Every species has half its mass in each of the two middle cells.
        pairs = sum((k + j) * (k + 1) * (j + 1) for k in range(32) for j in range(32))
        width = table["x"][1] - table["x"][0]
        self.assertAlmostEqual(statistics["energy"][0] / (pairs * width / 8), 1)


class Interruptions(ProgramTest):
    def test_a_signal_ends_the_set_up_and_keeps_earlier_results(self):
        self.run_program(self.write_prm(TWO_BUMPS))
        before = file_bytes(self.output)
        # These averages would take days. The unused parameter is reported just before them.
        endless = {"Dimension": 3, "Mesh/Cells": 4, "Particles/Count": 7,
                   DENSITY: "sin(1e4*(x + y + z)) > 0"}
        for number, ranks in (signal.SIGINT, 1), (signal.SIGTERM, 1), (signal.SIGUSR1, 2):
            with self.subTest(signal=number.name):
                process = self.start_program("case.prm", settings=endless, ranks=ranks)
                self.assertIn("Particles/Count", process.stdout.readline())
                process.send_signal(number)
                result = self.finish(process, 128 + number)
                self.assertEqual(result.stderr.count("stopped during set-up"), 1)
                self.assertEqual(file_bytes(self.output), before)

    def test_resuming_does_not_look_at_the_initial_data(self):
        for settings in {}, {"Model": "kinetic"}, {"Mesh/Adaptivity/Levels": 2}:
            with self.subTest(settings):
                settings = {**settings, DENSITY: "exp(-4*x^2)"}
                self.run_program(self.write_prm(TWO_BUMPS), settings=settings)

                # A negative density is rejected as soon as it is averaged.
                checkpoint = self.output / "checkpoint.bin"
                version, records = read_checkpoint(checkpoint)
                records["parameters"] = records["parameters"].replace(b"exp(-4*x^2)", b"-1")
                write_checkpoint(checkpoint, version, records)
                self.run_program("case.prm", "--resume", settings={
                    **settings, DENSITY: "-1", "Time/End time": 2, "Output/Snapshots": 8})
                statistics = read_table(self.output / "statistics.csv")
                self.assertEqual(statistics["time"][-1], 2)
                assert_allclose(statistics["mass"], np.sqrt(np.pi) / 2, rtol=1e-10)


if __name__ == "__main__":
    unittest.main()
