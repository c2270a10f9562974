// Sends a sample of a study's events through both solvers, and compares the results.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "orchestrator/pipeline/run.h"

namespace aftershock {

struct CrosscheckOptions {
  std::filesystem::path work_folder;  // for the program's runs
  std::size_t sample = 20;            // events
  std::size_t jobs = 0;               // 0 for every core
  std::optional<double> tolerance;    // by default, what single precision allows each variable
  RunObserver observer;
  const std::atomic<bool>* stop = nullptr;
};

struct VariableDifference {
  std::string variable;
  // The largest difference at any point, over that point's largest absolute result of the variable
  // or over 1 if that is smaller; and where it is.
  double difference = 0;
  std::string event;
  std::string component;
  double native = 0;
  double external = 0;
  double tolerance = 0;

  // The national average annual loss, as the sample estimates it.
  double native_aal = 0;
  double external_aal = 0;
  double aal_difference = 0;  // over the native loss or gain, whichever is larger

  // An average of small results has more of their rounding in it, so it is allowed ten times more.
  bool agrees() const { return difference <= tolerance && aal_difference <= 10 * tolerance; }
};

struct Crosscheck {
  std::vector<std::string> events;  // the sample, largest direct loss first
  std::size_t event_count = 0;      // in the study
  std::size_t points = 0;
  std::vector<VariableDifference> variables;  // worst first
  std::vector<EventFailure> failures;         // of either solver

  bool agrees() const;
};

struct SampledEvent {
  std::size_t event = 0;
  double weight = 1;  // how many events like it it stands for in an annual average
};

// The largest events, a quarter of the sample, and then events spread evenly over the rest of the
// direct average annual loss. Largest first, and the same on every call.
std::vector<SampledEvent> SampleEvents(const EventSet& events, std::size_t count);

// The study names the program. Its tolerance is ignored: both solvers solve in full.
Crosscheck CrosscheckStudy(const Study& study, const CrosscheckOptions& options);

}  // namespace aftershock
