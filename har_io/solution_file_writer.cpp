#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "har_io/error.h"
#include "har_io/program_headers.h"
#include "har_io/solution_file.h"
#include "har_io/split.h"
#include "har_io/text.h"

namespace aftershock::har_io {
namespace {

// The headers that declare variables come twice: for all of them, and for those with results.
struct DeclarationHeaders {
  const char *names, *ranks, *sets, *status, *types, *labels, *quantity_types, *scope;
};
constexpr DeclarationHeaders kAllVariables = {"VCNM", "VCNI", "VCSN", "VCS0",
                                              "VCT0", "VCL0", "VPQ0", "All variables: "};
constexpr DeclarationHeaders kReportedVariables = {"VARS", "VCNA", "VCAR", "VCST",
                                                   "VCTP", "VCLB", "VPQT", "Reported variables: "};

using VariableList = std::vector<const StoredVariable*>;

// Tests of one component. As objects they are inlined in the loops over millions of them.
constexpr auto kIsRetained = [](const StoredVariable& variable, std::size_t i) {
  return !variable.exogenous[i] && !std::isnan(variable.values[i]);
};
constexpr auto kIsShocked = [](const StoredVariable& variable, std::size_t i) -> bool {
  return variable.shocked[i];
};

class SolutionEncoder {
 public:
  explicit SolutionEncoder(const SolutionFile& solution) : solution_(solution) {
    for (const StoredVariable& variable : solution.variables) {
      all_.push_back(&variable);
      if (variable.has_results()) reported_.push_back(&variable);
    }
  }

  std::vector<Header> Encode() {
    AddOrigin();
    AddDeclarations(all_, kAllVariables);
    AddDeclarations(reported_, kReportedVariables);
    AddSizesAndLevelOrigins();
    AddResults();
    AddSubtotals();
    out_.AddSets(solution_.sets, solution_.subsets, false);
    out_.AddText("ACSV", solution_.variable_accuracy, 78, "Accuracy of the results");
    out_.AddText("ACSD", solution_.data_accuracy, 78, "Accuracy of the updated data");
    AddLevels();
    return std::move(out_.headers);
  }

 private:
  void AddOrigin() {
    const Provenance& provenance = solution_.provenance;
    out_.AddProvenance(provenance);
    // Readers choose a layout by these three. It is that of a model program of Release 12.1.
    out_.AddStrings("XXPG", {"TGPROG"}, 6, "Layout: kind of program");
    out_.AddCounts("XXPR", {41000, 121004}, "Layout: program version and release");
    out_.AddCounts("XXVN", {1}, "Layout: version of the solution file");
    out_.AddStrings("PGNM", {provenance.program}, 128, "Program that wrote this file");
    out_.AddStrings("WDIR", {provenance.working_folder}, 128, "Working folder");
    out_.AddStrings("CMDL", {provenance.command_line}, 128, "Command line");
    out_.AddText("TBFL", solution_.tab, 1, "Lines of the model");
    out_.AddText("STFL", solution_.stored_input, 1, "Lines of the model's stored input");
    out_.AddText("CMDF", solution_.command_file, 1, "Lines of the command file");
    out_.AddStrings("MODL", {"", "1", ""}, 60, "Model name, version and identifier");
    constexpr std::size_t kWidth = 79;
    Strings lines;
    for (const std::string_view line : Split(solution_.description, '\n')) {
      for (std::size_t at = 0; at == 0 || at < Trim(line).size(); at += kWidth) {
        lines.emplace_back(Trim(line).substr(at, kWidth));
      }
    }
    out_.AddStrings("VDSC", lines, kWidth, "Description of the simulation");
    out_.AddReals("UVAL", {0.1}, "Pivot tolerance");
  }

  void AddDeclarations(const VariableList& variables, const DeclarationHeaders& headers) {
    Strings names, labels;
    Counts ranks, sets;
    std::string status, types;
    for (const StoredVariable* variable : variables) {
      names.push_back(variable->name);
      labels.push_back(StoredLabel(variable->label));
      ranks.push_back(variable->sets.size());
      for (const std::size_t set : variable->sets) sets.push_back(set + 1);
      status += "cbos"[static_cast<int>(variable->status)];
      types += variable->change ? 'c' : 'p';
    }
    const std::string scope = headers.scope;
    out_.AddStrings(headers.names, names, 15, scope + "names");
    out_.AddCounts(headers.ranks, ranks, scope + "numbers of indices");
    out_.AddCounts(headers.sets, sets, scope + "sets of the indices");
    out_.AddLetters(headers.status, status, scope + "condensed, backsolved, omitted, substituted");
    out_.AddLetters(headers.types, types, scope + "p for a percentage, c for a change");
    out_.AddStrings(headers.labels, labels, 80, scope + "labels");
    out_.AddLetters(headers.quantity_types, std::string(names.size(), 'u'), scope + "VPQ types");
  }

  void AddSizesAndLevelOrigins() {
    Counts starts, sizes;
    Strings origins;
    std::size_t start = 1;
    for (const StoredVariable* variable : all_) {
      starts.push_back(start);
      start += variable->sets.size();
      if (variable->has_results()) sizes.push_back(variable->values.size());
      const std::string& level =
          variable->levels_name.empty() ? variable->orig_level : variable->levels_name;
      const char* kind = !variable->levels_name.empty() ? "lv" : level.empty() ? "ln" : "ol";
      origins.push_back(fmt::format(" {}{}{}", kind, variable->name, level));
    }
    out_.AddCounts("VCSP", starts, "All variables: start in VCSN");
    out_.AddStrings("VCLE", origins, 1, "All variables: where the starting level comes from");
    out_.AddCounts("VNCP", sizes, "Reported variables: numbers of components");
  }

  template <typename ComponentTest>
  std::size_t AddSelection(const std::string& counts_name, const std::string& list_name,
                           const std::string& what, const ComponentTest& selected) {
    std::vector<std::vector<bool>> flags;
    for (const StoredVariable* variable : reported_) {
      std::vector<bool>& own = flags.emplace_back(variable->values.size());
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = selected(*variable, i);
    }
    return out_.AddSelection(counts_name, list_name, what, flags);
  }

  // The selected values, of the totals or of one subtotal. Returns where each variable starts.
  template <typename ComponentTest>
  Counts AddValues(const std::string& name, const std::string& what, const ComponentTest& selected,
                   std::optional<std::size_t> subtotal = std::nullopt) {
    Counts starts;
    std::vector<double> kept;
    for (const StoredVariable* variable : reported_) {
      const std::size_t before = kept.size();
      const auto& values = subtotal ? variable->subtotals[*subtotal].values : variable->values;
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (selected(*variable, i)) kept.push_back(values[i]);
      }
      starts.push_back(kept.size() == before ? 0 : before + 1);
    }
    out_.AddReals(name, std::move(kept), what);
    return starts;
  }

  void AddResults() {
    AddSelection(
        "OREX", "OREL", "Exogenous components",
        [](const StoredVariable& variable, std::size_t i) { return variable.exogenous[i]; });
    AddSelection(
        "ORND", "ORNL", "Endogenous components",
        [](const StoredVariable& variable, std::size_t i) { return !variable.exogenous[i]; });
    AddSelection("SHCK", "SHCL", "Shocked components", kIsShocked);
    AddSelection("CMND", "CMNL", "Retained endogenous components", kIsRetained);
    out_.AddCounts("PSHK", AddValues("SHOC", "Shocks", kIsShocked), "Start in SHOC");
    out_.AddLetters("CINA", solution_.subtotals.empty() ? "yn" : "bn",
                    "y for totals, b for subtotals too; n for no individual columns");
    const Counts starts =
        AddValues("CUMS", "Results of retained endogenous components", kIsRetained);
    retained_ = out_.headers.back().values.size();
    out_.AddCounts("PCUM", starts, "Start in CUMS and in each subtotal");
  }

  void AddSubtotals() {
    if (solution_.subtotals.empty()) return;
    Counts list_lengths;
    Strings descriptions;
    for (std::size_t k = 0; k < solution_.subtotals.size(); ++k) {
      const std::string stem = fmt::format("{:03}", k + 1);
      list_lengths.push_back(AddSelection(stem + "C", stem + "L", "Shocks of a subtotal",
                                          [k](const StoredVariable& variable, std::size_t i) {
                                            return variable.subtotals[k].shocked[i];
                                          }));
      AddValues(stem + "S", "Results of a subtotal", kIsRetained, k);
      descriptions.push_back(solution_.subtotals[k].substr(0, 77));
    }
    out_.AddCounts("NS1A", {1}, "Subtotals in each header");
    out_.AddCounts("STLS", {descriptions.size(), retained_},
                   "Subtotals: number, and length of each");
    out_.AddStrings("STDS", descriptions, 77, "Subtotals: descriptions");
    out_.AddCounts("STNL", list_lengths, "Subtotals: lengths of their lists");
  }

  void AddLevels() {
    std::string known;
    Counts starts;
    std::vector<double> before, after;
    for (const StoredVariable* variable : reported_) {
      known += variable->levels_before.empty() ? 'n' : 'y';
      starts.push_back(variable->levels_before.empty() ? 0 : before.size() + 1);
      before.insert(before.end(), variable->levels_before.begin(), variable->levels_before.end());
      after.insert(after.end(), variable->levels_after.begin(), variable->levels_after.end());
    }
    if (before.empty()) return;
    out_.headers.push_back({.name = "LV61",
                            .long_name = "Marks a file with levels",
                            .type = HeaderType::kIntegerMatrix,
                            .axes = {{0}, {0}}});
    out_.AddLetters("LVOK", known, "Reported variables: y if the levels are known");
    out_.AddCounts("PLEV", starts, "Start in LEVB and LEVA");
    out_.AddReals("LEVB", std::move(before), "Levels before the simulation");
    out_.AddReals("LEVA", std::move(after), "Levels after the simulation");
  }

  const SolutionFile& solution_;
  VariableList all_;
  VariableList reported_;
  std::size_t retained_ = 0;
  ColumnWriter out_;
};

}  // namespace

void WriteSolutionFile(const std::filesystem::path& path, const SolutionFile& solution) {
  if (solution.subtotals.size() > kMostSubtotals) {
    throw InputError(fmt::format("{}: at most {} subtotals fit", path.string(), kMostSubtotals));
  }
  WriteHeaderArrayFile(path, SolutionEncoder(solution).Encode());
}

}  // namespace aftershock::har_io
