// What was stored must stay of use, also if an earlier release stored it.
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

TEST_CASE("a fit that takes several rows comes back whole, and a shorter one replaces it") {
  const TemporaryFolder folder;
  Store store(folder.path(), Store::Mode::kCreate);
  for (const std::size_t size : {40'000'000U, 1U << 24U, 5U}) {
    StoredPlan plan{.fit = std::string(size, '\0')};
    for (std::size_t i = 0; i < size; i += 1000) plan.fit[i] = static_cast<char>(i % 251);
    store.SetPlan(1, plan);
    CHECK(bool(Store(folder.path(), Store::Mode::kExisting).PlanOf(1)->fit == plan.fit));
  }
}

}  // namespace
}  // namespace aftershock::testing
