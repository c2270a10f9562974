#include "orchestrator/solvers/gempack/probe.h"

#include "har_io/coefficient_file.h"
#include "har_io/text.h"

namespace aftershock {
namespace {

void AddCoefficients(const har_io::CoefficientFile& file, ModelDescription& model) {
  // The file numbers its sets in its own way, and may have more than the solution.
  std::vector<std::size_t> positions;
  for (const har_io::StoredSet& set : file.sets) {
    positions.push_back(model.FindSet(set.name).value_or(model.sets.size()));
    if (positions.back() == model.sets.size()) model.sets.push_back({set.name, set.elements});
  }
  for (const har_io::StoredCoefficient& stored : file.coefficients) {
    if (stored.post_sim || stored.values.empty()) continue;
    ModelCoefficient coefficient{.name = stored.name, .values = stored.values};
    for (const std::size_t set : stored.sets) coefficient.sets.push_back(positions[set]);
    model.coefficients.push_back(std::move(coefficient));
  }
}

std::vector<double> StartingLevels(const har_io::StoredVariable& stored, std::size_t size,
                                   const ModelDescription& model) {
  if (!stored.levels_before.empty()) return stored.levels_before;
  const std::string& level = stored.levels_name.empty() ? stored.orig_level : stored.levels_name;
  if (const auto number = ParseNumber(level)) return std::vector<double>(size, *number);
  const auto coefficient = model.FindCoefficient(level);
  if (!coefficient || model.coefficients[*coefficient].sets != stored.sets) return {};
  return model.coefficients[*coefficient].values;
}

}  // namespace

ModelDescription DescribeProbe(const har_io::SolutionFile& solution,
                               const std::filesystem::path& coefficient_file) {
  ModelDescription model;
  for (const har_io::StoredSet& set : solution.sets) model.sets.push_back({set.name, set.elements});
  if (std::filesystem::exists(coefficient_file)) {
    AddCoefficients(har_io::ReadCoefficientFile(coefficient_file), model);
  } else {
    model.warnings.emplace_back(
        "the program wrote no .slc file, so the study cannot use the model's coefficients");
  }
  for (const har_io::StoredVariable& stored : solution.variables) {
    model.variables.push_back({.name = stored.name,
                               .label = stored.label,
                               .levels_name = stored.levels_name,
                               .sets = stored.sets,
                               .change = stored.change,
                               .reported = stored.has_results(),
                               .exogenous = stored.exogenous});
    const std::size_t size = model.ComponentCount(model.variables.size() - 1);
    model.variables.back().levels = StartingLevels(stored, size, model);
  }
  return model;
}

}  // namespace aftershock
