// 128-bit XXH3 hashes, as `xxh128sum` prints them. They notice accidents, not forgery.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>

namespace aftershock {

struct Hash {
  std::array<char, 16> bytes{};

  std::string_view view() const { return {bytes.data(), bytes.size()}; }
  std::string Hex() const;
  auto operator<=>(const Hash&) const = default;
};

// For unordered containers.
struct HashHasher {
  std::size_t operator()(const Hash& hash) const noexcept {
    std::size_t start = 0;
    std::memcpy(&start, hash.bytes.data(), sizeof start);
    return start;
  }
};

Hash HashBytes(std::string_view bytes);
// Throws InputError if the file cannot be read.
Hash HashFile(const std::filesystem::path& path);

}  // namespace aftershock
