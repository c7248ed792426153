"""Each size limit of doc/input.md, at its value and one past it.

Other files have the depth of includes (test_parameter_files.py) and the deepest cells in 1D
(test_meshes.py).
"""

import resource
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import ProgramTest, last_snapshot, read_table

MIB = 1 << 20
DENSITY = "Initial density/Function expression"
# A constant density of mass 5, which stays as it is.
SMALL = {"Mesh/Cells": 8, "Mesh/Boundary": "walls", "Potential/Name": "none", DENSITY: 1,
         "Time/End time": 0.01, "Output/Snapshots": 1, "Output/Formats": "csv"}


def limit_memory():
    """So that a size that does not fit is rejected on any machine."""
    resource.setrlimit(resource.RLIMIT_AS, (16 << 30, 16 << 30))


class Limits(ProgramTest):
    def solve(self, settings, *arguments, text="", base=SMALL, **options):
        return self.run_program(self.write_prm(text), "--overwrite", *arguments,
                                settings={**base, **settings}, **options)

    def assert_mass(self, mass, settings, **options):
        self.solve(settings, **options)
        assert_allclose(read_table(self.output / "statistics.csv")["mass"][-1], mass, rtol=1e-10)

    def assert_rejected(self, cause, settings, **options):
        self.assertRegex(self.the_error(self.solve(settings, status=2, **options)), cause)

    def test_the_size_of_parameter_files(self):
        self.write("half.prm", b"#" * (2 * MIB))
        self.write("byte.prm", b"#")
        both = b"include half.prm\n" * 2
        self.assert_mass(5, {}, text=both.ljust(4 * MIB, b"#"))
        self.assert_rejected("4 MiB", {}, text=both.ljust(4 * MIB + 1, b"#"))
        self.assert_rejected("4 MiB together", {}, text=both + b"include byte.prm\n")

    def test_included_files(self):
        self.write("empty.prm", "")
        self.assert_mass(5, {}, text="include empty.prm\n" * 256)
        self.assert_rejected("more than 256", {}, text="include empty.prm\n" * 257)

    def test_the_size_of_tables_and_meshes(self):
        # A sparse file. One of exactly 1 GiB would be read, which takes too long here.
        with open(self.folder / "large.msh", "wb") as file:
            file.truncate(1024 * MIB + 1)
        self.assert_rejected("1024 MiB|1 GiB", {"Initial density/File": "large.msh"})
        self.assert_rejected("1024 MiB|1 GiB", {"Dimension": 2, "Mesh/Geometry": "file",
                                                "Mesh/File/Name": "large.msh"})

    def test_the_length_of_expressions(self):
        formula, constants = "Reaction/Function expression", "Reaction/Function constants"
        ones = "+1" * 4999
        # Each of the two has 10,000 characters.
        self.assert_mass(5 + 5 * 0.01 * (5008 + 4999),
                         {formula: "+k" + ones, constants: "k=10" + ones[2:]})
        self.assert_rejected("10000 characters", {formula: "100" + ones})
        self.assert_rejected("10000 characters", {formula: "k", constants: "k=100" + ones[2:]})

    def test_cells(self):
        self.assert_rejected("GB of memory", {"Mesh/Cells": 2_000_000_000},
                             preexec_fn=limit_memory)
        self.assert_rejected("at most 2000000000", {"Mesh/Cells": 2_000_000_001})
        self.assert_rejected("cells in all", {"Dimension": 3, "Mesh/Cells": "2000, 1000, 1001"})

    def test_the_deepest_cells_in_2d_and_3d(self):
        # The Dirac mass draws the mesh down to the last level.
        for dimension, levels in (2, 29), (3, 18):
            settings = {"Dimension": dimension, "Mesh/Cells": 4, DENSITY: 0, "Time/End time": 0,
                        "Mesh/Adaptivity/Tolerance": 0.01,
                        "Initial density/Dirac masses": ", ".join(["0.3"] * dimension) + " : 2"}
            self.assert_mass(2, {**settings, "Mesh/Adaptivity/Levels": levels})
            assert_allclose(last_snapshot(self.output)["volume"].min(),
                            (1.25 / 2**levels)**dimension, rtol=1e-3)
            self.assert_rejected(f"halved {levels} times",
                                 {**settings, "Mesh/Adaptivity/Levels": levels + 1})

    def test_ranks(self):
        self.assert_mass(5, {"Mesh/Cells": 4}, ranks=2)
        self.assert_rejected("at most 1 ranks", {"Mesh/Cells": 3}, ranks=2)

    def test_velocities(self):
        self.assert_mass(5, {"Model": "kinetic", "Kinetic/Velocities": 4097})
        self.assert_rejected("at most 4097", {"Model": "kinetic", "Kinetic/Velocities": 4098})

    def test_particles(self):
        cloud = {"Model": "particles", "Dimension": 2}
        self.assert_rejected("GB of memory", {**cloud, "Particles/Count": 100_000_000},
                             preexec_fn=limit_memory)
        self.assert_rejected("at most 1(00000000|e.?0?8)",
                             {**cloud, "Particles/Count": 100_000_001})

    def test_snapshots(self):
        self.solve({"Output/Snapshots": 99_999}, "--validate")
        listed = ("subsection Output\nset Times = "
                  + ", ".join(map(str, np.arange(1, 100_000))) + "\nend\n")
        self.solve({"Time/End time": 99_999}, "--validate", text=listed)
        self.assert_rejected("more than 99999", {"Time/End time": 100_000}, text=listed)

    def test_species_and_signals(self):
        def population(n_species, n_signals):
            settings = {"Species/Names": ", ".join(f"a{k}" for k in range(n_species)),
                        "Signals/Names": ", ".join(f"s{k}" for k in range(n_signals))}
            for k in range(32):
                settings[f"Species/a{k}/Initial density/Dirac masses"] = "0 : 5"
                settings[f"Signals/s{k}/Source"] = f"a{k}"
                settings[f"Signals/s{k}/Decay"] = 1
            return settings

        base = {key: SMALL[key] for key in SMALL if key not in (DENSITY, "Potential/Name")}
        self.assert_mass(5 * 32, population(32, 32), base=base)
        self.assert_rejected("more than 32", population(33, 32), base=base)
        self.assert_rejected("more than 32", population(32, 33), base=base)

    def test_values_of_a_study(self):
        def study(count):
            return {"Study/Parameter": "Time/End time", "Study/Reference": "none",
                    "Study/Values": ", ".join(map(str, range(1, count + 1)))}

        # Setting up all the runs would take ten seconds.
        self.solve(study(1000), "--print-parameters")
        self.assert_rejected("more than 1000", study(1001))

    def test_time_steps(self):
        self.solve({"Time/Time step": 1, "Time/End time": 10**12}, "--validate")
        self.assert_rejected("1e12", {"Time/Time step": 1, "Time/End time": 10**12 + 1})

    def test_the_order_of_bessel_functions(self):
        # J_n(1) is below 1e-300 for these orders.
        self.assert_mass(5, {DENSITY: "1 + besselj(1000, 1)"})
        self.assert_rejected(DENSITY, {DENSITY: "1 + besselj(1001, 1)"})


if __name__ == "__main__":
    unittest.main()
