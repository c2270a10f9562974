// Fuzzes the readers of header array and solution files. What is read must survive being written.
#include "har_io/header_array.h"

#include <cstdint>
#include <cstdlib>

#include "har_io/error.h"
#include "har_io/solution_file.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aftershock::har_io;
  constexpr std::size_t kMostValues = 100'000;
  HeaderArrayFile file;
  std::string written;
  try {
    file =
        ParseHeaderArrayFile("fuzz.har", {reinterpret_cast<const char*>(data), size}, kMostValues);
    if (IsSolutionFile(file)) DecodeSolutionFile(file);
    written = FormatHeaderArrayFile(file.headers);
  } catch (const aftershock::InputError&) {
    return 0;
  }
  if (written.empty()) return 0;
  if (ParseHeaderArrayFile("again.har", written).headers.size() != file.headers.size())
    std::abort();
  return 0;
}
