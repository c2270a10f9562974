// The machine's memory: how much is left, and large arrays that take it quickly. The solver's only
// calls to the platform are behind this header.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "har_io/error.h"

namespace aftershock::native_solver {

// A model that does not fit in this machine.
class MemoryShortage : public UnsupportedError {
 public:
  using UnsupportedError::UnsupportedError;
};

// In bytes.
struct MemoryState {
  double in_use = 0;  // by this process
  // Under the tightest of the machine's memory and the limits of the process, its control group and
  // its job. Nothing if the platform does not say.
  std::optional<double> available;
};

MemoryState MeasureMemory();
// What Linux says in /proc and /sys, which are below `root`.
MemoryState ReadLinuxMemory(const std::filesystem::path& root);

// As "1.2 GB".
std::string InGigabytes(double bytes);

// How many things of this size fit, up to `most`. Small ones always do.
std::size_t HowManyFit(double bytes, std::size_t most);

// Throws MemoryShortage, with the size needed, unless so many more bytes are available. The system
// would otherwise grant them, and kill the process on their use. `purpose` is as "to solve it".
void RequireMemory(double bytes, std::string_view purpose);

// As reserve, but asks for large pages. Faulting in small ones can take a third of a large solve.
void ReserveLarge(std::vector<double>& values, std::size_t size);

// As resize and assign, but all cores share the first touch of new pages, which is the slow part.
void ResizeLarge(std::vector<double>& values, std::size_t size);
void AssignLarge(std::vector<double>& values, std::span<const double> from);

// A large array that is added to. Moving it is slow, so it keeps room to grow, and so does a copy.
struct GrowingArray : std::vector<double> {
  GrowingArray() = default;
  GrowingArray(const GrowingArray& other);
  GrowingArray& operator=(const GrowingArray&) = delete;

  void ReserveToGrowFrom(std::size_t count);
};

}  // namespace aftershock::native_solver
