"""Bad input is refused with its place and a remedy, and harms no results."""

import unittest

from harness import ProgramTest, read_table

# Unit masses at -1/2 and 1/2, which are cell centres.
TWO_DIRACS = {
    "Mesh/Cells": 25,
    "Mesh/Lower corner": -3.125,
    "Mesh/Upper corner": 3.125,
    "Time/End time": 0.1,
    "Initial density/Dirac masses": "-0.5 : 1; 0.5 : 1",
    "Output/Snapshots": 1,
}
DENSITY = "Initial density/Function expression"
CONSTANTS = "Initial density/Function constants"
DIRACS = "Initial density/Dirac masses"
KERNEL = "Potential/Function/Function expression"
LAW = "Velocity law/Function/Function expression"
PLANE = {"Dimension": 2, DIRACS: "0, 0 : 1"}


def parameter_text(settings):
    """The text of a .prm file, and the line in it of each parameter."""
    lines, line_of = [], {}
    for path, value in settings.items():
        *sections, name = path.split("/")
        lines += [f"subsection {section}" for section in sections]
        lines.append(f"set {name} = {value}")
        line_of[path] = len(lines)
        lines += ["end"] * len(sections)
    return "\n".join(lines) + "\n", line_of


class InputTest(ProgramTest):
    """Shared by the tests of the command line and of input files."""

    def write_case(self, changes=None, name="case.prm"):
        """Writes TWO_DIRACS with changes; returns each parameter's line."""
        text, line_of = parameter_text({**TWO_DIRACS, **(changes or {})})
        self.write(name, text)
        return line_of

    def statistics(self, folder="output"):
        return read_table(self.folder / folder / "statistics.csv")

    def files(self):
        return {path: path.is_file() and path.read_bytes()
                for path in self.folder.rglob("*")}

    def assert_mentions(self, message, *phrases):
        for phrase in phrases:
            self.assertIn(phrase, message)

    def assert_refused(self, arguments, *phrases, **options):
        """Exit 2, a few lines with all the phrases, and no file changed."""
        before = self.files()
        message = self.run_program(*arguments, status=2, **options).stderr
        self.assertTrue(message.startswith("coalesce: error: "), message)
        self.assertLessEqual(len(message.splitlines()), 4, message)
        self.assertLess(len(message), 600, message)
        self.assertNotRegex(message, r"std::|dealii::|boost::|\.cc\b")
        self.assert_mentions(message, *phrases)
        self.assertTrue(self.files() == before, "the refusal changed files")
        return message

    def assert_value_refused(self, parameter, value, *phrases, given=None,
                             flags=("--validate",)):
        """The message also names the file, the line and the parameter."""
        line_of = self.write_case({**(given or {}), parameter: value})
        return self.assert_refused(
            ["case.prm", *flags],
            f"case.prm:{line_of[parameter]}: {parameter}: ", *phrases)

    def assert_values_refused(self, *cases, **options):
        for parameter, value, *phrases in cases:
            with self.subTest(parameter=parameter, value=str(value)[:40]):
                self.assert_value_refused(parameter, value, *phrases, **options)


class CommonMistakes(InputTest):
    MISTAKES = (
        (DENSITY, "exp(-10x^2)", "10*x"),
        (DENSITY, "1 - x^2", "negative", "max(..., 0)"),
        (DENSITY, "sqrt(x)", "not finite", "if(condition, value, 0)"),
        (DIRACS, "0 : 1; 4 : 1", "x = 4", "outside the mesh", "widen"),
        ("Time/Time step", 1, "positivity limit", "use at most"),
        ("Output/Times", "0.05, 7", "7 is after the end time", "run longer"),
    )

    def test_a_refused_run_leaves_earlier_results_untouched(self):
        self.write_case()
        self.run_program("case.prm")
        self.assertEqual(list(self.statistics()["time"]), [0, 0.1])
        self.assert_values_refused(*self.MISTAKES, flags=["--overwrite"])

    def test_validation_finds_them_too(self):
        self.assert_values_refused(*self.MISTAKES)

    def test_the_advised_time_step_is_accepted(self):
        message = self.assert_value_refused("Time/Time step", 1)
        step = message.split("use at most ")[1].split(",")[0]
        self.write_case({"Time/Time step": step})
        self.run_program("--validate", "case.prm")

    def test_unwritable_folder(self):
        # Permissions would not stop root; a file in the way stops everyone.
        self.write("notes", "mine")
        for flags in [], ["--validate"]:
            self.assert_value_refused("Output/Directory", "notes/run",
                                      "cannot write", "choose another",
                                      flags=flags)

    def test_no_initial_density(self):
        self.write("case.prm", "")
        self.assert_refused(["case.prm"], "case.prm", "Initial density",
                            "'Function expression', 'Dirac masses' or 'File'")

    def test_density_without_a_finite_positive_mass(self):
        self.assert_values_refused(
            (DENSITY, "1/x^2", "mass is not finite", "Dirac masses"),
            (DENSITY, "x > 10", "no mass on the mesh", "corners"),
            given={DIRACS: ""})

    def test_values_out_of_range(self):
        self.assert_values_refused(
            ("Time/CFL number", 1.5, "above 0 and at most 1"),
            ("Time/End time", "nan", "not a finite number"),
            ("Mesh/Cells", 20.5, "whole number"),
            ("Mesh/Upper corner", -4, "not above the lower corner"),
            (DIRACS, "0 : -1", "at least 0"),
            (DIRACS, "-0.5 : 1, 0.5 : 1", "semicolons between masses"),
            ("Plugins", "missing.so", "cannot load", "check the path"))

    def test_mass_at_the_edge_of_free_space_warns_once(self):
        self.write_case({"Velocity law/Linear/Slope": -1,
                         "Potential/Name": "newtonian",
                         "Time/End time": 20, "Output/Snapshots": 10})
        warning, = self.run_program("case.prm").stderr.splitlines()
        self.assert_mentions(warning, "warning", "edge of the mesh", "walls")


class Formulas(InputTest):
    def test_the_mark_stands_under_the_fault(self):
        for formula, fault, advice in (("exp(-10x^2)", "x^2", "type *"),
                                       ("exp(-|x|)", "|x|", "abs(x)"),
                                       ("2*epx(x)", "epx", "'exp'")):
            with self.subTest(formula=formula):
                message = self.assert_value_refused(DENSITY, formula, advice)
                shown, mark = message.splitlines()[-2:]
                self.assertEqual(mark.index("^"), shown.index(fault))

    def test_each_formula_is_blamed_on_its_own_line(self):
        self.assert_values_refused(
            (KERNEL, "-k*r", "'k'", "Function constants"),
            (KERNEL, "1/r", "not integrable", "soften"),
            (LAW, "atan(x)", "unknown name 'x'", "one of u"),
            (LAW, "sqrt(u)", "not finite at u = ", "define it"),
            ("External potential/Function expression", "-y^2", "Dimension = 2"),
            (CONSTANTS, "k 10", "name = value"),
            given={"Potential/Name": "function", "Velocity law/Name": "function"})

    def test_a_step_function_is_not_mistaken_for_an_unrelated_one(self):
        self.write_case({DENSITY: "heaviside(x)"})
        result = self.run_program("--validate", "case.prm", status=None)
        self.assertIn(result.returncode, (0, 2))
        self.assertNotRegex(result.stderr, r"did you mean '(?!heaviside)")

    def test_uneven_spacing_of_arguments_is_no_decimal_comma(self):
        # max takes two arguments, so there is only one way to read this.
        self.write_case({DENSITY: "max(0,1-x^2) * if(x > 0, 3, 0)", DIRACS: ""})
        self.run_program("case.prm")
        self.assertAlmostEqual(self.statistics()["mass"][0], 2, delta=1e-9)


class UnsupportedCombinations(InputTest):
    def test_in_the_plane(self):
        self.assert_values_refused(
            ("Macroscopic/Scheme", "lax-friedrichs", "upwind or second order"),
            ("Macroscopic/Velocity discretization", "pointwise", "volpert"),
            ("Potential/Elliptic/Boundary condition", "transparent",
             "neumann or dirichlet"),
            given={**PLANE, "Potential/Name": "elliptic"})

    def test_with_particles(self):
        self.assert_values_refused(
            ("Mesh/Boundary", "periodic", "free space or walls"),
            ("Potential/Name", "elliptic", "newtonian, exponential, morse"),
            ("Diffusion/Coefficient", 0.1, "macroscopic"),
            given={"Model": "particles"})

    def test_diffusion_in_the_kinetic_model(self):
        self.assert_value_refused("Diffusion/Coefficient", 0.1, "macroscopic",
                                  given={"Model": "kinetic"})

    def test_a_boundary_condition_on_a_periodic_mesh(self):
        self.assert_value_refused(
            "Potential/Elliptic/Boundary condition", "dirichlet", "walls",
            given={"Mesh/Boundary": "periodic", "Potential/Name": "elliptic"})

    def test_viscosity_speed_without_its_scheme(self):
        self.assert_value_refused("Macroscopic/Viscosity speed", 2,
                                  "lax-friedrichs")

    def test_four_dimensions(self):
        self.assert_value_refused("Dimension", 4, "at most 3")

    def test_a_typed_potential_that_is_not_chosen_warns(self):
        # The run then solves another equation than the one that was typed.
        self.write_case({KERNEL: "-r^2"})
        self.assertIn(KERNEL, self.run_program("case.prm", "--quiet").stderr)


if __name__ == "__main__":
    unittest.main()
