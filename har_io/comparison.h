// Where two solutions, or two header array files, differ.
#pragma once

#include <string>
#include <vector>

#include "har_io/header_array.h"
#include "har_io/solution_file.h"

namespace aftershock::har_io {

// How one variable or header compares.
struct Difference {
  std::string name;
  bool change_variable = false;
  // Why the two cannot be compared number by number. If it is set, `size` is infinite.
  std::string mismatch;
  // The largest gap, over the largest absolute value on the left or over 1 if that is smaller.
  double size = 0;
  // Where that gap is, and the numbers there.
  std::string subtotal;  // its description; empty for the total
  std::string elements;
  double left = 0;
  double right = 0;
  std::string note;  // for the caller to fill in
};

// One entry for each variable that has results on the left, over its total and its subtotals. The
// worst comes first. Results that the left does not retain are passed over.
std::vector<Difference> CompareSolutions(const SolutionFile& left, const SolutionFile& right);

// One entry for each header of either file, but for those that start with XX, which tell who wrote
// the file and when. The worst comes first.
std::vector<Difference> CompareHeaders(const HeaderArrayFile& left, const HeaderArrayFile& right);

// The axes of a variable.
std::vector<Axis> AxesOf(const SolutionFile& solution, const StoredVariable& variable);

// The elements of one cell of an array. An unlabelled axis gives the position, from 1.
std::vector<std::string> ElementsAt(const std::vector<Axis>& axes, std::size_t position);

// Such as "3 x 4", or "1" for a scalar.
std::string ShapeOf(const std::vector<Axis>& axes);

}  // namespace aftershock::har_io
