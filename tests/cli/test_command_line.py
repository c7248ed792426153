"""The options, the exit statuses and the header of a run."""

import re
import unittest

from harness import last_snapshot
from test_bad_input import DIRACS, KERNEL, LAW, InputTest


def assignments(text):
    return re.findall(r"^ *set (.*?) *= *(.*?) *(?:#.*)?$", text, re.MULTILINE)


class Information(InputTest):
    def test_help_names_every_option(self):
        result = self.run_program("--help")
        self.assert_mentions(
            result.stdout, "FILE.prm", "--set", "--output", "--resume",
            "--overwrite", "--quiet", "--validate", "--print-parameters",
            "--version", "Exit status")
        self.assertEqual((result.stderr, self.files()), ("", {}))

    def test_version(self):
        self.assertRegex(self.run_program("--version").stdout,
                         r"\Acoalesce \d+\.\d+\.\d+ \(deal\.II \d+\.\d+.*\)\n\Z")

    def test_printed_parameters_are_a_valid_file_of_defaults(self):
        printed = self.run_program("--print-parameters").stdout
        for default in (("Model", "macroscopic"), ("Cells", "1000"),
                        ("CFL number", "0.9"), ("Scheme", "second order")):
            self.assertIn(default, assignments(printed))
        self.assertNotRegex(printed, r"(?m)^(?! *#).*\n *set ",
                            "a parameter has no help above it")

        self.write("printed.prm", printed)
        self.write("empty.prm", "")
        settings = {DIRACS: "-0.5 : 1; 0.5 : 2", "Output/Snapshots": 1}
        for name in "printed", "empty":
            result = self.run_program(name + ".prm", "--output", name,
                                      settings=settings)
            self.assertEqual(result.stderr, "")
        self.assertEqual(*((self.folder / name / "solution-00001.csv").read_bytes()
                           for name in ("printed", "empty")))

    def test_printed_parameters_hold_the_values_of_a_file(self):
        self.write_case()
        printed = self.run_program("--print-parameters", "case.prm",
                                   settings={"Time/End time": 7}).stdout
        self.assertIn(("Cells", "25"), assignments(printed))
        self.assertIn(("End time", "7"), assignments(printed))
        self.assertFalse(self.output.exists())


class Options(InputTest):
    def setUp(self):
        super().setUp()
        self.write_case()

    def test_set_overrides_the_file_and_the_last_one_counts(self):
        result = self.run_program(
            "--set", "Mesh/Cells=30", "case.prm", "--set=mesh / cells = 50",
            "--set", "Initial density/Function constants=k=3",
            "--set", "Initial density/Function expression=k*(abs(x)<=1)")
        self.assertEqual(result.stderr, "")
        self.assertEqual(len(last_snapshot(self.output)["x"]), 50)
        self.assertAlmostEqual(self.statistics()["mass"][0], 2 + 6, delta=1e-9)

    def test_quiet_run_into_a_new_folder_with_an_awkward_name(self):
        folder = "résultats/run 1 (a=b, <c> & d)"
        result = self.run_program("case.prm", "--quiet", "--output", folder)
        self.assertEqual((result.stdout, result.stderr), ("", ""))
        self.assertEqual(list(self.statistics(folder)["time"]), [0, 0.1])
        self.assertFalse(self.output.exists())

        table = self.folder / folder / "solution-00001.csv"
        first_result = table.read_bytes()
        table.unlink()
        self.run_program(folder + "/parameters.prm")
        self.assertEqual(table.read_bytes(), first_result)

    def test_a_hash_in_a_path_is_kept(self):
        self.write("table #1.csv", "x,mass\n0,5\n")
        self.run_program("case.prm", "--output", "run #1",
                         "--set", "Initial density/File=table #1.csv")
        self.run_program("run #1/parameters.prm", "--output", "run #2")
        for folder in "run #1", "run #2":
            self.assertAlmostEqual(self.statistics(folder)["mass"][0], 7, delta=1e-12)

    def test_validate_writes_nothing(self):
        before = self.files()
        result = self.run_program("--validate", "case.prm", "--output", "a/b")
        self.assertIn("case.prm is valid", result.stdout)
        self.assertEqual(self.files(), before)

    def test_wrong_usage_is_bad_input(self):
        for arguments, *phrases in (
                ([], "no parameter file", "--help"),
                (["missing.prm"], "'missing.prm'", "No such file"),
                (["."], "is a folder"),
                (["case.prm", "--ouput", "a"], "'--ouput'", "mean --output"),
                (["case.prm", "--set"], "--set", "--help"),
                (["case.prm", "--set", "Mesh/Cells"], "Section/Name=value"),
                (["case.prm", "--set", "Time/End", "time=2"], "quotation marks"),
                (["case.prm", "--set", "Mesh/Cells=many"], "--set: Mesh/Cells"),
                (["case.prm", "--resume", "--overwrite"], "choose one")):
            with self.subTest(arguments=arguments):
                self.assert_refused(arguments, *phrases)

    def test_a_short_option_is_led_to_its_long_form(self):
        result = self.run_program("case.prm", "-o", "there", status=None)
        if result.returncode == 0:
            self.assertTrue((self.folder / "there").is_dir())
        else:
            self.assertIn("--output", result.stderr)

    def test_a_bad_output_option_is_not_blamed_on_set(self):
        message = self.assert_refused(["case.prm", "--output", "case.prm"],
                                      "cannot write")
        self.assertNotIn("--set", message)

    def test_a_fixed_step_that_cannot_be_taken_is_shortened_with_one_warning(self):
        # The Diracs speed up as they near each other and outrun the fixed step.
        self.write_case({"Mesh/Cells": 200, DIRACS: "-1 : 1; 1 : 1",
                         "Potential/Name": "function", KERNEL: "-ln(r + 0.1)",
                         "Time/Time step": 0.0012, "Time/End time": 5})
        result = self.run_program("case.prm")
        self.assertEqual(result.stderr.count("0.0012 cannot be taken"), 1)
        self.assertAlmostEqual(self.statistics()["mass"][-1], 2, delta=1e-12)

    def test_failure_during_the_run_is_status_1(self):
        self.write_case({"Mesh/Cells": 200, DIRACS: "-1 : 1; 1 : 1",
                         "Mobility/Function expression": "sqrt(0.5 - t)", "Time/End time": 1})
        result = self.run_program("case.prm", status=1)
        self.assertIn("coalesce: error: ", result.stderr)
        self.assertAlmostEqual(self.statistics()["mass"][0], 2, delta=1e-12)


class Header(InputTest):
    def header(self, changes):
        self.write_case(changes)
        text = self.run_program("case.prm").stdout
        return dict(re.findall(r"^  (\w+)  +(.*)$", text, re.MULTILINE))

    def test_the_default_problem_meets_the_hypotheses(self):
        header = self.header({"Initial density/Total mass": 1.25})
        self.assertEqual(header["Mass"], "1.25")
        self.assertRegex(header["Interaction"], r"^attractive \(W: exponential")
        self.assertRegex(header["Hypotheses"], "hold$")
        self.assertRegex(header["Mesh"], r"25 cells on \[-3.125, 3.125\]")

    def test_the_stated_sign_is_the_one_that_moves_the_mass(self):
        for kernel, slope, word, failures in (
                ("abs(x)/2", 1, "repulsive", ["tip of W points down"]),
                ("-abs(x)/2", -1, "repulsive", ["a is not increasing"]),
                ("abs(x)/2", -1, "attractive", ["tip of W", "not increasing"]),
                ("-x^2", 1, "attractive", ["not pointy", "not integrable"])):
            with self.subTest(kernel=kernel, slope=slope):
                header = self.header({"Potential/Name": "function", KERNEL: kernel,
                                      "Velocity law/Linear/Slope": slope})
                self.assertRegex(header["Interaction"], rf"^{word} \(")
                self.assert_mentions(header["Hypotheses"], "fail", *failures)
                start, end = self.statistics()["variance"]
                self.assertEqual(end < start, word == "attractive")

    def test_morse_forces_change_sign(self):
        self.assertIn("repulsive at short range, attractive at long range",
                      self.header({"Potential/Name": "morse"})["Interaction"])

    def test_every_failed_hypothesis_is_listed(self):
        header = self.header({
            "Mesh/Boundary": "walls", "Diffusion/Coefficient": 0.1,
            "External potential/Function expression": "-x^2",
            "Velocity law/Name": "function", LAW: "abs(u)"})
        self.assertIn("not monotone", header["Interaction"])
        self.assertIn("0.1 Laplace(rho)", header["Equation"])
        self.assert_mentions(header["Hypotheses"], "not increasing", "not C1",
                             "bounded", "diffusion", "external potential")


if __name__ == "__main__":
    unittest.main()
