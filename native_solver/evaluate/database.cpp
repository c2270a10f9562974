#include "native_solver/evaluate/database.h"

#include <fmt/format.h>

#include <algorithm>

#include "har_io/text.h"
#include "native_solver/hardware/memory.h"

namespace aftershock::native_solver {

const Access::Table* Access::Find(IndexId index) const {
  const auto found = std::find_if(tables.begin(), tables.end(),
                                  [index](const Table& table) { return table.index == index; });
  return found == tables.end() ? nullptr : &*found;
}

std::size_t Access::size() const {
  std::size_t combinations = 1;
  for (const Table& table : tables) combinations *= table.offsets.size();
  return combinations;
}

bool Access::IsStrided() const {
  for (const auto& [index, offsets] : tables) {
    for (std::size_t i = 2; i < offsets.size(); ++i) {
      if (offsets[i] - offsets[i - 1] != offsets[1] - offsets[0]) return false;
    }
  }
  return true;
}

std::ptrdiff_t Access::First() const {
  std::size_t first = base;
  for (const Table& table : tables) first += table.offsets.empty() ? 0 : table.offsets[0];
  return static_cast<std::ptrdiff_t>(first);
}

std::size_t Access::Highest() const {
  std::size_t highest = base;
  for (const Table& table : tables)
    highest += table.offsets.empty() ? 0 : std::ranges::max(table.offsets);
  return highest;
}

std::ptrdiff_t Access::Stride(IndexId index) const {
  const Table* table = Find(index);
  if (table == nullptr || table->offsets.size() < 2) return 0;
  return static_cast<std::ptrdiff_t>(table->offsets[1] - table->offsets[0]);
}

Database::Database(Program checked, DataOptions data)
    : program(std::move(checked)),
      options(std::move(data)),
      element_positions_(program.sets.size()),
      places_(program.coefficients.size()) {
  memory.resize(1);  // so that even an empty array has an address
}

void Database::DefineElements(SetId set, std::vector<std::string> elements, Position position) {
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (!element_positions_[set].emplace(Lower(elements[i]), i).second) {
      position.Fail(fmt::format("the set {} would have the element '{}' twice",
                                program.sets[set].name, elements[i]));
    }
  }
  program.sets[set].elements = std::move(elements);
}

std::optional<std::size_t> Database::FindElement(SetId set, std::string_view name) const {
  const auto found = element_positions_[set].find(Lower(name));
  return found == element_positions_[set].end() ? std::nullopt : std::optional(found->second);
}

std::size_t Database::SizeOf(const std::vector<SetId>& sets, Position position) const {
  double size = 1;
  for (const SetId set : sets) size *= static_cast<double>(program.sets[set].elements.size());
  if (size > kArraySizeLimit) {
    position.Refuse(
        fmt::format("this needs {:.3g} values, over the limit of {}", size, kArraySizeLimit));
  }
  return static_cast<std::size_t>(size);
}

std::size_t Database::Allocate(std::size_t size, Position position) {
  const std::size_t offset = memory.size();
  if (offset + size > kMemoryLimit) {
    position.Refuse(fmt::format("the model's arrays exceed the limit of {} values", kMemoryLimit));
  }
  if (offset + size > memory.capacity()) {
    RequireMemory(static_cast<double>(sizeof(double) * (offset + size)), "to read its data");
    memory.ReserveToGrowFrom(offset + size);
  }
  ResizeLarge(memory, offset + size);
  return offset;
}

void Database::AllocateCoefficient(CoefficientId coefficient) {
  const Position position = program.coefficient_traits[coefficient].position;
  const std::size_t size = SizeOf(program.coefficients[coefficient].sets, position);
  places_[coefficient] = {Allocate(size, position), size};
}

void Database::AllocateVariables() {
  variables_offset_ = memory.size();
  for (VariableId id = 0; id < program.variables.size(); ++id) {
    Variable& variable = program.variables[id];
    variable.size = SizeOf(variable.sets, program.variable_traits[id].position);
    variable.first_component = component_count;
    component_count += variable.size;
  }
  if (component_count > 0) Allocate(component_count, program.variable_traits.back().position);
  for (const Equation& equation : program.equations) {
    equation_count += SizeOf(program.SetsOf(equation.indices), equation.position);
    first_rows.push_back(equation_count);
  }
}

std::ptrdiff_t Database::Translate(std::ptrdiff_t position, SetId from, SetId to) const {
  if (position == kAbsent || from == to) return position;
  if (const auto numbers = numbered_subsets.find({from, to}); numbers != numbered_subsets.end()) {
    return static_cast<std::ptrdiff_t>(numbers->second[position]);
  }
  const auto found = FindElement(to, program.sets[from].elements[position]);
  return found ? static_cast<std::ptrdiff_t>(*found) : kAbsent;
}

std::vector<std::ptrdiff_t> Database::Positions(const Argument& argument, SetId set,
                                                const Pinned& pinned, bool optional) const {
  const auto domain = [&](std::size_t step) {
    return step < argument.steps.size() ? program.coefficients[argument.steps[step].mapping].sets[0]
                                        : set;
  };
  std::vector<std::ptrdiff_t> positions;
  SetId current = argument.index ? program.indices[*argument.index].set : domain(0);
  if (!argument.index) {
    const auto found = FindElement(current, argument.element);
    if (!found && !optional) {
      argument.position.Fail(fmt::format(
          "\"{}\" is not an element of {}{}", argument.element, program.sets[current].name,
          Suggestion(argument.element, program.sets[current].elements)));
    }
    positions = {found ? static_cast<std::ptrdiff_t>(*found) : kAbsent};
  } else if (pinned.contains(*argument.index)) {
    positions = {static_cast<std::ptrdiff_t>(pinned.at(*argument.index))};
  } else {
    positions.resize(Extent(*argument.index));
    for (std::size_t i = 0; i < positions.size(); ++i)
      positions[i] = static_cast<std::ptrdiff_t>(i);
  }
  for (std::size_t step = 0; step <= argument.steps.size(); ++step) {
    const bool last = step == argument.steps.size();
    const Set& target = program.sets[domain(step)];
    const int shift = last ? argument.shift : argument.steps[step].shift;
    for (std::ptrdiff_t& position : positions) {
      const std::ptrdiff_t before = position;
      position = Translate(position, current, domain(step));
      if (position != kAbsent) position += shift;
      if (position < 0 || position >= std::ssize(target.elements)) {
        position = kAbsent;
        if (optional || argument.guarded) continue;
        argument.position.Fail(fmt::format("for \"{}\", this argument falls outside the set {}",
                                           program.sets[current].elements[before], target.name));
      }
      if (last) continue;
      const CoefficientId mapping = argument.steps[step].mapping;
      const double image = ValuesOf(mapping)[position];
      if (image < 1) {
        argument.position.Fail(fmt::format("the mapping {} has no value for \"{}\"",
                                           program.coefficients[mapping].name,
                                           target.elements[position]));
      }
      position = static_cast<std::ptrdiff_t>(image) - 1;
    }
    if (!last) current = *program.coefficients[argument.steps[step].mapping].codomain;
  }
  return positions;
}

Access Database::Locate(const Expression& reference, const Pinned& pinned) const {
  const bool variable = reference.kind == Expression::Kind::kVariable;
  const std::vector<SetId>& sets =
      variable ? program.variables[reference.id].sets : program.coefficients[reference.id].sets;
  Access access{variable ? variables_offset_ + program.variables[reference.id].first_component
                         : OffsetOf(reference.id)};
  std::size_t stride = 1;
  for (std::size_t dimension = 0; dimension < sets.size(); ++dimension) {
    const Argument& argument = reference.arguments[dimension];
    const std::vector<std::ptrdiff_t> positions = Positions(argument, sets[dimension], pinned);
    // A guarded element that is absent may stand anywhere, since its value is never used.
    const auto offset = [&](std::size_t i) {
      return std::max<std::ptrdiff_t>(positions[i], 0) * stride;
    };
    if (!argument.index || pinned.contains(*argument.index)) {
      access.base += offset(0);
    } else {
      auto table = std::find_if(access.tables.begin(), access.tables.end(),
                                [&](const auto& other) { return other.index == argument.index; });
      if (table == access.tables.end()) {
        table = access.tables.insert(table,
                                     {*argument.index, std::vector<std::size_t>(positions.size())});
      }
      for (std::size_t i = 0; i < positions.size(); ++i) table->offsets[i] += offset(i);
    }
    stride *= program.sets[sets[dimension]].elements.size();
  }
  return stride == 0 ? Access() : access;
}

Access Database::Dense(std::size_t base, const std::vector<IndexId>& indices) const {
  Access access{base};
  std::size_t stride = 1;
  for (const IndexId index : indices) {
    std::vector<std::size_t> offsets(Extent(index));
    for (std::size_t i = 0; i < offsets.size(); ++i) offsets[i] = i * stride;
    stride *= offsets.size();
    access.tables.push_back({index, std::move(offsets)});
  }
  return access;
}

std::vector<std::size_t> Database::Enumerate(const Access& access,
                                             const std::vector<IndexId>& indices) const {
  std::vector<std::size_t> offsets = {access.base};
  std::size_t size = 1;
  for (const IndexId index : indices) size *= Extent(index);
  offsets.reserve(size);
  for (const IndexId index : indices) {
    const Access::Table* table = access.Find(index);
    const std::size_t block = offsets.size();
    offsets.resize(block * Extent(index));
    // Backwards, so that the first block is overwritten last.
    for (std::size_t i = Extent(index); i-- > 0;) {
      const std::size_t step = table != nullptr ? table->offsets[i] : 0;
      for (std::size_t k = 0; k < block; ++k) offsets[i * block + k] = offsets[k] + step;
    }
  }
  return offsets;
}

std::string Database::ElementName(std::string_view name, const std::vector<SetId>& sets,
                                  std::size_t flat) const {
  std::vector<std::string> parts;
  for (const SetId set : sets) {
    const std::vector<std::string>& elements = program.sets[set].elements;
    parts.push_back('"' + elements[flat % elements.size()] + '"');
    flat /= elements.size();
  }
  return parts.empty() ? std::string(name) : fmt::format("{}({})", name, Join(parts, ","));
}

VariableId Database::VariableOf(std::size_t component) const {
  const auto found = std::partition_point(
      program.variables.begin(), program.variables.end(),
      [component](const Variable& v) { return v.first_component + v.size <= component; });
  return found - program.variables.begin();
}

std::size_t Database::EquationOf(std::size_t row) const {
  return std::upper_bound(first_rows.begin(), first_rows.end(), row) - first_rows.begin() - 1;
}

std::string Database::ComponentName(std::size_t component) const {
  const Variable& variable = program.variables.at(VariableOf(component));
  return ElementName(variable.name, variable.sets, component - variable.first_component);
}

std::optional<std::string> Database::BoundsBreach(CoefficientId coefficient,
                                                  std::span<const double> values) const {
  const Bounds& bounds = program.coefficient_traits[coefficient].bounds;
  if (!bounds.any()) return std::nullopt;
  const auto breach = std::find_if(values.begin(), values.end(),
                                   [&bounds](double value) { return !bounds.Contain(value); });
  if (breach == values.end()) return std::nullopt;
  const Coefficient& declared = program.coefficients[coefficient];
  const bool low = *breach <= bounds.lower;
  return fmt::format("{} is {:.7g}, but must be {}{} {}",
                     ElementName(declared.name, declared.sets, breach - values.begin()), *breach,
                     low ? ">" : "<", (low ? bounds.lower_strict : bounds.upper_strict) ? "" : "=",
                     low ? bounds.lower : bounds.upper);
}

}  // namespace aftershock::native_solver
