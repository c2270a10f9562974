#include "orchestrator/solvers/approximate/sign_doubt.h"

#include <algorithm>
#include <cmath>

namespace aftershock::approximate {
namespace {

struct PointInBatch {
  Estimates* estimates;
  std::size_t position;
  double weight;

  Estimates::Entry& At(std::size_t measure) const { return estimates->At(measure, position); }
  // A cell's gain is the measure after its loss.
  double Harm(std::size_t loss) const { return double(At(loss).value) - At(loss + 1).value; }
  double Error(std::size_t loss) const { return std::max(At(loss).error, At(loss + 1).error); }
};

// The step to be expected, as a multiple of the cell's own errors.
double ExpectedStep(std::span<const PointInBatch> event, std::size_t loss) {
  double weight = 0, harm = 0, errors = 0, squares = 0;
  for (const PointInBatch& point : event) {
    const double error = point.weight * point.Error(loss);
    weight += point.weight;
    harm += point.weight * point.Harm(loss);
    errors += error;
    squares += error * error;
  }
  const double reach = 3 * std::sqrt(errors * errors / 4 + squares);
  if (!(std::abs(harm) < reach)) return 0;
  double spread = 0;
  for (const PointInBatch& point : event) {
    spread += point.weight * std::abs(point.Harm(loss) - harm / weight);
  }
  // Near enough to the tail of a normal error, out to three standard deviations.
  const double nearness = 1 - std::abs(harm) / reach;
  return nearness * nearness / 2 * spread / errors;
}

void AddEventDoubt(const Measures& measures, std::span<const PointInBatch> event) {
  for (const Measures::Cell& cell : measures.cells()) {
    const double step = cell.totals.empty() ? 0 : ExpectedStep(event, cell.loss);
    if (step == 0) continue;
    for (const PointInBatch& point : event) {
      for (const std::size_t total : cell.totals) {
        const double added = step * point.Error(cell.loss) * measures.all()[total].factor;
        float& error = point.At(total).error;
        error = float(std::sqrt(double(error) * error + added * added));
      }
    }
  }
}

}  // namespace

void AddSignDoubt(const Measures& measures, std::span<EstimatedPoints> batches) {
  std::vector<PointInBatch> event;
  std::size_t current = 0;
  for (auto& [points, estimates] : batches) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (points[i].event != current) {
        AddEventDoubt(measures, event);
        event.clear();
        current = points[i].event;
      }
      event.push_back({&estimates, i, points[i].rate});
    }
  }
  AddEventDoubt(measures, event);
}

}  // namespace aftershock::approximate
