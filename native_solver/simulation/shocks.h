// The shocks and subtotals of a command file.
#pragma once

#include "native_solver/simulation/context.h"

namespace aftershock::native_solver {

// Sets the shocks and subtotals of a simulation that has its closure. Throws one InputError that
// lists every fault.
void ReadShocks(Simulation& simulation, CommandContext& context);

}  // namespace aftershock::native_solver
