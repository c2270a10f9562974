// What the text that a GEMPACK program writes says about its run.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock {

struct LogVerdict {
  enum class Ending { kSuccess, kError, kMissing };
  Ending ending = Ending::kMissing;
  // The program's own account of an error, or else its last line. Empty for an empty log.
  std::string cause;
  // The error arose on the way to the solution, so that shorter steps may avoid it.
  bool numerical = false;
};

// The log echoes the command file, so the last verdict counts, and none inside a comment.
LogVerdict JudgeLog(std::string_view log);

// What follows each "%%WARNING" on its line, or else on the next. None is listed twice.
std::vector<std::string> ReadWarnings(std::string_view log);

// From an extrapolation accuracy (.xac) file of three solutions, by variable in lower case: the
// largest gap between the two pairwise extrapolations, over the variable's largest absolute result
// or over 1 if that is smaller. A result that cannot be read makes it infinite. Empty if the file
// does not list three solutions.
std::map<std::string, double> ReadDisagreements(std::string_view accuracy_file);

}  // namespace aftershock
