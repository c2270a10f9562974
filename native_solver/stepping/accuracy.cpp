#include "native_solver/stepping/accuracy.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>

#include "native_solver/hardware/memory.h"
#include "native_solver/hardware/parallel.h"
#include "native_solver/linear/tuning.h"

namespace aftershock::native_solver {
namespace {

void Count(FigureCounts& counts, double figures) {
  const auto most = static_cast<double>(counts.by_figures.size() - 1);
  ++counts.by_figures[figures >= 0 ? static_cast<std::size_t>(std::min(figures, most)) : 0];
}

void CountResult(FigureCounts& counts, double gap, double size) {
  if (const auto figures = AgreeingFigures(gap, size)) return Count(counts, *figures);
  ++counts.zeros;
}

// The whole part of log10(x), from a table, since millions of results are counted.
double Decade(double x) {
  constexpr int kReach = 300;
  static const auto kPowers = [] {
    std::array<double, 2 * kReach + 2> powers{};
    for (int i = 0; i < std::ssize(powers); ++i) powers[i] = std::pow(10.0, i - kReach);
    return powers;
  }();
  if (!(x > kPowers[1] && x < kPowers[kPowers.size() - 2])) return std::floor(std::log10(x));
  // The binary exponent gives the decade, or the one below.
  const auto exponent = static_cast<int>(std::bit_cast<std::uint64_t>(x) >> 52U) - 1023;
  const auto low = static_cast<int>(exponent * (std::numbers::ln2 / std::numbers::ln10) + kReach);
  return low - kReach + (x >= kPowers[low + 1] ? 1 : 0);
}

void CountLevel(FigureCounts& counts, double gap, double level) {
  Count(counts, gap == 0 ? HUGE_VAL : Decade(std::abs(level) / gap));
}

}  // namespace

// The two agree to half a unit in that significant place.
std::optional<double> AgreeingFigures(double gap, double size) {
  constexpr double kNoise = 1e-7;
  if (gap == 0) return HUGE_VAL;
  if (size < kNoise) return std::nullopt;
  return Decade(size) + 1 + Decade(0.5 / gap);
}

std::vector<double> ExtrapolationWeights(Scheme scheme, std::span<const int> steps) {
  const auto error = [scheme](int count) {
    return std::pow(count, scheme == Scheme::kEuler ? -1 : -2);
  };
  std::vector<double> weights(steps.size(), 1);
  for (std::size_t i = 0; i < steps.size(); ++i) {
    for (std::size_t j = 0; j < steps.size(); ++j) {
      if (j != i) weights[i] *= error(steps[j]) / (error(steps[j]) - error(steps[i]));
    }
  }
  return weights;
}

Gaps::Gaps(const ClosedModel& closed, bool data, Scheme scheme, std::span<const int> steps)
    : closed_(&closed),
      first_(data ? 0 : closed.data_size()),
      early_weight_(ExtrapolationWeights(scheme, steps.first(2))[1]),
      late_weight_(ExtrapolationWeights(scheme, steps.last(2))[1]) {}

Gaps::Gap Gaps::At(Solutions solutions, std::size_t place) const {
  const double coarse = solutions[0][place];
  const double middle = solutions[1][place];
  const double early = coarse + early_weight_ * (middle - coarse);
  const double late = middle + late_weight_ * (solutions[2][place] - middle);
  return {(kept_.empty() ? 0 : kept_[place - first_]) + std::abs(early - late),
          std::max(std::abs(early), std::abs(late))};
}

void Gaps::Add(Solutions solutions) {
  ResizeLarge(kept_, closed_->data_size() + closed_->result_size() - first_);
  ForEachStretch(kept_.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) kept_[i] = At(solutions, first_ + i).width;
  });
}

double Gaps::CountVariable(VariableId id, Solutions last, std::span<const double> state,
                           Accuracy& counts) const {
  const Variable& variable = closed_->database.program.variables[id];
  const std::size_t start = closed_->data_size() + closed_->result_starts[id];
  double largest_gap = 0;
  double largest_result = 1;
  for (std::size_t k = 0; k < closed_->result_starts[id + 1] - closed_->result_starts[id]; ++k) {
    const double result = state[start + k];
    largest_result = std::max(largest_result, std::abs(result));
    if (closed_->system.roles[variable.first_component + k] != Role::kUnknown) continue;
    const auto [gap, size] = At(last, start + k);
    largest_gap = std::max(largest_gap, gap);
    if (variable.condensation == Condensation::kSubstituted) continue;
    CountResult(counts.results, gap, size);
    CountLevel(counts.levels, gap, variable.change ? size : 100 + result);
  }
  return largest_gap / largest_result;
}

Accuracy Gaps::Summarise(Solutions last, std::span<const double> state) const {
  const std::size_t variables = closed_->database.program.variables.size();
  Accuracy accuracy{.disagreement = std::vector<double>(variables)};
  std::vector<Accuracy> parts(variables + 1);  // the data come first
  ForEachPart(parts.size(), state.size() - first_ > tuning::kParallelWork, [&](std::size_t part) {
    if (part > 0) {
      accuracy.disagreement[part - 1] = CountVariable(part - 1, last, state, parts[part]);
      return;
    }
    for (std::size_t i = first_; i < closed_->data_size(); ++i) {
      const auto [gap, size] = At(last, i);
      CountResult(parts[0].data, gap, size);
    }
  });
  for (const Accuracy& part : parts) {
    for (const auto kind : {&Accuracy::results, &Accuracy::levels, &Accuracy::data}) {
      FigureCounts& total = accuracy.*kind;
      std::ranges::transform(total.by_figures, (part.*kind).by_figures, total.by_figures.begin(),
                             std::plus());
      total.zeros += (part.*kind).zeros;
    }
  }
  return accuracy;
}

double PercentAccurate(const FigureCounts& counts, int figures) {
  const auto& all = counts.by_figures;
  const double total = std::accumulate(all.begin(), all.end(), 0.0);
  const auto first = all.begin() + std::clamp<std::ptrdiff_t>(figures, 0, std::ssize(all) - 1);
  return total == 0 ? 100 : 100 * std::accumulate(first, all.end(), 0.0) / total;
}

}  // namespace aftershock::native_solver
