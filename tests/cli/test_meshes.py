"""Geometries, Gmsh's files, three dimensions and adaptivity, as a user meets them."""

import shutil
import subprocess
import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import (ProgramTest, TWO_BUMPS, TWO_BUMPS_MASS, file_bytes, last_snapshot,
                     program_named_by, read_collection, read_table, read_vtk)

PLOT = program_named_by("COALESCE_PLOT", "coalesce-plot")

CLOUD = """
    set Dimension = 2
    subsection Mesh
      set Geometry = ball
      set Boundary = walls
    end
    subsection Time
      set End time = 0.1
    end
    subsection Potential
      set Name = elliptic
    end
    subsection Diffusion
      set Coefficient = 0.1
    end
    subsection Initial density
      set Function expression = 10*exp(-20*((x - 0.3)^2 + (y - 0.4)^2))
    end
    subsection Output
      set Snapshots = 2
    end
"""
ADAPTIVE = {"Mesh/Refinements": 2, "Mesh/Adaptivity/Levels": 3, "Time/End time": 0.5,
            "Mesh/Adaptivity/Tolerance": 3e-4}

# The unit square with a square hole, in two parts of which one is drawn clockwise.
FRAME = """
    Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
    Point(5) = {0.6, 0.1, 0}; Point(6) = {0.8, 0.1, 0}; Point(7) = {0.8, 0.3, 0};
    Point(8) = {0.6, 0.3, 0};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {1, 3};
    Line(6) = {5, 6}; Line(7) = {6, 7}; Line(8) = {7, 8}; Line(9) = {8, 5};
    Curve Loop(1) = {1, 2, -5}; Curve Loop(2) = {6, 7, 8, 9}; Curve Loop(3) = {-4, -3, -5};
    Plane Surface(1) = {1, 2}; Plane Surface(2) = {3};
    Mesh.MeshSizeMax = 0.12;
"""
QUADRILATERALS = "Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;"
SHAPES = {
    "triangles": (2, FRAME),
    "quadrilaterals": (2, FRAME + QUADRILATERALS),
    "both": (2, FRAME + "Recombine Surface{2};"),
    "tetrahedra": (3, FRAME + "Extrude {0, 0, 1} {Surface{1, 2};} Mesh.MeshSizeMax = 0.25;"),
    "hexahedra": (3, FRAME + "Mesh.MeshSizeMax = 0.5; Extrude {0, 0, 1} {Surface{1, 2};}"
                  "Mesh.SubdivisionAlgorithm = 2;"),
}


class MeshTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.prm = self.write_prm(CLOUD)

    def solve(self, settings, *options, **more):
        return self.run_program(self.prm, *options, settings=settings, **more)

    def gmsh(self, shape="triangles", *options):
        """The settings for a file that Gmsh writes."""
        dimension, text = SHAPES[shape]
        self.write("domain.geo", text + "\n")
        subprocess.run(["gmsh", f"-{dimension}", "domain.geo", *options], cwd=self.folder,
                       check=True, stdout=subprocess.DEVNULL)
        return {"Dimension": dimension, "Mesh/Geometry": "file", "Mesh/File/Name": "domain.msh"}

    def assert_consistent(self, volume=None):
        """The last table, the statistics and what VTK reads of the last frame agree."""
        table, statistics = last_snapshot(self.output), read_table(self.output / "statistics.csv")
        self.assertEqual(len(table["x"]), statistics["cells"][-1])
        self.assertGreaterEqual(statistics["min_density"].min(), 0)
        assert_allclose(statistics["mass"], table["density"] @ table["volume"], rtol=1e-13)
        if volume:
            assert_allclose(table["volume"].sum(), volume, rtol=1e-12)
        frame = read_vtk(read_collection(self.output / "solution.pvd")[-1][1])
        assert_allclose(frame["density"], table["density"], rtol=1e-6, atol=1e-30)
        assert_allclose(frame["size"].sum(), table["volume"].sum(), rtol=0.02)
        self.assertGreater(frame["size"].min(), 0)

    def pictures(self):
        result = subprocess.run([PLOT, self.output, "--dpi", "40"], capture_output=True, text=True)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return sorted(line.split("/")[-1] for line in result.stdout.split())


class Geometries(MeshTest):
    def test_files_of_gmsh(self):
        for shape in SHAPES:
            with self.subTest(shape):
                self.solve(self.gmsh(shape, "-format", "msh22"), "--output", "old")
                self.solve(self.gmsh(shape), ranks=2)
                self.assert_consistent(volume=0.96)
                old, new = (read_table(self.folder / name / "statistics.csv")
                            for name in ("old", "output"))
                assert_allclose(old["variance"], new["variance"], rtol=1e-6)

    def test_refined_simplices_are_drawn(self):
        for shape, factor in ("triangles", 4), ("tetrahedra", 8):
            with self.subTest(shape):
                settings = {**self.gmsh(shape), "Time/End time": 0.01}
                self.solve(settings)
                coarse = len(last_snapshot(self.output)["x"])
                self.solve({**settings, "Mesh/Refinements": 1})
                self.assertEqual(len(last_snapshot(self.output)["x"]), factor * coarse)
                self.assert_consistent(volume=0.96)
                self.assertEqual(self.pictures(), ["density.png", "mesh.png"])

    def test_balls_and_shells(self):
        for geometry, dimension, volume in (("ball", 2, 4 * np.pi), ("shell", 2, 0.75 * np.pi),
                                            ("ball", 3, 32 * np.pi / 3),
                                            ("shell", 3, 7 * np.pi / 6)):
            with self.subTest(geometry=geometry, dimension=dimension):
                self.solve({"Dimension": dimension, "Mesh/Geometry": geometry,
                            "Mesh/Refinements": 3, "Mesh/Ball/Radius": 2,
                            "Mesh/Ball/Center": 0.5, "Time/End time": 0.01})
                self.assert_consistent()
                table = last_snapshot(self.output)
                assert_allclose(table["volume"].sum(), volume, rtol=0.03)
                assert_allclose(np.average(table["y"], weights=table["volume"]),
                                0.5 * (geometry == "ball"), atol=1e-12)

    def test_a_box_in_space_is_the_same_on_two_ranks(self):
        settings = {"Dimension": 3, "Mesh/Geometry": "box", "Mesh/Cells": "12, 10, 9",
                    "Initial density/Function expression": "exp(-r^2 + z)",
                    "Potential/Exponential/Length": 0.3}
        for potential, boundary in (("newtonian", "walls"), ("exponential", "periodic"),
                                    ("elliptic", "walls")):
            with self.subTest(potential):
                settings.update({"Potential/Name": potential, "Mesh/Boundary": boundary})
                self.solve(settings, "--output", "two", ranks=2)
                self.assertIn("12 x 10 x 9 cells", self.solve(settings).stdout)
                table = last_snapshot(self.output)
                assert_allclose(last_snapshot(self.folder / "two")["density"], table["density"],
                                rtol=1e-6, atol=1e-9)
        self.assertEqual(list(table)[:5], ["x", "y", "z", "density", "field_x"])
        assert_allclose(read_table(self.output / "statistics.csv")["center_z"][-1],
                        np.average(table["z"], weights=table["density"]))
        assert_allclose(read_vtk(self.output / "solution-00002.vtu")["size"], 125 / 1080, 1e-5)
        self.assertEqual(self.pictures(), ["density.png"])

    def test_an_adaptive_line(self):
        self.prm = self.write_prm(TWO_BUMPS)
        settings = {"Mesh/Adaptivity/Levels": 3, "Time/End time": 4}
        self.assertIn("Mergers: 1;", self.solve(settings, ranks=2).stdout)
        self.assert_consistent(volume=5)
        self.assertTrue((np.diff(last_snapshot(self.output)["x"]) > 0).all())
        aggregates = read_table(self.output / "aggregates.csv")
        assert_allclose([aggregates["position"][-1], aggregates["mass"][-1]],
                        [0, TWO_BUMPS_MASS], atol=5e-3)
        picture = read_vtk(self.output / "spacetime.vtu")
        assert_allclose(picture["density"] @ picture["size"], 4 * TWO_BUMPS_MASS, rtol=1e-4)
        self.assertEqual(self.pictures(), ["cumulative.png", "profiles.png", "spacetime.png"])

        self.solve({"Study/Parameter": "Mesh/Adaptivity/Levels", "Study/Values": "1; 3",
                    "Mesh/Adaptivity/Tolerance": 1e-7, "Time/End time": 1.2}, "--output", "study")
        self.assertAlmostEqual(read_table(self.folder / "study/study.csv")["order"][1], 1,
                               delta=0.3)

    def test_the_deepest_level_that_is_allowed(self):
        self.prm = self.write_prm(TWO_BUMPS)
        dirac = {"Mesh/Cells": 12, "Initial density/Function expression": 0,
                 "Initial density/Dirac masses": "0.3 : 2", "Time/End time": 1e-13}
        for ranks, levels in (1, 40), (2, 29):
            self.solve({**dirac, "Mesh/Adaptivity/Levels": levels}, "--overwrite", ranks=ranks)
            assert_allclose(last_snapshot(self.output)["volume"].min(), 5 / 12 / 2 ** levels,
                            rtol=1e-3)
            result = self.solve({**dirac, "Mesh/Adaptivity/Levels": levels + 1}, "--overwrite",
                                ranks=ranks, status=2)
            self.assertRegex(result.stderr, f"Levels: .*(at most|halved) {levels}")

    def test_ranks_that_adaptation_leaves_without_cells(self):
        # Siblings stay together, so there are too few families for all ranks.
        self.write("strip.geo", """
            Point(1) = {0, 0, 0}; Extrude {1, 0, 0} {Point{1}; Layers{7};}
            Extrude {0, 1, 0} {Line{1}; Layers{1}; Recombine;}
        """)
        subprocess.run(["gmsh", "-2", "strip.geo"], cwd=self.folder, check=True,
                       stdout=subprocess.DEVNULL)
        strip = {"Mesh/Geometry": "file", "Mesh/File/Name": "strip.msh", "Time/End time": 0.01,
                 "Mesh/Adaptivity/Levels": 1, "Initial density/Function expression": 0,
                 "Initial density/Dirac masses": "0.03, 0.3 : 1"}
        self.solve(strip, "--output", "one")
        self.solve(strip, ranks=7)
        self.assertLess(len(list(self.output.glob("solution-00000.*.vtu"))), 7)
        assert_allclose(read_vtk(self.output / "solution-00000.pvtu")["size"].sum(), 1, rtol=1e-6)
        self.assert_consistent(volume=1)
        assert_allclose(last_snapshot(self.output)["density"],
                        last_snapshot(self.folder / "one")["density"], rtol=1e-6)
        self.solve({**strip, "Time/End time": 0.02, "Output/Snapshots": 4}, "--resume", ranks=7)


class Checkpoints(MeshTest):
    def test_an_adaptive_run_resumes_to_the_same_bytes(self):
        for potential in "elliptic", "newtonian":
            with self.subTest(potential):
                settings = {**ADAPTIVE, "Potential/Name": potential,
                            "External potential/Function expression": "-x - y"}
                self.solve(settings, "--output", "straight")
                self.solve({**settings, "Time/End time": 0.25, "Output/Snapshots": 1})
                self.solve(settings, "--resume")
                self.assert_same_results("straight", "output")
                self.assertEqual(len(set(read_table(self.output / "statistics.csv")["cells"])), 3)

    def test_it_resumes_on_other_ranks(self):
        for settings in ADAPTIVE, {**self.gmsh(), "Time/End time": 0.5}:
            with self.subTest(settings):
                self.solve(settings, "--output", "straight")
                self.solve({**settings, "Time/End time": 0.25, "Output/Snapshots": 1}, ranks=3)
                self.solve(settings, "--resume", ranks=2)
                self.assert_consistent()
                resumed, straight = (last_snapshot(self.folder / name)
                                     for name in ("output", "straight"))
                assert_array_equal(resumed["x"], straight["x"])
                assert_allclose(resumed["density"], straight["density"], rtol=1e-5, atol=1e-6)

    def test_a_mesh_file_may_move_but_not_change(self):
        settings = self.gmsh()
        self.solve(settings)
        shutil.move(self.folder / "domain.msh", self.folder / "moved.msh")
        self.solve({**settings, "Mesh/File/Name": "moved.msh", "Time/End time": 0.2}, "--resume")
        self.gmsh("triangles", "-clscale", "0.9")
        self.assertIn("made on another mesh", self.the_error(
            self.solve({**settings, "Time/End time": 0.3}, "--resume", status=2)))


class BadInput(MeshTest):
    def setUp(self):
        super().setUp()
        self.solve({"Mesh/Refinements": 1})
        self.before = file_bytes(self.output)

    def assert_refused(self, settings, *words, ranks=1):
        message = self.the_error(self.solve(settings, status=2, ranks=ranks))
        for word in words:
            self.assertIn(word, message)
        self.assertEqual(file_bytes(self.output), self.before)

    def test_faulty_files(self):
        settings = self.gmsh("triangles", "-format", "msh22")
        text = (self.folder / "domain.msh").read_text()
        self.assert_refused({**settings, "Mesh/File/Name": "nowhere.msh"}, "nowhere.msh")
        self.assert_refused({**settings, "Dimension": 3}, "domain.msh:", "set Dimension = 2")

        lines = text.splitlines()
        *start, second, _ = lines[-2].split()
        lines[-2] = " ".join([*start, second, second])
        self.write("domain.msh", "\n".join(lines))
        self.assert_refused(settings, f"domain.msh:{len(lines) - 1}:", "is flat", ranks=2)
        for length in 0, 30, len(text) // 3, len(text) - 40:
            self.write("domain.msh", text[:length])
            self.assert_refused(settings, "Mesh/File/Name", "domain.msh")

        self.assert_refused({**self.gmsh("tetrahedra"), "Dimension": 2}, "set Dimension = 3")

    def test_a_dirac_mass_outside(self):
        parameter = "Initial density/Dirac masses"
        self.assert_refused({parameter: "0.9, 0.9 : 1", "Mesh/Refinements": 3}, parameter,
                            "outside the mesh", ranks=2)
        self.assert_refused({**self.gmsh(), parameter: "0.7, 0.2 : 1"}, "outside the mesh")

    def test_too_many_cells(self):
        self.assert_refused({"Mesh/Refinements": 16}, "Mesh/Refinements", "GB of memory")
        self.assert_refused({"Mesh/Adaptivity/Levels": 35}, "Mesh/Adaptivity/Levels", "fewer")

    def test_what_is_not_supported(self):
        line = {"Dimension": 1, "Diffusion/Coefficient": 0, "Mesh/Refinements": 4,
                "Initial density/Function expression": 1, "Potential/Name": "newtonian"}
        for settings, parameter in (
                ({"Mesh/Boundary": "periodic"}, "Mesh/Boundary"),
                ({**self.gmsh(), "Mesh/Adaptivity/Levels": 1}, "Mesh/Adaptivity/Levels"),
                ({**self.gmsh("both"), "Mesh/Refinements": 1}, "Mesh/Refinements"),
                ({"Potential/Name": "function", "Mesh/Refinements": 2,
                  "Potential/Function/Function expression": "r < 0.5"}, "jumps at the distance"),
                ({**line, "Mesh/Geometry": "shell"}, "Mesh/Geometry"),
                ({**line, "Model": "kinetic", "Kinetic/Maximum speed": 9,
                  "Kinetic/Transport": "lax-friedrichs"}, "Kinetic/Transport"),
                ({**line, "Model": "particles"}, "Model"),
                ({**line, "Macroscopic/Scheme": "lax-friedrichs"}, "Macroscopic/Scheme")):
            with self.subTest(parameter):
                self.assert_refused(settings, parameter)


if __name__ == "__main__":
    unittest.main()
