// Cuts a text into parts.
#pragma once

#include <string_view>
#include <vector>

namespace aftershock::har_io {

// The parts between separators, empty ones too. They point into `text`.
inline std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != std::string_view::npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(text.substr(0, end));
  }
  return parts;
}

}  // namespace aftershock::har_io
