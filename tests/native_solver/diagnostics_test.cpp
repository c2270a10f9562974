// Models that must be refused, and real ones that must be accepted.
#include "har_io/files.h"
#include "har_io/text.h"
#include "native_solver/model.h"
#include "tests/support/support.h"

namespace aftershock::testing {
namespace {

namespace fs = std::filesystem;

// Each file starts with the messages that it must get, in comments.
TEST_CASE("each wrong model gets its message") {
  constexpr std::string_view kOpening = "![[! expect: ";
  std::size_t messages = 0;
  for (const auto& entry : fs::directory_iterator(SourcePath("tests/native_solver/wrong_models"))) {
    const SourceText tab = ReadSourceText(entry.path());
    const std::string error = InputErrorOf([&] { native_solver::Model({.tab = tab}, {}); });
    CHECK_CONTAINS(error, entry.path().filename().string() + ":");
    for (auto at = tab.text.find(kOpening); at != std::string::npos;
         at = tab.text.find(kOpening, at)) {
      at += kOpening.size();
      CHECK_CONTAINS(error, tab.text.substr(at, tab.text.find(" !]]!", at) - at));
      ++messages;
    }
  }
  CHECK(messages >= 39);
}

TEST_CASE("an error shows its line with a caret, and a faulty declaration is reported once") {
  const std::string text = "Set COM (a);\nCoefficient (all,i,CON) V(i);\nFormula V(\"a\") = 1;";
  CHECK(InputErrorOf([&] { native_solver::CheckModel({.tab = {"m.tab", text}}); }) ==
        "m.tab:2:20: unknown set 'CON'; did you mean 'COM'?\n"
        "  Coefficient (all,i,CON) V(i);\n"
        "                     ^");
}

TEST_CASE("every outside model is accepted") {
  if (!Available({ModelPath("BMCH.tab"), ModelPath("Auto-GTAP"), ModelPath("teems"),
                  ModelPath("equilibria")})) {
    return;
  }
  for (const auto& entry : fs::recursive_directory_iterator(ModelPath(""))) {
    if (!EqualsIgnoringCase(entry.path().extension().string(), ".tab")) continue;
    CHECK(InputErrorOf([&] { native_solver::CheckModel({.tab = ReadSourceText(entry.path())}); }) ==
          "no error");
  }
}

}  // namespace
}  // namespace aftershock::testing
