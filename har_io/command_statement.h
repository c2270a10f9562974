// Parses one statement of a command file. Internal to har_io.
#pragma once

#include <cstddef>

#include "har_io/command_file.h"

namespace aftershock::har_io {

// The statement lies from `begin` up to `end` in `blanked`, which is `source` with its comments
// turned into blanks. Throws InputError with an excerpt.
Statement ParseStatement(const SourceText& source, const SourceText& blanked, std::size_t begin,
                         std::size_t end);

}  // namespace aftershock::har_io
