#include "native_solver/simulation/recorded.h"

namespace aftershock::native_solver {
namespace {

har_io::Parameters ParametersIn(std::string_view command_line) {
  har_io::Parameters parameters;
  std::string argument;
  bool quoted = false;
  for (const char c : std::string(command_line) + " ") {
    if (c == '"') {
      quoted = !quoted;
    } else if (c != ' ' || quoted) {
      argument += c;
    } else {
      har_io::AddParameter(argument, parameters);
      argument.clear();
    }
  }
  return parameters;
}

}  // namespace

Simulation LoadRecordedSimulation(const har_io::SolutionFile& record,
                                  const std::filesystem::path& data_folder) {
  if (record.tab.empty() || record.command_file.empty()) {
    throw InputError(record.name +
                     ": it does not hold its model and command file, so it cannot be solved again. "
                     "Use 'aftershock solve', and then 'aftershock har diff'");
  }
  // Messages then point into the solution file, and <cmf> still comes out as it did.
  const auto embedded = [&](const std::string& name, const char* fallback,
                            const std::string& text) {
    return SourceText{record.name + "/" + (name.empty() ? fallback : har_io::LastPart(name)), text};
  };
  const har_io::Provenance& provenance = record.provenance;
  ModelSource model{.tab = embedded(provenance.tab_name, "model.tab", record.tab)};
  if (!record.stored_input.empty()) {
    model.stored_input = embedded(provenance.stored_input_name, "model.sti", record.stored_input);
  }
  for (const har_io::StoredVariable& variable : record.variables) {
    if (variable.status == har_io::StoredStatus::kOmitted) model.omitted.push_back(variable.name);
  }
  return LoadSimulation(
      har_io::ParseCommandFile(
          embedded(provenance.command_file_name, "run.cmf", record.command_file),
          ParametersIn(provenance.command_line)),
      {.data_folder = data_folder, .working_folder = data_folder, .model = std::move(model)});
}

}  // namespace aftershock::native_solver
