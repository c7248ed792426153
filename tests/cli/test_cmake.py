"""Our CMake files, with stubs for sources, against mocks of deal.II's package."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]

# What all versions have. Each macro that the stubs ask for arrives by a way of its own.
COMMON = """
set(DEAL_II_PATH ${CMAKE_CURRENT_LIST_DIR})
set(DEAL_II_BUILD_TYPE DebugRelease)
foreach(feature MPI P4EST TRILINOS ZLIB)
  set(DEAL_II_WITH_${feature} ON)
endforeach()
set(DEAL_II_CXX_FLAGS "-g -Wshadow -DBY_FLAG")
set(DEAL_II_CXX_FLAGS_DEBUG "-DFLAVOR=1")
set(DEAL_II_CXX_FLAGS_RELEASE "-DFLAVOR=2 -Wundef")
set(DEAL_II_LINKER_FLAGS "-fuse-ld=@LINKER@ -Xlinker -rpath -Xlinker /by-link-flag")
set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)
set(DEAL_II_TARGET_DEBUG dealii::dealii_debug)
set(DEAL_II_TARGET_RELEASE dealii::dealii_release)
add_library(dealii::dealii_debug INTERFACE IMPORTED)
add_library(dealii::dealii_release INTERFACE IMPORTED)
"""

# In 9.4 all is in variables, and the compiler's flags are public.
OLD = COMMON + """
set(DEAL_II_VERSION 9.4.0)
set(DEAL_II_INCLUDE_DIRS ${DEAL_II_PATH}/include)
function(deal_ii_setup_target name flavor)
  separate_arguments(words UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavor}}")
  target_compile_options(${name} PUBLIC "$<$<COMPILE_LANGUAGE:CXX>:${words}>")
  target_compile_definitions(${name} PUBLIC BY_DEFINITION)
  target_include_directories(${name} SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
  set_target_properties(${name} PROPERTIES LINK_FLAGS "${DEAL_II_LINKER_FLAGS}")
  target_link_libraries(${name} ${DEAL_II_TARGET_${flavor}})
endfunction()
"""

# From 9.5 on, folders and definitions are on targets, and flags are private. This one was built
# as C++20, and is a release candidate.
NEW = COMMON + """
set(DEAL_II_VERSION 9.6.0)
set(DEAL_II_PACKAGE_VERSION 9.6.0-rc1)
set(DEAL_II_WARNING_FLAGS "-pedantic -Wconversion")
set_target_properties(dealii::dealii_debug dealii::dealii_release PROPERTIES
  INTERFACE_INCLUDE_DIRECTORIES ${DEAL_II_PATH}/include
  INTERFACE_COMPILE_DEFINITIONS BY_DEFINITION
  INTERFACE_COMPILE_FEATURES cxx_std_20)
add_library(dealii::dealii INTERFACE IMPORTED)
target_link_options(dealii::dealii INTERFACE -fuse-ld=@LINKER@)
function(deal_ii_setup_target name flavor)
  separate_arguments(words UNIX_COMMAND
    "${DEAL_II_WARNING_FLAGS} ${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavor}}")
  target_compile_options(${name} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${words}>")
  target_link_options(${name} PRIVATE "SHELL:${DEAL_II_LINKER_FLAGS}")
  target_link_libraries(${name} ${DEAL_II_TARGET_${flavor}})
endfunction()
"""

VERSION = """
set(PACKAGE_VERSION @VERSION@)
if(PACKAGE_VERSION VERSION_GREATER_EQUAL PACKAGE_FIND_VERSION)
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
if(PACKAGE_VERSION VERSION_EQUAL PACKAGE_FIND_VERSION)
  set(PACKAGE_VERSION_EXACT TRUE)
endif()
"""

HEADER = """
#if !defined(BY_FLAG) || !defined(BY_DEFINITION) || !defined(FLAVOR)
#  error "A flag or a definition of deal.II is missing."
#endif
"""
MAIN = "#include <mock_deal_ii.h>\nint answer();\nint main() { return answer() - FLAVOR; }\n"

# Appended to the consumer: targets that take deal.II's link flags from deal.II itself.
DIRECT_USERS = """
add_executable(by-macro direct.cc)
deal_ii_setup_target(by-macro RELEASE)
add_executable(by-target direct.cc)
target_link_libraries(by-target dealii::dealii)
"""


class CMake(unittest.TestCase):
    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.root = Path(directory.name).resolve()
        shutil.copytree(SOURCE / "source/cmake", self.root / "ours/source/cmake")
        for folder in "include/coalesce", "source/tools/coalesce_plot", "prm", "doc":
            (self.root / "ours" / folder).mkdir(parents=True)
        self.write({
            "ours/CMakeLists.txt": (SOURCE / "CMakeLists.txt").read_text(),
            "ours/source/CMakeLists.txt": (SOURCE / "source/CMakeLists.txt").read_text(),
            "ours/README.md": "", "ours/source/tools/coalesce-plot": "",
            "ours/source/kernels/stub.cc": "", "ours/source/main.cc": MAIN,
            "ours/source/stub.cc": "#include <mock_deal_ii.h>\nint answer() { return FLAVOR; }\n",
            "user/CMakeLists.txt": (SOURCE / "tests/consumer/CMakeLists.txt").read_text(),
            "user/main.cc": MAIN, "user/plugins.cc": "#include <mock_deal_ii.h>\n",
            "user/direct.cc": "int main() {}\n", "deal.II/include/mock_deal_ii.h": HEADER,
            "deal.II/include/deal.II/dofs/dof_handler.h": "",
            "deal.II/include/deal.II/lac/la_parallel_vector.h": ""})

    def write(self, files):
        for name, text in files.items():
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / name).write_text(text)

    def mock(self, package, linker="absent"):
        version = "9.6.0" if package == NEW else "9.4.0"
        self.write({"deal.II/deal.IIConfig.cmake": package.replace("@LINKER@", linker),
                    "deal.II/deal.IIConfigVersion.cmake": VERSION.replace("@VERSION@", version)})

    def call(self, *command, succeeds=True):
        result = subprocess.run(command, cwd=self.root, text=True, timeout=300,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(result.returncode == 0, succeeds, result.stdout)
        return " ".join(result.stdout.split())

    def configure(self, project, *options, succeeds=True):
        prefixes = [str(self.root / "prefix"), *os.getenv("CMAKE_PREFIX_PATH", "").split(":")]
        return self.call("cmake", "-S", project, "-B", f"{project}/build", "-G", "Unix Makefiles",
                         f"-Ddeal.II_DIR={self.root}/deal.II", "-DCOALESCE_BUILD_TESTS=OFF",
                         "-DCMAKE_PREFIX_PATH=" + ";".join(prefixes), "-DCMAKE_CXX_FLAGS=",
                         "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options, succeeds=succeeds)

    def install(self):
        self.configure("ours", "-DCMAKE_BUILD_TYPE=Release")
        self.call("cmake", "--build", "ours/build")
        self.call("cmake", "--install", "ours/build", "--prefix", "prefix")
        self.call("prefix/bin/coalesce")

    def use(self, *options):
        self.configure("user", *options)
        self.call("cmake", "--build", "user/build")
        self.call("user/build/consumer")
        self.assertIn("-Xlinker -rpath -Xlinker /by-link-flag", self.link_line("user", "consumer"))
        self.assertNotIn("-fuse-ld", self.link_line("user", "consumer"))

    def flags(self, project):
        """All words of the commands that compile a project."""
        entries = json.loads((self.root / project / "build/compile_commands.json").read_text())
        return {word for entry in entries for word in entry["command"].split()}

    def link_line(self, project, target):
        [file] = (self.root / project).glob(f"build/**/{target}.dir/link.txt")
        return file.read_text()

    def assert_no_noise(self):
        for project in "ours", "user":
            self.assertFalse(
                self.flags(project) & {"-g", "-pedantic", "-Wshadow", "-Wundef", "-Wconversion"})
        self.assertIn("-Wall", self.flags("ours"))
        self.assertNotIn("-Wall", self.flags("user"))

    def test_the_installed_target_brings_all_of_an_old_deal_ii(self):
        self.mock(OLD)
        self.install()
        self.use()
        self.assert_no_noise()

    def test_the_installed_target_brings_all_of_a_new_deal_ii(self):
        self.mock(NEW)
        self.install()
        self.use()
        self.assert_no_noise()
        self.assertTrue(self.flags("ours") & {"-std=c++20", "-std=c++2a"})

        with open(self.root / "user/CMakeLists.txt", "a") as file:
            file.write(DIRECT_USERS)
        self.use()

    def test_a_subdirectory_brings_the_flavour_of_its_parent(self):
        self.mock(NEW)
        self.use(f"-DCOALESCE_SOURCE={self.root}/ours", "-DCMAKE_BUILD_TYPE=Debug")
        self.assertEqual(self.flags("user") & {"-DFLAVOR=1", "-DFLAVOR=2"}, {"-DFLAVOR=1"})

    @unittest.skipUnless(shutil.which("ld.bfd"), "needs a linker to choose")
    def test_a_linker_that_works_is_kept_for_our_targets(self):
        self.mock(NEW, linker="bfd")
        self.configure("user", f"-DCOALESCE_SOURCE={self.root}/ours")
        for target in "coalesce", "coalesce-program":
            self.assertIn("-fuse-ld=bfd", self.link_line("user", target))
        self.assertNotIn("-fuse-ld", self.link_line("user", "consumer"))

        self.mock(NEW)
        self.assertIn("without deal.II's -fuse-ld=absent", self.configure("user"))
        self.assertNotIn("-fuse-ld", self.link_line("user", "coalesce"))

    def test_a_missing_highway_is_explained(self):
        self.mock(NEW)
        self.assertIn("Highway 1.0.4 or later, or Debian's 1.0.3", self.configure(
            "ours", "-DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON", succeeds=False))

    def test_apple_gets_its_own_run_path_and_iconv(self):
        self.mock(NEW)
        self.write({"apple.cmake": "set(APPLE ON)", "libiconv.a": ""})
        self.configure("ours", f"-DCMAKE_PROJECT_INCLUDE={self.root}/apple.cmake",
                       "-DIconv_IS_BUILT_IN=OFF", f"-DIconv_LIBRARY={self.root}/libiconv.a")
        self.assertIn("@loader_path/../lib",
                      (self.root / "ours/build/cmake_install.cmake").read_text())
        self.assertIn("libiconv.a", self.link_line("ours", "coalesce"))


if __name__ == "__main__":
    unittest.main()
