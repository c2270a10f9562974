// A GEMPACK program, as a study uses it: a model's own program, or gemsim.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>

#include "orchestrator/solvers/economy.h"

namespace aftershock {

// Throws InputError for bad input, and std::runtime_error if the program breaks down in the probe
// run that describes a model which the native solver cannot read.
std::unique_ptr<Economy> LoadGempackEconomy(const Study& study, const EconomyOptions& options);

// Writes what a run would hand to the program below `folder`, and solves no point: a copy of the
// data, a folder of shock and command files for each point, and points.csv, which lists them.
// Returns the number of points. The program is needed only for a probe run.
std::size_t WriteDryRun(const Study& study, const std::filesystem::path& folder,
                        const std::atomic<bool>* stop);

}  // namespace aftershock
