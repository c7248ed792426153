"""coalesce-plot --movie on small synthetic output folders."""

import io
import os
import pty
import subprocess
import unittest
from contextlib import redirect_stderr
from itertools import product
from unittest import mock

import numpy as np
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

from test_plot import (COMMAND, KINETIC, InFolder, quads, spike, write_collection, write_run,
                       write_vtu)

# Importing test_plot has put the package on the path.
from coalesce_plot import movie, movie_panels
from coalesce_plot.gif import GifWriter
from coalesce_plot.movie_scene import Scene, panels_of
from coalesce_plot.run import Run

DPI = 40


def read_gif(file):
    with Image.open(file) as image:
        frames = [(np.array(frame.convert("RGB")), frame.info["duration"])
                  for frame in ImageSequence.Iterator(image)]
    return [pixels for pixels, _ in frames], [duration for _, duration in frames]


def scene_of(folder):
    run = Run(folder)
    panels = panels_of(run, DPI)
    for time, panel in product(run.times, panels):
        panel.survey(time)
    return Scene(run, panels, DPI)


def labels_of(scene):
    return [axes.get_ylabel() for axes in scene.figure.axes]


class Movies(InFolder):
    def film(self):
        with redirect_stderr(io.StringIO()):
            movie.write_movie(Run(self.folder), self.root / "movie.gif", DPI)
        return read_gif(self.root / "movie.gif")


class Gif(unittest.TestCase):
    def test_frames_read_back_with_the_nearest_colours_and_their_durations(self):
        random = np.random.default_rng(1)
        palette = (random.integers(0, 25, (255, 3)) * 10).astype(np.uint8)
        first = palette[random.integers(0, 255, (30, 50))]
        second = first.copy()
        second[5:9, 20:40:3] = palette[254]
        written = [first, second, second, first]
        file = io.BytesIO()
        writer = GifWriter(file, palette)
        for index, frame in enumerate(written):
            writer.add(np.pad(frame + index, ((0, 0), (0, 0), (0, 1))), 2 + index)
        writer.finish()
        frames, durations = read_gif(file)
        assert_array_equal(frames, written)
        self.assertEqual(durations, [20, 30, 40, 50])


class Timing(Movies):
    def test_frames_last_as_long_as_their_intervals(self):
        write_run(self.folder, [0, 1, 4, 4.0001], [np.ones(4)] * 4)
        self.assertEqual(self.film()[1], [370, 1120, 20, 1500])

    def test_even_times_get_equal_durations(self):
        for count in (2, 33, 161, 600):
            self.assertEqual(len(set(movie.durations(np.linspace(0, 0.7, count))[:-1])), 1)

    def test_close_times_get_different_labels(self):
        self.assertEqual(movie.time_labels(np.array([1, 1.00001])), ["t = 1", "t = 1.00001"])

    def test_a_long_run_is_thinned_and_keeps_its_end(self):
        write_run(self.folder, range(5), [spike(8, index, 2) for index in range(5)])
        every = self.film()[0]
        with mock.patch.object(movie, "MOST_FRAMES", 3):
            assert_array_equal(self.film()[0], every[::2])


class Frames(Movies):
    def test_a_density_has_one_colour_in_all_frames_and_leaves_no_trace(self):
        calm = np.ones((4, 4))
        peaked = calm.copy()
        peaked[0, 0] = 1e4
        write_run(self.folder, [0, 1, 2], [calm, peaked, calm])
        frames = self.film()[0]
        height, width, _ = frames[0].shape
        assert_array_equal(frames[0][height // 2, width // 2], frames[1][height // 2, width // 2])
        clock = slice(height // 7)
        self.assertTrue((frames[0][clock] != frames[2][clock]).any())
        self.assertTrue((frames[0][clock.stop:] != frames[1][clock.stop:]).any())
        assert_array_equal(frames[0][clock.stop:], frames[2][clock.stop:])
        with mock.patch.object(movie_panels, "MOST_BYTES_KEPT", 0):
            assert_array_equal(self.film()[0], frames)

    def test_blow_up_in_any_frame_makes_the_axis_logarithmic_and_adds_the_mass(self):
        for peak, scale, labels in ((3, "linear", ["density ρ"]),
                                    (1e3, "log", ["density ρ", "mass to the left of x"])):
            scene = scene_of(write_run(self.folder, [0, 1, 2],
                                       [np.ones(8), spike(8, 2, peak), np.ones(8)]))
            scene.frame(2, "")
            self.assertEqual((scene.figure.axes[0].get_yscale(), labels_of(scene)), (scale, labels))
            self.assertGreater(scene.figure.axes[0].get_ylim()[1], peak)

    def test_an_unfinished_kinetic_run_ends_with_its_last_distribution(self):
        write_run(self.folder, [0, 1, 2, 3], [np.ones(2)] * 3, KINETIC)
        edges = np.array([-2, 0, 2])
        write_vtu(self.folder / "f.vtu", quads(edges, edges), "f", np.arange(4.0))
        write_collection(self.folder / "distribution.pvd", [(0, "f.vtu"), (1, "f.vtu"), (2, "no")])
        self.assertEqual(len(self.film()[0]), 2)
        self.assertIn("distribution f", labels_of(scene_of(self.folder)))

    def test_a_population_of_particles_in_space(self):
        write_run(self.folder, [], [], "subsection Species\nset Names = a, b\nend\n"
                                       "subsection Signals\nset Names = S\nend\n")
        (self.folder / "statistics.csv").write_text("time,center_z\n0,0\n1,0\n")
        for index in range(2):
            (self.folder / f"solution-{index:05}.csv").write_text("x,y,z,density,a,b,S\n" + "".join(
                f"{x},{y},{z},{index},{index},0,-1\n" for z, y, x in product((0, 1), repeat=3)))
            (self.folder / f"particles-{index:05}.csv").write_text(
                "x,y,z,mass,species\n" + "0,1,9,1,b\n" * index)
        self.assertEqual(labels_of(scene_of(self.folder))[5:],
                         ["density ρ", "∫ a dz", "∫ b dz", "∫ S dz"])
        empty, full = (np.abs(frame - np.array([255, 159, 74])).max(axis=2) < 4
                       for frame in self.film()[0])
        self.assertGreater(full.sum(), empty.sum() + 30)

    def test_aggregates_are_marked_only_at_their_time(self):
        write_run(self.folder, [0, 1], [np.ones((2, 2))] * 2)
        plain = self.film()[0]
        (self.folder / "aggregates.csv").write_text("time,id,position,mass,position_y\n1,0,0,1,0\n")
        self.assertEqual([(a != b).any() for a, b in zip(plain, self.film()[0])], [False, True])


class Command(InFolder):
    def write(self, name, count=3):
        return write_run(self.root / name, range(count), [np.ones(4)] * count)

    def movie(self, *arguments):
        return self.plot(*arguments, "--movie", "--dpi", str(DPI))

    def test_a_log_gets_a_few_lines_of_progress(self):
        self.write("run", 12)
        result = self.movie("run")
        self.assertEqual((result.returncode, result.stdout), (0, "run/movie.gif\n"))
        self.assertEqual([line.split()[-1] for line in result.stderr.splitlines()],
                         ["25%", "50%", "75%", "100%"])

    def test_a_terminal_gets_one_line_of_progress(self):
        self.write("run")
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        subprocess.run([COMMAND, "run", "--movie"], cwd=self.root, stdout=subprocess.DEVNULL,
                       stderr=theirs, check=True, timeout=120)
        text = b""
        while not text.endswith(b"\n"):
            text += os.read(ours, 4096)
        self.assertEqual((text.count(b"\n"), text.count(b"%")), (1, 7))

    def test_a_lone_snapshot_gives_a_still_and_advice(self):
        self.write("run", 1)
        self.assertIn("Output/Snapshots", self.movie("run").stderr)
        self.assertEqual(len(read_gif(self.folder / "movie.gif")[0]), 1)

    def test_each_run_of_a_study_gets_a_movie_even_before_the_study_ends(self):
        self.write("study/run-00-a")
        self.write("study/run-01-b")
        self.assertEqual(self.movie("study").stdout.split(),
                         ["study/run-00-a/movie.gif", "study/run-01-b/movie.gif"])

    def test_movies_of_runs_with_one_name_stay_apart_in_the_chosen_folder(self):
        self.write("a/run")
        self.write("b/run")
        self.assertEqual(self.movie("a/run", "b/run", "--output", "to").stdout.split(),
                         ["to/a/run/movie.gif", "to/b/run/movie.gif"])
        self.assertEqual(self.movie("a/run", "--output", "to").stdout, "to/movie.gif\n")

    def test_a_failure_spares_the_earlier_movie_and_the_other_runs(self):
        self.write("good")
        (self.write("run") / "movie.gif").write_text("earlier")
        (self.folder / "solution-00001.csv").write_text("x,density\n0,many\n")
        before = sorted(self.folder.iterdir())
        result = self.movie("run", "good")
        self.assertEqual((result.returncode, result.stdout), (2, "good/movie.gif\n"))
        self.assertIn("run/solution-00001.csv", result.stderr)
        self.assertEqual((self.folder / "movie.gif").read_text(), "earlier")
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def test_folders_without_runs_are_refused(self):
        self.write_study("")
        for folder, message in (("study", "run it again"), ("absent", "not a folder")):
            result = self.movie(folder)
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)


if __name__ == "__main__":
    unittest.main()
