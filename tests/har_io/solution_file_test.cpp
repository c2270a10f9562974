#include "har_io/solution_file.h"

#include <algorithm>

#include "har_io/coefficient_file.h"
#include "har_io/comparison.h"
#include "har_io/text.h"
#include "tests/support/support.h"

namespace aftershock::har_io {
namespace {

using testing::Available;
using testing::SharedPath;

// The headers that differ in more than leading blanks, in the order of their names.
std::string HeadersThatDiffer(const std::filesystem::path& theirs,
                              const std::filesystem::path& ours) {
  HeaderArrayFile files[] = {ReadHeaderArrayFile(theirs), ReadHeaderArrayFile(ours)};
  for (HeaderArrayFile& file : files) {
    for (Header& header : file.headers) {
      for (std::string& text : header.strings) text = std::string(Trim(text));
    }
  }
  std::vector<std::string> names;
  for (const Difference& difference : CompareHeaders(files[0], files[1])) {
    if (difference.size > 0) names.push_back(difference.name);
  }
  std::sort(names.begin(), names.end());
  return Join(names, " ");
}

std::string HeadersThatChange(const std::filesystem::path& path) {
  const testing::TemporaryFolder folder;
  WriteSolutionFile(folder / "again.sl4", ReadSolutionFile(path));
  return HeadersThatDiffer(path, folder / "again.sl4");
}

TEST_CASE("a solution file gives the results, subtotals and levels that GEMPACK published") {
  const auto path = SharedPath("data/gempack/sj/SJSUB.sl4");
  if (!Available({path})) return;
  const SolutionFile solution = ReadSolutionFile(path);
  const StoredVariable& income = *solution.Find("Y");
  CHECK(income.name == "p_Y");
  CHECK(income.values.at(0) == doctest::Approx(13.895816).epsilon(1e-7));
  CHECK(income.subtotals.at(1).values.at(0) == doctest::Approx(7.7852945).epsilon(1e-7));
  CHECK(income.levels_before == std::vector<double>{6});
  const StoredVariable& factors = *solution.Find("p_xfac");
  CHECK(factors.values == std::vector<double>{10, 20});
  CHECK(factors.subtotals.at(1).values == std::vector<double>{0, 20});
  CHECK(solution.sets.at(factors.sets.at(0)).elements.at(1) == "capital");
  CHECK_CONTAINS(solution.command_file, "rest endogenous ;\n");
}

TEST_CASE("solution files are written with the headers that GEMPACK gave them") {
  const auto folder = SharedPath("data/gempack");
  if (!Available({folder})) return;
  // Besides the program's name, only the order in which subsets are stored changes.
  CHECK(HeadersThatChange(folder / "gtapv7/ExB15.sl4") == "PGNM SSMP SSMS");
  // This older release spells labels and VCLE a little differently, and lacks three headers.
  CHECK(HeadersThatChange(folder / "gtape/coal20.sl4") == "PGNM PLEV VCL0 VCLB VCLE VPQ0 VPQT");
}

TEST_CASE("an unfinished run, and a file of data, are refused as solutions") {
  const auto folder = SharedPath("data/har");
  if (!Available({folder})) return;
  CHECK_CONTAINS(testing::InputErrorOf([&] { ReadSolutionFile(folder / "unfinished-run.sl4"); }),
                 "the run that wrote this file did not finish");
  CHECK_CONTAINS(testing::InputErrorOf([&] { ReadSolutionFile(folder / "lahey-framing.har"); }),
                 "not a solution (.sl4) file");
}

TEST_CASE("a solution with partial selections comes back, and a damaged one is refused") {
  const testing::TemporaryFolder folder;
  const SolutionFile solution{.sets = {{"REG", "regions", {"n", "s", "e"}}},
                              .variables = {{.name = "gone", .status = StoredStatus::kOmitted},
                                            {.name = "x",
                                             .sets = {0},
                                             .change = true,
                                             .values = {0, 1.5, -4},
                                             .exogenous = {true, false, true},
                                             .shocked = {false, false, true},
                                             .subtotals = {{{0, 0.5, -4}, {false, false, true}}}}},
                              .subtotals = {"all"}};
  WriteSolutionFile(folder / "run.sl4", solution);
  const SolutionFile read = ReadSolutionFile(folder / "run.sl4");
  CHECK_FALSE(read.Find("gone")->has_results());
  CHECK(read.Find("X")->values == solution.variables[1].values);
  CHECK(read.Find("X")->exogenous == solution.variables[1].exogenous);
  CHECK(read.Find("X")->subtotals.at(0).values == solution.variables[1].subtotals[0].values);

  HeaderArrayFile file = ReadHeaderArrayFile(folder / "run.sl4");
  for (Header& header : file.headers) {
    if (header.name == "OREL") header.values.back() = 4;
  }
  CHECK_CONTAINS(testing::InputErrorOf([&] { DecodeSolutionFile(file); }),
                 "header \"OREL\": it does not agree with OREX");

  // Found by fuzzing: a set without names costs a file nothing, however large it claims to be.
  for (Header& header : file.headers) {
    if (header.name == "ELST") header.strings = {"u"};
    if (header.name == "SSZ") header.values = {9e6};
  }
  CHECK_CONTAINS(testing::InputErrorOf([&] { DecodeSolutionFile(file); }),
                 "the sets claim more than a million elements");
}

TEST_CASE("a coefficient file holds the data from before and after, and is written alike") {
  const auto folder = SharedPath("data/gempack/gtapv7");
  if (!Available({folder})) return;
  const CoefficientFile file = ReadCoefficientFile(folder / "ExB15.slc");
  CHECK(file.Find("vdfb")->values ==
        ReadHeaderArrayFile(folder / "Basedata.har").Get("VDFB").values);
  CHECK(file.Find("vdfb")->updated_values ==
        ReadHeaderArrayFile(folder / "gdata.upd").Get("VDFB").values);
  CHECK(file.sets.at(file.Find("UCOM2COMM")->codomain.value()).name == "COMM");

  const testing::TemporaryFolder scratch;
  WriteCoefficientFile(scratch / "again.slc", file);
  // IGPS, RDLN and RDTX describe GEMPACK's own program. The others concern PostSim sets.
  CHECK(HeadersThatDiffer(folder / "ExB15.slc", scratch / "again.slc") ==
        "IGPS LSTL RDLN RDTX SSMP SSMS SSPS");
}

}  // namespace
}  // namespace aftershock::har_io
