// Errors in what a user supplied, and the wording that locates them.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock {

// Bad input. The message is complete: it says where, what and, if known, the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Valid input that asks for something Aftershock does not do. The message names it.
class UnsupportedError : public InputError {
 public:
  using InputError::InputError;
};

// A text file's contents, with the name that messages give it.
struct SourceText {
  std::string name;
  std::string text;
};

// "file:line:column" of a byte offset.
std::string Location(const SourceText& source, std::size_t offset);

// "file:line:column: message", then the line itself with a caret under the offset.
std::string Excerpt(const SourceText& source, std::size_t offset, std::string_view message);

// "; did you mean 'x'?" for the known name nearest to `name`, or nothing if none is near.
std::string Suggestion(std::string_view name, const std::vector<std::string>& known);

}  // namespace aftershock
