#include "tests/support/support.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>

#include "har_io/error.h"

namespace aftershock::testing {

namespace fs = std::filesystem;

TemporaryFolder::TemporaryFolder() {
  std::string pattern = (fs::temp_directory_path() / "aftershock-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path TemporaryFolder::Write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream stream(file, std::ios::binary);
  if (!(stream << bytes << std::flush)) throw std::runtime_error("cannot write " + file.string());
  return file;
}

std::string TemporaryFolder::Read(const fs::path& name) const {
  const std::ifstream stream(path_ / name, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + (path_ / name).string());
  std::ostringstream bytes;
  bytes << stream.rdbuf();
  return bytes.str();
}

RunningProgram::RunningProgram(const std::vector<std::string>& command, const fs::path& folder) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const fs::path out = captured_.Write("out", "");
  const fs::path err = captured_.Write("err", "");

  process_ = fork();
  if (process_ < 0) throw std::runtime_error("cannot start " + command.front());
  if (process_ > 0) return;
  // A test that a shell started in the background inherits an ignored Ctrl-C.
  std::signal(SIGINT, SIG_DFL);
  const auto redirect = [](const char* file, int flags, int stream) {
    const int opened = open(file, flags | O_CLOEXEC);
    return opened >= 0 && dup2(opened, stream) >= 0;
  };
  if (redirect("/dev/null", O_RDONLY, STDIN_FILENO) &&
      redirect(out.c_str(), O_WRONLY, STDOUT_FILENO) &&
      redirect(err.c_str(), O_WRONLY, STDERR_FILENO) &&
      (folder.empty() || chdir(folder.c_str()) == 0)) {
    execvp(words.front(), words.data());
  }
  _exit(127);
}

RunningProgram::~RunningProgram() {
  if (process_ == 0) return;
  Signal(SIGKILL);
  waitpid(process_, nullptr, 0);
}

void RunningProgram::Signal(int signal) const {
  if (process_ > 0) kill(process_, signal);
}

ProgramResult RunningProgram::Wait() {
  int status = 0;
  while (waitpid(process_, &status, 0) < 0) {
    if (errno != EINTR) throw std::runtime_error("lost the program under test");
  }
  process_ = 0;
  return {.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          .out = captured_.Read("out"),
          .err = captured_.Read("err")};
}

ProgramResult RunProgram(const std::vector<std::string>& command, const fs::path& folder) {
  return RunningProgram(command, folder).Wait();
}

ProgramResult RunAftershock(std::vector<std::string> arguments, const fs::path& folder) {
  arguments.insert(arguments.begin(), ProgramPath().string());
  return RunProgram(arguments, folder);
}

fs::path ProgramPath() { return BuildPath("aftershock"); }

fs::path SourcePath(const fs::path& relative) { return AFTERSHOCK_SOURCE_FOLDER / relative; }

fs::path BuildPath(const fs::path& relative) { return AFTERSHOCK_BUILD_FOLDER / relative; }

fs::path SharedPath(const fs::path& relative) {
  return fs::path(AFTERSHOCK_SOURCE_FOLDER).parent_path() / "shared" / relative;
}

fs::path ModelPath(const fs::path& name) {
  if (const char* folder = std::getenv("AFTERSHOCK_MODELS")) return fs::absolute(folder) / name;
  const char* home = std::getenv("HOME");
  return fs::path(home == nullptr ? "" : home) / ".cache/aftershock/models" / name;
}

bool Available(std::initializer_list<fs::path> paths) {
  static const std::map<std::string, std::string> kPublishers = {
      {"BMCH.tab", "aderocha-github/CGE-BMARIACHILE"},
      {"gtap_v70.tab", "mmc00/equilibria"},
      {"equilibria", "mmc00/equilibria"},
      {"Auto-GTAP", "andre-barbe/Auto-GTAP"},
      {"teems", "teemsphere/teems"}};
  for (const fs::path& path : paths) {
    if (fs::exists(path)) continue;
    const auto publisher = kPublishers.find(path.filename().string());
    Skip(path.string() + " is missing" +
         (publisher == kPublishers.end() ? "" : "; it is on GitHub, in " + publisher->second));
    return false;
  }
  return true;
}

std::string InputErrorOf(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

void CheckContains(const std::string& text, const std::string& part, const char* file, int line) {
  const std::string failure =
      std::string(file) + ":" + std::to_string(line) + ": no \"" + part + "\" in:\n" + text;
  CHECK_MESSAGE(text.find(part) != std::string::npos, failure);
}

}  // namespace aftershock::testing
