"""Checkpoints: a run that was stopped, killed or starved of disk goes on to the same bytes."""

import os
import random
import re
import shutil
import signal
import struct
import subprocess
import time
import unittest
import zlib
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from harness import (COALESCE, TWO_BUMPS, ProgramTest, file_bytes, file_size_limit,
                     last_snapshot, read_collection, read_table, snapshot_tables, w1)

KEPT = Path(__file__).resolve().parent / "checkpoints"
MODELS = ("macroscopic", "kinetic", "particles")
# Mass keeps moving under this law, so that a wrong restart cannot hide in a steady state.
RESTLESS = {"Velocity law/Name": "function", "Mesh/Boundary": "walls", "Particles/Count": 300,
            "Velocity law/Function/Function expression": "-0.05*u - 0.002*u^2"}
PLANE = {"Dimension": 2, "Mesh/Cells": "12, 13", "Mesh/Boundary": "walls",
         "Velocity law/Name": "linear", "Velocity law/Linear/Slope": 0.1,
         "Initial density/Function expression": "exp(-(x-0.5)^2 - 2*y^2)"}
ENDLESS = 99999


def until(n_snapshots):
    """Whatever the end, snapshots fall on the same times, and so do the steps."""
    return {"Time/End time": n_snapshots / 2, "Output/Snapshots": n_snapshots}


def read_checkpoint(path):
    """The version and the records, from the description of the format alone."""
    data = path.read_bytes()
    body, (checksum,) = data[:-4], struct.unpack("<I", data[-4:])
    if body[:8] != b"COALESCE" or zlib.crc32(body) != checksum:
        raise AssertionError(f"{path} is not a whole checkpoint")
    records, offset = {}, 12
    while offset < len(body):
        name_length, = struct.unpack_from("<I", body, offset)
        name, size = struct.unpack_from(f"<{name_length}sQ", body, offset + 4)
        offset += 12 + name_length
        records[name.decode()], = struct.unpack_from(f"{size}s", body, offset)
        offset += size
    return struct.unpack_from("<I", body, 8)[0], records


def write_checkpoint(path, version, records):
    body = b"COALESCE" + struct.pack("<I", version)
    for name, data in records.items():
        body += struct.pack(f"<I{len(name)}sQ", len(name), name.encode(), len(data)) + data
    path.write_bytes(body + struct.pack("<I", zlib.crc32(body)))


class RestartTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.prm = self.write_prm(TWO_BUMPS)
        self.newest = self.output / "checkpoint.bin"
        self.previous = self.output / "checkpoint-previous.bin"

    def solve(self, settings, *arguments, **options):
        return self.run_program(self.prm, *arguments, settings=settings, **options)

    def n_frames(self):
        return len(snapshot_tables(self.output))

    def start_endless(self, settings, n_frames, ranks=1):
        """No machine is fast enough to finish this run before the test acts."""
        process = self.start_program(self.prm, "--resume", ranks=ranks,
                                     settings={**settings, **until(ENDLESS)})
        self.wait_until(lambda: self.n_frames() >= n_frames, process)
        return process

    def assert_resumes_to_the_same_bytes(self, settings, ranks=1):
        result = self.solve(settings, "--resume", ranks=ranks)
        self.solve(settings, "--output", "straight", ranks=ranks)
        self.assert_same_results("output", "straight")
        self.assertEqual(file_bytes(self.output, ".*").keys(), {".coalesce"})
        return result

    def assert_same_to_round_off(self, first_frame=0):
        for name in "statistics.csv", "aggregates.csv":
            expected = read_table(self.folder / "straight" / name)
            for column, values in read_table(self.output / name).items():
                assert_allclose(values, expected[column], rtol=1e-10, atol=1e-10, err_msg=column)
        for stem in "solution", "particles":
            for path in snapshot_tables(self.folder / "straight", stem)[first_frame:]:
                self.assertLess(w1(read_table(path), read_table(self.output / path.name)), 1e-10)


class Signals(RestartTest):
    def stop_and_resume(self, settings, number, ranks=1):
        shutil.rmtree(self.output, ignore_errors=True)
        process = self.start_endless(settings, 3, ranks)
        process.send_signal(number)
        # A launcher that is told to end chooses its own exit status.
        is_forwarded = ranks == 1 or number == signal.SIGUSR1
        stopped = self.finish(process, 128 + number if is_forwarded else None)
        self.assertNotEqual(stopped.returncode, 0)
        self.assertIn("starting from the beginning", stopped.stderr)
        if is_forwarded:
            self.assertEqual(stopped.stderr.count("continue with --resume"), 1)
        time_reached, = np.frombuffer(read_checkpoint(self.newest)[1]["time"], "<f8")
        self.assertGreaterEqual(time_reached, (self.n_frames() - 1) / 2)
        resumed = self.assert_resumes_to_the_same_bytes(
            {**settings, **until(self.n_frames() + 2)}, ranks)
        self.assertIn("Resuming from the checkpoint", resumed.stdout)

    def test_every_model_and_signal(self):
        for model in MODELS:
            for number in signal.SIGTERM, signal.SIGINT, signal.SIGUSR1:
                with self.subTest(model=model, signal=number.name):
                    self.stop_and_resume({**RESTLESS, "Model": model, "Mesh/Cells": 2000}, number)

    def test_a_plane_with_iterative_solvers(self):
        self.stop_and_resume({**PLANE, "Potential/Name": "elliptic", "Diffusion/Coefficient": 0.01,
                              "Diffusion/Exponent": 2}, signal.SIGTERM)

    def test_under_the_launcher(self):
        for model, number in (("macroscopic", signal.SIGUSR1), ("kinetic", signal.SIGTERM),
                              ("macroscopic", signal.SIGINT)):
            with self.subTest(model=model, signal=number.name):
                self.stop_and_resume({**RESTLESS, "Model": model, "Mesh/Cells": 2000}, number, 2)

    def test_kills_at_random_moments(self):
        # With a checkpoint at every step, most kills land inside a write.
        moments = random.Random(20)
        for model in MODELS:
            with self.subTest(model):
                shutil.rmtree(self.output, ignore_errors=True)
                settings = {**RESTLESS, "Model": model}
                for _ in range(4):
                    process = self.start_endless({**settings, "Checkpoint/Interval": 1e-9},
                                                 self.n_frames() + 3)
                    time.sleep(moments.uniform(0, 0.02))
                    process.kill()
                    self.assertNotIn("damaged", self.finish(process, -signal.SIGKILL).stderr)
                    self.assert_output_opens(self.output)
                resumed = self.assert_resumes_to_the_same_bytes(
                    {**settings, **until(self.n_frames() + 1)})
                self.assertIn("Resuming from the checkpoint", resumed.stdout)


class Changes(RestartTest):
    def test_a_later_end_time_through_mergers(self):
        for model in MODELS:
            with self.subTest(model):
                settings = {"Model": model, "Mesh/Cells": 600, "Particles/Count": 500,
                            "Kinetic/Relaxation time": 1e-3}
                self.solve({**settings, **until(2)})
                resumed = self.assert_resumes_to_the_same_bytes({**settings, **until(8)})
                self.assertIn("Resuming from the checkpoint at t = 1\n", resumed.stdout)
                self.assertRegex(resumed.stdout, r"First aggregate formed.* t = 0\.")
                self.assertIn("Mergers: 1;", resumed.stdout)

    def test_resuming_a_finished_run_changes_no_result(self):
        self.solve({})
        self.assert_resumes_to_the_same_bytes({})

    def test_times_that_differ_by_rounding_are_one_snapshot(self):
        self.solve({"Time/End time": 2 / 3, "Output/Snapshots": 2})
        self.solve({"Time/End time": 4 / 3, "Output/Snapshots": 4}, "--resume")
        self.solve({"Time/End time": 1.333333333333333, "Output/Snapshots": 4}, "--resume")
        assert_allclose(read_table(self.output / "statistics.csv")["time"],
                        [k / 3 for k in range(5)], rtol=1e-14)

    def test_other_rank_counts(self):
        for model in "macroscopic", "kinetic":
            with self.subTest(model):
                shutil.rmtree(self.output, ignore_errors=True)
                settings = {"Model": model, "Mesh/Cells": 401,
                            "Initial density/Dirac masses": "-1.2 : 0.3"}
                for n_snapshots, ranks in (1, 2), (3, 3), (5, 1):
                    self.solve({**settings, **until(n_snapshots)}, "--resume", ranks=ranks)
                self.solve({**settings, **until(5)}, "--output", "straight")
                self.assert_same_to_round_off()
                self.assert_output_opens(self.output)
                self.assertEqual(
                    [(time, path.suffix) for time, path in
                     read_collection(self.output / "solution.pvd")],
                    [(k / 2, ".pvtu" if k <= 3 else ".vtu") for k in range(6)])

    def test_another_problem_is_refused_by_name(self):
        self.solve({})
        before = file_bytes(self.output)
        for name, value in {"Model": "kinetic", "Mesh/Cells": 102, "Mesh/Upper corner": 3,
                            "Mesh/Boundary": "periodic", "Potential/Name": "morse",
                            "Potential/Exponential/Length": 1.0000001,
                            "Velocity law/Arctan/Steepness": 5, "Diffusion/Coefficient": 0.1,
                            "External potential/Function expression": "x",
                            "Time/End time": 0.5}.items():
            with self.subTest(name):
                self.assertIn(name, self.the_error(self.solve({name: value}, "--resume", status=2)))
                self.assertEqual(file_bytes(self.output), before)

    def test_a_parameter_that_a_checkpoint_lacks_counts_as_its_default(self):
        self.solve(until(1))
        version, records = read_checkpoint(self.newest)
        records["parameters"], count = re.subn(rb"Mesh/Boundary = .*\n", b"", records["parameters"])
        self.assertEqual(count, 1)
        write_checkpoint(self.newest, version, records)
        refusal = self.solve({**until(2), "Mesh/Boundary": "periodic"}, "--resume", status=2)
        self.assertIn("Mesh/Boundary", self.the_error(refusal))
        self.assertIn("Resuming", self.solve(until(2), "--resume").stdout)

    def test_an_initial_table_is_known_by_its_content(self):
        self.write("start.csv", "x,mass\n0,1\n")
        self.solve({"Initial density/File": "start.csv"})
        self.run_program(self.output / "parameters.prm", "--resume", settings=until(4))
        self.write("start.csv", "x,mass\n0,2\n")
        result = self.solve({"Initial density/File": "start.csv", **until(6)}, "--resume", status=2)
        self.assertIn("Initial density/File", self.the_error(result))


class Damage(RestartTest):
    def make_two_checkpoints(self):
        self.solve(until(1))
        self.solve(until(2), "--resume")

    def test_a_damaged_checkpoint_falls_back_to_the_previous(self):
        self.make_two_checkpoints()
        whole = self.newest.read_bytes()
        middle = len(whole) // 2
        flipped = whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1:]
        intact = self.output.rename(self.folder / "intact")
        self.solve(until(3), "--output", "straight")
        for damage, content in {"one bit": flipped, "cut short": whole[:middle], "empty": b"",
                                "missing": None}.items():
            with self.subTest(damage):
                shutil.rmtree(self.output, ignore_errors=True)
                shutil.copytree(intact, self.output)
                self.newest.unlink()
                if content is not None:
                    self.newest.write_bytes(content)
                result = self.solve(until(3), "--resume")
                self.assertRegex(result.stderr, r"warning: .*checkpoint\.bin.*previous")
                self.assertIn("checkpoint at t = 0.5\n", result.stdout)
                self.assert_same_results("output", "straight")
                self.assertEqual(self.previous.read_bytes(),
                                 (intact / self.previous.name).read_bytes())

    def test_two_damaged_checkpoints_are_refused_and_nothing_is_lost(self):
        self.make_two_checkpoints()
        for path in self.newest, self.previous:
            path.write_bytes(path.read_bytes()[:-1])
        before = file_bytes(self.output)
        self.assertIn("damaged", self.the_error(self.solve(until(3), "--resume", status=2)))
        self.assertEqual(file_bytes(self.output), before)

    def test_a_frame_that_a_crash_has_cut_is_computed_again(self):
        for name, length in ("solution-00003.vtu", 0), ("solution-00004.csv", 4096):
            with self.subTest(name):
                self.solve(until(2), "--overwrite")
                self.solve(until(4), "--resume")
                os.truncate(self.output / name, length)
                self.assertIn(name, self.assert_resumes_to_the_same_bytes(until(6)).stderr)

    def test_an_emptied_frame_before_both_checkpoints_is_refused(self):
        self.solve(until(2))
        self.solve(until(4), "--resume")
        os.truncate(self.output / "solution-00001.csv", 0)
        before = file_bytes(self.output)
        self.assertRegex(self.the_error(self.solve(until(6), "--resume", status=2)),
                         "solution-00001.csv' is empty or cut short; delete it")
        self.assertEqual(file_bytes(self.output), before)
        (self.output / "solution-00001.csv").unlink()
        self.assertIn("'solution-00001' are missing", self.solve(until(6), "--resume").stderr)

    def test_a_record_that_is_missing_stops_all_ranks(self):
        self.solve({})
        body = self.newest.read_bytes()[:-4].replace(b"\7\0\0\0density", b"\7\0\0\0DENSITY")
        self.newest.write_bytes(body + struct.pack("<I", zlib.crc32(body)))
        self.assertIn("'density'", self.the_error(self.solve({}, "--resume", ranks=2, status=1)))

    @unittest.skipUnless(shutil.which("strace"), "there is no strace")
    def test_frames_and_names_are_on_the_disk_before_their_checkpoint(self):
        log = self.folder / "calls"
        if subprocess.run(["strace", "-o", log, "true"]).returncode != 0:
            self.skipTest("tracing is not allowed here")
        subprocess.run(["strace", "-y", "-e", "trace=fsync,/^rename", "-o", log,
                        COALESCE, self.prm], cwd=self.folder, check=True, capture_output=True)
        before, after = re.split(r'rename.*tmp-checkpoint.bin", .*\n', log.read_text())
        synced = re.findall(r"fsync\(\d+<(.*)>", before[before.rindex("rename(\"output/.co"):])
        frames = [str(path) for path in self.output.glob("solution-*")]
        self.assertEqual(len(frames), 10)
        self.assertLessEqual({*frames, str(self.output)}, set(synced))
        self.assertTrue(after.split("\n")[0].count(f"<{self.output}>"), after)

    def test_a_later_format_is_refused(self):
        self.solve({})
        body = b"COALESCE" + struct.pack("<I", 1000) + self.newest.read_bytes()[12:-4]
        self.newest.write_bytes(body + struct.pack("<I", zlib.crc32(body)))
        self.assertIn("version 1000", self.the_error(self.solve({}, "--resume", status=2)))


class FailedWrites(RestartTest):
    def assert_fails_and_resumes(self, settings, limit, file):
        self.solve({**settings, **until(2)})
        settings = {**settings, **until(100)}
        result = self.solve(settings, "--resume", status=1, preexec_fn=file_size_limit(limit))
        self.assertRegex(self.the_error(result), f"cannot write .*{file}")
        self.assert_output_opens(self.output)
        resumed = self.assert_resumes_to_the_same_bytes(settings)
        self.assertIn("Resuming from the checkpoint", resumed.stdout)

    def test_a_frame(self):
        self.assert_fails_and_resumes({}, 5000, "solution-00003")

    def test_a_checkpoint(self):
        self.assert_fails_and_resumes({}, 40000, "checkpoint")

    def test_a_row_of_statistics(self):
        self.assert_fails_and_resumes({"Mesh/Cells": 20, "Output/Formats": "csv"}, 5000,
                                      "statistics")

    def mount_small_disk(self):
        """A private mount, which goes away with its process however the test ends."""
        if not shutil.which("unshare"):
            self.skipTest("there is no unshare")
        script = 'mount -t tmpfs -o size=2m tmpfs "$0" && echo mounted && read -r _'
        (self.folder / "disk").mkdir()
        holder = subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "sh", "-c", script, self.folder / "disk"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.addCleanup(holder.communicate)
        if holder.stdout.readline() != b"mounted\n":
            self.skipTest("mounting is not allowed here")
        return Path(f"/proc/{holder.pid}/root{self.folder}/disk")

    def test_a_full_disk(self):
        disk = self.mount_small_disk()
        self.output.symlink_to(disk / "run")
        settings = {**until(20), "Checkpoint/Interval": 1e-9}
        for free_bytes in 0, 30000, 150000:
            with self.subTest(free_bytes=free_bytes):
                shutil.rmtree(disk / "run", ignore_errors=True)
                (disk / "run").mkdir()
                self.solve(until(2))
                (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - free_bytes))
                result = self.solve(settings, "--resume", status=1)
                self.assertIn("No space left", self.the_error(result))
                self.assert_output_opens(self.output)
                (disk / "ballast").unlink()
                resumed = self.assert_resumes_to_the_same_bytes(until(20))
                self.assertIn("Resuming from the checkpoint", resumed.stdout)


def with_column_of_resolved(table, file):
    """Kept tables without it list only Dirac masses, and those in the plane have no rows."""
    rows = [line.split(b",") for line in table.splitlines()]
    if b"resolved" in rows[0]:
        return table
    added = [b"position_y", b"resolved"] if file.stem == "adaptive" else [b"resolved"]
    return b"".join(b",".join([*row[:4], *([b"0"] if k else added), *row[4:]]) + b"\n"
                    for k, row in enumerate(rows))


class Format(RestartTest):
    def test_python_reads_a_checkpoint(self):
        self.solve({})
        version, records = read_checkpoint(self.newest)
        self.assertEqual(version, 2)
        self.assertIn(b"Mesh/Cells = 101\n", records["parameters"])
        assert_array_equal(np.frombuffer(records["time"], "<f8"), [1])
        assert_array_equal(np.frombuffer(records["density"], "<f8"),
                           last_snapshot(self.output)["density"])
        self.assertEqual(records["statistics.csv"], (self.output / "statistics.csv").read_bytes())

    def test_kept_checkpoints_of_each_version_still_resume(self):
        files = sorted(KEPT.glob("version-*/*.bin"))
        self.assertEqual(len(files), 17)
        for file in files:
            with self.subTest(file):
                version, kept = read_checkpoint(file)
                self.assertEqual(file.parent.name, f"version-{version}")
                if version == 1:
                    cells = re.search(rb"Mesh/Cells = (\d+)", kept["parameters"])[1]
                    header, rows = kept["statistics.csv"].split(b"\n", 1)
                    kept["statistics.csv"] = (header + b",cells\n"
                                              + rows.replace(b"\n", b"," + cells + b"\n"))

                kept["aggregates.csv"] = with_column_of_resolved(kept["aggregates.csv"], file)
                # The spacing of the picture's rows has taken the place of these.
                for name in "space-time snapshots", "space-time stride":
                    kept.pop(name, None)
                # Implicit steps had a second copy of these, and find them anew in each step.
                for name in "growth of the field", "least field", "wave factor", "mobility rises":
                    kept.pop("long steps: rho: " + name, None)

                shutil.rmtree(self.output, ignore_errors=True)
                self.write(self.newest, file.read_bytes())
                self.prm = file.with_suffix(".prm")
                # With nothing left to do, the run saves the state that it has loaded.
                self.solve({}, "--resume")
                saved = read_checkpoint(self.newest)[1]
                self.assertEqual([name for name in kept if kept[name] != saved[name]
                                  and name not in ("parameters", "wall time")], [])

                # The first half was computed by the schemes of that time.
                longer = {"Time/End time": 1, "Output/Snapshots": 4}
                self.assertIn("checkpoint at t = 0.5\n", self.solve(longer, "--resume").stdout)
                # The resumed run has kept its splitting, whatever the default is now.
                if splitting := re.search(rb"Kinetic/Splitting = (\w+)", kept["parameters"]):
                    longer["Kinetic/Splitting"] = splitting[1].decode()
                self.solve(longer, "--output", "straight")
                resumed, straight = (last_snapshot(self.folder / name)
                                     for name in ("output", "straight"))
                # A later version may take other steps. These two have a larger error in time.
                slack = {"kinetic-plane": 10, "kinetic-population": 5}.get(file.stem, 1)
                if "y" in resumed:
                    moments = [table["density"] * table.get("volume", 1)
                               @ np.hypot(table["x"], table["y"]) for table in (resumed, straight)]
                    self.assertAlmostEqual(moments[0] / moments[1], 1, delta=slack * 1e-3)
                else:
                    self.assertLess(w1(resumed, straight),
                                    slack * (resumed["x"][1] - resumed["x"][0]) / 100)
                for name in resumed.keys() & {"a", "b", "S", "flux", "flux_x", "flux_y"}:
                    self.assertLess(abs(resumed[name] - straight[name]).sum(),
                                    0.15 * abs(straight[name]).sum(), name)

                if file.stem in ("high-order", "implicit", "implicit-signal"):
                    # Such steps were being taken at the stop, and they go on after it.
                    assert_array_equal(np.frombuffer(kept["long steps: was long"], "<f8"), [1])
                    before, after = (np.frombuffer(records["long steps: time"], "<f8")[0]
                                     for records in (kept, read_checkpoint(self.newest)[1]))
                    self.assertGreater(after - before, 0.4)
                if file.stem == "error-estimate":
                    tables = [read_table(self.folder / name / "statistics.csv")
                              for name in ("output", "straight")]
                    for name in "error_w1", "error_l1":
                        assert_allclose(*(table[name][1:] for table in tables), rtol=0.3,
                                        equal_nan=False, err_msg=name)


if __name__ == "__main__":
    unittest.main()
