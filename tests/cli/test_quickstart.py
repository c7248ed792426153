"""quickstart on a mock system, whose PATH holds no real package manager or build tool."""

import os
import pty
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

QUICKSTART = Path(__file__).resolve().parents[2] / "quickstart"
REAL_TOOLS = "awk bash cat dirname env mktemp readlink rm script sed tail tee tr".split()
DEAL_II = "share/cmake/deal.II/deal.IIConfig.cmake"

# What each Debian package puts under the prefix. The mock python3 looks in modules/.
RUN = {
    "g++": "bin/c++", "make": "bin/make", "cmake": "bin/cmake", "libdeal.ii-dev": DEAL_II,
    "libfftw3-dev": "include/fftw3.h", "libfftw3-mpi-dev": "include/fftw3-mpi.h",
    "libhwy-dev": "include/hwy/highway.h", "libmuparser-dev": "include/muParser.h",
    "libboost-program-options-dev": "lib/x86_64-linux-gnu/libboost_program_options.so",
    "python3-numpy": "modules/numpy", "python3-matplotlib": "modules/matplotlib"}
TEST = RUN | {
    "libgtest-dev": "include/gtest/gtest.h", "libbenchmark-dev": "include/benchmark/benchmark.h",
    "python3-scipy": "modules/scipy", "python3-vtk9": "modules/vtkmodules", "gmsh": "bin/gmsh",
    "openmpi-bin": "bin/mpirun", "doxygen": "bin/doxygen", "git": "bin/git",
    "dpkg-dev": "bin/dpkg-shlibdeps", "file": "bin/file", "strace": "bin/strace"}
LINT = TEST | {tool: f"bin/{tool}" for tool in
               ("clang-format", "clang-tidy", "shellcheck", "flake8", "mypy")}
PYTHON = 'shift 2; for module; do [ -e "${0%/*}/../modules/$module" ] || exit 1; done'


class Quickstart(unittest.TestCase):
    def setUp(self) -> None:
        directory = tempfile.TemporaryDirectory(prefix="quick start ")
        self.addCleanup(directory.cleanup)
        self.root = Path(directory.name).resolve()
        self.usr, self.project, self.caller = (self.root / name for name in ("usr", "src", "cwd"))
        self.default_case = self.project / "prm/paper/chemotaxis-two-bumps.prm"
        for file in [self.default_case, self.caller / "my case.prm",
                     *(self.usr / file for file in LINT.values()), self.usr / "bin/apt-get",
                     self.usr / "bin/ctest", self.project / "build/bin/coalesce-plot"]:
            self.mock(file)
        self.solver = self.project / "build/bin/coalesce"
        self.mock(self.solver, '[ -t 1 ] && echo terminal; echo "Results: my output"')
        self.mock(self.usr / "bin/python3", PYTHON)
        self.mock(self.usr / "bin/sudo", 'exec "$@"')
        self.mock(self.usr / "bin/id", "echo 0")
        self.mock(self.usr / "bin/nproc", "echo 1")
        for tool in REAL_TOOLS:
            if found := shutil.which(tool):
                (self.usr / "bin" / tool).symlink_to(found)
        shutil.copy(QUICKSTART, self.project)
        self.environment = {"PATH": str(self.usr / "bin"), "CALLS": str(self.root / "calls"),
                            "COALESCE_SYSTEM_PREFIXES": str(self.usr)}

    def mock(self, path: Path, body: str = "") -> None:
        """An executable that records its name, working directory and arguments."""
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text('#!/bin/sh\n(IFS="|"; printf "%s\\n" "${0##*/}|$PWD|$*" >>"$CALLS")\n'
                        + body + "\n")
        path.chmod(0o755)

    def remove(self, *files: str) -> None:
        for file in files:
            (self.usr / file).unlink(missing_ok=True)

    def start(self, *arguments: str, status: int = 0, **streams: Any) -> str:
        (self.root / "calls").write_text("")
        streams = streams or dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT)
        result = subprocess.run([str(self.project / "quickstart"), *arguments], cwd=self.caller,
                                env=self.environment, text=True, timeout=60, **streams)
        self.assertEqual(result.returncode, status, result.stdout)
        return str(result.stdout)

    def calls(self, command: str, inside: Path = Path()) -> list[list[str]]:
        """The arguments of each call, of those made in the folder `inside` if it is given."""
        records = [line.split("|") for line in (self.root / "calls").read_text().splitlines()]
        return [arguments for name, folder, *arguments in records
                if name == command and inside in (Path(), Path(folder))]

    def installed(self) -> list[str]:
        update, install = self.calls("apt-get")
        self.assertEqual(update, ["update"])
        self.assertEqual(install[:3], ["install", "-y", "--no-install-recommends"])
        return install[3:]

    def test_a_fresh_system_is_told_of_and_gets_the_packages_of_each_level(self) -> None:
        self.remove("bin/python3", *LINT.values())
        for level, packages in (("run", RUN), ("test", TEST), ("lint", LINT)):
            output = self.start("install", level)
            self.assertCountEqual(self.installed(), packages)
            self.assertIn("installing with apt-get: " + " ".join(self.installed()), output)
            self.assertEqual(self.calls("sudo"), [])

    def test_only_what_is_missing_is_installed(self) -> None:
        for package, file in LINT.items():
            self.remove(file)
            self.start("install", "lint")
            self.assertEqual(self.installed(), [package])
            self.mock(self.usr / file)

    def test_sudo_is_used_only_to_install_as_a_user(self) -> None:
        self.mock(self.usr / "bin/id", "echo 1000")
        self.start("install", "lint")
        self.assertEqual(self.calls("sudo") + self.calls("apt-get"), [])
        self.remove("bin/make")
        self.assertIn("installing with sudo apt-get: make", self.start("install"))
        self.assertEqual((len(self.calls("sudo")), self.installed()), (2, ["make"]))
        self.remove("bin/sudo")
        self.assertIn("As root, run", self.start("install", status=1))
        self.assertEqual(self.calls("apt-get"), [])

    def test_without_apt_the_missing_packages_are_listed(self) -> None:
        self.remove("bin/apt-get", DEAL_II, "modules/numpy")
        output = self.start("run", status=1)
        self.assertEqual(output.split(":")[-1].split(), ["libdeal.ii-dev", "python3-numpy"])
        self.assertEqual(self.calls("cmake"), [])

    def test_deal_ii_dir_is_used_or_refused(self) -> None:
        self.remove(DEAL_II)
        self.environment["DEAL_II_DIR"] = "own"
        self.assertIn("DEAL_II_DIR=own", self.start("run", status=2))
        self.mock(self.caller / "own/lib/cmake/deal.II/deal.IIConfig.cmake")
        self.start("run")
        self.assertEqual(self.calls("apt-get"), [])
        self.assertIn(f"-DDEAL_II_DIR={self.caller}/own", self.calls("cmake")[0])

    def test_one_interpreter_must_have_all_the_modules(self) -> None:
        self.remove("modules/numpy", "modules/matplotlib")
        self.mock(self.root / "venv/bin/python3", PYTHON)
        for module in ("numpy", "matplotlib"):
            self.mock(self.root / "venv/modules" / module)
        self.environment["PATH"] += f":{self.root}/venv/bin"
        self.start("install", "run")
        self.assertEqual(self.calls("apt-get"), [])
        self.start("install", "test")
        self.assertEqual(self.installed(), ["python3-numpy", "python3-matplotlib"])

    def test_run_builds_in_the_project_and_solves_and_plots_where_it_was_called(self) -> None:
        self.start("run", "my case.prm", "--set", "Time/End time=2")
        self.assertEqual(self.calls("cmake", self.project), [
            ["-S", ".", "-B", "build"],
            ["--build", "build", "--parallel", "1", "--target", "coalesce-program"]])
        self.assertEqual(self.calls("coalesce", self.caller),
                         [["my case.prm", "--set", "Time/End time=2"]])
        self.assertEqual(self.calls("coalesce-plot", self.caller), [["my output"]])

    def test_run_has_a_default_case_and_needs_no_test_dependencies(self) -> None:
        self.remove(TEST["libgtest-dev"])
        self.start("run", "--overwrite")
        self.assertEqual(self.calls("apt-get"), [])
        self.assertIn("-DCOALESCE_BUILD_TESTS=OFF", self.calls("cmake")[0])
        self.assertEqual(self.calls("coalesce"), [[str(self.default_case), "--overwrite"]])

    @unittest.skipUnless(shutil.which("script") and os.uname().sysname == "Linux",
                         "needs util-linux's script")
    def test_the_solver_keeps_its_terminal_and_its_status(self) -> None:
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        streams: dict[str, Any] = dict(stdin=terminal, stdout=terminal, stderr=terminal)
        self.start("run", "my case.prm", **streams)
        self.assertIn(b"terminal", os.read(screen, 4096))
        self.assertEqual(self.calls("coalesce"), [["my case.prm"]])
        self.assertEqual(self.calls("coalesce-plot"), [["my output"]])
        self.mock(self.solver, "exit 2")
        self.start("run", status=2, **streams)

    def test_a_failed_step_stops_the_later_ones(self) -> None:
        self.remove("bin/make")
        for step, status, later in ((self.solver, 2, "coalesce-plot"),
                                    (self.usr / "bin/cmake", 3, "coalesce"),
                                    (self.usr / "bin/apt-get", 1, "cmake")):
            self.mock(step, f'echo "Results: output"; exit {status}')
            self.start("run", status=status)
            self.assertEqual(self.calls(later), [])

    def test_test_builds_everything_and_returns_the_status_of_ctest(self) -> None:
        self.mock(self.usr / "bin/ctest", "exit 8")
        self.start("test", status=8)
        self.assertEqual(self.calls("cmake", self.project), [
            ["-S", ".", "-B", "build", "-DCOALESCE_BUILD_TESTS=ON"],
            ["--build", "build", "--parallel", "1"]])
        self.assertEqual(self.calls("ctest", self.project),
                         [["--test-dir", "build", "--output-on-failure", "--parallel", "1",
                           "--label-exclude", "long"]])

    @unittest.skipUnless(Path("/proc/meminfo").exists(), "needs Linux")
    def test_memory_bounds_the_jobs(self) -> None:
        self.mock(self.usr / "bin/nproc", "echo 100000")
        self.start("test")
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        self.assertIn(int(self.calls("cmake")[1][-1]), range(1, max(1, memory // 2**31) + 1))

    def test_the_tightest_cgroup_above_ours_bounds_the_jobs(self) -> None:
        self.remove("bin/awk", "bin/cat")
        self.mock(self.usr / "bin/nproc", "echo 64")
        self.mock(self.usr / "bin/cat", f'exec "{shutil.which("cat")}" "$SYSTEM$1"')
        v1, v2, job = "memory.limit_in_bytes", "memory.max", 2**31
        cases: list[tuple[str, dict[str, Any], int]] = [
            ("0::/a/b:c d/e", {f"a/b:c d/e/{v2}": "max", f"a/b:c d/{v2}": 3 * job,
                               f"a/{v2}": 5 * job, f"other/{v2}": job}, 3),
            ("5:cpu:/other\n4:blkio,memory:/slurm/job/step\n0::/",
             {f"memory/slurm/job/step/{v1}": 2**64 - 1, f"memory/slurm/job/{v1}": 4 * job,
              f"memory/other/{v1}": job, f"memory/{v1}": 2**63 - 4096}, 4),
            ("4:memory:/named/by/the/host", {f"memory/{v1}": 2 * job}, 2),
            ("0::/", {v2: job // 2}, 1),
            ("", {}, 64)]
        for number, (groups, limits, jobs) in enumerate(cases):
            system = self.root / f"system {number}"
            files = {f"sys/fs/cgroup/{name}": limit for name, limit in limits.items()}
            for name, text in (files | {"proc/self/cgroup": groups}).items():
                (system / name).parent.mkdir(parents=True, exist_ok=True)
                (system / name).write_text(f"{text}\n")
            self.environment["SYSTEM"] = str(system)
            self.start("test")
            self.assertEqual(self.calls("cmake")[1][-1], str(jobs), groups)

    def test_links_lead_to_the_project(self) -> None:
        (self.usr / "relative").symlink_to("../src/quickstart")
        (self.caller / "absolute").symlink_to(self.usr / "relative")
        subprocess.run(["./absolute", "test"], cwd=self.caller, env=self.environment, check=True,
                       stdout=subprocess.DEVNULL, timeout=60)
        self.assertEqual(len(self.calls("cmake", self.project)), 2)

    def test_bad_arguments_install_nothing(self) -> None:
        self.remove("bin/make")
        for arguments in ("", "walk", "test more", "install all", "run absent.prm"):
            output = self.start(*arguments.split(), status=2)
            self.assertIn("absent.prm" if "absent" in arguments else "Usage", output)
            self.assertEqual(self.calls("apt-get"), [])


if __name__ == "__main__":
    unittest.main()
