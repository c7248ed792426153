"""Mesh files as Gmsh and meshio write them, their faults, and balls of any size."""

import itertools
import struct
import subprocess
import unittest

import numpy as np
from numpy.testing import assert_allclose

from harness import ProgramTest, last_snapshot, read_table

RAMP = """
    subsection Mesh
      set Geometry = file
      set Boundary = walls
    end
    subsection Time
      set End time = 1e-3
    end
    subsection Potential
      set Name = none
    end
    subsection Initial density
      set Function expression = x
    end
    subsection Output
      set Snapshots = 1
      set Formats = csv
    end
"""

# The box [0, 2] x [0, 3] x [0, 1], its base or an edge of that.
SIDES = [2, 3, 1]
LINE = "Point(1) = {0, 0, 0, 9}; Extrude {2, 0, 0} {Point{1}; Layers{3};}"
SHAPES = {  # The dimension, the number of cells and the script.
    "lines": (1, 3, LINE),
    "triangles": (2, 12, LINE + "Extrude {0, 3, 0} {Line{1}; Layers{2};}"),
    "quadrilaterals": (2, 6, LINE + "Extrude {0, 3, 0} {Line{1}; Layers{2}; Recombine;}"),
}
SHAPES["tetrahedra"] = (3, 36, SHAPES["triangles"][2]
                        + "Extrude {0, 0, 1} {Surface{5}; Layers{1};}")
EXTRUDE_WHOLE = "Extrude {0, 0, 1} {Surface{5}; Layers{1}; Recombine;}"
SHAPES["hexahedra"] = (3, 6, SHAPES["quadrilaterals"][2] + EXTRUDE_WHOLE)
SHAPES["wedges"] = (3, 12, SHAPES["triangles"][2] + EXTRUDE_WHOLE)

SECOND_ORDER = ["-order", "2"]
SERENDIPITY = [*SECOND_ORDER, "-string", "Mesh.SecondOrderIncomplete = 1;"]

# The base as two triangles and a quadrilateral, of which two run clockwise; then an edge, and
# a point that no cell uses.
NODES = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 3, 0), (1, 3, 0), (2, 3, 0), (7, 7, 7)]
ELEMENTS = [(0, 1, 4), (0, 3, 4), (1, 4, 5, 2), (0, 1), (6,)]


def vtk_file(nodes, elements, version="5.1", binary=True):
    """The layout of meshio, for elements of at most two dimensions."""
    def array(title, values, code):
        data = (struct.pack(f">{len(values)}{code}", *values) if binary
                else " ".join(map(str, values)).encode())
        return f"{title}\n".encode() + data + b"\n"

    sizes = [len(element) for element in elements]
    if version == "5.1":
        cells = (f"CELLS {len(sizes) + 1} {sum(sizes)}\n".encode()
                 + array("OFFSETS vtktypeint64", [0, *itertools.accumulate(sizes)], "q")
                 + array("CONNECTIVITY vtktypeint64", sum(elements, ()), "q"))
    else:
        cells = array(f"CELLS {len(sizes)} {len(sizes) + sum(sizes)}",
                      sum(((len(element), *element) for element in elements), ()), "i")
    return (f"# vtk DataFile Version {version}\n\n{'BINARY' if binary else 'ASCII'}\n"
            "DATASET UNSTRUCTURED_GRID\n".encode()
            + array("FIELD FieldData 1\nTIME 1 1 double", [0.5], "d")
            + array(f"POINTS {len(nodes)} double", sum(nodes, ()), "d")
            + b"METADATA\nINFORMATION 0\n\n" + cells
            + array(f"CELL_TYPES {len(sizes)}", [(1, 3, 5, 9)[n - 1] for n in sizes], "i"))


def numbered(rows, separator, shift=0):
    return [f"{k + 1}{separator}" + separator.join(str(value + shift) for value in row)
            for k, row in enumerate(rows)]


def rectangles(*boxes):
    """A file with one quadrilateral for each (left, right, bottom, top), and no common node."""
    nodes = [(x, y, 0) for left, right, bottom, top in boxes
             for x, y in [(left, bottom), (right, bottom), (right, top), (left, top)]]
    return vtk_file(nodes, [tuple(range(k, k + 4)) for k in range(0, len(nodes), 4)])


class MeshFileTest(ProgramTest):
    def solve(self, name, dimension=2, settings=None, **options):
        return self.run_program(self.write_prm(RAMP), "--overwrite", **options, settings={
            "Dimension": dimension, "Mesh/File/Name": name, **(settings or {})})

    def gmsh(self, script, dimension, name, *options):
        self.write("domain.geo", script + "\n")
        subprocess.run(["gmsh", f"-{dimension}", "domain.geo", "-o", name, *options],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        return self.folder / name

    def assert_is_the_box(self, name, dimension, n_cells):
        """Without a warning, the cells also join up."""
        self.assertEqual(self.solve(name, dimension).stderr, "")
        table = last_snapshot(self.output)
        volume = np.prod(SIDES[:dimension])
        self.assertEqual(len(table["x"]), n_cells)
        assert_allclose(table["volume"].sum(), volume, rtol=1e-12)
        for axis, side in zip("xyz", SIDES[:dimension]):
            assert_allclose(table[axis] @ table["volume"], volume * side / 2, rtol=1e-12)

    def assert_refused(self, name, *words, dimension=2):
        message = self.the_error(self.solve(name, dimension, status=2))
        for word in words:
            self.assertIn(word, message)


class Formats(MeshFileTest):
    def test_files_of_gmsh(self):
        for shape, name, options in (
                ("triangles", "a.msh", ["-format", "msh1"]),
                ("hexahedra", "a.msh", ["-format", "msh22", "-bin", "-save_parametric",
                                        *SECOND_ORDER]),
                ("tetrahedra", "a.msh", ["-bin", "-save_parametric", *SECOND_ORDER]),
                ("tetrahedra", "a.vtk", SECOND_ORDER),
                ("hexahedra", "a.vtk", ["-bin"]),
                ("lines", "a.inp", SECOND_ORDER),
                ("hexahedra", "a.inp", SECOND_ORDER),
                ("lines", "a.unv", SECOND_ORDER),
                ("triangles", "a.unv", SECOND_ORDER),
                ("quadrilaterals", "a.unv", SERENDIPITY),
                ("tetrahedra", "a.unv", SECOND_ORDER),
                ("hexahedra", "a.unv", SERENDIPITY)):
            with self.subTest(shape=shape, name=name, options=options):
                dimension, n_cells, script = SHAPES[shape]
                self.gmsh(script, dimension, name, *options)
                self.assert_is_the_box(name, dimension, n_cells)

    def test_comments_and_the_line_ends_of_windows(self):
        path = self.gmsh(SHAPES["quadrilaterals"][2], 2, "a.msh", "-format", "msh22",
                         "-save_parametric")
        text = b"$Comments\n$Nodes follow\n$EndComments\n" + path.read_bytes()
        path.write_bytes(text.replace(b"\n", b"\r\n"))
        self.assert_is_the_box("a.msh", 2, 6)

    def test_layouts_of_meshio_with_cells_of_either_orientation(self):
        elements = numbered(ELEMENTS, ",", 1)
        abaqus = ["*HEADING", "A title", "*NODE", *numbered(NODES, ", "),
                  "*ELEMENT, TYPE=R3D3", *elements[:2], "*ELEMENT, TYPE=CAX4P", elements[2],
                  "*ELEMENT, TYPE=B31H", elements[3]]
        avs = ["# A title", "7 5 0 0 0", *numbered(NODES, " "),
               *(row.replace(",", f" 0 {kind} ", 1).replace(",", " ")
                 for row, kind in zip(elements, ["tri", "tri", "quad", "line", "pt"]))]
        for name, content in (
                ("binary.vtk", vtk_file(NODES, ELEMENTS)),
                ("text.vtk", vtk_file(NODES, ELEMENTS, "4.2", False).replace(b"\n", b"\r\n")),
                ("abaqus.inp", "\r\n".join(abaqus).encode()),
                ("avs.inp", "\n".join(avs))):
            with self.subTest(name):
                self.write(name, content)
                self.assert_is_the_box(name, 2, 3)


class Faults(MeshFileTest):
    def test_a_refusal_names_its_cause(self):
        square = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
        for content, cause in (
                (vtk_file(square, [(0, 1, 3, 2)]), "(0.5, 0.5) is tangled"),
                (vtk_file(square, [(0, 1, 2), (0, 1, 3)]), "overlaps a neighbour"),
                (vtk_file([(0.1, 0.3, 0), (0.2, 0.6, 0), (0.7, 2.1, 0)], [(0, 1, 2)]), "is flat"),
                (vtk_file(square, [(0, 1, 4)]), "no node 4"),
                (vtk_file(square, [(0, 1, 2)])[:-3], "cut short"),
                (b"$MeshFormat\n4 0 8\n$EndMeshFormat\n", "format 4 is not supported"),
                (b'(1 "meshio")\n(2 2)\n', "ANSYS")):
            with self.subTest(cause):
                self.write("a.msh", content)
                self.assert_refused("a.msh", "a.msh:", cause)
        self.gmsh(SHAPES["wedges"][2], 3, "a.inp")
        self.assert_refused("a.inp", "a.inp:", "wedges", dimension=3)

    def test_parts_that_share_no_nodes(self):
        for boxes, scale, warning in (
                ([(0, 1, 0, 1), (1, 2, 0.8, 3)], 1e-9, r"touch near \(x, y\) = \(1e-09, "),
                ([(0, 9, 1, 2), (1, 2, 0, 9)], 1e9, "overlap near .*BooleanFragments"),
                ([(0, 1, 0, 1), (1.001, 2, 0, 1), (2, 3, 1, 2)], 1e-9, "^$")):
            with self.subTest(warning):
                self.write("a.vtk", rectangles(*(scale * np.array(boxes))))
                self.assertRegex(self.solve("a.vtk").stderr, warning)

    def test_a_seam_in_3d_is_reported_once(self):
        self.gmsh('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};'
                  "Box(2) = {1, 0.3, 0.2, 1, 1, 1}; MeshSize{:} = 1;", 3, "a.msh")
        self.assertEqual(self.solve("a.msh", 3, ranks=2).stderr.count("without sharing nodes"), 1)


class RoundGeometries(MeshFileTest):
    def test_the_mesh_does_not_depend_on_the_unit(self):
        for geometry, dimension, refinements in ("ball", 2, 5), ("shell", 3, 3):
            masses = []
            for radius in 1e-9, 1e9:
                self.solve("", dimension, {
                    "Mesh/Geometry": geometry, "Mesh/Refinements": refinements,
                    "Mesh/Ball/Radius": radius, "Mesh/Ball/Center": 3 * radius,
                    "Mesh/Shell/Inner radius": radius / 2, "Mesh/Shell/Outer radius": radius,
                    "Initial density/Function expression": 1})
                masses.append(read_table(self.output / "statistics.csv")["mass"][0]
                              / radius**dimension)
            assert_allclose(masses[0], masses[1], rtol=1e-9)
            assert_allclose(masses[0], np.pi if geometry == "ball" else 7 * np.pi / 6, rtol=0.03)


if __name__ == "__main__":
    unittest.main()
