// The text of a run's CSV files. docs/outputs.md describes their columns.
#pragma once

#include <string>

#include "orchestrator/report/report.h"

namespace aftershock {

std::string AveragesCsv(const EventSet& events, const Risk& risk);
std::string CurvesCsv(const EventSet& events, const Risk& risk);
std::string EventsCsv(const EventSet& events, const Risk& risk);
std::string FailedCsv(const EventSet& events, const Risk& risk, const RunRecord& record);

}  // namespace aftershock
