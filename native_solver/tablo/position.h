// Where something stands in a model's text, and the errors that point there.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "har_io/error.h"

namespace aftershock::native_solver {

// The text is owned by the Program that the position belongs to.
struct Position {
  const SourceText* source = nullptr;
  std::size_t offset = 0;

  std::string Describe(std::string_view message) const { return Excerpt(*source, offset, message); }
  [[noreturn]] void Fail(std::string_view message) const { throw InputError(Describe(message)); }
  [[noreturn]] void Refuse(std::string_view message) const {
    throw UnsupportedError(Describe(message));
  }
};

// Far above real models, and low enough to refuse a runaway one at once. See docs/tablo.md.
inline constexpr std::size_t kNestingLimit = 100;
inline constexpr std::size_t kExpressionDepthLimit = 1000;
inline constexpr std::size_t kTermLimit = 100'000;
inline constexpr std::size_t kRankLimit = 7;
inline constexpr std::size_t kSetSizeLimit = 1'000'000;
inline constexpr std::size_t kArraySizeLimit = 500'000'000;
inline constexpr std::size_t kMemoryLimit = 1'000'000'000;  // numbers, in all arrays together

}  // namespace aftershock::native_solver
