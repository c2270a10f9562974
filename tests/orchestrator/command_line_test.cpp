#include "tests/support/support.h"

namespace aftershock::testing {

TEST_CASE("the program gives its version and help") {
  const ProgramResult version = RunAftershock({"--version"});
  CHECK(version.status == 0);
  CHECK(version.out.starts_with("aftershock "));
  const ProgramResult help = RunAftershock({"--help"});
  CHECK(help.status == 0);
  CHECK_CONTAINS(help.out, "Examples:");
}

TEST_CASE("bad usage gives exit status 2") {
  CHECK(RunAftershock({}).status == 2);
  const ProgramResult unknown = RunAftershock({"rnu"});
  CHECK(unknown.status == 2);
  CHECK_CONTAINS(unknown.err, "there is no command 'rnu'");
}

}  // namespace aftershock::testing
