// Validates a study in seconds, and estimates how long it would run.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "orchestrator/pipeline/run.h"

namespace aftershock {

struct TrialSolve {
  std::string event;
  std::string point;
  double largest_shock = 0;
  double seconds = 0;
  PointResult result;
};

struct StudyCheck {
  Problem problem;
  std::vector<MethodFact> method;
  std::size_t point_count = 0;
  std::vector<TrialSolve>
      trials;  // of a middling event, and of the one with the largest loss ratio
  std::size_t jobs = 1;
  double full_solve_seconds = 0;  // for all the points, from the middling event's time
};

// Reads and checks all the input, and writes nothing: options.folder is not used.
StudyCheck CheckStudy(const Study& study, RunOptions options);

}  // namespace aftershock
