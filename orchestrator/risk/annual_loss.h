// The largest loss of a year and the sum of a year's losses, when events come as a Poisson process.
#pragma once

#include <vector>

#include "orchestrator/risk/exceedance.h"

namespace aftershock {

// By return period T.
struct AnnualLosses {
  std::vector<double> values;      // exceeded in one year of T
  std::vector<double> tail_means;  // over the worst 1/T of years
};

AnnualLosses LargestOfYear(const ExceedanceCurve& curve, const std::vector<double>& periods);

// `largest` is the result of LargestOfYear, which bounds this one from below.
AnnualLosses SumOfYear(const ExceedanceCurve& curve, const std::vector<double>& periods,
                       const AnnualLosses& largest);

}  // namespace aftershock
