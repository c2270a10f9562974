// The studies of samples/bmch, against the figures of an independent implementation.
#include <algorithm>
#include <cmath>

#include "har_io/files.h"
#include "tests/support/small_study.h"

namespace aftershock::testing {
namespace {

namespace fs = std::filesystem;

bool HasBmch() { return Available({SharedPath("data/bmch"), ModelPath("BMCH.tab")}); }

// The sample's folder, with the published files put beside the studies.
struct MauleFolder : SmallStudy {
  explicit MauleFolder(const std::string& sample) {
    for (const fs::directory_entry& entry : fs::directory_iterator(SharedPath("data/bmch"))) {
      fs::create_symlink(entry.path(), path() / entry.path().filename());
    }
    fs::create_symlink(ModelPath("BMCH.tab"), path() / "BMCH.tab");
    Write("study.xml", ReadFile(SourcePath("samples/bmch") / sample));
  }

  ProgramResult Run(const std::string& events = "CAPRA_losses_M8_8_BioBio2010.res") const {
    return RunAftershock({"run", "study.xml", "-o", "out", "--events", events}, path());
  }

  double NationalProductionSd() const {
    for (const auto& [key, sd] : CsvColumn(path() / "out/events.csv", 3, "sd_loss")) {
      if (key.ends_with(",z")) return sd;
    }
    return 0;
  }

  // The largest difference, as a share of its variable's largest figure.
  double DifferenceFrom(const std::string& expected_name) const {
    std::map<std::string, double> largest;
    std::map<std::string, double> difference;
    for (const char* column : {"aal", "aag"}) {
      const auto ours = CsvColumn(path() / "out/aal.csv", 3, column);
      const auto expected = CsvColumn(path() / "expected" / expected_name, 3, column);
      REQUIRE(expected.size() == 288);
      for (const auto& [key, value] : expected) {
        const std::string variable = key.substr(0, key.find(','));
        largest[variable] = std::max(largest[variable], value);
        difference[variable] = std::max(difference[variable], std::abs(ours.at(key) - value));
      }
    }
    double worst = 0;
    for (const auto& [variable, size] : largest)
      worst = std::max(worst, difference[variable] / size);
    return worst;
  }
};

}  // namespace

TEST_CASE("Maule by the default rule") {
  if (!HasBmch()) return;
  const MauleFolder folder("short-run.xml");
  REQUIRE(folder.Run().status == 0);
  CHECK(folder.DifferenceFrom("maule-2022-two-point.csv") < 1e-4);
  CHECK(std::abs(folder.NationalProductionSd() - 8734.1) <= 0.05);
}

TEST_CASE("Maule by the DIRAS rule, with the paper's table and the thesis's") {
  if (!HasBmch()) return;
  const MauleFolder folder("short-run.xml");
  folder.Replace("study.xml", "method=\"two-point\"", "method=\"diras\"");
  REQUIRE(folder.Run().status == 0);
  CHECK(folder.DifferenceFrom("maule-2022-diras.csv") < 1e-4);
  CHECK(std::abs(folder.NationalProductionSd() - 4019.05) <= 0.005);
  REQUIRE(folder.Run("DirectLossesM8_8.res").status == 0);
  CHECK(folder.DifferenceFrom("maule-2020-diras.csv") < 1e-4);
}

TEST_CASE("Maule runs under the long-run closure") {
  if (!HasBmch()) return;
  const MauleFolder folder("long-run.xml");
  const ProgramResult run = folder.Run();
  REQUIRE_MESSAGE(run.status == 0, run.err);
  CHECK_CONTAINS(run.out, "region VIII");  // Biobío, where the earthquake was
  CHECK(CsvColumn(folder / "out/aal.csv", 3, "aal").at("z,,VIII") > 0);
}

TEST_CASE("a point of BMCH that does not converge is a failed event") {
  if (!HasBmch()) return;
  const MauleFolder folder("short-run.xml");
  std::string study = folder.Read("study.xml");
  const std::size_t first = study.find("<override");
  folder.Write("study.xml", study.erase(first, study.find("</model>") - first));
  folder.Write("aysen.csv", std::string(kLossHeadings) + "aysen,XI,S9,10,0,100,1\n");
  folder.Replace("study.xml", " names=\"SectorsRegions.dat\"", "");
  const ProgramResult run = folder.Run("aysen.csv");
  CHECK(run.status == 1);
  CHECK_CONTAINS(folder.Read("out/failed.csv"), "aysen");
  CHECK_FALSE(CsvColumn(folder / "out/events.csv", 3, "mean_loss").contains("aysen,1,z"));
}

}  // namespace aftershock::testing
