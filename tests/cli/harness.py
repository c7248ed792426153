"""What the black-box tests share: running the program, reading its tables.

COALESCE names the program and MPIEXEC the launcher. The tests look only at
what a user sees: exit status, messages and files.
"""

import contextlib
import csv
import os
import resource
import shlex
import signal
import subprocess
import tempfile
import textwrap
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

REPOSITORY = Path(__file__).resolve().parents[2]

# Seconds. It only turns a hang into a failure, so it is far above any run.
TIME_OUT = 120

# Two bumps of mass 1.1209982 under chemotaxis; settings vary it.
TWO_BUMPS = """
    subsection Mesh
      set Cells = 101
    end
    subsection Velocity law
      set Name = arctan
    end
    subsection Initial density
      set Function expression = exp(-10*(x-0.7)^2) + exp(-10*(x+0.7)^2)
    end
    subsection Output
      set Snapshots = 4
    end
"""
TWO_BUMPS_MASS = 2 * np.sqrt(np.pi / 10)


def program_named_by(variable, default):
    """Tests change folder, so a relative path is made absolute."""
    name = os.environ.get(variable, default)
    return os.path.abspath(name) if os.sep in name else name


COALESCE = program_named_by("COALESCE", "coalesce")
MPIEXEC = shlex.split(os.environ.get("MPIEXEC", "mpirun"))


def child_environment(extra=None):
    """Lets Open MPI start as root, and with more ranks than cores."""
    return {
        **os.environ,
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        **(extra or {}),
    }


def command_line(arguments, ranks=1, settings=None):
    """One rank runs without the launcher, as users would run it."""
    launcher = [*MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, COALESCE, *map(str, arguments)]
    for key, value in (settings or {}).items():
        command += ["--set", f"{key}={value}"]
    return command


def file_size_limit(n_bytes):
    """A `preexec_fn` under which writing a larger file fails."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, n_bytes))


def read_table(path):
    """A CSV file as {column name: array}; text columns stay text."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    if any(len(row) != len(header) for row in rows):
        raise AssertionError(f"{path} has rows of unequal length")
    table = {}
    for index, name in enumerate(header):
        cells = [row[index] for row in rows]
        try:
            table[name] = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            table[name] = np.array(cells)
    return table


def snapshot_tables(folder, stem="solution"):
    return sorted(Path(folder).glob(stem + "-[0-9]*.csv"))


def last_snapshot(folder, stem="solution"):
    return read_table(snapshot_tables(folder, stem)[-1])


def file_bytes(folder, *patterns):
    """{name: content} of the files that match a pattern; by default, of all."""
    return {path.name: path.read_bytes() for pattern in patterns or ["*"]
            for path in Path(folder).glob(pattern) if path.is_file()}


def read_collection(path):
    """The (time, file) pairs of a .pvd file."""
    return [(float(entry.get("timestep")), path.parent / entry.get("file"))
            for entry in ElementTree.parse(path).iter("DataSet")]


def vtk_grid(path):
    """A .vtu or .pvtu file through VTK's own reader, with the sizes of its cells."""
    # Imported here, so that tests of tables alone do not need VTK.
    from vtkmodules import vtkIOXML
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu"
              else vtkIOXML.vtkXMLUnstructuredGridReader())
    errors = []
    reader.AddObserver("ErrorEvent", lambda *event: errors.append(event))
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    if errors or grid.GetNumberOfCells() == 0:
        raise AssertionError(f"VTK cannot read {path}")
    return grid


def read_vtk(path):
    """Such a file as {name: cell values}.

    "center" and "size" hold the middle and the length, area or volume of each cell.
    """
    from vtkmodules.util.numpy_support import vtk_to_numpy

    grid = vtk_grid(path)
    corners = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
    starts = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    points = vtk_to_numpy(grid.GetPoints().GetData()).astype(float)
    data = grid.GetCellData()
    cells = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)).copy()
             for k in range(data.GetNumberOfArrays())}
    measure = ["Length", "Area", "Volume"][grid.GetCell(0).GetCellDimension() - 1]
    return {**cells, "size": cells[measure],
            "center": np.add.reduceat(points[corners], starts[:-1]) / np.diff(starts)[:, None]}


def cumulative_mass(table):
    """M(x) of a 1D table, as (break points, evaluator).

    The evaluator takes intervals that hold no break point, and returns M
    just inside their left and their right ends.
    """
    x = table["x"]
    if "density" not in table:
        order = np.argsort(x)
        sums = np.append(0, np.cumsum(table["mass"][order]))
        return x, lambda left, right: (
            sums[np.searchsorted(x[order], left, side="right")],) * 2
    width = (x[-1] - x[0]) / (len(x) - 1)
    faces = np.append(x - width / 2, x[-1] + width / 2)
    sums = np.append(0, np.cumsum(table["density"]) * width)
    return faces, lambda left, right: (
        np.interp(left, faces, sums), np.interp(right, faces, sums))


def w1(first, second):
    """The exact integral of |M1 - M2|, not divided by the mass.

    Each table has the columns x and density (cell averages), or x and mass.
    """
    first_points, first_mass = cumulative_mass(first)
    second_points, second_mass = cumulative_mass(second)
    points = np.union1d(first_points, second_points)
    ends = points[:-1], points[1:]
    left, right = np.subtract(first_mass(*ends), second_mass(*ends))
    height = np.abs(left) + np.abs(right)
    crosses = left * right < 0
    height[crosses] = (left**2 + right**2)[crosses] / height[crosses]
    return float(np.sum(height / 2 * np.diff(points)))


def stop(process):
    """Asks first, because only a living launcher can end its ranks."""
    for number in signal.SIGTERM, signal.SIGKILL:
        if process.poll() is None:
            process.send_signal(number)
            process.send_signal(signal.SIGCONT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)


class ProgramTest(unittest.TestCase):
    """Each test has a folder of its own, `self.folder`, and runs in it."""

    def setUp(self):
        temporary = tempfile.TemporaryDirectory(prefix="coalesce-test-")
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name).resolve()
        self.output = self.folder / "output"
        # A killed process leaves Open MPI's scratch files behind.
        scratch = tempfile.TemporaryDirectory(prefix="coalesce-mpi-")
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)

    def write(self, name, content):
        """Text is dedented and stored as UTF-8; bytes are stored as given."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).encode()
        path.write_bytes(content)
        return path

    def write_prm(self, text, name="case.prm"):
        return self.write(name, text)

    def start_program(self, *arguments, ranks=1, settings=None, env=None,
                      **popen_options):
        """Returns the running process; `finish` waits for it."""
        options = dict(cwd=self.folder, stdin=subprocess.DEVNULL,
                       stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                       encoding="utf-8", errors="replace",
                       env=child_environment({"TMPDIR": str(self.scratch), **(env or {})}))
        process = subprocess.Popen(command_line(arguments, ranks, settings),
                                   **{**options, **popen_options})
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(stop, process)
        return process

    def finish(self, process, status=0, timeout=TIME_OUT):
        """Asserts the exit status, unless `status` is None."""
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            stop(process)
            self.fail(f"no end after {timeout} s: {shlex.join(process.args)}")
        if status is not None:
            self.assertEqual(process.returncode, status,
                             f"{shlex.join(process.args)}\n{stderr}")
        return subprocess.CompletedProcess(
            process.args, process.returncode, stdout, stderr)

    def run_program(self, *arguments, status=0, timeout=TIME_OUT, **options):
        """Runs to the end. `settings` maps "Mesh/Cells" to its --set value."""
        return self.finish(self.start_program(*arguments, **options),
                           status, timeout)

    def wait_until(self, condition, process):
        """Polls for a state that the running `process` must bring about."""
        deadline = time.monotonic() + TIME_OUT
        while not condition():
            if process.poll() is not None and not condition():
                self.fail("the run ended before the awaited state:\n"
                          f"{self.finish(process, None).stderr}")
            self.assertLess(time.monotonic(), deadline, "waited in vain")
            time.sleep(0.001)

    def assert_same_results(self, first, second):
        """Every table and picture, to the byte."""
        first, second = (file_bytes(self.folder / folder, "*.csv", "*.pvd", "*vtu")
                         for folder in (first, second))
        self.assertIn("statistics.csv", first)
        self.assertEqual(sorted(first), sorted(second))
        self.assertEqual([name for name in sorted(first) if first[name] != second[name]], [])

    def assert_output_opens(self, folder):
        """Every table is whole and finite, and every listed frame can be read."""
        for path in folder.glob("[!.]*.csv"):
            self.assertTrue(path.read_bytes().endswith(b"\n"), path)
            for column in read_table(path).values():
                self.assertTrue(np.isfinite(column).all(), path)
        tables = [read_table(path) for path in snapshot_tables(folder)]
        self.assertEqual(len({len(table["x"]) for table in tables}), 1)
        self.assertGreaterEqual(len(tables), len(read_table(folder / "statistics.csv")["time"]))
        for collection in folder.glob("[!.]*.pvd"):
            for _, frame in read_collection(collection):
                read_vtk(frame)

    def the_error(self, result):
        """The program's one error line; a launcher may add lines of its own."""
        lines = [line for line in result.stderr.splitlines() if "coalesce: error:" in line]
        self.assertEqual(len(lines), 1, result.stderr)
        return lines[0]
