#include "orchestrator/store/column_map.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "har_io/error.h"

namespace aftershock {

ColumnMap::ColumnMap(const std::vector<std::string>& from, const std::vector<std::string>& to)
    : from_size_(from.size()) {
  std::unordered_map<std::string, std::size_t> positions;
  for (std::size_t i = 0; i < from.size(); ++i) positions.emplace(from[i], i);
  for (const std::string& name : to) {
    const auto found = positions.find(name);
    sources_.push_back(found == positions.end() ? std::nullopt : std::optional(found->second));
  }
}

void ColumnMap::Apply(PointResult& result) const {
  std::vector<double> values;
  if (result.solved()) {
    if (result.values.size() != from_size_) {
      throw InputError("the store is damaged: a solve has the wrong number of results");
    }
    values.reserve(sources_.size());
    for (const std::optional<std::size_t>& source : sources_) {
      values.push_back(source ? result.values[*source] : std::numeric_limits<double>::quiet_NaN());
    }
  }
  result.values = std::move(values);
}

bool IsPartial(const PointResult& result) {
  return std::any_of(result.values.begin(), result.values.end(),
                     [](double value) { return std::isnan(value); });
}

}  // namespace aftershock
