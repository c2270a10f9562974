// aftershock check MODEL.tab
#include <iostream>

#include "native_solver/simulation.h"
#include "orchestrator/cli/commands.h"

namespace aftershock::cli {
namespace {

struct CheckOptions {
  std::filesystem::path tab;
  std::filesystem::path stored_input;
};

ExitStatus CheckModelFile(const CheckOptions& options) {
  const native_solver::ModelSource source =
      native_solver::ReadModelSource(options.tab, options.stored_input);
  const std::vector<std::string> warnings = native_solver::CheckModel(source);
  for (const std::string& warning : warnings) std::cerr << "warning: " << warning << '\n';
  std::cout << source.tab.name;
  if (source.stored_input) std::cout << " with " << source.stored_input->name;
  std::cout << ": no errors, " << warnings.size()
            << (warnings.size() == 1 ? " warning\n" : " warnings\n");
  return ExitStatus::kSuccess;
}

}  // namespace

void AddCheckCommand(Command& program) {
  Command command = program.AddCommand("check", "Find the errors in a TABLO model; needs no data");
  auto& options = command.Keep<CheckOptions>();
  command.Add("MODEL", &options.tab, "The model's .tab file").Required();
  command.Add("--sti", &options.stored_input, "Its condensation, if not in MODEL.sti beside it")
      .ValueName("FILE");
  command.Example("aftershock check model.tab", "List every error, with its line");
  command.OnRun([&options] { return CheckModelFile(options); });
}

}  // namespace aftershock::cli
