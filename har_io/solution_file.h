// GEMPACK solution (.sl4) files: the results of a simulation, with its model and command file.
//
//   const auto solution = aftershock::har_io::ReadSolutionFile("run.sl4");
//   const std::vector<double>& output = solution.Find("qo")->values;
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "har_io/header_array.h"

namespace aftershock::har_io {

struct StoredSet {
  std::string name;
  std::string label;
  std::vector<std::string> elements;  // "1", "2", ... when the set has only a size
  bool has_names = true;
  bool intertemporal = false;
  bool post_sim = false;  // coefficient files only
};

// Two positions in the list of sets.
struct StoredSubset {
  std::size_t subset = 0;
  std::size_t superset = 0;
};

// Which run wrote a file.
struct Provenance {
  std::string program;  // with its version
  std::string time;     // a solution file and its coefficient file share it
  std::string command_line;
  std::string working_folder;
  std::string tab_name;
  std::string stored_input_name;
  std::string command_file_name;
};

// The headers with which a file says who wrote it, and when.
std::vector<Header> CreationHeaders(const Provenance& provenance);

inline constexpr std::size_t kMostSubtotals = 999;

enum class StoredStatus { kCondensed, kBacksolved, kOmitted, kSubstituted };

// A variable's share in one subtotal.
struct SubtotalResults {
  std::vector<double> values;
  std::vector<bool> shocked;  // the components whose shocks the subtotal takes
};

struct StoredVariable {
  std::string name;
  std::string label;
  std::vector<std::size_t> sets;  // positions in SolutionFile::sets
  bool change = false;            // otherwise a percentage change
  StoredStatus status = StoredStatus::kCondensed;
  std::string levels_name;  // the levels variable whose twin this is, if any
  std::string orig_level;   // a coefficient's name or a number, if any

  // One entry for each component, first index fastest; none unless has_results(). An exogenous
  // component has its shock or 0, and an endogenous one that the file does not retain has NaN.
  std::vector<double> values;
  std::vector<bool> exogenous;
  std::vector<bool> shocked;
  std::vector<SubtotalResults> subtotals;
  std::vector<double> levels_before;  // both empty if the levels are not known
  std::vector<double> levels_after;

  bool has_results() const {
    return status == StoredStatus::kCondensed || status == StoredStatus::kBacksolved;
  }
};

struct SolutionFile {
  std::string name;  // as messages give it
  Provenance provenance;
  std::string description;
  // Embedded texts, empty if absent. The command file's parameters are in the command line.
  std::string tab;
  std::string stored_input;
  std::string command_file;

  std::vector<StoredSet> sets;
  std::vector<StoredSubset> subsets;
  std::vector<StoredVariable> variables;  // every one that the model declares
  std::vector<std::string> subtotals;     // their descriptions
  std::string variable_accuracy;          // summaries in words, empty if absent
  std::string data_accuracy;

  // Ignores case, and gives null for an unknown name. A levels variable's name finds its twin.
  const StoredVariable* Find(std::string_view variable) const;
};

// Whether the headers are those of a solution file, finished or not.
bool IsSolutionFile(const HeaderArrayFile& file);

// Both throw InputError for a damaged file, and for one whose run did not finish.
SolutionFile DecodeSolutionFile(const HeaderArrayFile& file);
SolutionFile ReadSolutionFile(const std::filesystem::path& path);

// The file appears whole or not at all. Numbers are rounded to single precision.
void WriteSolutionFile(const std::filesystem::path& path, const SolutionFile& solution);

}  // namespace aftershock::har_io
