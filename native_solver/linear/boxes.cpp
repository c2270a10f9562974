#include "native_solver/linear/boxes.h"

#include <algorithm>
#include <array>

#include "native_solver/linear/tuning.h"

namespace aftershock::native_solver {
namespace {

// An index's offsets in the three arrays.
class IndexOffsets {
 public:
  IndexOffsets(const TermPlaces& places, IndexId index)
      : tables_{places.out.Find(index), places.coefficient.Find(index),
                places.variable.Find(index)} {}

  std::array<std::ptrdiff_t, 3> At(std::ptrdiff_t position) const {
    std::array<std::ptrdiff_t, 3> offsets{};
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      if (tables_[i] != nullptr)
        offsets[i] = static_cast<std::ptrdiff_t>(tables_[i]->offsets[position]);
    }
    return offsets;
  }

  // From this position to the next.
  std::array<std::ptrdiff_t, 3> Strides(std::ptrdiff_t position) const {
    const auto here = At(position);
    const auto next = At(position + 1);
    return {next[0] - here[0], next[1] - here[1], next[2] - here[2]};
  }

 private:
  std::array<const Access::Table*, 3> tables_;
};

struct IndexRun {
  std::ptrdiff_t begin = 0;
  std::ptrdiff_t count = 0;
};

std::vector<IndexRun> EvenRuns(const IndexOffsets& offsets, const std::vector<bool>& taken) {
  std::vector<IndexRun> runs;
  for (std::ptrdiff_t position = 0; position < std::ssize(taken); ++position) {
    if (!taken[position]) continue;
    const bool follows = !runs.empty() && runs.back().begin + runs.back().count == position;
    if (!follows || offsets.Strides(position - 1) != offsets.Strides(runs.back().begin)) {
      runs.push_back({position});
    }
    ++runs.back().count;
  }
  return runs;
}

// By table and position: whether any value there is not always zero.
std::vector<std::vector<bool>> LivePositions(const Variation& variation, const Access& access) {
  std::vector<std::vector<bool>> live;
  live.reserve(access.tables.size());
  for (const Access::Table& table : access.tables) live.emplace_back(table.offsets.size());
  if (live.empty()) return live;
  // Line by line along the first table.
  const std::vector<std::size_t>& line = access.tables.front().offsets;
  const Access starts{access.base, {access.tables.begin() + 1, access.tables.end()}};
  std::vector<std::size_t> positions(live.size());
  starts.ForEachOffset([&](std::size_t start) {
    bool any = false;
    for (std::size_t k = 0; k < line.size(); ++k) {
      if (!variation.IsAlwaysZero(start + line[k])) live[0][k] = any = true;
    }
    for (std::size_t i = 1; any && i < live.size(); ++i) live[i][positions[i]] = true;
    for (std::size_t i = 1; i < live.size() && ++positions[i] == live[i].size(); ++i) {
      positions[i] = 0;
    }
  });
  return live;
}

Box EmptyBox(const TermPlaces& places) {
  return {{static_cast<std::ptrdiff_t>(places.out.base),
           static_cast<std::ptrdiff_t>(places.coefficient.base),
           static_cast<std::ptrdiff_t>(places.variable.base)}};
}

void Extend(Box& box, const IndexOffsets& offsets, IndexRun run) {
  const auto first = offsets.At(run.begin);
  const auto strides = run.count > 1 ? offsets.Strides(run.begin) : std::array<std::ptrdiff_t, 3>{};
  box.product.out += first[0];
  box.product.coefficient += first[1];
  box.product.variable += first[2];
  box.product.loops.push_back({run.count, strides[0], strides[1], strides[2]});
  box.begins.push_back(run.begin);
}

}  // namespace

Box WholeBox(const Database& database, const std::vector<IndexId>& indices,
             const TermPlaces& places) {
  Box box = EmptyBox(places);
  for (const IndexId index : indices) {
    Extend(box, {places, index}, {0, static_cast<std::ptrdiff_t>(database.Extent(index))});
  }
  return box;
}

std::optional<std::vector<Box>> CoverWithBoxes(const LinearSystem& system,
                                               const std::vector<IndexId>& indices,
                                               const TermPlaces& places, double live_share) {
  const Access& coefficient = places.coefficient;
  const auto live = live_share < tuning::kTrimmedShare
                        ? LivePositions(system.variation, coefficient)
                        : std::vector<std::vector<bool>>();
  std::vector<Box> boxes = {EmptyBox(places)};
  double whole = 1;
  for (const IndexId index : indices) whole *= static_cast<double>(system.database.Extent(index));
  const double entries = whole * live_share;
  double covered = 1;
  for (const IndexId index : indices) {
    std::vector<bool> taken(system.database.Extent(index), true);
    if (const Access::Table* table = coefficient.Find(index); table != nullptr && !live.empty()) {
      const std::vector<bool>& own = live[table - coefficient.tables.data()];
      const auto count = static_cast<double>(std::ranges::count(own, true));
      if (count < tuning::kTrimmedShare * static_cast<double>(own.size())) taken = own;
    }
    covered *= static_cast<double>(std::ranges::count(taken, true));
    const IndexOffsets offsets(places, index);
    const std::vector<IndexRun> runs = EvenRuns(offsets, taken);
    const auto count = static_cast<double>(boxes.size() * runs.size());
    if (count > 1 && (count * tuning::kLeastBox > entries || count > tuning::kMostBoxes)) {
      return std::nullopt;
    }
    std::vector<Box> longer;
    for (const Box& box : boxes) {
      for (const IndexRun run : runs) Extend(longer.emplace_back(box), offsets, run);
    }
    boxes = std::move(longer);
  }
  if (entries < tuning::kLeastLiveShare * covered) return std::nullopt;
  return boxes;
}

}  // namespace aftershock::native_solver
