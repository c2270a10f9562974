// Fuzzes the TABLO parser and checker. What follows a form feed is taken for the .sti file.
#include <cstdint>

#include "native_solver/model.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace aftershock;
  const std::string text(reinterpret_cast<const char*>(data), size);
  const std::size_t cut = text.find('\f');
  native_solver::ModelSource source{.tab = {"fuzz.tab", text.substr(0, cut)}};
  if (cut != std::string::npos) source.stored_input = {"fuzz.sti", text.substr(cut + 1)};
  try {
    native_solver::CheckModel(source);
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
