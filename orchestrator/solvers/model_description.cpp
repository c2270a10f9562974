#include "orchestrator/solvers/model_description.h"

#include "har_io/text.h"

namespace aftershock {
namespace {

template <typename Named>
std::optional<std::size_t> FindNamed(const std::vector<Named>& list, std::string_view name) {
  for (std::size_t i = 0; i < list.size(); ++i) {
    if (EqualsIgnoringCase(list[i].name, name)) return i;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> ModelDescription::FindSet(std::string_view name) const {
  return FindNamed(sets, name);
}

std::optional<std::size_t> ModelDescription::FindVariable(std::string_view name) const {
  if (const auto variable = FindNamed(variables, name)) return variable;
  for (std::size_t i = 0; i < variables.size() && !name.empty(); ++i) {
    if (EqualsIgnoringCase(variables[i].levels_name, name)) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> ModelDescription::FindCoefficient(std::string_view name) const {
  return FindNamed(coefficients, name);
}

std::size_t ModelDescription::ComponentCount(std::size_t variable) const {
  std::size_t count = 1;
  for (const std::size_t set : variables[variable].sets) count *= sets[set].elements.size();
  return count;
}

std::string ModelDescription::ComponentName(std::size_t variable, std::size_t component) const {
  std::vector<std::string> arguments;
  for (const std::size_t set : variables[variable].sets) {
    const std::vector<std::string>& elements = sets[set].elements;
    arguments.push_back('"' + elements[component % elements.size()] + '"');
    component /= elements.size();
  }
  return variables[variable].name + (arguments.empty() ? "" : "(" + Join(arguments, ",") + ")");
}

}  // namespace aftershock
