// On later passes GEMPACK lets each READ and INITIAL formula act as a re-read, at its own place
// in the order. That matters only where something else overwrites the coefficient.
#pragma once

#include "native_solver/tablo/program.h"

namespace aftershock::native_solver {

// Gives each such coefficient an internal copy, and an ALWAYS formula that restores it from there.
// A later pass then consists of the ALWAYS statements and nothing else.
void KeepInitialValues(Program& program);

}  // namespace aftershock::native_solver
