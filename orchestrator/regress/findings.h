// A study's figures beside the expected ones.
#pragma once

#include <string>
#include <vector>

#include "orchestrator/regress/suite.h"

namespace aftershock {

enum class Verdict { kAgrees, kKnownDifference, kMisses };

// All in words.
struct Finding {
  std::string name;
  std::string expected;
  std::string ours;
  std::string difference;
  std::string tolerance;
  std::string source;
  Verdict verdict = Verdict::kMisses;
  std::string reason;  // for a known difference, or for having no figure
};

struct StudyFindings {
  std::string study;
  std::vector<Finding> findings;
};

// Every figure of an incomplete run misses. Throws InputError for a name that the results lack.
StudyFindings CompareFigures(const SuiteStudy& entry, const EventSet& events, const Risk& risk);

std::string FormatFindings(const StudyFindings& study);
std::string FormatJunit(const std::string& suite, const std::vector<StudyFindings>& studies);
std::size_t CountVerdicts(const std::vector<StudyFindings>& studies, Verdict verdict);

}  // namespace aftershock
