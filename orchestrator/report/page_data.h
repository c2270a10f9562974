// The figures that report.html shows.
#pragma once

#include <string>

#include "orchestrator/report/report.h"

namespace aftershock {

// JSON without any "<", so that no text of a user's can end the script element that holds it.
std::string PageData(const EventSet& events, const Risk& risk, const RunRecord& record);

}  // namespace aftershock
