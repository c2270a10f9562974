// The log of one run, which ends with the line that users' scripts look for in GEMPACK's.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock::native_solver {

class RunLog {
 public:
  enum class Channel { kProgress, kResult };
  // Gets each line as it is logged, without its line end.
  using Screen = std::function<void(Channel channel, std::string_view text)>;

  explicit RunLog(Screen screen) : screen_(std::move(screen)) {}

  // Keeps progress, results and warnings off the screen. The last line is still shown.
  void Silence() { silent_ = true; }
  // A file that Finish writes.
  void AddFile(const std::filesystem::path& path);
  const std::vector<std::filesystem::path>& files() const { return files_; }
  // Writes the log so far, so that a run that is killed does not leave an older run's verdict.
  void Save() const;

  void Progress(std::string_view text) { Add(Channel::kProgress, text); }
  void Result(std::string_view text) { Add(Channel::kResult, text); }
  void Warn(const std::vector<std::string>& warnings);

  // Adds the verdict, and writes the files. `failure` says why the run failed, if it did; it is
  // logged, but left for the caller to show.
  void Finish(std::string_view failure = {});

 private:
  void Add(Channel channel, std::string_view text);

  Screen screen_;
  std::vector<std::filesystem::path> files_;
  std::string text_;
  bool silent_ = false;
};

}  // namespace aftershock::native_solver
