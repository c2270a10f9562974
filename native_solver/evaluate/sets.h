// Gives sets their elements, and checks subsets and mappings against them.
#pragma once

#include "native_solver/evaluate/data_files.h"
#include "native_solver/evaluate/routine.h"

namespace aftershock::native_solver {

void BuildSet(Database& database, DataFiles& files, Machine& machine, const DefineSet& statement,
              Position position);
void VerifySubset(Database& database, DataFiles& files, const CheckSubset& statement,
                  Position position);
void ProjectMapping(Database& database, CoefficientId mapping, Position position);
// For a mapping that is declared ONTO and has all its values.
void VerifyOnto(const Database& database, CoefficientId mapping);

}  // namespace aftershock::native_solver
