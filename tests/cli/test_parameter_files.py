"""Parameter files give the clean file's result however they were saved."""

import codecs
import shutil
import subprocess
import unittest

from harness import last_snapshot
from test_bad_input import CONSTANTS, DENSITY, DIRACS, InputTest

CLEAN = """\
# Densité initiale: a box and a Dirac mass
subsection Mesh
  set Lower corner = -2
  set Cells = 45
end
subsection Time
  set End time = 0.125
end
subsection Macroscopic
  set Scheme = lax-friedrichs
end
subsection Initial density
  set Function expression = k*(abs(x) < 0.5)
  set Function constants = k = 2.5
  set Dirac masses = -1 : 0.5
end
subsection Output
  set Snapshots = 1
end
"""

TYPED_FREELY = """\
SubSection\tMESH   # the domain
\tSet  lower   corner=\u22122
\tset\u00a0cells\u00a0=\u00a045\u00a0
End
subsection time
  SET end_time\t=\t1.25d\u22121
END
subsection macroscopic
  set scheme = "Lax\u2013Friedrichs"
end
subsection InitialDensity
  set Function expression = k \u00d7 \\
                            (abs(x) < 0.5)
  set Function constants = h = 5, k = h/2
  set Dirac masses = \u20131:1/2;
end
subsection output
  set snapshots = +1
end"""


class SavedForms(InputTest):
    def result_of(self, content, **options):
        """Every number that the run writes for its end time."""
        self.write("case.prm", content)
        self.assertEqual(self.run_program("case.prm", **options).stderr, "")
        result = [(self.output / name).read_text()
                  for name in ("statistics.csv", "solution-00001.csv")]
        self.assertAlmostEqual(self.statistics()["mass"][0], 3, delta=1e-9)
        shutil.rmtree(self.output)
        return result

    def test_encodings_spacing_and_pasted_signs(self):
        clean = self.result_of(CLEAN)
        windows = TYPED_FREELY.replace("\n", "\r\n")
        for name, content in {
                "UTF-8 with a mark": windows.encode("utf-8-sig"),
                "UTF-16 LE": codecs.BOM_UTF16_LE + windows.encode("utf-16-le"),
                "UTF-16 BE": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
                "Latin-1": CLEAN.encode("latin-1")}.items():
            with self.subTest(name):
                self.assertEqual(self.result_of(content), clean)

    def test_a_locale_with_decimal_commas_changes_nothing(self):
        # Few machines have one installed, so it is made in the test's folder.
        locale = self.folder / "de_DE"
        if shutil.which("localedef"):
            subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", locale],
                           capture_output=True, check=False)
        if not (locale / "LC_NUMERIC").exists():
            self.skipTest("needs localedef and the sources of the locales")
        german = {"LOCPATH": str(self.folder), "LC_ALL": "de_DE"}
        self.assertEqual(self.result_of(CLEAN, env=german), self.result_of(CLEAN))

    def test_a_locale_that_is_not_installed_does_no_harm(self):
        self.result_of(CLEAN, env={"LC_ALL": "xx_XX.UTF-8"})

    def test_functions_and_constants(self):
        # Each factor but the Gaussian is 1, and its integral is erf(2.5).
        self.write_case({
            DIRACS: "", "Mesh/Lower corner": -2.5, "Mesh/Upper corner": "5/2",
            CONSTANTS: "k = 2*5, c = k/erf(2.5)",
            DENSITY: "c*exp(-x**2)/sqrt(pi) * 4*arctan(1)/pi * ln(e) * sign(7)"})
        self.run_program("case.prm")
        self.assertAlmostEqual(self.statistics()["mass"][0], 10, delta=1e-9)

    def test_no_snapshot_formats(self):
        # The parameter's help speaks of "none".
        self.write_case({"Output/Formats": "none"})
        self.run_program("case.prm")
        self.assertEqual(list(self.output.glob("solution*")), [])
        self.assertEqual(list(self.statistics()["time"]), [0, 0.1])


class Includes(InputTest):
    def test_paths_are_relative_to_the_file_that_names_them(self):
        self.write("mes études/cas 1.prm", """\
            include "données communes/base.prm"
            subsection Mesh
              set Cells = 90
            end
            """)
        self.write("mes études/données communes/base.prm", """\
            include ../clean.prm
            subsection Initial density
              include table.prm
            end
            """)
        self.write("mes études/clean.prm", CLEAN)
        self.write("mes études/données communes/table.prm", "set File = à t=0.csv")
        self.write("mes études/données communes/à t=0.csv", "x,mass\n1,4\n")
        # Overriding an included value is what includes are for: no warning.
        self.assertEqual(self.run_program("mes études/cas 1.prm").stderr, "")
        self.assertEqual(len(last_snapshot(self.output)["x"]), 90)

        self.run_program("output/parameters.prm", "--output", "again")
        for folder in "output", "again":
            self.assertAlmostEqual(self.statistics(folder)["mass"][0], 7, delta=1e-9)

    def test_cycle(self):
        self.write("a.prm", "include sub/b.prm\n")
        self.write("sub/b.prm", "\ninclude ../a.prm\n")
        self.assert_refused(["a.prm"], "b.prm:2: ", "cycle")

    def test_missing_file(self):
        self.write("a.prm", "\n\ninclude gone.prm\n")
        self.assert_refused(["a.prm"], "a.prm:3: ", "'gone.prm'", "check the path")

    def test_an_error_names_the_included_file(self):
        line_of = self.write_case({DIRACS: "9 : 1"}, "base.prm")
        self.write("a.prm", "include base.prm\n")
        self.assert_refused(["a.prm"], f"base.prm:{line_of[DIRACS]}: {DIRACS}")


class Statements(InputTest):
    def assert_text_refused(self, text, line, *phrases):
        self.write("case.prm", text)
        return self.assert_refused(["case.prm"], f"case.prm:{line}: ", *phrases)

    def test_a_key_set_twice_warns_and_the_later_value_counts(self):
        self.write("case.prm", CLEAN + "subsection mesh\nset cells = 90\nend\n")
        warning, = self.run_program("case.prm", "--quiet").stderr.splitlines()
        self.assert_mentions(warning, "warning", "case.prm:21: Mesh/Cells",
                             "twice", "line 4")
        self.assertEqual(len(last_snapshot(self.output)["x"]), 90)

    def test_unknown_names_get_the_nearest_one_and_its_section(self):
        for right, wrong, line, advice in (
                ("Cells", "Cels", 4, "'Cells' in subsection 'Mesh'"),
                ("Cells", "End time", 4, "belongs in subsection 'Time'"),
                ("End time", "Model", 7, "belongs at the top level"),
                ("End time", "dt", 7, "'Steady tolerance', 'Time step'"),
                ("Cells", "Strength", 4, "'Potential/Exponential' or in subsection 'Potential/N"),
                ("Scheme", "Steepnes", 10,
                 "'Steepness' in subsection 'Velocity law/Arctan'"),
                ("Macroscopic", "Macroscopik", 9, "mean 'Macroscopic'"),
                ("lax-friedrichs", "lax-friedrich", 10, "mean 'lax-friedrichs'")):
            with self.subTest(wrong):
                self.assert_text_refused(CLEAN.replace(right, wrong), line,
                                         f"'{wrong}'", advice)

    def test_a_section_set_like_a_key_is_led_to_its_name(self):
        self.assert_text_refused("set Potential = morse\n", 1,
                                 "'Name' in subsection 'Potential'")

    def test_broken_structure(self):
        for text, line, *phrases in (
                ("\nsubsection Mesh\nset Cells = 9\n", 2, "'Mesh'", "add 'end'"),
                ("set Dimension = 1\nend\n", 2, "closes no subsection"),
                ("Dimension = 1\n", 1, "set Name = value")):
            with self.subTest(text):
                self.assert_text_refused(text, line, *phrases)

    def test_lines_are_counted_as_an_editor_shows_them(self):
        text = TYPED_FREELY.replace("+1", "few").replace("\n", "\r\n")
        self.assert_text_refused(text.encode("utf-16"), 18, "Output/Snapshots")

    def test_a_binary_file(self):
        self.write("case.prm", b"PK\x03\x04\x14\x00\x00\x00")
        self.assert_refused(["case.prm"], "case.prm", "not a text file")


class DecimalMarks(InputTest):
    def test_a_decimal_comma_is_named(self):
        self.assert_values_refused(*(
            (parameter, value, "decimal comma") for parameter, value in (
                ("Time/End time", "0,5"), ("Mesh/Lower corner", "-2,5"),
                (DENSITY, "exp(-0,5*x^2)"), (CONSTANTS, "k = 2,5"),
                (DIRACS, "0,5 : 1"), ("Output/Times", "0,02; 0,05"))))

    def test_a_decimal_comma_is_not_silently_two_times(self):
        self.write_case({"Output/Times": "0,5", "Time/End time": 6})
        result = self.run_program("--validate", "case.prm", status=None)
        self.assertIn("decimal comma", result.stderr)

    def test_a_thousands_separator_in_a_count_is_named(self):
        # Read as a decimal point, the first would give a run on ten cells.
        self.assert_values_refused(("Mesh/Cells", "10.000", "thousands"),
                                   ("Mesh/Cells", "1,000", "thousands"))


class Limits(InputTest):
    def test_sizes_are_refused_with_their_limit(self):
        self.assert_values_refused(
            ("Mesh/Cells", "1e10", "at most 2000000000"),
            ("Output/Snapshots", 100000, "at most 99999"),
            ("Time/End time", "1e30", "1e12"),
            (DENSITY, "1" + "+1" * 5000, "10000 characters"))

    def test_cells_times_velocities_against_memory(self):
        self.assert_value_refused("Kinetic/Velocities", 4097, "GB of memory",
                                  given={"Model": "kinetic", "Mesh/Cells": "1e9"},
                                  flags=[])

    def test_file_size(self):
        self.write("case.prm", CLEAN.encode() + b"#" * (4 << 20))
        self.assert_refused(["case.prm"], "case.prm", "4 MiB")

    def test_include_depth(self):
        for depth in range(17):
            self.write(f"{depth}.prm", f"include {depth + 1}.prm\n")
        self.write_case(name="17.prm")
        self.run_program("--validate", "1.prm")
        self.assert_refused(["0.prm"], "16.prm:1: ", "more than 16 deep")


if __name__ == "__main__":
    unittest.main()
