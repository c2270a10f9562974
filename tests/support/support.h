// What tests share: scratch folders, the built program, outside files, and skipping with a reason.
#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock::testing {

// A new, empty folder that is removed with the object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

  // Makes missing folders, and returns the file's path.
  std::filesystem::path Write(const std::filesystem::path& name, std::string_view bytes) const;
  std::string Read(const std::filesystem::path& name) const;

 private:
  std::filesystem::path path_;
};

struct ProgramResult {
  int status = 0;  // 128 plus the signal's number, if one ended the program
  std::string out;
  std::string err;
};

// A program that runs beside the test, with no shell. It is killed if it outlives the object.
class RunningProgram {
 public:
  // `command` starts with the program, which is looked up on the PATH. An empty `folder` stands
  // for the current one.
  explicit RunningProgram(const std::vector<std::string>& command,
                          const std::filesystem::path& folder = {});
  RunningProgram(const RunningProgram&) = delete;
  RunningProgram& operator=(const RunningProgram&) = delete;
  ~RunningProgram();

  void Signal(int signal) const;
  ProgramResult Wait();

 private:
  TemporaryFolder captured_;
  int process_ = 0;
};

ProgramResult RunProgram(const std::vector<std::string>& command,
                         const std::filesystem::path& folder = {});
// Runs the built aftershock.
ProgramResult RunAftershock(std::vector<std::string> arguments,
                            const std::filesystem::path& folder = {});

std::filesystem::path ProgramPath();
// Below the project's root, as in SourcePath("samples/m1").
std::filesystem::path SourcePath(const std::filesystem::path& relative);
std::filesystem::path BuildPath(const std::filesystem::path& relative);
// Below ../shared, which holds reference files that are not the project's to publish.
std::filesystem::path SharedPath(const std::filesystem::path& relative);
// In $AFTERSHOCK_MODELS, or else ~/.cache/aftershock/models.
std::filesystem::path ModelPath(const std::filesystem::path& name);

// Records that the current test is skipped, for the list that ends the run. The test then returns.
void Skip(const std::string& reason);
// Whether all of the files exist. If not, it calls Skip, and says where a known model is published.
//   if (!Available({SharedPath("data/bmch"), ModelPath("BMCH.tab")})) return;
bool Available(std::initializer_list<std::filesystem::path> paths);

// The message of the InputError that `action` throws, or "no error".
std::string InputErrorOf(const std::function<void()>& action);
// Fails the test, and shows the whole text, unless `part` is in it.
#define CHECK_CONTAINS(text, part) \
  ::aftershock::testing::CheckContains((text), (part), __FILE__, __LINE__)
void CheckContains(const std::string& text, const std::string& part, const char* file, int line);

}  // namespace aftershock::testing
