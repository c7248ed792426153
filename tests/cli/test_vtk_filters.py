"""The VTK filters behind ParaView's Contour, Gradient and Integrate Variables, on our files."""

import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkContourFilter
from vtkmodules.vtkFiltersGeneral import vtkGradientFilter
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes

from harness import ProgramTest, read_collection, read_table, read_vtk, vtk_grid

DENSITY = "Initial density/Function expression"
DIRACS = "Initial density/Dirac masses"
STILL = {"Potential/Name": "none", "Mesh/Boundary": "walls", "Mesh/Lower corner": -1,
         "Mesh/Upper corner": 1, "Mesh/Cells": 10, "Output/Snapshots": 1, DENSITY: "3 + 2*x"}
DISC = {"Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Refinements": 3}


def applied(vtk_filter, grid):
    vtk_filter.SetInputData(grid)
    vtk_filter.Update()
    return vtk_filter.GetOutput()


def points_of(grid):
    return vtk_to_numpy(grid.GetPoints().GetData()).copy()


def point_data(grid, name="density"):
    return vtk_to_numpy(grid.GetPointData().GetArray(name)).copy()


class Filters(ProgramTest):
    def solve(self, settings, **options):
        self.run_program(self.write_prm(""), settings={**STILL, **settings}, **options)
        return read_collection(self.output / "solution.pvd")[0][1]

    def assert_ramp(self, path, is_inside):
        """The density is 3 + 2 x at the points for which `is_inside` holds."""
        grid = vtk_grid(path)
        contour = vtkContourFilter()
        contour.SetValue(0, 3.14)
        line = points_of(applied(contour, grid))
        self.assertTrue(is_inside(line).any())
        assert_allclose(line[is_inside(line), 0], 0.07, atol=1e-5)

        gradient = vtkGradientFilter()
        gradient.SetInputScalars(0, "density")
        slopes = point_data(applied(gradient, grid), "Gradients")[is_inside(points_of(grid))]
        assert_allclose(slopes, np.tile([2, 0, 0], (len(slopes), 1)), atol=1e-4)

        integrals = applied(vtkIntegrateAttributes(), grid)
        assert_allclose(integrals.GetCellData().GetArray("density").GetValue(0),
                        read_table(self.output / "statistics.csv")["mass"][0], rtol=1e-12)

    def test_a_linear_density_on_each_kind_of_mesh(self):
        for settings, ranks in ({}, 1), ({"Dimension": 2}, 1), ({"Dimension": 3}, 2), (DISC, 3):
            with self.subTest(settings):
                frame = self.solve(settings, ranks=ranks)
                self.assert_ramp(frame, lambda points: np.linalg.norm(points, axis=1) < 0.65)
                assert_array_equal(read_vtk(frame)["density"],
                                   read_table(self.output / "solution-00000.csv")["density"])
                if not settings:
                    # The run lasts one unit of time, so the integral is the mass again.
                    self.assert_ramp(self.output / "spacetime.vtu",
                                     lambda points: np.abs(points[:, 0]) < 0.65)

    def test_a_linear_density_at_hanging_nodes(self):
        frame = self.solve({"Dimension": 2, "Mesh/Cells": 16, "Mesh/Adaptivity/Levels": 2,
                            DIRACS: "0.07, 0.9 : 1"})
        grid = vtk_grid(frame)
        points = points_of(grid)
        away = (np.abs(points).max(axis=1) < 0.99) & (
            np.linalg.norm(points - [0.07, 0.9, 0], axis=1) > 0.15)
        # Only the points of refined cells are off the lattice of the coarse ones.
        self.assertTrue((np.abs(np.sin(8 * np.pi * points[away])) > 0.1).any())
        assert_allclose(point_data(grid)[away], 3 + 2 * points[away, 0], atol=1e-5)

    def test_point_data_is_not_negative_and_does_not_depend_on_the_ranks(self):
        for mesh in {"Dimension": 2}, DISC:
            with self.subTest(mesh):
                settings = {**mesh, DENSITY: "exp(x - 3*y)*(x < 0.2)", DIRACS: "0.4, 0.05 : 1"}
                alone = vtk_grid(self.solve(settings))
                expected = dict(zip(map(tuple, points_of(alone)), point_data(alone)))
                self.assertEqual(len(expected), alone.GetNumberOfPoints())
                self.assertEqual(min(expected.values()), 0)
                shared = vtk_grid(self.solve(settings, ranks=3))
                assert_allclose(point_data(shared),
                                [expected[tuple(point)] for point in points_of(shared)], atol=1e-9)

    def test_close_times_stay_apart(self):
        times = [0, 0.5, 0.500000000000625, 0.50000000000125, 1]
        self.solve({"Output/Times": ", ".join(map(str, times))})
        assert_array_equal([time for time, _ in read_collection(self.output / "solution.pvd")],
                           times)

    def test_spacetime_has_no_more_columns_than_an_adaptive_run_needs(self):
        self.solve({"Mesh/Adaptivity/Levels": 2, DIRACS: "0.33 : 1"})
        picture = read_vtk(self.output / "spacetime.vtu")
        # There are at most 40 cells, and their faces are faces of the 4000 columns.
        self.assertLessEqual(len(np.unique(picture["center"][:, 0])), 40)
        assert_allclose(picture["density"] @ picture["size"], 7, rtol=1e-9)


if __name__ == "__main__":
    unittest.main()
