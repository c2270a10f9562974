// GEMPACK text data files, which shock files are too: arrays, each after a size statement.
#pragma once

#include <string>
#include <vector>

#include "har_io/error.h"
#include "har_io/header_array.h"

namespace aftershock::har_io {

enum class TextOrder { kRows, kColumns, kSpreadsheet, kLabelledSpreadsheet };

struct TextStyle {
  TextOrder order = TextOrder::kRows;
  char separator = ',';  // of the spreadsheet orders
};

// The arrays in file order, with their values put first index fastest. An array has one axis for
// each size in its statement. Throws InputError with the line.
std::vector<Header> ParseTextData(const SourceText& source,
                                  std::size_t most_values = kMostValuesInFile);

std::string FormatTextData(const std::vector<Header>& arrays, const TextStyle& style = {});

}  // namespace aftershock::har_io
