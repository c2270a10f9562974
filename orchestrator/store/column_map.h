// Carries results from one list of components to another.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "orchestrator/solvers/economy.h"

namespace aftershock {

// A store keeps the columns of outputs that its study has since dropped.
class ColumnMap {
 public:
  ColumnMap(const std::vector<std::string>& from, const std::vector<std::string>& to);

  // A component that `from` lacks becomes NaN. Throws InputError for results of the wrong length.
  void Apply(PointResult& result) const;

 private:
  std::size_t from_size_;
  std::vector<std::optional<std::size_t>> sources_;
};

// Whether a component is NaN, which no solve gives.
bool IsPartial(const PointResult& result);

}  // namespace aftershock
