// What an earlier release stored must stay of use.
#include "orchestrator/store/store.h"
#include "tests/support/support.h"

namespace aftershock::testing {
namespace {

TEST_CASE("a store of version 1 resumes with no new solve, and gives its figures again") {
  const TemporaryFolder study;
  std::filesystem::copy(SourcePath("tests/orchestrator/store_version_1"), study.path());
  std::filesystem::create_directory(study / "out");
  sql::Database(study / "out" / kStoreName, true).Execute(study.Read("results.sql"));

  const ProgramResult run = RunAftershock({"run", "study.xml", "-o", "out"}, study.path());
  REQUIRE_MESSAGE(run.status == 0, run.err);
  CHECK_CONTAINS(run.err, "6 full solves, of which 6 stored already");
  CHECK(study.Read("out/aal.csv") == study.Read("aal.csv"));
}

}  // namespace
}  // namespace aftershock::testing
