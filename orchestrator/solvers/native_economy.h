// The native solver, as a study uses it.
#pragma once

#include <memory>

#include "orchestrator/solvers/economy.h"

namespace aftershock {

std::unique_ptr<Economy> LoadNativeEconomy(const Study& study);

}  // namespace aftershock
