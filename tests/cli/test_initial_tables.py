"""Initial densities from tables, as other programs and this one write them."""

import itertools
import subprocess
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import TIME_OUT, last_snapshot, read_table
from test_bad_input import DIRACS, PLANE, InputTest

FILE = "Initial density/File"

# The hat 1.5 - |x|. Its kinks lie on faces, so averages are central values.
HAT_TABLES = {
    "plain": "x,density\n-1.5,0\n0,1.5\n1.5,0\n",
    "German Excel": "\ufeffMessung vom 3.5.;\r\n;\r\nx;Density\r\n"
                    "-1,5;0\r\n0;1,5\r\n1,5;0\r\n;\r\n".encode(),
    "Excel's Unicode text": "x [mm]\trho\r\n-1.5\t0\r\n0\t1.5\r\n1.5\t0".encode("utf-16"),
    "R, swapped and unsorted": '"","density","x"\n"1",1.5,0\n"2",0,1.5\n"3",0,-1.5\n',
    "pandas, with a text column": ',x,note,density\n0,-1.5,"a, b",0.0\n'
                                  "1,0.0,,1.5\n2,1.5,c,0.0\n",
    "numpy.savetxt": "# a hat\n-1.500000e+00 0.000000e+00\n\n"
                     "0.000000e+00 1.500000e+00\n1.500000e+00 0.000000e+00\n",
    "a labelled header": "# Columns: x density\n-1.5 0\n0 1.5\n1.5 0\n",
    "a labelled header, swapped": "% columns = density, x\n0,-1.5\n1.5,0\n0,1.5\n",
    "a row of units": "x,density\nmm,1/mm\n-1.5,0\n0,1.5\n1.5,0\n",
    "units in brackets, and none": "x;note;density\n[µm];;[-]\n\n-1,5;;0\n0;;1,5\n1,5;;0\n",
    "the unit of a pure number": "x density\nm 1\n-1.5 0\n0 1.5\n1.5 0\n",
    "notes with line breaks": 'x,density,note\n-1.5,0,"first\n\n7,8\n# ""so"" on"\n'
                              '0,1.5,2" wide\n1.5,0,"a\r\nb; c"\n',
    "a title with a line break": '"Run 1; taken\non day 2, 3"\nx,density\n-1.5,0\n0,1.5\n1.5,0\n',
    "notes with semicolons": 'x,density,"note; free"\n-1.5,0,"a; b | c"\n0,1.5,\n1.5,0,"(d"\n',
    "a note that is a number": 'x,density,note\n-1.5,0,"1; 2 3"\n0,1.5,\n1.5,0,\n',
    "numbered columns": "# Columns: 1:density 2:x\n0 -1.5\n1.5 0\n0 1.5\n",
    "a label like a comment": 'id,x,density\n"#1",-1.5,0\n"#2",0,1.5\n"# 3",1.5,0\n',
    "one time": "t,x,density\n0,-1.5,0\n0.0,0,1.5\n0,1.5,0\n",
    "a temperature": "x,density,T\n-1.5,0,20\n0,1.5,21\n1.5,0,23\n",
}


class TableTest(InputTest):
    def write_table_case(self, table, changes=None):
        self.write("table.csv", table)
        self.write_case({"Mesh/Lower corner": -2.5, "Mesh/Upper corner": 2.5,
                         "Mesh/Cells": 20, "Mesh/Boundary": "walls",
                         DIRACS: "", FILE: "table.csv", **(changes or {})})

    def first_snapshot(self, folder="output", stem="solution"):
        return read_table(self.folder / folder / f"{stem}-00000.csv")


class ForeignTables(TableTest):
    def assert_table_refused(self, table, line, *phrases):
        self.write_table_case(table)
        self.assert_refused(["case.prm"], "case.prm:", FILE,
                            f"table.csv:{line}: ", *phrases)

    def test_forms_of_one_hat(self):
        for name, table in HAT_TABLES.items():
            with self.subTest(name):
                self.write_table_case(table)
                self.assertEqual(self.run_program("case.prm").stderr, "")
                start = self.first_snapshot()
                assert_allclose(start["density"],
                                np.maximum(1.5 - np.abs(start["x"]), 0), atol=1e-14)

    def test_sources_add_up_and_are_rescaled_together(self):
        self.write_table_case("x,mass\n-1.3,1\n0.7,2\n", {
            DIRACS: "2 : 3", "Initial density/Function expression": "abs(x) < 1",
            "Initial density/Total mass": 4})
        self.run_program("case.prm")
        statistics = self.statistics()
        assert_allclose([statistics["mass"][0], statistics["center_x"][0]],
                        [4, (-1.3 + 2 * 0.7 + 3 * 2) / 8], atol=1e-9)

    def test_bad_cells_are_refused_with_their_line(self):
        for row, phrase in (("0,", "is empty"), ("0,NaN", "'NaN'"),
                            ("0,-0.5", "negative")):
            with self.subTest(row):
                self.assert_table_refused(f"# title\nx,density\n-1,1\n{row}\n1,1\n",
                                          4, phrase)

    def test_a_bad_first_row_is_no_row_of_units(self):
        for row, phrase in ("NaN,NaN", "'NaN'"), ("O,1", "'O'"), ("1,n/a", "'n/a'"):
            with self.subTest(row):
                self.assert_table_refused(f"x,density\n{row}\n2,1\n3,1\n", 2, phrase)

    def test_masses_that_a_comment_describes_are_not_read_as_a_density(self):
        self.assert_table_refused("# Column 1: x\n# Column 2: mass\n0 2\n1 3\n", 2, "cannot tell")

    def test_rows_of_several_times_are_refused(self):
        for column in "t", "Time (s)", "frame":
            with self.subTest(column):
                self.assert_table_refused(f"{column},x,mass\n0,0,1\n0,2,1\n1,0.5,1\n1,1.5,1\n",
                                          4, "several times")
        self.assert_table_refused("t,x,density\n0,0,1\n0,2,1\n1,0.5,1\n1,1.5,1\n",
                                  5, "several times")

    def test_a_lattice_may_differ_in_its_last_digits(self):
        thirds = [k / 3 for k in range(-6, 7)]
        for name, spell in (("ulps", lambda x, k: repr(x + 2e-16 * (k % 3))),
                            ("digits", lambda x, k: f"{x:.{5 + k % 3}f}")):
            with self.subTest(name):
                self.write_table_case("x,y,density\n" + "".join(
                    f"{spell(x, j)},{spell(y, i)},{5 + x + y}\n"
                    for j, y in enumerate(thirds) for i, x in enumerate(thirds)),
                    {"Dimension": 2})
                self.run_program("case.prm")
                assert_allclose(self.statistics()["mass"][0], 80, rtol=1e-5)

    def test_the_table_is_read_once(self):
        # A pipe has nothing to give a second time, or to a second rank.
        self.write_table_case("", {FILE: "/dev/stdin"})
        for ranks in 1, 2:
            with self.subTest(ranks=ranks):
                process = self.start_program("case.prm", ranks=ranks, stdin=subprocess.PIPE)
                errors = process.communicate(HAT_TABLES["plain"], timeout=TIME_OUT)[1]
                self.assertEqual(process.returncode, 0, errors)
                self.assertEqual((self.output / "parameters-density.csv").read_text(),
                                 HAT_TABLES["plain"])

    def test_a_spreadsheet_error_in_the_first_column_is_no_comment(self):
        self.assert_table_refused("density,x\n1,-1\n#DIV/0!,0\n1,1\n", 3, "#DIV/0!")

    def test_masses_under_a_comment_are_not_read_as_a_density(self):
        # numpy.savetxt(header="position mass") writes this.
        self.write_table_case("# position mass\n-1 1\n2 1\n")
        result = self.run_program("case.prm", status=None)
        if result.returncode == 0:
            self.assertAlmostEqual(self.statistics()["mass"][0], 2, delta=1e-12)
        else:
            self.assert_mentions(result.stderr, "table.csv:1: ", "'x, mass'")

    def test_a_comment_that_passes_for_a_header_is_named(self):
        self.assert_table_refused("# position of each mass\n-1 1\n2 1\n", 1, "comment")

    def test_the_column_numbers_of_pandas_are_no_sample(self):
        self.assert_table_refused("0,1\n-1.0,0.0\n0.5,2.0\n1.0,0.0\n", 1, "pandas")
        self.write_table_case("0,1\n0.5,0.5\n1,0\n")
        self.run_program("case.prm")
        self.assertAlmostEqual(self.statistics()["mass"][0], 0.5, delta=1e-12)

    def test_aggregates_of_several_times_are_not_added_up(self):
        self.assert_table_refused("time,id,position,mass\n1,0,-1,1\n1,1,1,1\n2,2,0,2\n", 4, "times")

    def test_a_tilde_is_the_home_folder(self):
        self.write("home/mine.csv", "x,mass\n0,3\n")
        self.write_table_case("", {FILE: "~/mine.csv", "Output/Directory": "~/results"})
        self.run_program("case.prm", env={"HOME": str(self.folder / "home")})
        self.assertAlmostEqual(self.statistics("home/results")["mass"][0], 3, delta=1e-12)

    def test_missing_table(self):
        self.assert_value_refused(FILE, "gone.csv", "gone.csv", "check the path")

    def test_the_part_outside_the_mesh_is_reported_and_left_out(self):
        self.write_table_case("x,density\n0,0\n0,1\n10,1\n")
        warning, = self.run_program("case.prm", "--quiet").stderr.splitlines()
        self.assert_mentions(warning, "75%", "table.csv", "outside the mesh")
        self.assertAlmostEqual(self.statistics()["mass"][0], 2.5, delta=1e-12)

    def test_a_density_wholly_outside_the_mesh(self):
        self.write_table_case("x,density\n5,1\n10,1\n")
        self.assert_refused(["case.prm"], "table.csv", "outside the mesh", "corners")

    def test_a_dirac_mass_outside_the_mesh(self):
        self.assert_table_refused("x,mass\n0,1\n3,1\n", 3, "x = 3", "outside the mesh")


class DroppedData(TableTest):
    def write_lattice(self, axes, values, changes=None):
        rows = [",".join(map(str, [*place, value]))
                for place, value in zip(itertools.product(*axes), values)]
        self.write_table_case("\n".join([",".join([*"xyz"[:len(axes)], "density"]), *rows]),
                              {"Dimension": len(axes), "Mesh/Cells": 6, "Potential/Name": "none",
                               **(changes or {})})

    def test_pixels_reach_to_the_walls(self):
        for shape, changes in (((7,), {}), ((5, 4), {"Mesh/Adaptivity/Levels": 1}),
                               ((3, 4, 2), {})):
            with self.subTest(shape):
                values = 1.0 + np.arange(np.prod(shape)) % 11
                self.write_lattice([np.round((np.arange(n) + 0.5) * 5 / n - 2.5, 9) for n in shape],
                                   values, changes)
                self.assertEqual(self.run_program("case.prm").stderr, "")
                assert_allclose(self.statistics()["mass"][0], values.mean() * 5**len(shape),
                                rtol=1e-5 if changes else 1e-9)

    def test_a_table_that_ends_early_warns(self):
        self.write_lattice([[-2.5, 2.5], [-2.5, 0, 1]], [0, 0, 0, 0, 0, 4])
        warning, = self.run_program("case.prm", ranks=2).stderr.splitlines()
        self.assert_mentions(warning, "table.csv", "y = -2.5 to 1", "end it with zeros")
        assert_allclose(self.statistics()["mass"][0], 5)

    def test_the_corners_around_a_disc_are_reported(self):
        self.write("table.csv", "x,y,density\n-1,-1,1\n1,-1,1\n-1,1,1\n1,1,1\n")
        result = self.run_program(self.write_prm(""), "--validate", settings={
            "Dimension": 2, "Mesh/Geometry": "ball", "Mesh/Refinements": 3, FILE: "table.csv",
            "Mesh/Boundary": "walls"})
        # The wall is a regular polygon with 32 corners.
        self.assertIn(f"{100 * (1 - 4 * np.sin(np.pi / 16)):.0f}% of the mass", result.stderr)

    def test_unused_columns_of_species_and_signals_are_named(self):
        self.write("table.csv", "x,density,a,b,c,S,note\n-2.5,6,1,2,3,4,5\n2.5,6,1,2,3,4,5\n")
        result = self.run_program(self.write_prm(""), "--validate", settings={
            "Mesh/Boundary": "walls", "Species/Names": "a, b, c", "Signals/Names": "S, T",
            "Species/a/" + FILE: "table.csv", "Species/b/" + FILE: "table.csv",
            "Species/c/Initial density/Function expression": 1})
        species, signal = result.stderr.splitlines()
        self.assert_mentions(species, "column 'c'", "table.csv", "Species/c/" + FILE)
        self.assert_mentions(signal, "column 'S'", "Signals/S/Initial value", "--resume")


class OwnTables(TableTest):
    def run_and_restart(self, changes, stem="solution", model="macroscopic"):
        """The end of one run, and the start of a run from that table."""
        self.write_case(changes)
        self.run_program("case.prm", "--output", "first")
        result = self.run_program("case.prm", settings={
            DIRACS: "", FILE: f"first/{stem}-00001.csv", "Model": model})
        self.assertEqual(result.stderr, "")
        return (last_snapshot(self.folder / "first", stem),
                self.first_snapshot(stem=stem))

    def test_solutions_are_read_back_without_smoothing(self):
        for name, changes in {
                "line": {}, "kinetic": {"Model": "kinetic"},
                "binned particles": {"Model": "particles"},
                "plane": {**PLANE, "Mesh/Cells": "25, 15",
                          DIRACS: "-0.5, 0.3 : 1; 0.5, 1 : 2"}}.items():
            with self.subTest(name):
                end, start = self.run_and_restart(changes)
                assert_allclose(start["density"], end["density"], atol=1e-12)

    def test_particles_are_read_back(self):
        end, start = self.run_and_restart(
            {"Model": "particles", "Potential/Name": "newtonian",
             DIRACS: "-0.5 : 1; 0.5 : 3"}, stem="particles", model="particles")
        # Each moves at half the other's mass.
        assert_allclose(start["x"], [-0.5 + 0.15, 0.5 - 0.05], atol=1e-6)
        assert_allclose([start["x"], start["mass"]], [end["x"], [1, 3]], atol=1e-14)

    def test_a_solution_keeps_its_mass_on_a_finer_mesh(self):
        self.write_case()
        self.run_program("case.prm", "--output", "first")
        self.run_program("case.prm", settings={
            DIRACS: "", FILE: "first/solution-00001.csv", "Mesh/Cells": 75})
        assert_allclose(self.first_snapshot()["density"],
                        np.repeat(last_snapshot(self.folder / "first")["density"], 3),
                        atol=1e-12)

    def test_a_run_does_not_destroy_its_own_initial_table(self):
        # Its parameters.prm would silently start from other data, or from none.
        self.write_case()
        self.run_program("case.prm")
        table = self.output / "solution-00001.csv"
        content = table.read_bytes()
        result = self.run_program("case.prm", status=None,
                                  settings={DIRACS: "", FILE: table})
        if result.returncode == 2:
            self.assert_mentions(result.stderr, table.name, "--output")
            self.assertEqual(table.read_bytes(), content)
        else:
            self.run_program("output/parameters.prm", "--output", "again")
            assert_allclose(self.first_snapshot("again")["density"],
                            self.first_snapshot()["density"], atol=1e-12)


if __name__ == "__main__":
    unittest.main()
