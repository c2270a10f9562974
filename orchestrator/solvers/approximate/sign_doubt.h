// A cell counts with the losses or with the gains by the sign of its mean in the event, and takes
// its whole spread along. So where that mean is near 0, a small error can move a total by a large
// step.
#pragma once

#include <span>

#include "orchestrator/solvers/approximate/allowances.h"

namespace aftershock::approximate {

// Adds those steps, times their chance, to the errors of the totals. Each event's points follow one
// another, and may run on from one batch into the next.
void AddSignDoubt(const Measures& measures, std::span<EstimatedPoints> batches);

}  // namespace aftershock::approximate
