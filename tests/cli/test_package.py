"""An installed copy, moved away from where it was installed, as its users meet it."""

import math
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose

from harness import MPIEXEC, last_snapshot, read_table, read_vtk

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["COALESCE_BUILD"])

WITHOUT_OUR_PACKAGE = """\
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)
find_package(deal.II REQUIRED)
add_library(ours MODULE plugins.cc)
target_include_directories(ours PRIVATE ${CMAKE_PREFIX_PATH}/include)
add_library(other MODULE other.cc)
target_link_options(other PRIVATE LINKER:--no-as-needed)
deal_ii_setup_target(ours)
deal_ii_setup_target(other)
"""

PLUGIN_CASE = """\
set Model = kinetic
subsection Initial density
  set Sources = tent
  subsection Tent
    set Height = 6
  end
end
subsection Kinetic
  set Relaxation time = 0
  set Splitting = strang
  subsection Equilibrium
    set Name = wind
    subsection Wind
      set Bias = 0.4
    end
  end
end
subsection Output
  set Snapshots = 1
  set Observers = tracer
  subsection Tracer
    set Label = at
  end
end
"""


def cached(name):
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]


def run(*command, cwd=None, succeeds=True):
    result = subprocess.run([str(word) for word in command], cwd=cwd, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if (result.returncode == 0) != succeeds:
        raise AssertionError(f"{command} ended with {result.returncode}:\n{result.stdout}")
    return result.stdout


def numbers_after(header, text):
    """The rows of numbers below the line that contains the header."""
    lines = text[text.index(header):].splitlines()[1:]
    return [[float(word) for word in line.split() if word != "-"] for line in lines]


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.scratch)
        run("cmake", "--install", BUILD, "--prefix", cls.scratch / "first place")
        cls.prefix = (cls.scratch / "first place").rename(cls.scratch / "prefix")
        cls.program = cls.prefix / "bin/coalesce"

    def configure(self, source, *options, succeeds=True):
        """Configure a copy of a project, so that nothing of the checkout is near."""
        self.folder = self.scratch / self.id().split(".")[-1]
        shutil.copytree(source, self.folder)
        return run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}",
                   *(f"-D{name}={cached(name)}" for name in
                     ("CMAKE_BUILD_TYPE", "CMAKE_CXX_COMPILER", "CMAKE_CXX_FLAGS")),
                   *options, cwd=self.folder, succeeds=succeeds)

    def build(self, source):
        self.configure(source)
        run("cmake", "--build", "build", cwd=self.folder)

    def run_step(self, name):
        self.build(self.prefix / "share/doc/coalesce/doc/steps" / name)
        return run(self.folder / "build" / name, cwd=self.folder)

    def test_the_installed_commands_run_a_paper_example(self):
        run(self.program, self.prefix / "share/coalesce/prm/paper/newtonian-three-bumps.prm",
            "--output", "example", cwd=self.scratch)
        last = (self.scratch / "example/aggregates.csv").read_text().split()[-1].split(",")
        # The centre of mass, from test_reference_values.py.
        self.assertAlmostEqual(float(last[2]), 0.09744, delta=1e-4)
        run(self.prefix / "bin/coalesce-plot", "example", cwd=self.scratch)
        self.assertEqual((self.scratch / "example/spacetime.png").read_bytes()[1:4], b"PNG")
        self.assertIn(str(self.prefix), run("ldd", self.program))

    def test_plugins_are_loaded_or_linked(self):
        self.build(SOURCE / "tests/consumer")
        (self.folder / "linked.prm").write_text(PLUGIN_CASE)
        (self.folder / "loaded.prm").write_text(
            "set Plugins = build/libconsumer-plugins.so\n" + PLUGIN_CASE)
        for program, case in (self.folder / "build/consumer", "linked"), (self.program, "loaded"):
            file = self.folder / f"{case}.prm"
            listing = run(program, "--print-parameters", file)
            for words in "wind: A constant drift", "set Height = 6", "What each line starts":
                self.assertIn(words, listing)

            trace = run(program, file, "--quiet", "--output", case, cwd=self.scratch)
            rows = [line.split() for line in trace.splitlines()]
            self.assertEqual([row[:2] for row in rows], [["at", str(k)] for k in range(224)])
            self.assertAlmostEqual(float(rows[-1][2]), 0.4, delta=1e-4)
            mass = (self.scratch / case / "statistics.csv").read_text().split()[-1].split(",")[2]
            self.assertAlmostEqual(float(mass), 3, delta=1e-10)
            self.assertEqual(run(program, "parameters.prm", "--quiet", cwd=self.scratch / case),
                             trace)

            run(program, file, "--quiet", "--output", case, "--overwrite", "--set",
                "Terms/Names=harvest", "--set", "Terms/Harvest/Rate=0.5", cwd=self.scratch)
            table = read_table(self.scratch / case / "statistics.csv")
            assert_allclose(table["mass"], 3 * np.exp(-0.5 * table["time"]), rtol=1e-4)

    def test_the_other_flavour_of_deal_ii_is_refused(self):
        other = "Release" if cached("CMAKE_BUILD_TYPE") == "Debug" else "Debug"
        if "DebugRelease" not in Path(cached("deal.II_DIR"), "deal.IIConfig.cmake").read_text():
            self.skipTest("this deal.II has one flavour")
        message = self.configure(SOURCE / "tests/consumer", f"-DCMAKE_BUILD_TYPE={other}",
                                 succeeds=False)
        self.assertIn("the two cannot be mixed", " ".join(message.split()))

        # A project that does without our package is stopped by the headers, or on loading.
        (self.folder / "CMakeLists.txt").write_text(WITHOUT_OUR_PACKAGE)
        (self.folder / "other.cc").write_text("")
        run("cmake", "-S", ".", "-B", "build", f"-Ddeal.II_DIR={cached('deal.II_DIR')}",
            cwd=self.folder)
        self.assertIn("different flavours", run("cmake", "--build", "build", "--target", "ours",
                                                cwd=self.folder, succeeds=False))
        run("cmake", "--build", "build", "--target", "other", cwd=self.folder)
        self.assertIn("different flavours",
                      run(self.program, "--print-parameters", "--set", "Plugins=build/libother.so",
                          cwd=self.folder, succeeds=False))

    def test_a_subdirectory_brings_the_library_without_its_tests(self):
        self.configure(SOURCE / "tests/consumer", f"-DCOALESCE_SOURCE={SOURCE}",
                       f"-Ddeal.II_DIR={cached('deal.II_DIR')}")
        targets = run("cmake", "--build", "build", "--target", "help", cwd=self.folder)
        self.assertIn("coalesce-program", targets)
        self.assertNotIn("coalesce-tests", targets)

    def test_the_client_of_release_1_0_works_unedited(self):
        self.build(SOURCE / "tests/released/1.0")
        self.assertEqual(run("build/client", cwd=self.folder), "0 failures\n")
        self.assertIn("cone: W =", run("build/client", "--print-parameters", cwd=self.folder))

    def test_the_client_of_release_1_1_works_unedited(self):
        self.build(SOURCE / "tests/released/1.1")
        # The messages of its runs come first, and their wording may change.
        self.assertEqual(run("build/client", cwd=self.folder).splitlines()[-1], "0 failures")
        self.assertIn("cone: W =", run("build/client", "--print-parameters", cwd=self.folder))

    def test_step_1(self):
        early, middle, late = numbers_after("W1 error", self.run_step("step-1"))
        # Two Dirac masses at +-0.35422 hold all but half a per cent of the mass.
        # Their position is from test_reference_values.py.
        self.assertAlmostEqual(middle[1], 0.35422 ** 2, delta=2e-3)
        self.assertLess(late[1], 1e-4)
        self.assertLess(early[2], 2e-4)
        self.assertLess(middle[2], 1.2 * 2.9e-3)

    def test_step_2(self):
        self.assertLess(float(self.run_step("step-2").split()[-1]), 1e-4)

    def test_step_3(self):
        rows = numbers_after("1/eps", self.run_step("step-3"))
        self.assertEqual(len({row[1] for row in rows}), 1)
        for row in rows[1:4]:
            self.assertAlmostEqual(row[3], 1, delta=0.1)
        self.assertLess(rows[-1][2], 1e-3)

    def test_step_4(self):
        rows = numbers_after("mean density", self.run_step("step-4"))
        self.assertAlmostEqual(rows[0][1], (math.sqrt(145) - 9) / 2, delta=0.03)
        for _, _, lowest, _, mean in rows:
            self.assertGreaterEqual(lowest, 0)
            self.assertEqual(mean, 2)
        self.assertGreater(rows[-1][3], 10)

    def test_step_5(self):
        rows = numbers_after("1/eps", self.run_step("step-5"))
        self.assertEqual(len({row[1] for row in rows}), 1)
        for row in rows[1:3]:
            self.assertAlmostEqual(row[3], 1, delta=0.15)
        self.assertLess(rows[-1][2], 2 * 4 / 4096)

    def test_step_7(self):
        rows = numbers_after("peak", self.run_step("step-7"))
        self.assertEqual(len({row[2] for row in rows}), 1)
        # The peaks of the radial equation, from test_reference_values.py.
        self.assertAlmostEqual(rows[2][3], 158.2, delta=3)
        self.assertAlmostEqual(rows[3][3], 1100, delta=70)

    def test_step_8(self):
        rows = numbers_after("speed", self.run_step("step-8"))
        assert_allclose([row[1] for row in rows], 1, atol=1e-11)

        # A disturbance N(y) cos(pi x) of the state at rest grows as the linearized equations say:
        # d_t N = N'' - pi^2 N - 2 N' - w n', (d_yy - pi^2)^2 w = -600 pi^2 N.
        cells, wave = 400, math.pi ** 2 * np.eye(400)
        y = (np.arange(cells) + 0.5) / cells
        difference = cells * np.diff(np.eye(cells), axis=0)
        mean = np.abs(difference) / (2 * cells)
        swimming = -difference.T @ (difference - 2 * mean)
        with_walls = -difference.T @ difference - wave
        with_walls[[0, -1], [0, -1]] -= 2 * cells ** 2
        flow = -600 * np.linalg.solve(with_walls @ with_walls, wave)
        slope = 4 * np.exp(2 * y) / math.expm1(2)
        rate = np.linalg.eigvals(swimming - wave - slope[:, None] * flow).real.max()
        self.assertAlmostEqual(math.log(rows[2][3] / rows[1][3]) / 0.2, rate, delta=0.05 * rate)

    def test_step_6(self):
        self.build(self.prefix / "share/doc/coalesce/doc/steps/step-6")
        command = self.program, "step-6.prm", "--set", "Plugins=build/libstep-6.so"
        run(*command, "--set", "Time/End time=2", "--set", "Output/Snapshots=4", cwd=self.folder)
        run(*MPIEXEC, "-n", 2, *command, "--resume", cwd=self.folder)
        run(self.prefix / "bin/coalesce-plot", "output", cwd=self.folder)

        table = read_table(self.folder / "output/statistics.csv")
        assert_allclose(table["trail_mass"], np.linspace(0, 3, 7), atol=1e-12)
        assert_allclose(table["momentum"], -1 / 8, atol=1e-12)

        # A Dirac mass m leaves the trail m/|speed|, and both have the speed 1/4.
        cells = last_snapshot(self.folder / "output")
        for place, mass in (-0.45, 0.25), (0.45, 0.75):
            assert_allclose(cells["trail"][abs(cells["x"] - place) < 0.15], 4 * mass, rtol=1e-2)
        assert_allclose(read_vtk(self.folder / "output/solution-00006.pvtu")["trail"],
                        cells["trail"], atol=1e-5)


if __name__ == "__main__":
    unittest.main()
