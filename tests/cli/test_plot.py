"""coalesce-plot on small synthetic output folders: what it reads, draws and refuses."""

import base64
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.image import imread
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray

TOOLS = Path(__file__).resolve().parents[2] / "source" / "tools"
COMMAND = os.environ.get("COALESCE_PLOT", str(TOOLS / "coalesce-plot"))
sys.dont_write_bytecode = True
sys.path.insert(0, str(TOOLS))

from coalesce_plot.cli import figures  # noqa: E402
from coalesce_plot.run import Run  # noqa: E402
from coalesce_plot.trajectories import polyline, trace  # noqa: E402

Array = NDArray[Any]
KINETIC = "set Model = kinetic # or not\nsubsection Kinetic\n  set Relaxation time  = 1e-3\nend\n"


def write_run(folder: Path, times: Sequence[float], densities: Sequence[Array], prm: str = "",
              extent: float = 2.0) -> Path:
    """A run on [-extent, extent] along each axis, with its columns in an unusual order."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "parameters.prm").write_text(prm)
    (folder / "statistics.csv").write_text(
        "step,time,mass\n" + "".join(f"{step},{time},1\n" for step, time in enumerate(times)))
    for index, density in enumerate(densities):
        centers = [extent * ((2 * np.arange(n) + 1) / n - 1) for n in density.shape[::-1]]
        columns = [density, *np.meshgrid(*centers)]
        np.savetxt(folder / f"solution-{index:05}.csv",
                   np.column_stack([column.ravel() for column in columns]), delimiter=",",
                   header="density,x,y" if density.ndim == 2 else "density,x", comments="")
    return folder


def quads(x: Array, y: Array) -> Array:
    return np.array([[(x[i + di], y[j + dj], 0) for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1))]
                     for j in range(len(y) - 1) for i in range(len(x) - 1)])


def write_vtu(path: Path, cells: Array, name: str, values: Array) -> None:
    """As deal.II does: each cell owns its points, and header and data are encoded apart."""
    def array(data: Array, kind: str, attributes: str) -> str:
        raw = data.astype(kind.lower()).tobytes()
        packed = zlib.compress(raw)
        header = struct.pack("<4I", 1, len(raw), len(raw), len(packed))
        text = (base64.b64encode(header) + base64.b64encode(packed)).decode()
        return f'<DataArray type="{kind}" {attributes} format="binary">\n{text}\n</DataArray>'

    count, corners, _ = cells.shape
    path.write_text("\n".join([
        '<?xml version="1.0" ?>',
        '<VTKFile type="UnstructuredGrid" version="0.1" compressor="vtkZLibDataCompressor" '
        'byte_order="LittleEndian"><UnstructuredGrid>',
        f'<Piece NumberOfPoints="{count * corners}" NumberOfCells="{count}"><Points>',
        array(cells, "Float32", 'NumberOfComponents="3"'), "</Points><Cells>",
        array(np.arange(count * corners), "Int32", 'Name="connectivity"'),
        array(corners * np.arange(1, count + 1), "Int32", 'Name="offsets"'),
        array(np.full(count, 9 if corners == 4 else 3), "UInt8", 'Name="types"'),
        "</Cells><PointData>", array(np.repeat(values, corners), "Float32", f'Name="{name}"'),
        "</PointData></Piece></UnstructuredGrid></VTKFile>"]))


def write_collection(path: Path, entries: Sequence[tuple[float, str]]) -> None:
    datasets = "".join(f'<DataSet timestep="{time}" file="{file}"/>' for time, file in entries)
    path.write_text(f'<VTKFile type="Collection"><Collection>{datasets}</Collection></VTKFile>')


def spike(cells: int, index: int, height: float) -> Array:
    density = np.ones(cells)
    density[index] = height
    return density


def drawn(*folders: Path) -> dict[str, Any]:
    return dict(figures(folders, 100))


def mesh_of(axes: Any) -> tuple[Array, Array, Array]:
    """The x edges, y edges and values of the coloured cells in a panel."""
    points = axes.collections[0].get_coordinates()
    return points[0, :, 0], points[:, 0, 1], axes.collections[0].get_array().reshape(
        len(points) - 1, -1)


class InFolder(unittest.TestCase):
    def setUp(self) -> None:
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.root = Path(directory.name)
        self.folder = self.root / "run"

    def plot(self, *arguments: str, command: Sequence[str] = (COMMAND,),
             path: Optional[str] = None) -> "subprocess.CompletedProcess[str]":
        environment = {**os.environ, "PATH": path or os.environ["PATH"]}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        return subprocess.run([*command, *arguments], cwd=self.root, env=environment,
                              capture_output=True, text=True, timeout=120)

    def write_study(self, rows: str, name: str = "study") -> Path:
        folder = self.root / name
        folder.mkdir(exist_ok=True)
        (folder / "study.csv").write_text("value,w1,w2,order,seconds\n" + rows)
        (folder / "parameters.prm").write_text("subsection Study\nset Parameter = Mesh/Cells\nend")
        return folder


class OneDimension(InFolder):
    def test_uneven_times_get_their_own_bands(self) -> None:
        densities = [spike(4, index, 3) for index in range(3)]
        axes = drawn(write_run(self.folder, [0, 0.2, 1], densities))["spacetime.png"].axes[0]
        x, t, values = mesh_of(axes)
        assert_allclose(x, [-2, -1, 0, 1, 2])
        assert_allclose(t, [0, 0.1, 0.6, 1])
        assert_array_equal(values, densities)
        self.assertNotIsInstance(axes.collections[0].norm, LogNorm)

    def test_a_peak_of_one_cell_among_many_keeps_its_place_height_and_mass(self) -> None:
        pictures = drawn(write_run(self.folder, [0], [spike(100_000, 75_001, 1e5 + 1)]))
        x, _, values = mesh_of(pictures["spacetime.png"].axes[0])
        self.assertLess(len(x), 500)
        self.assertEqual(values.max(), 1e5 + 1)
        self.assertAlmostEqual(x[values.argmax()], 1, delta=0.02)
        profile = pictures["profiles.png"].axes[0]
        self.assertEqual(profile.get_yscale(), "log")
        self.assertEqual(profile.lines[0].get_ydata().max(), 1e5 + 1)
        x, mass = pictures["cumulative.png"].axes[0].lines[0].get_data()
        assert_allclose(np.interp([-2, 0.99, 1.01, 2], x, mass), [0, 2.99, 7.01, 8], atol=1e-9)

    def test_curves_are_spread_in_time_and_reach_both_ends(self) -> None:
        times = [0, 0.01, 0.02, 0.03, 1, 2, 3, 4, 5]
        axes = drawn(write_run(self.folder, times, [np.ones(2)] * 9))["profiles.png"].axes[0]
        self.assertEqual([line.get_label() for line in axes.lines], [f"t = {t}" for t in range(6)])

    def test_an_unfinished_run_keeps_its_complete_snapshots(self) -> None:
        write_run(self.folder, [0, 1, 2, 3], [np.ones(8)] * 3)
        with (self.folder / "statistics.csv").open("a") as file:
            file.write("4,")
        assert_array_equal(Run(self.folder).density.times, [0, 1, 2])
        last = self.folder / "solution-00002.csv"
        text = last.read_text()
        for length in (len(text) // 2, text.index("\n", 100) + 1, 0):
            last.write_text(text[:length])
            assert_array_equal(Run(self.folder).density.times, [0, 1])

    def test_vtu_serves_when_there_is_no_csv(self) -> None:
        write_run(self.folder, [0.5], [])
        lines = np.array([[(left, 0, 0), (left + 1, 0, 0)] for left in (1, -1, 0)])
        write_vtu(self.folder / "a.vtu", lines, "density", np.array([3, 1, 2]))
        write_collection(self.folder / "solution.pvd", [(0.5, "a.vtu")])
        x, _, values = mesh_of(drawn(self.folder)["spacetime.png"].axes[0])
        assert_array_equal(x, [-1, 0, 1, 2])
        assert_array_equal(values, [[1, 2, 3]])

    def test_the_distribution_is_assembled_from_the_pieces_of_all_ranks(self) -> None:
        write_run(self.folder, [0], [np.ones(4)], KINETIC)
        x, v = np.linspace(-2, 2, 5), np.array([-1, -0.5, 0.5, 1])
        f = np.arange(1.0, 13).reshape(3, 4)
        right = quads(x[2:], v)
        right[0, :, 0] += 1e-7
        write_vtu(self.folder / "0.vtu", right, "f", f[:, 2:].ravel())
        write_vtu(self.folder / "1.vtu", quads(x[:3], v), "f", f[:, :2].ravel())
        write_vtu(self.folder / "2.vtu", np.empty((0, 4, 3)), "f", np.empty(0))
        (self.folder / "all.pvtu").write_text(
            '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>'
            + "".join(f'<Piece Source="{rank}.vtu"/>' for rank in range(3))
            + "</PUnstructuredGrid></VTKFile>")
        write_collection(self.folder / "distribution.pvd", [(0, "all.pvtu"), (1, "later.pvtu")])
        pictures = drawn(self.folder)
        for found, expected in zip(mesh_of(pictures["distribution.png"].axes[0]), (x, v, f)):
            assert_allclose(found, expected, atol=1e-6)
        self.assertEqual(pictures["spacetime.png"].axes[0].get_title(),
                         "run\nkinetic, ε = 1e-3, 4 cells")


class Trajectories(InFolder):
    def test_parents_are_drawn_up_to_their_merger(self) -> None:
        write_run(self.folder, [0, 1, 2], [np.ones(4)] * 3)
        (self.folder / "aggregates.csv").write_text(
            "time,id,position,mass\n0,0,-1,1\n0,1,0,1\n0,2,1,1\n1,3,-0.5,2\n1,2,0.75,1\n2,4,0,3\n")
        paths, mergers = drawn(self.folder)["spacetime.png"].axes[0].lines[::2]
        gap = (np.nan, np.nan)
        assert_array_equal(paths.get_xydata(), [
            (-1, 0), (-0.5, 1), gap, (0, 0), (-0.5, 1), gap, (1, 0), (0.75, 1), (0, 2), gap,
            (-0.5, 1), (0, 2), gap, (0, 2), gap])
        assert_array_equal(mergers.get_xydata(), [(-0.5, 1), (0, 2)])

    def test_a_header_alone_draws_nothing(self) -> None:
        write_run(self.folder, [0], [np.ones(4)])
        (self.folder / "aggregates.csv").write_text("time,id,position,mass\n")
        self.assertEqual(len(drawn(self.folder)["spacetime.png"].axes[0].lines), 0)

    def test_aggregates_that_dissolve_are_not_joined_to_a_newcomer(self) -> None:
        one_parent = np.array([(0, 0, -1, 1), (1, 1, 1, 1.0)])
        too_light = np.array([(0, 0, -1, 1), (0, 1, 0, 1), (1, 2, 1, 0.1)])
        for rows in (one_parent, too_light):
            tracks, mergers = trace(rows.T, np.inf)
            self.assertEqual(([len(track) for track in tracks], mergers), ([1] * len(rows), []))

    def test_a_parent_may_drop_out_shortly_before_its_merger(self) -> None:
        for last_seen, end, expected in ((8, 10, 1), (7, 10, 0), (7, 200, 1), (0, 200, 0)):
            rows = [(time, 0, -1, 1) for time in range(last_seen + 1)]
            rows += [(time, 1, 1, 1) for time in range(10)]
            rows += [(time, 2, 0, 2) for time in range(10, end + 1)]
            self.assertEqual(len(trace(np.array(rows).T, np.inf)[1]), expected, (last_seen, end))

    def test_mergers_at_nearly_the_same_time_keep_their_own_parents(self) -> None:
        rows = [(0, 0, 0, 1), (0, 1, 1, 1), (0, 2, 8, 1), (0, 3, 9, 1),
                (1, 4, 0.5, 2), (2, 4, 0.5, 2), (2, 5, 8.5, 2)]
        tracks, _ = trace(np.array(rows).T, np.inf)
        self.assertEqual([track[-1].position for track in tracks[:4]], [0.5, 0.5, 8.5, 8.5])

    def test_a_merger_across_a_periodic_boundary_draws_no_line_across_the_mesh(self) -> None:
        rows = [(0, 0, -1.9, 1), (0, 1, 1.7, 1), (1, 2, 1.9, 2), (1, 3, 0, 2)]
        tracks, mergers = trace(np.array(rows).T, 4)
        self.assertEqual([merger.position for merger in mergers], [1.9])
        assert_array_equal(polyline(tracks[0], 4)[:, 0], [-1.9, np.nan, 1.9])


class ResolvedPeaks(InFolder):
    def test_a_path_is_dashed_until_the_peak_is_a_dirac_mass(self) -> None:
        write_run(self.folder, [0, 1, 2], [np.ones(4)] * 3)
        (self.folder / "aggregates.csv").write_text(
            "time,id,position,mass,resolved,species\n0,0,-1,1,1,a\n1,0,0,1,0,a\n2,0,1,1,0,a\n")
        solid, dashed = drawn(self.folder)["spacetime.png"].axes[0].lines
        assert_array_equal(solid.get_xydata()[:-1], [(0, 1), (1, 2)])
        assert_array_equal(dashed.get_xydata()[:-1], [(-1, 0), (0, 1)])
        self.assertEqual((solid.is_dashed(), dashed.is_dashed()), (False, True))
        self.assertLess(dashed.get_linewidth(), solid.get_linewidth())

    def test_the_plane_marks_the_aggregates_of_each_time(self) -> None:
        write_run(self.folder, [0, 0.333333333333], [np.ones((2, 2))] * 2)
        (self.folder / "aggregates.csv").write_text(
            f"time,id,position,mass,position_y,resolved\n{1/3},0,-1,3,0.5,0\n{1/3},1,1,3,2,1\n")
        early, late = drawn(self.folder)["density.png"].axes[:2]
        self.assertEqual(len(early.collections), 1)
        self.assertEqual([marks.get_offsets().tolist() for marks in late.collections[1:]],
                         [[[-1, 0.5]], [[1, 2]]])
        self.assertEqual(late.get_ylim(), (-2, 2))


class SpaceTimeFile(InFolder):
    def picture(self, snapshots: Sequence[float], edges: Sequence[float]) -> tuple[Array, ...]:
        write_run(self.folder, snapshots, [np.ones(2)] * len(snapshots))
        write_vtu(self.folder / "spacetime.vtu", quads(np.array([-2, 0, 2]), np.array(edges)),
                  "density", np.arange(2.0 * len(edges) - 2))
        return mesh_of(drawn(self.folder)["spacetime.png"].axes[0])

    def test_it_is_drawn_if_it_has_more_rows(self) -> None:
        _, t, values = self.picture([0, 0.7], [0, 0.1, 0.45, 0.7])
        assert_allclose(t, [0, 0.1, 0.45, 0.7], rtol=1e-6)
        assert_array_equal(values, [[0, 1], [2, 3], [4, 5]])

    def test_the_snapshots_are_drawn_if_it_has_no_more_rows_or_ends_early(self) -> None:
        for edges in ([0, 0.5, 1], [0, 0.1, 0.2, 0.5]):
            assert_array_equal(self.picture([0, 1], edges)[2], np.ones((2, 2)))

    def test_a_damaged_one_is_named_with_the_remedy(self) -> None:
        (write_run(self.folder, [0], [np.ones(2)]) / "spacetime.vtu").write_text("<VTK")
        self.assertRegex(self.plot("run").stderr, "spacetime.vtu.*remove it")


class ParticleTables(InFolder):
    def test_areas_go_with_masses_and_the_view_follows_particles_off_the_mesh(self) -> None:
        write_run(self.folder, [0, 1], [np.ones((2, 2))] * 2)
        (self.folder / "particles-00000.csv").write_text("x,y,mass\n0,1,1\n1,0,3\n")
        (self.folder / "particles-00001.csv").write_text("x,y,mass\n5,1,4\n")
        early, late = drawn(self.folder)["particles.png"].axes
        assert_array_equal(early.collections[0].get_offsets(), [(1, 0), (0, 1)])
        assert_allclose(early.collections[0].get_sizes() / late.collections[0].get_sizes(),
                        [0.75, 0.25])
        self.assertEqual(early.get_xlim(), (-2, 5))

    def test_errors_that_are_not_numbers_disturb_nothing(self) -> None:
        write_run(self.folder, [0, 1], [np.ones(2)] * 2)
        (self.folder / "statistics.csv").write_text("time,error_l1,error_w1\n0,nan,0\n1,1,-nan\n")
        self.assertEqual(len(drawn(self.folder)["profiles.png"].axes[0].lines), 2)


class Sweeps(InFolder):
    def write_sweep(self, first: str, second: str) -> Path:
        folder = self.write_study("", "sweep")
        (folder / "study.csv").write_text(
            "value,seconds,step,time,mass,center_x,variance,energy,min_density,max_density,cells,"
            f"mass_a,error_l1\n{first},1,5,1,1,1e-17,2,nan,1e-30,1,8,0.5,nan\n"
            f"{second},2,9,1,1.000000000001,-3e-16,1,nan,0,900,8,0.7,1\n")
        return folder

    def test_only_what_varies_gets_a_panel(self) -> None:
        panels = drawn(self.write_sweep("3", "1"))["study.png"].axes
        self.assertEqual([(axes.get_ylabel(), axes.get_yscale()) for axes in panels],
                         [("variance", "linear"), ("max_density", "log"), ("mass_a", "linear")])
        assert_array_equal(panels[1].lines[0].get_xydata(), [(1, 900), (3, 1)])
        self.assertEqual((panels[0].get_xscale(), panels[0].get_xlabel()), ("linear", "Mesh/Cells"))

    def test_values_may_be_words(self) -> None:
        axes = drawn(self.write_sweep("upwind", '"8, 8"'))["study.png"].axes[0]
        self.assertEqual([tick.get_text() for tick in axes.get_xticklabels()], ["upwind", "8, 8"])

    def test_failed_values_are_marked(self) -> None:
        folder = self.write_study("")
        for table in ("value,seconds,mass,status\n1,1,5,ok\n2,nan,nan,failed\n4,1,6,ok\n",
                      "value,w1,w2,order,seconds,status\n1,3,4,,1,ok\n2,nan,nan,,nan,failed\n",
                      "value,w1,w2,order,seconds,status\n1,nan,nan,,1,ok\n2,nan,nan,,nan,failed\n"):
            (folder / "study.csv").write_text(table)
            axes = drawn(folder)["study.png"].axes[0]
            self.assertEqual([text.get_position()[0] for text in axes.texts
                              if text.get_text() == "failed"], [2])
        self.assertEqual(self.plot("study").stderr, "")

    def test_sweeps_are_compared_only_with_sweeps(self) -> None:
        sweep = self.write_sweep("1", "2")
        self.assertEqual(len(drawn(sweep, sweep)["comparison.png"].axes[0].lines), 2)
        self.write_study("1,0.4,0.5,,1\n")
        self.assertIn("sweep is a sweep", self.plot("study", "sweep").stderr)


class SeveralPanels(InFolder):
    def test_a_plane_keeps_its_orientation_and_one_scale(self) -> None:
        density = np.arange(1.0, 9).reshape(2, 4)
        pictures = drawn(write_run(self.folder, [0, 1], [density, 2 * density]))
        self.assertEqual(list(pictures), ["density.png"])
        early, late = pictures["density.png"].axes[:2]
        for found, expected in zip(mesh_of(late), ([-2, -1, 0, 1, 2], [-2, 0, 2], 2 * density)):
            assert_allclose(found, np.array(expected))
        self.assertEqual(early.collections[0].get_clim(), (0, 16))

    def test_compared_runs_share_their_scale(self) -> None:
        for shape in ((4,), (4, 2)):
            low = write_run(self.root / f"low{len(shape)}", [0], [np.ones(shape)])
            high = write_run(self.root / f"high{len(shape)}", [0], [np.full(shape, 5)])
            panels = drawn(low, high)["comparison.png"].axes[:2]
            self.assertEqual([mesh_of(axes)[2].max() for axes in panels], [1, 5])
            self.assertEqual([axes.collections[0].get_clim() for axes in panels], [(0, 5)] * 2)


class Studies(InFolder):
    def test_errors_go_on_log_axes_without_the_reference(self) -> None:
        study = self.write_study("100,0.4,0.5,,1\n200,0.1,0.3,2,4\n400,0,,,16\n")
        by_value, by_cost = drawn(study)["study.png"].axes
        for axes in (by_value, by_cost):
            self.assertEqual((axes.get_xscale(), axes.get_yscale()), ("log", "log"))
        self.assertEqual(by_value.get_xlabel(), "Mesh/Cells")
        assert_array_equal(by_value.lines[0].get_xydata(), [(100, .4), (200, .1), (np.nan, np.nan)])
        assert_array_equal(by_cost.lines[1].get_xydata(), [(1, .5), (4, .3), (16, np.nan)])
        self.assertEqual([text.get_text() for text in by_value.texts], ["order 2.00"])

    def test_the_value_zero_stays_in_view(self) -> None:
        axes = drawn(self.write_study("0.1,0.4,0.5,,1\n0,0.1,0.3,,4\n"))["study.png"].axes[0]
        assert_array_equal(axes.lines[0].get_xdata(), [0, 0.1])
        self.assertLess(axes.get_xlim()[0], 0)

    def test_words_become_categories(self) -> None:
        axes = drawn(self.write_study('upwind,0.4,0.5,,1\n"8, 8",0.1,0.3,,4\n'))["study.png"].axes
        self.assertEqual([tick.get_text() for tick in axes[0].get_xticklabels()],
                         ["upwind", "8, 8"])

    def test_several_studies_share_axes(self) -> None:
        studies = [self.write_study("1,0.4,0.5,,1\n", name) for name in "ab"]
        self.assertEqual([line.get_label() for line in drawn(*studies)["comparison.png"].axes[0]
                          .lines], ["W1, a", "W2, a", "W1, b", "W2, b"])


class Command(InFolder):
    def test_the_files_are_listed_and_a_thin_peak_shows_in_the_pixels(self) -> None:
        write_run(self.root / "a$^$b", [0, 1], [spike(5000, 1234, 1e4)] * 2)
        result = self.plot("a$^$b", "--dpi", "60")
        self.assertEqual((result.returncode, result.stdout.split()), (0, [
            f"a$^$b/{name}.png" for name in ("spacetime", "profiles", "cumulative")]))
        image = imread(self.root / "a$^$b" / "spacetime.png")
        self.assertEqual(image.shape[1], 450)
        top_of_the_colour_map = (0.987, 0.991, 0.750)
        row = image[len(image) // 2, :200, :3]
        self.assertTrue(np.isclose(row, top_of_the_colour_map, atol=0.02).all(axis=1).any())

    def test_a_comparison_goes_to_the_current_or_the_chosen_folder(self) -> None:
        write_run(self.folder, [0], [np.ones(4)])
        for options, file in (("", "comparison.png"), ("--output a/b", "a/b/comparison.png")):
            self.assertEqual(self.plot("run", "run", *options.split()).stdout, file + "\n")
            self.assertGreater(imread(self.root / file).std(), 0.1)

    def test_output_takes_a_folder(self) -> None:
        write_run(self.folder, [0], [spike(4, 1, 3)])
        for arguments in ["figure.pdf"], ["film.GIF", "--movie"]:
            result = self.plot("run", "--output", *arguments)
            self.assertEqual(result.returncode, 2)
            self.assertIn("--output takes a folder", result.stderr)
            self.assertFalse((self.root / arguments[0]).exists())
        (self.root / "figure.pdf").mkdir()
        self.assertEqual(self.plot("run", "--output", "figure.pdf", "--dpi", "30").returncode, 0)
        self.assertTrue((self.root / "figure.pdf/profiles.png").is_file())

    def test_bad_input_gets_a_short_message_and_status_2(self) -> None:
        damage = {
            "word": ("solution-00001.csv", "x,density\n0,many\n"),
            "nan": ("solution-00000.csv", "x,density\n0,nan\n"),
            "column": ("solution-00000.csv", "x,rho\n0,1\n"),
            "backwards": ("statistics.csv", "time\n1\n0\n"),
            "xml": ("distribution.pvd", "<VTKFile"),
        }
        for name, (file, text) in damage.items():
            (write_run(self.root / name, [0, 1, 2], [np.ones(4)] * 3) / file).write_text(text)
        write_run(self.folder, [0], [np.ones(4)])
        write_run(self.root / "plane", [0], [np.ones((2, 2))])
        write_run(self.root / "bare", [0], [])
        self.write_study("")
        cases = {name: f"{name}/{file}" for name, (file, _) in damage.items()} | {
            "absent": "not a folder", ".": "no results", "bare": "Output/Formats",
            "study": "no positive w1", "run study": "is a study", "run plane": "1D and 2D",
            "run --dpi 0": "--dpi", "run --output run/parameters.prm": "parameters.prm"}
        for arguments, message in cases.items():
            with self.subTest(arguments):
                result = self.plot(*arguments.split())
                self.assertEqual(result.returncode, 2)
                self.assertIn(message, result.stderr)
                self.assertLessEqual(len(result.stderr.splitlines()), 2)

    def test_a_linked_install_finds_its_package_and_stays_clean(self) -> None:
        prefix = self.root / "prefix"
        shutil.copytree(TOOLS / "coalesce_plot", prefix / "share/coalesce/python/coalesce_plot",
                        ignore=shutil.ignore_patterns("__pycache__"))
        (prefix / "bin").mkdir()
        (self.root / "link").symlink_to(shutil.copy(COMMAND, prefix / "bin"))
        self.assertIn("spacetime.png", self.plot("--help", command=["./link"]).stdout)
        self.assertEqual(list(prefix.rglob("__pycache__")), [])

    def test_an_interpreter_without_matplotlib_hands_over_to_one_that_has_it(self) -> None:
        wrapper = self.root / "python3"
        wrapper.write_text(f'#!/bin/sh\necho handed over\nexec "{sys.executable}" "$@"\n')
        wrapper.chmod(0o755)
        result = self.plot("--help", command=[sys.executable, "-I", "-S", COMMAND],
                           path=str(self.root))
        self.assertEqual(result.returncode, 0)
        self.assertTrue(result.stdout.startswith("handed over\nusage: coalesce-plot"))


if __name__ == "__main__":
    unittest.main()
