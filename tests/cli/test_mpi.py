"""The same answer on any number of ranks, and one message when something fails."""

import unittest

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import ProgramTest, TWO_BUMPS, TWO_BUMPS_MASS, file_bytes, read_table, read_vtk, w1

# Neither 2 nor 3 divides the cells.
LINE = """
    subsection Mesh
      set Cells = 203
    end
    subsection Time
      set End time = 2
    end
    subsection Initial density
      set Function expression = exp(-10*(x-1.2)^2) + 0.05*(1 + sin(3*x))
      set Dirac masses        = -1 : 0.5
    end
    subsection Output
      set Snapshots = 2
    end
"""
PLANE = {"Dimension": 2, "Mesh/Cells": "18, 23", "Time/End time": 1,
         "Initial density/Function expression": "exp(-2*(x-1)^2 - 3*(y-0.7)^2) + 0.02",
         "Initial density/Dirac masses": "-0.5, -0.9 : 1"}
KINETIC = {"Model": "kinetic", "Kinetic/Maximum speed": 3}
WALLS = {"Mesh/Boundary": "walls"}
PERIODIC = {"Mesh/Boundary": "periodic"}
ARCTAN = {"Velocity law/Name": "arctan"}
NEWTONIAN = {"Potential/Name": "newtonian"}
TYPED = {"Potential/Name": "function", "Potential/Function/Function expression": "1/(1 + r)"}
ROUND_OFF = 1e-10
# Iterative solvers stop at a relative residual of 1e-8 in each step.
SOLVER_TOLERANCE = 1e-7


def elliptic(condition):
    return {"Potential/Name": "elliptic", "Potential/Elliptic/Boundary condition": condition}


class RanksTest(ProgramTest):
    def solve(self, settings, ranks, **options):
        return self.run_program(self.write_prm(LINE), "--output", f"on-{ranks}",
                                settings=settings, ranks=ranks, **options)


class Agreement(RanksTest):
    def distance(self, first, second):
        if "y" not in first:
            return w1(first, second)
        # No mass has to travel further than the diagonal.
        return np.abs(first["density"] - second["density"]).mean() * 25 * np.hypot(5, 5) / 2

    def assert_ranks_agree(self, settings, tolerance=ROUND_OFF):
        alone = self.solve(settings, 1)
        for ranks in 2, 3:
            result = self.solve(settings, ranks)
            self.assertEqual(result.stdout.count("Equation"), 1)
            self.assertEqual(result.stderr.count("warning"), alone.stderr.count("warning"))
            serial, parallel = self.folder / "on-1", self.folder / f"on-{ranks}"
            names = sorted(file_bytes(serial, "*.csv"))
            self.assertEqual(sorted(file_bytes(parallel, "*.csv")), names)
            for name in names:
                expected, table = read_table(serial / name), read_table(parallel / name)
                self.assertEqual(list(table), list(expected))
                for column in table:
                    exact = column in ("x", "y", "time", "id")
                    limit = 0 if exact else 1000 * tolerance
                    assert_allclose(table[column], expected[column], rtol=limit, atol=limit,
                                    err_msg=f"{name}: {column} on {ranks} ranks")
                if "density" in table:
                    self.assertLess(self.distance(table, expected), tolerance, (name, ranks))
            masses = read_table(parallel / "statistics.csv")["mass"]
            assert_allclose(masses, masses[0], rtol=1e-12)
            assert_array_equal(read_vtk(parallel / "solution-00002.pvtu")["center"],
                               read_vtk(serial / "solution-00002.vtu")["center"])

    def test_particles_beside_a_mesh_that_is_large_enough_to_be_balanced(self):
        settings = {"Model": "particles", "Particles/Count": 50, "Mesh/Cells": 17000,
                    "Time/End time": 0.1, "Output/Formats": "csv", "Output/Snapshots": 1}
        self.run_program(self.write_prm(TWO_BUMPS), settings=settings, ranks=2)
        assert_allclose(read_table(self.output / "statistics.csv")["mass"], TWO_BUMPS_MASS)

    def test_a_lone_dirac_crosses_every_rank_boundary(self):
        # Ranks fall empty and fill again. A lone mass does not move itself, so its speed is U'.
        self.assert_ranks_agree({**NEWTONIAN, "Initial density/Function expression": "",
                                 "Initial density/Dirac masses": "-1.5 : 4",
                                 "External potential/Function expression": "1.5*x"})
        aggregates = read_table(self.folder / "on-3" / "aggregates.csv")
        assert_allclose(aggregates["position"], [-1.5, 0, 1.5], atol=5 / 203)
        assert_array_equal(aggregates["id"], 0)

    def test_exponential_upwind_periodic(self):
        self.assert_ranks_agree({**PERIODIC, **ARCTAN, "Macroscopic/Scheme": "upwind",
                                 "Initial density/Dirac masses": "-2.4 : 0.5; 2.1 : 1"})

    def test_morse_lax_friedrichs_walls(self):
        self.assert_ranks_agree({**WALLS, "Potential/Name": "morse",
                                 "Macroscopic/Scheme": "lax-friedrichs"})

    def test_typed_potential_and_law_in_free_space(self):
        self.assert_ranks_agree({**TYPED, "Velocity law/Name": "function",
                                 "Velocity law/Function/Function expression": "tanh(3*u) + 0.3"})

    def test_typed_potential_periodic_with_porous_diffusion(self):
        self.assert_ranks_agree({**PERIODIC, **TYPED, "Diffusion/Coefficient": 0.05,
                                 "Potential/Function/Function expression": "exp(-4*r^2)",
                                 "Diffusion/Exponent": 2}, SOLVER_TOLERANCE)

    def test_elliptic_neumann_with_linear_diffusion(self):
        self.assert_ranks_agree({**WALLS, **elliptic("neumann"), "Diffusion/Coefficient": 0.5},
                                SOLVER_TOLERANCE)

    def test_elliptic_transparent_with_two_cells_a_rank(self):
        self.assert_ranks_agree({**WALLS, **elliptic("transparent"), "Mesh/Cells": 7})

    def test_kinetic_second_order_in_free_space(self):
        self.assert_ranks_agree({**ARCTAN, "Model": "kinetic", "Kinetic/Relaxation time": 1e-3})

    def test_kinetic_upwind_periodic_with_many_velocities(self):
        self.assert_ranks_agree({**KINETIC, **PERIODIC, **NEWTONIAN, "Kinetic/Velocities": 9,
                                 "Kinetic/Transport": "upwind"})

    def test_kinetic_lax_friedrichs_dirichlet_with_a_typed_equilibrium(self):
        self.assert_ranks_agree({
            **KINETIC, **WALLS, **elliptic("dirichlet"), "Kinetic/Velocities": 4,
            "Kinetic/Transport": "lax-friedrichs", "Kinetic/Splitting": "lie",
            "Kinetic/Equilibrium/Name": "function",
            "Kinetic/Equilibrium/Function/Function expression": "exp(v*u)"})

    def test_plane_newtonian_in_free_space(self):
        self.assert_ranks_agree({**PLANE, **NEWTONIAN})

    def test_plane_exponential_upwind_periodic_with_diffusion(self):
        self.assert_ranks_agree({**PLANE, **PERIODIC, "Macroscopic/Scheme": "upwind",
                                 "Diffusion/Coefficient": 0.5}, SOLVER_TOLERANCE)

    def test_plane_elliptic_walls(self):
        self.assert_ranks_agree({**PLANE, **WALLS, **elliptic("neumann")}, SOLVER_TOLERANCE)


class Failures(RanksTest):
    def assert_one_message(self, settings, cause, status=2):
        result = self.solve(settings, 3, status=status)
        self.assertIn(cause, self.the_error(result))
        # That would mean that the other ranks were left waiting until a time-out.
        self.assertNotIn("MPI_ABORT", result.stderr)

    def test_a_density_that_is_negative_on_the_last_rank(self):
        self.assert_one_message({"Initial density/Function expression": "2.3 - x"}, "negative")

    def test_an_external_potential_that_is_undefined_on_the_middle_rank(self):
        self.assert_one_message({"External potential/Function expression": "sqrt(x^2 - 0.1)"},
                                "External potential")

    def test_a_distribution_that_is_negative_on_the_last_rank(self):
        self.assert_one_message({**KINETIC, "Kinetic/Initial distribution/Name": "function",
                                 "Kinetic/Initial distribution/Function expression": "2.3 - x"},
                                "Initial distribution")

    def test_a_kernel_that_is_undefined_far_away(self):
        self.assert_one_message({**TYPED, "Potential/Function/Function expression": "sqrt(4.5-r)"},
                                "Potential")

    def test_a_piece_that_the_last_rank_cannot_write(self):
        # The run is endless, so a folder can take the place of a piece that is yet to come.
        settings = {**WALLS, "Time/End time": 1e7, "Output/Snapshots": 10000, "Mesh/Cells": 20}
        process = self.start_program(self.write_prm(LINE), settings=settings, ranks=3)
        self.wait_until((self.output / "solution-00000.pvtu").exists, process)
        for index in range(1, 10000):
            try:
                (self.output / f"solution-{index:05}.2.vtu").mkdir()
                break
            except FileExistsError:
                continue
        self.assertRegex(self.the_error(self.finish(process, 1)), r"cannot write .*\.2\.vtu")
        self.assert_output_opens(self.output)

    def test_too_many_ranks(self):
        self.assert_one_message({"Mesh/Cells": 5}, "at most 2 ranks")

    def test_particles_run_on_one_rank(self):
        self.assert_one_message({"Model": "particles", "Mesh/Boundary": "periodic"}, "periodic")


if __name__ == "__main__":
    unittest.main()
