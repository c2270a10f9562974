// Fuzzes the parser of command files, and that of the text data which their shocks read.
#include "har_io/command_file.h"

#include <cstdint>

#include "har_io/text_data.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aftershock;
  const SourceText source{"fuzz.cmf", {reinterpret_cast<const char*>(data), size}};
  try {
    if (size > 0 && data[0] >= '0' && data[0] <= '9') {
      har_io::FormatTextData(har_io::ParseTextData(source, 10'000),
                             {static_cast<har_io::TextOrder>(size % 4)});
    } else {
      har_io::ParseCommandFile(source, {{1, "one"}});
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
