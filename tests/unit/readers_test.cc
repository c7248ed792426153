#include "accuracy/problems.h"
#include "base/text.h"
#include "base/text_file.h"
#include "fuzz/readers.h"
#include "input/parameter_file.h"
#include "model/sampled_density.h"
#include "output/checkpoint_format.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <sstream>

using namespace problems;
using namespace std::string_literals;
using Cases = std::vector<std::pair<std::string, std::string>>;

namespace
{
  ParameterFile
  parse(const std::string &bytes)
  {
    return {"a.prm",
            read_statements("a.prm", [&](const std::string & /*file*/) {
              return bytes;
            })};
  }

  std::vector<double>
  averages_of(const std::string &bytes)
  {
    std::vector<double> averages(2);
    SampledDensity<1>(parse_density_table(bytes, "a.csv", 1))
      .add_cell_averages({Axis::whole(-0.5, 1.5, 2)}, averages.data());
    return averages;
  }

  std::string
  utf16(const std::string &ascii, const bool big_endian)
  {
    std::string bytes;
    for (const char c : ascii)
      bytes += big_endian ? "\0"s + c : c + "\0"s;
    return bytes;
  }

  std::string
  small_checkpoint()
  {
    const Path path =
      testing::TempDir() + "coalesce-checkpoint-" + std::to_string(getpid());
    CheckpointWriter    writer(Communicator(MPI_COMM_SELF), {0, 8, 8}, path);
    std::string         text   = "a = b";
    std::vector<double> values = {0, 1, 2, 3.5, 4, 5, 6, 7};
    writer.text("parameters", text);
    writer.numbers("time", values);
    writer.cell_values("density", values);
    writer.finish().commit();
    std::string bytes = read_file(path, 1000, "");
    std::filesystem::remove(path);
    return bytes;
  }

  std::string
  mutated(std::string bytes, std::mt19937 &random)
  {
    const std::string alphabet = "\n\r\t ,;:=#\\\"().-+e019x|\0\xff\xc3"s;
    for (unsigned int k = 1 + random() % 4; k > 0 && !bytes.empty(); --k)
      bytes.replace(random() % bytes.size(),
                    random() % 3,
                    random() % 3,
                    alphabet[random() % alphabet.size()]);
    return bytes;
  }
} // namespace

TEST(Expression, ReadsWhatMathematiciansType)
{
  const std::vector<std::pair<Expression, double>> cases = {
    {"pi", M_PI},
    {"-x**2", -4},
    {"2^-x", 0.25},
    {"2^3^x", 512},
    {"arctan(x) + ln(x)", std::atan(2) + M_LN2},
    {"log(e)", 1},
    {"erf (x)", std::erf(2)},
    {"sign(-x) + sign(0)", -1},
    {"1d-3*x + 1.5D+1", 15.002},
    {"\u2212x\u00a0\u00d7 3", -6},
    {"int(1.7) + floor(-0.5)", 0},
    {"if(x < 0, sqrt(-x), 1)", 1},
    {"(0.5 && 0.25) + (x > 1 && x < 3)", 2},
    {"x > 1 ? 5 : 6", 5},
    {"max(0,x)", 2},
    {{"k*c", "k = 2*5, c = max(k, 1)/4"}, 25},
    {{"a + b", "a=1; b=pi"}, 1 + M_PI}};
  for (const auto &[expression, value] : cases)
    EXPECT_NEAR(expression.compiled({"x"})({2}), value, 1e-14)
      << expression.text();
}

TEST(Expression, SaysWhatToType)
{
  for (const auto &[text, advice] :
       Cases{{"10x", "type *"},
             {"2(x + 1)", "type *"},
             {"|x|", "abs(x)"},
             {"0 < x < 1", "chained"},
             {"0,5*x", "decimal comma"},
             {"exp(-0,5)", "decimal comma"},
             {"max(0,5, x)", "decimal comma"},
             {"x = 1", "alone"},
             {"exq(x)", "'exp'"},
             {"sin x", "parentheses"},
             {"k*x", "Function constants"},
             {"(x", "never closed"},
             {"x)", "closes nothing"},
             {"x +", "ends too early"},
             {"e^{x}", "round"},
             {"x and 1", "&&"},
             {std::string(10001, '1'), "longer than"}})
    {
      const std::string message =
        refusal([text = text] { Expression(text).compiled({"x"}); });
      EXPECT_TRUE(mentions(message, advice)) << message;
    }
  EXPECT_TRUE(mentions(refusal([] { Expression("1 + 10x").compiled({"x"}); }),
                       "\n    '1 + 10x'\n           ^"));
  for (const auto &[constants, advice] : Cases{{"k = 0,5", "decimal comma"},
                                               {"x = 1", "taken"},
                                               {"k = 1, k = 2", "taken"},
                                               {"k 1", "name = value"},
                                               {"k = 1/0", "finite"}})
    EXPECT_TRUE(mentions(refusal([constants = constants] {
                           Expression("x", constants).compiled({"x"});
                         }),
                         advice))
      << constants;
}

TEST(ParameterFile, GivesTheSameSettingsHoweverItWasSaved)
{
  const std::string clean =
    "subsection Mesh\nset Lower corner = -0.001\nset Boundary = walls\nend\n";
  for (
    const std::string &bytes :
    {clean,
     "\xef\xbb\xbf" + clean,
     "\xff\xfe" + utf16(clean, false),
     "\xfe\xff" + utf16(clean, true),
     utf16(clean, false),
     "# caf\xe9\n" + clean,
     "SUBSECTION  mesh\r\n\tSet\tlower  CORNER=-1d-3\r\n set boundary = WALLS # \\\r\nEnd"s,
     "subsection Mesh\rset Lower\u00a0corner\u00a0=\u00a0\u22120.001\rset Boundary = \\\r\"walls\"\rend Mesh\r"s,
     "subsection Mesh\nset Lower corner = \x96"
     "1/1000\nset Boundary = walls\nend\n\x1a"s})
    {
      const Settings::Mesh mesh = parse(bytes).settings.mesh;
      EXPECT_EQ(mesh.lower_corner, std::vector{-0.001}) << bytes;
      EXPECT_EQ(mesh.boundary, Boundary::walls) << bytes;
    }
}

TEST(ParameterFile, PrintsWhatReadsBackTheSame)
{
  std::mt19937      random(3);
  const std::string alphabet = "a #\\\"'={}/";
  for (int round = 0; round < 60; ++round)
    {
      std::string name(1 + random() % 6, ' ');
      std::generate(name.begin(), name.end(), [&] {
        return alphabet[random() % alphabet.size()];
      });
      name = trimmed(name).empty() ? "a" : trimmed(name);
      const ParameterFile file =
        ParameterFile::read("", {"Output/Directory=\"" + name + "\""});
      EXPECT_EQ(file.settings.output.directory, name);
      EXPECT_EQ(parse(file.print(round % 2 == 0)).settings.output.directory,
                name);
    }
}

TEST(DensityTable, GivesTheSameDensityHoweverItWasSaved)
{
  for (
    const std::string &bytes :
    {"x,density\n-0.5,0\n0.5,2.5\n1.5,1\n"s,
     "\xef\xbb\xbfsep=;\r\nX;Density;\r\n-0,5;0;\r\n;;\r\n0,5;2,5;\r\n1,5;1;\r\n"s,
     "\xff\xfe" + utf16("x\tdensity\r\n-0,5\t0\r\n0,5\t2,5\r\n1,5\t1", false),
     "\"\",\"x\",\"density\"\n\"1\",-0.5,0\n\"2\",0.5,2.5\n\"3\",1.5,1\n"s,
     "\"x\" \"density\"\n\"1\" -0.5 0\n\"2\" 0.5 2.5\n\"3\" 1.5 1\n"s,
     ",density,note,x\n0,1,\"a, b\",1.5\n1,0,,-0.5\n2,2.5,c,0.5\n"s,
     "# x density\n-5.0e-01 0.0e+00\n5.0e-01 2.5e+00\n1.5e+00 1.0e+00\n"s,
     "# density,x\n0 -0.5\n2.5 0.5\n1 1.5\n"s,
     "  -0.5   0\n\n# a remark\n   0.5   2.5\n   1.5   1\n"s,
     "-0,5 0\n0,5 2,5\n1,5 1\n"s,
     "Experiment 3, 2024\n\nx (mm), density [1/mm]\n\u22120.5, 0\n0.5, 25d-1\n+1.5, 1\n"s,
     "Initial data of run 3\n-0.5,0\n0.5,2.5\n1.5,1\n"s,
     "x,density\n\"-0,5\",0\n\"0,5\",\"2,5\"\n\"1,5\",1\n"s})
    EXPECT_EQ(
      refusal([&] {
        EXPECT_EQ(averages_of(bytes), (std::vector{1.25, 1.75})) << bytes;
      }),
      "")
      << bytes;

  EXPECT_EQ(averages_of("x,density\n-0.5,1\n0,1\n0,3\n1,3\n"),
            (std::vector{2., 1.5}));
  EXPECT_EQ(averages_of("x,density,field,velocity\n0,4,0,0\n1,7,0,0\n"),
            (std::vector{4., 7.}));
}

TEST(DensityTable, RefusesWithTheLineAndTheCause)
{
  for (const auto &[bytes, words] : Cases{
         {"x,density\n0,1\n1,\n", "a.csv:3: the cell for 'density' is empty"},
         {"x,density\n,1\n1,1\n", "a.csv:2: the cell for 'x'"},
         {"x,density\n0,NaN\n1,1\n", "a.csv:2: 'NaN'"},
         {"0,NA\n1,1\n2,1\n", "a.csv:1: 'NA'"},
         {"x,density\n0,1\n1,-2\n", "a.csv:3: the density -2 is negative"},
         {"x,density\n0,5,1,5\n1,5,2,5\n", "decimal commas"},
         {"0,1,2\n1,2,3\n", "no header"},
         {"a,b\n0,1\n1,1\n", "cannot tell the columns"},
         {"x;density\n0,5;1.000\n1,5;2\n", "one decimal mark"},
         {"x,density\n0,\"1,000\"\n1,2\n", "thousands"},
         {"x,density,mass\n0,1,1\n", "keep one"},
         {"x,density\n1,1\n0,1\n1,2\n", "also in line 2"},
         {"x,density\n0,1\n", "two places"},
         {"x,density\n", "no rows"},
         {"", "no rows"},
         {"PK\3\4\0\0"s, "not a text file"},
         {"x density note\n0 1 a\n1 b\n", "a.csv:3"},
         {"x,density\n0,1\n1,1\nx,density\n2,1\n", "a.csv:4"}})
    {
      const std::string message =
        refusal([bytes = bytes] { averages_of(bytes); });
      EXPECT_TRUE(mentions(message, words)) << bytes << message;
    }
}

TEST(DensityTable, ReadsRandomTablesInRandomDialectsExactly)
{
  std::mt19937 random(5);
  for (int round = 0; round < 300; ++round)
    {
      const std::string delimiter =
        std::array{",", ", ", ";", "\t", " ", "   "}[random() % 6];
      const bool decimal_comma = delimiter[0] != ',' && random() % 2 == 0;
      const bool swapped       = random() % 2 == 0;
      const std::string end =
        std::array{"\n", "\r\n", "\r", "\n\n"}[random() % 4];
      std::string bytes =
        join(swapped ? std::vector{"mass"s, "x"s} : std::vector{"x"s, "mass"s},
             delimiter) +
        end;
      std::vector<double> numbers(2 + 2 * (random() % 5));
      for (std::size_t k = 0; k < numbers.size(); ++k)
        {
          std::string text =
            to_text(numbers[k] = std::pow(10., uniform(random, -9, 9)));
          std::replace(
            text.begin(), text.end(), '.', decimal_comma ? ',' : '.');
          bytes += text + (k % 2 == 0 ? delimiter : end);
        }
      std::vector<double> read;
      for (const DensityTable::Row &row :
           parse_density_table(bytes, "a.csv", 1).rows)
        read.insert(read.end(),
                    {swapped ? row.value : row.position.x,
                     swapped ? row.position.x : row.value});
      EXPECT_EQ(read, numbers) << bytes;
    }
}

TEST(Checkpoint, ReadsItsOwnCellsAndNoticesAnyDamage)
{
  const std::string bytes = small_checkpoint();
  const auto        read  = [](const std::string &file) {
    std::istringstream  stream(file);
    std::vector<double> cells(2);
    CheckpointReader(stream, {3, 2, 8}, true).cell_values("density", cells);
    return cells;
  };
  EXPECT_EQ(read(bytes), (std::vector{3.5, 4.}));
  for (std::size_t k = 0; k < bytes.size(); ++k)
    {
      std::string flipped = bytes;
      flipped[k]          = static_cast<char>(flipped[k] ^ (1 << k % 8));
      EXPECT_THROW(read(flipped), DamagedCheckpoint);
      EXPECT_THROW(read(bytes.substr(0, k)), DamagedCheckpoint);
    }
}

TEST(Readers, ReadOrRefuseDamagedFiles)
{
  std::mt19937      random(11);
  const std::string checkpoint = small_checkpoint();
  for (int round = 0; round < 3000; ++round)
    {
      EXPECT_NO_THROW(
        fuzz::parameter_file(mutated("set c = k = 2\nsubsection A\n set f = "
                                     "exp(-k*x**2) # c\nend\ninclude b.prm\n",
                                     random)));
      EXPECT_NO_THROW(fuzz::density_table(
        mutated("# t\nx;y;density\n0;0;1,5\n1;0;2\n0;1;3\n1;1;4\n", random)));
      EXPECT_NO_THROW(fuzz::mesh_file(mutated(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 3 1 3\n2 1 0 "
        "3\n1\n2\n3\n"
        "0 0 0\n1 0 0\n0 1 0\n$EndNodes\n$Elements\n1 1 1 1\n2 1 2 1\n1 1 2 3\n"
        "$EndElements\n",
        random)));
      for (const char *const mesh :
           {"# vtk DataFile Version 5.1\n\nASCII\nDATASET UNSTRUCTURED_GRID\n"
            "POINTS 3 float\n0 0 0 1 0 0 0 1 0\nCELLS 2 3\nOFFSETS int\n0 3\n"
            "CONNECTIVITY int\n0 1 2\nCELL_TYPES 1\n5\n",
            "*NODE\n1, 0\n2, 1\n3, 2\n*ELEMENT, TYPE=T3D3\n1, 1, 2,\n3\n",
            "-1\n2411\n1 1 1 11\n0 0 0\n2 1 1 11\n1 0 0\n-1\n"
            "-1\n2412\n1 24 1 0 7 3\n0 0 0\n1 1 2\n-1\n",
            "2 1 0 0 0\n1 0 0 0\n2 1 0 0\n1 0 line 1 2\n"})
        EXPECT_NO_THROW(fuzz::mesh_file(mutated(mesh, random)));
      EXPECT_NO_THROW(fuzz::checkpoint(mutated(checkpoint, random)));
    }
}
