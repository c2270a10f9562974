#include "native_solver/hardware/memory.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>

#include "native_solver/hardware/parallel.h"

#ifdef _WIN32
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>
// After windows.h, which it needs.
#include <psapi.h>
#elif defined(__linux__)
#include <sys/mman.h>
#endif

namespace aftershock::native_solver {
namespace {

namespace fs = std::filesystem;

// Less than this is not worth asking the platform about.
constexpr double kSmallMemory = 32e6;

void Tighten(MemoryState& state, double left) {
  state.available = std::max(0.0, std::min(state.available.value_or(left), left));
}

// The number after `key` on the first line that starts with it. "max" and "unlimited" give nothing.
std::optional<double> NumberAfter(const fs::path& file, std::string_view key) {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (!line.starts_with(key)) continue;
    double number = 0;
    if (std::istringstream(line.substr(key.size())) >> number) return number;
    break;
  }
  return std::nullopt;
}

// Slurm, Docker and systemd set their limits here, in version 1 or 2, on a group or one above it.
void TightenByControlGroups(const fs::path& root, MemoryState& state) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool old = line.find(":memory:") != std::string::npos;
    if (!old && !line.starts_with("0::")) continue;
    const fs::path mount = root / (old ? "sys/fs/cgroup/memory" : "sys/fs/cgroup");
    fs::path group = fs::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();
    for (;; group = group.parent_path()) {
      const fs::path folder = mount / group;
      if (const auto limit =
              NumberAfter(folder / (old ? "memory.limit_in_bytes" : "memory.max"), "")) {
        // Cached files count towards the limit too, but give way.
        const auto used = NumberAfter(folder / "memory.stat", old ? "total_rss " : "anon ");
        Tighten(state, *limit - used.value_or(state.in_use));
      }
      if (group.empty()) break;
    }
  }
}

// Those of the room that lies between the values' end and `size`.
void TouchPages(std::vector<double>& values, std::size_t size) {
  constexpr std::size_t kPageValues = 4096 / sizeof(double);
  double* const room = values.data() + values.size();
  ForEachStretch(size - std::min(size, values.size()), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; i += kPageValues) room[i] = 0;
  });
}

}  // namespace

std::string InGigabytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.2f} GB", bytes / 1e9)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

MemoryState ReadLinuxMemory(const fs::path& root) {
  const auto kilobytes = [&root](const char* file, std::string_view key) {
    return 1024 * NumberAfter(root / file, key).value_or(0);
  };
  MemoryState state{.in_use = kilobytes("proc/self/status", "VmRSS:")};
  if (NumberAfter(root / "proc/meminfo", "MemAvailable:")) {
    Tighten(state,
            kilobytes("proc/meminfo", "MemAvailable:") + kilobytes("proc/meminfo", "SwapFree:"));
  }
  if (const auto limit = NumberAfter(root / "proc/self/limits", "Max address space")) {
    Tighten(state, *limit - kilobytes("proc/self/status", "VmSize:"));
  }
  if (const auto limit = NumberAfter(root / "proc/self/limits", "Max data size")) {
    Tighten(state, *limit - kilobytes("proc/self/status", "VmData:"));
  }
  TightenByControlGroups(root, state);
  return state;
}

MemoryState MeasureMemory() {
#ifdef _WIN32
  MemoryState state;
  PROCESS_MEMORY_COUNTERS process{};
  if (K32GetProcessMemoryInfo(GetCurrentProcess(), &process, sizeof process) != 0) {
    state.in_use = static_cast<double>(process.PagefileUsage);
  }
  MEMORYSTATUSEX machine{};
  machine.dwLength = sizeof machine;
  if (GlobalMemoryStatusEx(&machine) != 0) {
    Tighten(state, static_cast<double>(std::max(machine.ullAvailPageFile, machine.ullAvailPhys)));
  }
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  if (QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job,
                                nullptr) != 0) {
    const DWORD flags = job.BasicLimitInformation.LimitFlags;
    if ((flags & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0) {
      Tighten(state, static_cast<double>(job.ProcessMemoryLimit) - state.in_use);
    }
    if ((flags & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0) {
      Tighten(state, static_cast<double>(job.JobMemoryLimit) - state.in_use);
    }
  }
  return state;
#else
  return ReadLinuxMemory("/");
#endif
}

std::size_t HowManyFit(double bytes, std::size_t most) {
  const auto all = static_cast<double>(most);
  if (bytes * all < kSmallMemory) return most;
  const std::optional<double> available = MeasureMemory().available;
  return available ? static_cast<std::size_t>(std::min(*available / bytes, all)) : most;
}

void RequireMemory(double bytes, std::string_view purpose) {
  if (bytes < kSmallMemory) return;
  const MemoryState state = MeasureMemory();
  if (!state.available || bytes <= *state.available) return;
  throw MemoryShortage(fmt::format(
      "the model is too large for the memory here: it takes at least {} {}, and only {} can be "
      "had. Close other programs, ask for more memory if this is a cluster's job, or aggregate the "
      "data",
      InGigabytes(state.in_use + bytes), purpose, InGigabytes(state.in_use + *state.available)));
}

void ReserveLarge(std::vector<double>& values, std::size_t size) {
  if (size <= values.capacity()) return;
  std::vector<double> larger;
  larger.reserve(size);
#ifdef __linux__
  constexpr std::size_t kLargePage = std::size_t{2} << 20U;
  char* const start = reinterpret_cast<char*>(larger.data());
  const std::size_t skipped = kLargePage - reinterpret_cast<std::uintptr_t>(start) % kLargePage;
  const std::size_t bytes = size * sizeof(double);
  if (bytes >= skipped + kLargePage) {
    // Only advice: where it is refused, small pages do.
    madvise(start + skipped, (bytes - skipped) / kLargePage * kLargePage, MADV_HUGEPAGE);
  }
#endif
  TouchPages(larger, values.size());
  larger.assign(values.begin(), values.end());
  values.swap(larger);
}

void ResizeLarge(std::vector<double>& values, std::size_t size) {
  ReserveLarge(values, size);
  TouchPages(values, size);
  values.resize(size);
}

void AssignLarge(std::vector<double>& values, std::span<const double> from) {
  ReserveLarge(values, from.size());
  TouchPages(values, from.size());
  values.assign(from.begin(), from.end());
}

// NOLINTNEXTLINE(bugprone-copy-constructor-init): the copy of a vector has no room to grow
GrowingArray::GrowingArray(const GrowingArray& other) : std::vector<double>() {
  ReserveToGrowFrom(other.size());
  AssignLarge(*this, other);
}

void GrowingArray::ReserveToGrowFrom(std::size_t count) {
  // What is reserved takes no memory until it is used, but it counts towards some limits.
  const bool room = HowManyFit(static_cast<double>(sizeof(double) * count), 8) == 8;
  ReserveLarge(*this, count * (room ? 12 : 5) / 4);
}

}  // namespace aftershock::native_solver
