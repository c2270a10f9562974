// Small text helpers. GEMPACK ignores the case of ASCII letters, and of those only.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock {

std::string Lower(std::string_view text);
bool EqualsIgnoringCase(std::string_view left, std::string_view right);

// Without leading and trailing blanks or control characters.
std::string_view Trim(std::string_view text);

std::string Join(const std::vector<std::string>& parts, std::string_view separator);

// A finite number with a decimal point, whatever the locale; nothing if any other text is present.
std::optional<double> ParseNumber(std::string_view text);

}  // namespace aftershock
