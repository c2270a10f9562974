// Describes a model from the files of one run, where the native solver cannot read it.
#pragma once

#include <filesystem>

#include "har_io/solution_file.h"
#include "orchestrator/solvers/model_description.h"

namespace aftershock {

// Without the coefficient file, the description has no coefficients and a warning.
ModelDescription DescribeProbe(const har_io::SolutionFile& solution,
                               const std::filesystem::path& coefficient_file);

}  // namespace aftershock
