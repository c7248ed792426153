"""The source keeps to the layers that doc/architecture.md describes."""

import re
import unittest
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SOURCE = REPOSITORY / "source"
UNIFORM = SOURCE / "discretization/uniform"

# The layer of each public header that is not in a folder of that name.
PUBLIC_LAYERS = {"version.h": "base", "observer.h": "model", "operators.h": "operators",
                 "postprocessor.h": "postprocess", "simulation.h": "simulator",
                 "evolution.h": "simulator", "program.h": "program"}
SOLVERS = "discretization", "operators", "system", "integrators", "particles"


def layers():
    """From the manual's table, so that the two cannot part."""
    text = (REPOSITORY / "doc/architecture.md").read_text(encoding="utf-8")
    table = text[text.index("| In `source/` |"):].split("\n\n")[0]
    return re.findall(r"^\| `(\w+)/`", table, flags=re.M)


def code_in(*folders):
    return [path for folder in folders for path in sorted(folder.rglob("*"))
            if path.suffix in (".cc", ".h")]


def includes(path):
    """Ours, by their names below include/ or source/."""
    found = re.findall(r'^# *include (?:<(coalesce/[^>]+)>|"([^"]+)")', path.read_text(), re.M)
    return [public or private for public, private in found]


def layer_of(name):
    parts = name.removeprefix("coalesce/").split("/")
    return parts[0] if len(parts) > 1 else PUBLIC_LAYERS[parts[0]]


def lines_with(pattern, files):
    return [f"{path.relative_to(REPOSITORY)}: {line.strip()}" for path in files
            for line in path.read_text().splitlines() if re.search(pattern, line)]


class Architecture(unittest.TestCase):
    def setUp(self):
        self.layers = layers()
        self.files = code_in(*(SOURCE / layer for layer in self.layers))
        self.public = code_in(REPOSITORY / "include")
        self.assertGreater(len(self.files), 100)

    def test_every_source_is_in_a_layer(self):
        self.assertEqual(set(code_in(SOURCE)) - set(self.files), {SOURCE / "main.cc"})

    def test_includes_point_upwards(self):
        names = {**{path: path.relative_to(SOURCE) for path in self.files},
                 **{path: path.relative_to(REPOSITORY / "include") for path in self.public}}
        downwards = [f"{name} includes {included}" for path, name in names.items()
                     for included in includes(path) if not included.startswith("hwy/")
                     and self.layers.index(layer_of(included))
                     > self.layers.index(layer_of(name.as_posix()))]
        self.assertEqual(downwards, [])

    def test_public_headers_need_no_private_one(self):
        self.assertEqual(lines_with(r'^# *include "', self.public), [])

    def test_the_kernels_know_no_deal_ii(self):
        self.assertEqual(lines_with(r"<deal\.II/|dealii", code_in(SOURCE / "kernels")), [])

    def test_the_layout_of_a_uniform_box_stays_in_its_folder(self):
        outside = [path for path in self.files + self.public
                   if UNIFORM not in path.parents and SOURCE / "kernels" not in path.parents]
        self.assertEqual(lines_with(r'"discretization/uniform/', outside),
                         ['source/discretization/discretization.cc: '
                          '#include "discretization/uniform/uniform_box.h"'])
        outside = [path for path in outside if path.parent.name not in ("geometry", "summation")]
        layout = r"^(?!\s*//|.*GridTools::).*(\bPartition\b|(\b|_)layers?(\b|_))"
        self.assertTrue(lines_with(layout, code_in(UNIFORM)))
        self.assertEqual(lines_with(layout, outside), [])

    def test_stencils_stay_in_their_folder(self):
        outside = [path for path in self.files + self.public if path.parent.name != "general"]
        self.assertEqual(lines_with(r'"discretization/general/', outside),
                         ['source/discretization/discretization.cc: '
                          '#include "discretization/general/general_mesh.h"'])

    def test_no_solver_reads_an_output_setting(self):
        setting = r"(\.|->)(output|checkpoint|postprocess)\b|Settings::(Output|Checkpoint|Postp)"
        self.assertTrue(lines_with(setting, code_in(SOURCE / "simulator")))
        self.assertEqual(lines_with(setting, code_in(*(SOURCE / name for name in SOLVERS))), [])

    def test_only_input_the_simulator_and_the_program_know_the_settings(self):
        name = r"^(?!\s*//).*(?<!::)\bSettings\b"
        self.assertTrue(lines_with(name, code_in(SOURCE / "input")))
        self.assertEqual(lines_with(name, [path for path in self.files if path.parent.name
                                           not in ("input", "simulator", "program")]), [])

    def test_no_integrator_names_a_term(self):
        term = r'^(?!\s*//)[^"]*(diffusi|reaction|mobility|pressure|interaction|response)'
        self.assertTrue(lines_with(term, code_in(SOURCE / "system")))
        self.assertEqual(lines_with(term, code_in(SOURCE / "integrators")), [])


if __name__ == "__main__":
    unittest.main()
