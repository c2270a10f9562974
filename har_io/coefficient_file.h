// GEMPACK coefficient (.slc) files: the values of a model's coefficients in one simulation.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "har_io/solution_file.h"

namespace aftershock::har_io {

struct StoredCoefficient {
  std::string name;
  std::string label;
  std::vector<std::size_t> sets;  // positions in CoefficientFile::sets
  bool integer = false;
  bool post_sim = false;
  std::optional<std::size_t> codomain;  // of a mapping, whose values are positions from 1

  // First index fastest, and empty if the file does not hold them. `values` are those from before
  // the simulation, unless the coefficient is a PostSim one.
  std::vector<double> values;
  std::vector<double> updated_values;
};

struct CoefficientFile {
  std::string name;  // as messages give it
  Provenance provenance;
  std::vector<StoredSet> sets;
  std::vector<StoredSubset> subsets;
  std::vector<StoredCoefficient> coefficients;

  // Ignores case, and gives null for an unknown name.
  const StoredCoefficient* Find(std::string_view coefficient) const;
};

// Throws InputError for a damaged file.
CoefficientFile ReadCoefficientFile(const std::filesystem::path& path);

// The file appears whole or not at all. Numbers are rounded to single precision.
void WriteCoefficientFile(const std::filesystem::path& path, const CoefficientFile& file);

}  // namespace aftershock::har_io
