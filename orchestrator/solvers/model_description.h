// What a study needs to know of a model, whichever solver supplies it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock {

struct ModelSet {
  std::string name;
  std::vector<std::string> elements;  // "1", "2", ... when the set has only a size
};

// Throughout, components are numbered from 0 within their array, first index fastest.
struct ModelVariable {
  std::string name;
  std::string label;
  std::string levels_name;        // the levels variable whose twin this is, if any
  std::vector<std::size_t> sets;  // positions in ModelDescription::sets
  bool change = false;            // otherwise a percentage change
  bool reported = true;           // false if the solver has no results for it
  std::vector<bool> exogenous;    // by component; empty if the closure is not known
  std::vector<double> levels;     // at the start, by component; empty if the model gives none
};

struct ModelCoefficient {
  std::string name;
  std::vector<std::size_t> sets;
  std::vector<double> values;  // before any shock
};

struct ModelDescription {
  std::vector<ModelSet> sets;
  std::vector<ModelVariable> variables;
  std::vector<ModelCoefficient> coefficients;
  std::string method;  // in words, such as "Gragg 2-4-6"
  std::vector<std::string> warnings;

  // All ignore case. A levels variable's name finds its linear twin.
  std::optional<std::size_t> FindSet(std::string_view name) const;
  std::optional<std::size_t> FindVariable(std::string_view name) const;
  std::optional<std::size_t> FindCoefficient(std::string_view name) const;

  std::size_t ComponentCount(std::size_t variable) const;
  // As a command file would write it: x("food","north").
  std::string ComponentName(std::size_t variable, std::size_t component) const;
};

// Some components of one variable, in the order in which their shocks or results are listed.
struct VariablePart {
  std::size_t variable = 0;  // its position in ModelDescription::variables
  std::vector<std::size_t> components;
};

}  // namespace aftershock
