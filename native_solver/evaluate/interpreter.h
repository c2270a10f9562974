// Runs a model's statements once, in file order: before the simulation, or after it.
#pragma once

#include <vector>

#include "native_solver/evaluate/database.h"

namespace aftershock::native_solver {

// Fills a new database: sets, reads, formulas, writes, and the checks on starting values.
void RunFirstPass(Database& database);

// Runs statements on a database that is filled already.
void RunStatements(Database& database, const std::vector<Statement>& statements, Written& written);

}  // namespace aftershock::native_solver
