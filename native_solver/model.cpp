#include "native_solver/model.h"

#include "har_io/text.h"
#include "native_solver/evaluate/interpreter.h"
#include "native_solver/tablo/parser.h"

namespace aftershock::native_solver {

Model::Model(const ModelSource& source, const DataOptions& data) {
  auto database = std::make_shared<Database>(ParseModel(source), data);
  if (database->program.unsolvable) throw InputError(*database->program.unsolvable);
  RunFirstPass(*database);
  database_ = std::move(database);
}

const std::vector<Set>& Model::sets() const { return database_->program.sets; }
const std::vector<Subset>& Model::subsets() const { return database_->program.subsets; }
const std::vector<Coefficient>& Model::coefficients() const {
  return database_->program.coefficients;
}
const std::vector<Variable>& Model::variables() const { return database_->program.variables; }
const std::vector<LogicalFile>& Model::files() const { return database_->program.files; }
const Written& Model::written() const { return database_->written; }
const std::vector<std::string>& Model::warnings() const { return database_->program.warnings; }
std::size_t Model::component_count() const { return database_->component_count; }
std::size_t Model::equation_count() const { return database_->equation_count; }

std::optional<std::size_t> Model::FindSet(std::string_view name) const {
  return database_->program.Find(SymbolKind::kSet, name);
}

std::optional<std::size_t> Model::FindElement(std::size_t set, std::string_view name) const {
  return database_->FindElement(set, name);
}

std::optional<std::size_t> Model::FindCoefficient(std::string_view name) const {
  return database_->program.Find(SymbolKind::kCoefficient, name);
}

std::optional<std::size_t> Model::FindVariable(std::string_view name) const {
  return database_->program.FindVariable(name);
}

bool Model::IsSubset(std::size_t subset, std::size_t superset) const {
  return database_->program.IsSubset(subset, superset);
}

std::span<const double> Model::Values(std::size_t coefficient) const {
  return database_->ValuesOf(coefficient);
}

std::optional<std::vector<double>> Model::InitialLevels(std::size_t variable) const {
  const Program& program = database_->program;
  const Variable& declared = program.variables[variable];
  const auto level = program.variable_traits[variable].level;
  if (!level || !program.coefficient_traits[*level].assigned) {
    const auto number = ParseNumber(declared.orig_level);
    return number ? std::optional(std::vector(declared.size, *number)) : std::nullopt;
  }
  // The coefficient may range over larger sets than the variable.
  std::vector<std::size_t> elements = {0};
  std::size_t stride = 1;
  for (std::size_t i = 0; i < declared.sets.size(); ++i) {
    const SetId wider = program.coefficients[*level].sets[i];
    std::vector<std::size_t> extended;
    for (const std::string& name : sets()[declared.sets[i]].elements) {
      const std::size_t step = FindElement(wider, name).value() * stride;
      for (const std::size_t element : elements) extended.push_back(element + step);
    }
    elements = std::move(extended);
    stride *= sets()[wider].elements.size();
  }
  std::vector<double> levels;
  levels.reserve(elements.size());
  for (const std::size_t element : elements) levels.push_back(Values(*level)[element]);
  return levels;
}

std::string Model::ComponentName(std::size_t component) const {
  return database_->ComponentName(component);
}

}  // namespace aftershock::native_solver
