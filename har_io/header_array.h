// GEMPACK header array (.har) files: a list of named arrays of strings, integers or reals.
//
//   const auto file = aftershock::har_io::ReadHeaderArrayFile("basedata.har");
//   const aftershock::har_io::Header& flows = file.Get("VDFB");
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock::har_io {

enum class HeaderType {
  kStrings,          // 1C
  kIntegerMatrix,    // 2I
  kRealMatrix,       // 2R
  kLabelledReals,    // RE
  kUnlabelledReals,  // RL
  kUndecoded,        // any other type: it is listed, but has no values
};

struct Axis {
  std::size_t size = 0;
  std::string set_name;               // empty if the file gives none
  std::vector<std::string> elements;  // empty if the axis is unlabelled
};

struct Header {
  std::string name;  // at most four characters
  std::string long_name;
  std::string coefficient;  // kLabelledReals only
  HeaderType type = HeaderType::kLabelledReals;
  std::string undecoded_type;  // the type's code, for kUndecoded

  // Numbers, first index fastest. A scalar has no axes, and a matrix type has two.
  std::vector<Axis> axes;
  std::vector<double> values;

  // Strings, without trailing blanks. They are written at this width, or that of the longest.
  std::vector<std::string> strings;
  std::size_t string_width = 0;
};

struct HeaderArrayFile {
  std::string name;  // as messages give it
  std::vector<Header> headers;

  // Both ignore case. Find gives null for a missing header. Get throws InputError for that, and
  // UnsupportedError for an undecoded one.
  const Header* Find(std::string_view header) const;
  const Header& Get(std::string_view header) const;
};

// Throws InputError, with the header and byte offset of any damage.
HeaderArrayFile ReadHeaderArrayFile(const std::filesystem::path& path);

// A file that claims more values than this is refused before any memory is set aside for them.
inline constexpr std::size_t kMostValuesInFile = 250'000'000;

// The same from a file's bytes.
HeaderArrayFile ParseHeaderArrayFile(const std::string& name, std::string_view bytes,
                                     std::size_t most_values = kMostValuesInFile);

// The bytes of a file. Throws InputError for a header that the format cannot hold.
std::string FormatHeaderArrayFile(const std::vector<Header>& headers);

// The file appears whole or not at all. Reals are rounded to single precision.
void WriteHeaderArrayFile(const std::filesystem::path& path, const std::vector<Header>& headers);

}  // namespace aftershock::har_io
