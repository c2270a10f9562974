// One run of a GEMPACK program in a folder that is ready for it, and whether it counts.
#pragma once

#include <atomic>
#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "har_io/solution_file.h"

namespace aftershock {

struct ExternalProgram {
  std::filesystem::path path;
  double time_limit_seconds = 0;
  std::size_t threads = 1;
  const std::atomic<bool>* stop = nullptr;
};

struct ProgramRun {
  enum class Outcome {
    kSolved,
    kNumericalError,  // shorter steps may avoid it
    kReportedError,   // the program said what is wrong
    kBrokeDown,       // it crashed, hung, or left no verdict or no complete solution
    kStopped,
  };
  Outcome outcome = Outcome::kSolved;
  std::string failure;
  har_io::SolutionFile solution;
  std::map<std::string, double> disagreements;  // see ReadDisagreements
  std::vector<std::string> warnings;

  bool solved() const { return outcome == Outcome::kSolved; }
};

// The folder holds only the run's inputs, so any solution found there afterwards is new. A run
// counts only with exit status 0, the success line and a complete .sl4.
ProgramRun RunExternalProgram(const ExternalProgram& program, const std::filesystem::path& folder);

}  // namespace aftershock
