"""What a run leaves in its folder and prints, read as users read it."""

import os
import pty
import re
import shutil
import signal
import subprocess
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import (REPOSITORY, TIME_OUT, TWO_BUMPS, TWO_BUMPS_MASS, ProgramTest, file_bytes,
                     last_snapshot, program_named_by, read_collection, read_table, read_vtk,
                     snapshot_tables, w1)

PLOT = program_named_by("COALESCE_PLOT", str(REPOSITORY / "source/tools/coalesce-plot"))
MODELS = ("macroscopic", "kinetic", "particles")
DENSITY = "Initial density/Function expression"
DIRACS = "Initial density/Dirac masses"
PLANE = {"Dimension": 2, "Mesh/Cells": "25, 20", "Mesh/Boundary": "walls",
         "Velocity law/Name": "linear", DENSITY: "exp(-10*(x-0.3)^2 - 10*(y+0.5)^2)"}
STATISTICS = "step time mass center_x variance energy min_density max_density cells".split()
SINGLE_PRECISION = 1e-5


class OutputTest(ProgramTest):
    def solve(self, settings, *arguments, **options):
        return self.run_program(self.write_prm(TWO_BUMPS), *arguments, settings=settings, **options)

    def assert_plots(self, folders, pictures):
        target = self.folder / "pictures"
        result = subprocess.run([PLOT, *folders, "--dpi", "40", "--output", target], text=True,
                                cwd=self.folder, capture_output=True, timeout=TIME_OUT)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        drawn = file_bytes(target)
        self.assertEqual(sorted(drawn), sorted(name + ".png" for name in pictures.split()))
        self.assertTrue(all(content.startswith(b"\x89PNG") for content in drawn.values()))
        shutil.rmtree(target)


class Files(OutputTest):
    def assert_files(self, series, others):
        names = [name.replace("#", f"-{k:05}") for name in series.split() for k in range(5)]
        names += ["statistics.csv", "parameters.prm", "checkpoint.bin", *others.split()]
        self.assertEqual(sorted(file_bytes(self.output, "[!.]*")), sorted(names))

    def assert_views_agree(self, cell_size, mass):
        """statistics.csv, the tables and VTK tell the same story."""
        statistics = read_table(self.output / "statistics.csv")
        frames = read_collection(self.output / "solution.pvd")
        assert_array_equal(statistics["time"], [0, 0.25, 0.5, 0.75, 1])
        assert_array_equal([time for time, _ in frames], statistics["time"])
        assert_allclose(statistics["mass"], mass, rtol=1e-9)
        for row, path in enumerate(snapshot_tables(self.output)):
            table, cells = read_table(path), read_vtk(frames[row][1])
            density = table["density"]
            assert_allclose(density.sum() * cell_size, statistics["mass"][row], rtol=1e-12)
            assert_allclose(cells["density"] @ cells["size"], mass, rtol=SINGLE_PRECISION)
            self.assertEqual(density.max(), statistics["max_density"][row])
            assert_allclose(density.min(), statistics["min_density"][row], rtol=0, atol=1e-300)
            for column, values in table.items():
                name, axis = re.fullmatch(r"(.*?)(?:(?:^|_)([xy]))?", column).groups()
                seen = cells[name or "center"]
                assert_allclose(seen[:, "xy".index(axis)] if axis else seen, values,
                                rtol=SINGLE_PRECISION, atol=1e-6, err_msg=column)
        return statistics

    def assert_spacetime(self):
        """It has a row for each step, or else several hundred."""
        cells = read_vtk(self.output / "spacetime.vtu")
        times, rows = np.unique(cells["center"][:, 1], return_inverse=True)
        steps = read_table(self.output / "statistics.csv")["step"][-1]
        self.assertIn(len(times), [steps + 1] if steps < 384 else range(170, 386))
        assert_allclose(cells["size"].sum(), 5, rtol=SINGLE_PRECISION)
        masses = 5 * np.bincount(rows, cells["density"] * cells["size"])
        assert_allclose(masses / np.bincount(rows, cells["size"]), TWO_BUMPS_MASS, rtol=1e-4)
        return cells["density"][rows == len(times) - 1]

    def test_macroscopic(self):
        self.assertEqual(self.solve({}).stderr, "")
        self.assert_files("solution#.csv solution#.vtu",
                          "solution.pvd spacetime.vtu aggregates.csv")
        table = last_snapshot(self.output)
        self.assertEqual(list(table), ["x", "density", "field", "velocity"])
        assert_allclose(table["x"], (np.arange(101) - 50) * 5 / 101, rtol=0, atol=1e-15)
        statistics = self.assert_views_agree(5 / 101, TWO_BUMPS_MASS)
        self.assertEqual(list(statistics), STATISTICS)
        assert_allclose(statistics["variance"][0], 0.7**2 + 1 / 20, atol=(5 / 101)**2 / 6)
        assert_allclose(self.assert_spacetime(), table["density"], rtol=1e-6, atol=1e-30)
        self.assert_plots(["output"], "spacetime profiles cumulative")

    def assert_distribution(self, suffix):
        frames = read_collection(self.output / "distribution.pvd")
        self.assertEqual([(time, path.name) for time, path in frames],
                         [(k / 4, f"distribution-{k:05}{suffix}") for k in range(5)])
        for (_, path), table in zip(frames, snapshot_tables(self.output)):
            cells = read_vtk(path)
            _, columns = np.unique(cells["center"][:, 0], return_inverse=True)
            assert_allclose(np.bincount(columns, cells["f"] * cells["size"]) / (5 / 101),
                            read_table(table)["density"], rtol=1e-4, atol=1e-30)

    def test_kinetic(self):
        self.solve({"Model": "kinetic"})
        self.assert_files("solution#.csv solution#.vtu distribution#.vtu",
                          "solution.pvd distribution.pvd spacetime.vtu aggregates.csv")
        self.assertEqual(list(last_snapshot(self.output)),
                         ["x", "density", "field", "velocity", "flux"])
        self.assert_views_agree(5 / 101, TWO_BUMPS_MASS)
        self.assert_spacetime()
        self.assert_distribution(".vtu")

    def test_kinetic_on_three_ranks(self):
        self.solve({"Model": "kinetic", "Kinetic/Velocities": 7, "Kinetic/Maximum speed": 3},
                   ranks=3)
        self.assert_views_agree(5 / 101, TWO_BUMPS_MASS)
        self.assert_spacetime()
        self.assert_distribution(".pvtu")
        self.assert_plots(["output"], "spacetime profiles cumulative distribution")

    def test_particles(self):
        self.solve({"Model": "particles", "Particles/Count": 500})
        self.assert_files("solution#.csv solution#.vtu particles#.csv",
                          "solution.pvd spacetime.vtu aggregates.csv")
        self.assert_views_agree(5 / 101, TWO_BUMPS_MASS)
        self.assert_spacetime()
        particles = last_snapshot(self.output, "particles")
        self.assertEqual(list(particles), ["x", "mass"])
        self.assertTrue((np.diff(particles["x"]) > 0).all())
        self.assertLess(w1(particles, last_snapshot(self.output)), TWO_BUMPS_MASS * 5 / 101)
        self.solve({}, "--output", "grid")
        self.assert_plots(["output"], "spacetime profiles cumulative")
        self.assert_plots(["output", "grid"], "comparison")

    def test_plane(self):
        self.solve(PLANE)
        self.assert_files("solution#.csv solution#.vtu", "solution.pvd aggregates.csv")
        table = last_snapshot(self.output)
        self.assertEqual(list(table), "x y density field_x field_y velocity_x velocity_y".split())
        assert_allclose(table["x"], np.tile(np.linspace(-2.4, 2.4, 25), 20), atol=1e-15)
        assert_allclose(table["y"], np.repeat(np.linspace(-2.375, 2.375, 20), 25))
        statistics = self.assert_views_agree(0.2 * 0.25, np.pi / 10)
        self.assertEqual(list(statistics), [*STATISTICS[:4], "center_y", *STATISTICS[4:]])
        assert_allclose([statistics[name][0] for name in ("center_x", "center_y", "variance")],
                        [0.3, -0.5, 2 / 20 + (0.2**2 + 0.25**2) / 12], atol=1e-4)
        self.assert_plots(["output"], "density")

    def test_plane_on_two_ranks_as_vtu_alone(self):
        self.solve({**PLANE, "Output/Formats": "vtu"}, ranks=2)
        self.assert_files("solution#.pvtu solution#.0.vtu solution#.1.vtu",
                          "solution.pvd aggregates.csv")
        cells = read_vtk(self.output / "solution-00004.pvtu")
        assert_allclose(cells["density"] @ cells["size"], np.pi / 10, rtol=SINGLE_PRECISION)
        self.assert_plots(["output"], "density")

    def test_vtu_alone(self):
        self.solve({"Output/Formats": "vtu"})
        self.assert_files("solution#.vtu", "solution.pvd spacetime.vtu aggregates.csv")
        self.assert_plots(["output"], "spacetime profiles cumulative")

    def test_csv_alone_and_quiet(self):
        result = self.solve({"Output/Formats": "csv", "Model": "kinetic"}, "--quiet")
        self.assertEqual((result.stdout, result.stderr), ("", ""))
        self.assert_files("solution#.csv", "aggregates.csv")

    def test_a_study_is_plotted(self):
        self.solve({"Study/Parameter": "Mesh/Cells", "Study/Values": "50, 100, 200",
                    "Study/Reference": "last"})
        self.assert_plots(["output"], "study")

    def test_many_snapshots_are_all_listed_and_thinned_in_spacetime(self):
        self.solve({"Mesh/Cells": 30, "Output/Snapshots": 601, "Output/Formats": "vtu"})
        assert_allclose([time for time, _ in read_collection(self.output / "solution.pvd")],
                        np.linspace(0, 1, 602), rtol=1e-11)
        assert_allclose(self.assert_spacetime(),
                        read_vtk(self.output / "solution-00601.vtu")["density"])

    def test_times_are_hit_exactly(self):
        # Without interaction a constant field carries the centre along at speed 1/4.
        drift = {"Potential/Exponential/Strength": 0, "Velocity law/Name": "linear",
                 "External potential/Function expression": "x/4", "Kinetic/Relaxation time": 0,
                 "Macroscopic/Scheme": "upwind", "Kinetic/Transport": "upwind",
                 "Kinetic/Splitting": "lie", "Time/End time": 0.3,
                 "Output/Times": "0.2, 1e-7, 0.123456789012345"}
        times = np.array([0, 1e-7, 0.123456789012345, 0.2, 0.3])
        for settings in [{"Time/Time step": 0.007}, *({"Model": model} for model in MODELS)]:
            with self.subTest(settings):
                self.solve({**drift, **settings})
                statistics = read_table(self.output / "statistics.csv")
                assert_array_equal(statistics["time"], times)
                assert_allclose(statistics["center_x"], times / 4, rtol=0, atol=1e-9)


class RecordedParameters(OutputTest):
    def assert_runs_again(self, folder="output"):
        elsewhere = self.folder / "elsewhere"
        elsewhere.mkdir()
        moved = (self.folder / folder).rename(self.folder / "moved")
        self.run_program(moved / "parameters.prm", cwd=elsewhere)
        self.assert_same_results(moved, elsewhere / folder)
        self.assertEqual(file_bytes(moved, "*.prm"), file_bytes(elsewhere / folder, "*.prm"))

    def test_values_keep_all_their_digits(self):
        self.solve({"Model": "kinetic", "Kinetic/Relaxation time": 0.1 / 3,
                    "Mesh/Lower corner": -np.e, "Potential/Name": "function",
                    "Potential/Function/Function expression": "if(r < k, -r/2, -k/2)",
                    "Potential/Function/Function constants": "k = 2*pi/7"})
        version = self.run_program("--version").stdout.split()[1]
        self.assertIn(version, (self.output / "parameters.prm").read_text())
        self.assert_runs_again()

    def test_an_initial_table_travels_with_them(self):
        table = self.write("my data/start.csv", "x,density\n-1,0\n0,2\n1,0\n")
        self.solve({DENSITY: "", "Initial density/File": table})
        assert_allclose(read_table(self.output / "statistics.csv")["mass"], 2)
        table.unlink()
        self.assert_runs_again()

    def test_a_hash_sign_is_kept(self):
        self.solve({}, "--output", "run #2")
        self.assertEqual([path.name for path in self.folder.glob("run*")], ["run #2"])
        self.assert_runs_again("run #2")

    def test_quotes_and_other_special_characters_are_kept(self):
        folder = "\"é <it's> {a} & b\""
        self.solve({}, "--output", folder)
        self.assert_output_opens(self.folder / folder)
        self.assert_runs_again(folder)


class Messages(OutputTest):
    def test_the_edge_of_free_space_warns_once_and_walls_never(self):
        spreading = {"Velocity law/Arctan/Amplitude": -1, "Time/End time": 12,
                     "Particles/Count": 200}
        plane = {**PLANE, "Potential/Exponential/Strength": -10}
        for settings in [plane, *({"Model": model} for model in MODELS)]:
            for boundary, n_warnings in ("free space", 1), ("walls", 0):
                with self.subTest(settings, boundary=boundary):
                    result = self.solve({**spreading, **settings, "Mesh/Boundary": boundary})
                    self.assertEqual(result.stderr.count("warning"), n_warnings, result.stderr)
                    self.assertEqual(result.stderr.count("edge"), n_warnings)

    def test_pointwise_warns(self):
        for model in "macroscopic", "kinetic":
            result = self.solve({"Model": model, "Macroscopic/Scheme": "lax-friedrichs",
                                 "Kinetic/Transport": "lax-friedrichs", "Time/End time": 0.1,
                                 f"{model.title()}/Velocity discretization": "pointwise"})
            self.assertRegex(result.stderr, r"\Acoalesce: warning: .*pointwise.*converge.*\n\Z")

    def test_overflow_stops_the_run_and_keeps_earlier_output(self):
        # The second moment of this spreading mass outgrows a double on the way.
        result = self.solve({
            "Mesh/Lower corner": -1e90, "Mesh/Upper corner": 1e90, "Mesh/Cells": 200,
            DENSITY: "", DIRACS: "0 : 1e130", "Velocity law/Name": "linear",
            "Potential/Name": "newtonian", "Potential/Newtonian/Strength": -1e-130,
            "Time/End time": 1e90, "Output/Snapshots": 50}, status=1)
        self.assertIn("finite", self.the_error(result))
        self.assert_output_opens(self.output)
        times = read_table(self.output / "statistics.csv")["time"]
        assert_array_equal(times[:3], [0, 2e88, 4e88])
        self.assertEqual(len(read_collection(self.output / "solution.pvd")), len(times))
        read_vtk(self.output / "spacetime.vtu")

    def test_a_potential_that_underflows_is_solved_or_refused(self):
        # Only mass times strength counts: the two meet at t = 2.
        result = self.solve({
            DENSITY: "", DIRACS: "-1 : 1e306; 1 : 1e306", "Velocity law/Name": "linear",
            "Potential/Name": "newtonian", "Potential/Newtonian/Strength": 1e-306,
            "Mesh/Cells": 250, "Time/End time": 1}, status=None)
        if result.returncode != 2:
            self.assertEqual(result.returncode, 0, result.stderr)
            assert_allclose(read_table(self.output / "statistics.csv")["variance"][-1], 0.25,
                            atol=0.02)

    def watch_endless_run(self, stdout, read, n_reports):
        process = self.start_program(self.write_prm(TWO_BUMPS), stdout=stdout, settings={
            "Time/End time": 1e8, "Output/Snapshots": 1})
        self.wait_until(lambda: read().count(b"ETA") >= n_reports, process)
        process.send_signal(signal.SIGTERM)
        self.finish(process, 128 + signal.SIGTERM)
        progress = read()[read().index(b"Hypotheses"):].partition(b"\n")[2]
        self.assertRegex(progress, rb"t = [\d.e+]+ \(\d+%\).*\d million updates/s, ETA \d")
        return progress

    def test_progress_on_a_terminal_is_one_updating_line(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        os.set_blocking(screen, False)
        shown = bytearray()

        def read():
            with open(screen, "rb", buffering=0, closefd=False) as file:
                shown.extend(file.read(4096) or b"")
            return bytes(shown)

        progress = self.watch_endless_run(terminal, read, 3)
        self.assertNotIn(b"\n", progress)
        self.assertGreaterEqual(progress.count(b"\r"), 2)

    def test_progress_in_a_log_is_plain_lines(self):
        log = self.folder / "log"
        with log.open("wb") as file:
            progress = self.watch_endless_run(file, log.read_bytes, 1)
        self.assertRegex(progress, rb"\A([ -~]+\n){1,3}\Z")


class Aggregates(OutputTest):
    def follow(self, model, settings):
        """The closing summary, and {time: (ids, positions, masses)} of the Dirac masses."""
        result = self.solve({"Model": model, "Mesh/Cells": 2000, "Output/Formats": "csv",
                             "Kinetic/Relaxation time": 0, **settings})
        table = read_table(self.output / "aggregates.csv")
        self.assertEqual(list(table), ["time", "id", "position", "mass", "resolved"])
        time, *columns, _ = (column[table["resolved"] == 0] for column in table.values())
        return result.stdout, {t: [column[time == t] for column in columns] for t in time}

    def test_three_diracs_merge_in_turn(self):
        # Each moves at half of (mass to its right - mass to its left): mergers at t = 2 and 3.4.
        apart, pair = [0.2, 0.3, 0.5], [0.5, 0.5]
        expected = {0: ([-1, -0.5, 1], apart), 1: ([-0.6, -0.35, 0.75], apart),
                    2.4: ([-0.1, 0.4], pair), 3: ([0.05, 0.25], pair), 4: ([0.15], [1])}
        for model in MODELS:
            with self.subTest(model):
                summary, found = self.follow(model, {
                    DENSITY: "", DIRACS: "-1 : 0.2; -0.5 : 0.3; 1 : 0.5", "Time/End time": 4,
                    "Potential/Name": "newtonian", "Velocity law/Name": "linear",
                    "Kinetic/Maximum speed": 0.5, "Output/Times": "1, 2.4, 3"})
                self.assertEqual(list(found), list(expected))
                for time, values in expected.items():
                    assert_allclose(found[time][1:], values, rtol=0,
                                    atol=1e-9 if model == "particles" else 5e-3)
                self.assertEqual([list(ids) for ids, _, _ in found.values()],
                                 [[0, 1, 2], [0, 1, 2], [3, 2], [3, 2], [4]])
                mergers = re.findall(r"Merger between t = (\S+) and (\S+):", summary)
                self.assertEqual(len(mergers), 2, summary)
                for (start, end), time in zip(mergers, (2, 3.4)):
                    self.assertTrue(float(start) - 0.05 <= time <= float(end) + 0.15, summary)

    def test_three_bumps_under_chemotaxis(self):
        # Positions and masses are from test_reference_values.py.
        expected = {1: ([-0.64323, -0.21768, 0.98093], [0.545, 0.312, 0.553]),
                    2: ([-0.32808, 0.62659], [0.878, 0.560]), 3: ([-0.00421], [1.438])}
        for model in MODELS:
            with self.subTest(model):
                summary, found = self.follow(model, {
                    DENSITY: "exp(-10*(x-1.25)^2) + 0.8*exp(-20*x^2) + exp(-10*(x+1)^2)",
                    "Time/End time": 3, "Output/Snapshots": 3})
                self.assertEqual(list(found), [1, 2, 3])
                for time, (positions, masses) in expected.items():
                    on_grid = model != "particles"
                    assert_allclose(found[time][1], positions, atol=5e-3 if on_grid else 2e-4)
                    assert_allclose(found[time][2], masses, atol=1e-2 if on_grid else 2e-3)
                self.assertEqual(found[1][0][-1], found[2][0][-1])
                self.assertRegex(summary, r"First aggregate formed.*t = 0\.\d")
                self.assertIn("Mergers: 2; aggregates at the end: 1", summary)

    def test_an_aggregate_keeps_its_id_across_a_periodic_seam(self):
        # With period 2, W = cosh(1 - |x|)/(2 sinh 1), and the gap d obeys d' = W'(d).
        # The heavier mass crosses the seam near t = 1, and the two meet at t = 2.
        for model in "macroscopic", "kinetic":
            with self.subTest(model):
                _, found = self.follow(model, {
                    DENSITY: "", DIRACS: "-0.5 : 0.4; 0.9 : 0.6", "Velocity law/Name": "linear",
                    "Mesh/Lower corner": -1, "Mesh/Upper corner": 1, "Mesh/Boundary": "periodic",
                    "Kinetic/Maximum speed": 0.5, "Time/End time": 2.4, "Output/Snapshots": 8})
                self.assertEqual(len(found), 9)
                for time, (ids, positions, masses) in found.items():
                    gap = 1 - 2 * np.arctanh(np.tanh(0.2) * np.exp(time / (2 * np.sinh(1))))
                    expected = ({0: (1.14 + 0.6 * gap, 0.4), 1: (1.14 - 0.4 * gap, 0.6)}
                                if gap > 0 else {2: (1.14, 1)})
                    self.assertCountEqual(ids, expected)
                    x, mass = np.transpose([expected[number] for number in ids])
                    assert_allclose([positions, masses], [(x + 1) % 2 - 1, mass], atol=5e-3)


if __name__ == "__main__":
    unittest.main()
