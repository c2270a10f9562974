// Finds the files that a command file names, which are often paths on another PC.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace aftershock::har_io {

struct SearchPath {
  std::filesystem::path data_folder;           // --data; empty if there is none
  std::filesystem::path command_folder;        // where the command file is; empty if it is nowhere
  std::filesystem::path working_folder = ".";  // what relative names start from
};

// What follows the last slash, backslash or drive letter.
std::string LastPart(std::string_view name);

// The file at `name`, with either kind of slash and ignoring case. Failing that, the file with the
// same last part in the data folder, the command file's folder or the working folder.
std::optional<std::filesystem::path> FindInput(std::string_view name, const SearchPath& search);

// "cannot find 'x'; looked in ...", for when FindInput has found nothing.
std::string NotFoundMessage(std::string_view name, const SearchPath& search);

// Where an output goes: at `name`, or in the working folder if `name` starts with a drive or a
// network share that this machine does not have.
std::filesystem::path OutputPath(std::string_view name,
                                 const std::filesystem::path& working_folder = ".");

}  // namespace aftershock::har_io
