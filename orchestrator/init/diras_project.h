// A project file of DIRAS (.dpv).
#pragma once

#include <filesystem>
#include <string>

namespace aftershock {

// Files are as the project spells them, mostly as paths of another PC. Any may be empty.
struct DirasProject {
  std::string name;
  std::string names;
  std::string losses;
  std::string base_levels;
  std::string program;
  std::string command_file;
};

// Throws InputError for a file that is no such project.
DirasProject ReadDirasProject(const std::filesystem::path& path);

}  // namespace aftershock
