#include "har_io/program_headers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "har_io/error.h"
#include "har_io/split.h"
#include "har_io/text.h"

namespace aftershock::har_io {
namespace {

// Where each element of `subset` stands in `superset`, from 1; 0 for one that is not there.
Counts PlacesInSuperset(const StoredSet& subset, const StoredSet& superset) {
  std::unordered_map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < superset.elements.size(); ++i) {
    places.emplace(Lower(superset.elements[i]), i + 1);
  }
  Counts result;
  for (const std::string& element : subset.elements) result.push_back(places[Lower(element)]);
  return result;
}

void AddSubsets(const std::vector<StoredSet>& sets, const std::vector<StoredSubset>& subsets,
                bool coefficient_file, ColumnWriter& writer) {
  Counts small, big, starts, places;
  std::string post_sim;
  for (const StoredSubset& relation : subsets) {
    const Counts own = PlacesInSuperset(sets[relation.subset], sets[relation.superset]);
    if (std::count(own.begin(), own.end(), 0) > 0) continue;
    small.push_back(relation.subset + 1);
    big.push_back(relation.superset + 1);
    starts.push_back(places.size() + 1);
    places.insert(places.end(), own.begin(), own.end());
    post_sim += sets[relation.subset].post_sim || sets[relation.superset].post_sim ? 'y' : 'n';
  }
  if (coefficient_file) starts.push_back(places.size() + 1);
  constexpr double kNoOffset = -9653;
  writer.AddCounts("SSLS", small, "Subset relations: number of the subset");
  writer.AddCounts("SSBS", big, "Subset relations: number of the superset");
  writer.AddIntegers("SSIO", std::vector(small.size(), kNoOffset), "Subset relations: offset");
  writer.AddCounts("SSMS", starts, "Subset relations: start in SSMP");
  writer.AddCounts("SSMP", places, "Subset relations: positions in the superset");
  if (coefficient_file) writer.AddLetters("SSPS", post_sim, "Subset relations: y if PostSim");
}

}  // namespace

std::vector<Header> CreationHeaders(const Provenance& provenance) {
  ColumnWriter writer;
  writer.AddStrings("XXCR", {provenance.program, ""}, 70, "CREATION INFORMATION");
  writer.AddStrings("XXCD", {provenance.time}, 70, "CREATION INFORMATION");
  writer.AddStrings("XXCP", {"C++"}, 6, "Language of the program that created this file");
  return std::move(writer.headers);
}

std::string StoredLabel(std::string_view label) {
  return (" " + std::string(Trim(label))).substr(0, 80);
}

double CellCount(const std::vector<StoredSet>& sets, const Counts& over) {
  double count = 1;
  for (const std::size_t set : over) count *= static_cast<double>(sets[set].elements.size());
  return count;
}

void ColumnWriter::AddReals(std::string name, std::vector<double> values, std::string long_name) {
  headers.push_back({.name = std::move(name),
                     .long_name = std::move(long_name),
                     .type = HeaderType::kRealMatrix,
                     .axes = {{values.size()}, {1}},
                     .values = std::move(values)});
}

void ColumnWriter::AddIntegers(std::string name, std::vector<double> values,
                               std::string long_name) {
  AddReals(std::move(name), std::move(values), std::move(long_name));
  headers.back().type = HeaderType::kIntegerMatrix;
}

void ColumnWriter::AddCounts(std::string name, const Counts& counts, std::string long_name) {
  AddIntegers(std::move(name), {counts.begin(), counts.end()}, std::move(long_name));
}

void ColumnWriter::AddStrings(std::string name, Strings strings, std::size_t width,
                              std::string long_name) {
  headers.push_back({.name = std::move(name),
                     .long_name = std::move(long_name),
                     .type = HeaderType::kStrings,
                     .strings = std::move(strings),
                     .string_width = width});
}

void ColumnWriter::AddLetters(std::string name, std::string_view letters, std::string long_name) {
  Strings strings;
  for (const char letter : letters) strings.emplace_back(1, letter);
  AddStrings(std::move(name), std::move(strings), 1, std::move(long_name));
}

void ColumnWriter::AddText(std::string name, std::string_view text, std::size_t width,
                           std::string long_name) {
  if (text.empty()) return;
  if (text.ends_with('\n')) text.remove_suffix(1);
  Strings lines;
  for (const std::string_view line : Split(text, '\n')) {
    lines.emplace_back(line.substr(0, line.find_last_not_of(" \r") + 1));
  }
  AddStrings(std::move(name), std::move(lines), width, std::move(long_name));
}

std::size_t ColumnWriter::AddSelection(const std::string& counts_name, const std::string& list_name,
                                       const std::string& what,
                                       const std::vector<std::vector<bool>>& selected) {
  Counts counts, list;
  for (const std::vector<bool>& flags : selected) {
    counts.push_back(std::count(flags.begin(), flags.end(), true));
    if (counts.back() == 0 || counts.back() == flags.size()) continue;
    for (std::size_t i = 0; i < flags.size(); ++i) {
      if (flags[i]) list.push_back(i + 1);
    }
  }
  AddCounts(counts_name, counts, what + ": count for each variable");
  AddCounts(list_name, list, what + ": those of partly selected variables");
  return list.size();
}

void ColumnWriter::AddProvenance(const Provenance& provenance) {
  headers = CreationHeaders(provenance);
  AddStrings("XXHS", {"Created " + provenance.time, "by " + provenance.program}, 60,
             "HISTORY OF THIS HEADER ARRAY FILE");
  AddStrings("XXTD", {provenance.time}, 40, "Time of the run");
  AddStrings("XXWT", {"ha"}, 2, "Kind of file: header array");
  AddCounts("XXNB", {4}, "Blanks that start each record of data");
  AddStrings("XXTT", {provenance.time}, 40, "Time at which the model was read");
  AddStrings("TSFN", {provenance.tab_name, provenance.stored_input_name}, 256,
             "Names of the model's .tab and .sti files");
  AddStrings("CMFN", {provenance.command_file_name}, 256, "Name of the command file");
}

// Intertemporal sets are written as ordinary ones with named elements, which every reader knows.
void ColumnWriter::AddSets(const std::vector<StoredSet>& sets,
                           const std::vector<StoredSubset>& subsets, bool coefficient_file) {
  Strings names, labels, elements;
  Counts sizes, starts;
  std::string known, post_sim;
  for (const StoredSet& set : sets) {
    names.push_back(set.name);
    labels.push_back(StoredLabel(set.label));
    sizes.push_back(set.elements.size());
    starts.push_back(elements.size() + 1);
    elements.insert(elements.end(), set.elements.begin(), set.elements.end());
    known += set.has_names ? 'k' : 'u';
    post_sim += set.post_sim ? 'y' : 'n';
  }
  AddStrings("STNM", names, 12, "Sets: names");
  AddCounts("SSZ", sizes, "Sets: sizes");
  AddStrings("STLB", labels, 80, "Sets: labels");
  AddCounts("SIST", Counts(sets.size(), 0), "Sets: intertemporal start");
  AddStrings("STIM", Strings(sets.size()), 6, "Sets: intertemporal stem");
  AddLetters("ELST", known, "Sets: k if the elements have names");
  AddStrings("STEL", elements, 12, "Sets: all elements");
  AddCounts("ELAD", starts, "Sets: start in STEL");
  AddLetters("STTP", std::string(sets.size(), 'n'), "Sets: i if intertemporal");
  if (coefficient_file) {
    AddCounts("SZUB", sizes, "Sets: largest sizes");
    AddStrings("LSTL", elements, 40, "Sets: all elements, at full length");
    AddLetters("STPS", post_sim, "Sets: y if PostSim");
  }
  AddSubsets(sets, subsets, coefficient_file, *this);
}

void ColumnReader::Fail(std::string_view name, std::string_view message) const {
  throw InputError(
      fmt::format("{}: header \"{}\": {}, so the file is damaged", file_.name, name, message));
}

const std::vector<double>& ColumnReader::Numbers(std::string_view name, std::size_t size) const {
  const Header& header = file_.Get(name);
  if (header.type == HeaderType::kStrings) Fail(name, "it holds text instead of numbers");
  if (size != kAnySize && header.values.size() != size) {
    Fail(name, fmt::format("it has {} numbers instead of {}", header.values.size(), size));
  }
  return header.values;
}

Counts ColumnReader::CountsIn(std::string_view name, std::size_t size) const {
  Counts counts;
  for (const double value : Numbers(name, size)) {
    if (!(value >= 0 && value <= kMostValuesInFile)) Fail(name, "a count is out of range");
    counts.push_back(static_cast<std::size_t>(value));
  }
  return counts;
}

Counts ColumnReader::Positions(std::string_view name, std::size_t most, std::size_t size) const {
  Counts positions = CountsIn(name, size);
  for (std::size_t& position : positions) {
    if (position < 1 || position > most) Fail(name, "a position is out of range");
    --position;
  }
  return positions;
}

const Strings& ColumnReader::StringsIn(std::string_view name, std::size_t size) const {
  const Header& header = file_.Get(name);
  if (header.type != HeaderType::kStrings) Fail(name, "it holds numbers instead of text");
  if (size != kAnySize && header.strings.size() != size) {
    Fail(name, fmt::format("it has {} strings instead of {}", header.strings.size(), size));
  }
  return header.strings;
}

std::string ColumnReader::Text(std::string_view name) const {
  return Has(name) ? Join(StringsIn(name), "\n") + "\n" : "";
}

std::vector<Counts> ColumnReader::SetLists(std::string_view name, const Counts& ranks,
                                           std::size_t sets) const {
  const Counts joined = Positions(name, sets);
  std::vector<Counts> lists;
  auto next = joined.begin();
  for (const std::size_t rank : ranks) {
    const auto length = static_cast<std::ptrdiff_t>(rank);
    if (length > joined.end() - next) Fail(name, "it is too short");
    lists.emplace_back(next, next + length);
    next += length;
  }
  return lists;
}

std::vector<Counts> ColumnReader::ReadSelection(const std::string& counts_name,
                                                const std::string& list_name,
                                                const Counts& sizes) const {
  const Counts counts = CountsIn(counts_name, sizes.size());
  const Counts list = CountsIn(list_name);
  std::vector<Counts> selection;
  auto next = list.begin();
  for (std::size_t v = 0; v < counts.size(); ++v) {
    if (counts[v] > sizes[v]) Fail(counts_name, "a count exceeds its variable's size");
    Counts& components = selection.emplace_back(counts[v]);
    std::iota(components.begin(), components.end(), 0);
    if (counts[v] == sizes[v]) continue;
    for (std::size_t& component : components) {
      if (next == list.end() || *next < 1 || *next > sizes[v]) {
        Fail(list_name, "it does not agree with " + counts_name);
      }
      component = *next++ - 1;
    }
  }
  return selection;
}

Provenance ColumnReader::ReadProvenance() const {
  const auto line = [&](std::string_view name, std::size_t number = 0) {
    const bool present = Has(name) && number < StringsIn(name).size();
    return std::string(present ? Trim(StringsIn(name)[number]) : "");
  };
  Provenance provenance{.program = std::string(Trim(line("XXCR") + " " + line("XXCR", 1))),
                        .time = line("XXTD"),
                        .command_line = line("CMDL"),
                        .working_folder = line("WDIR"),
                        .tab_name = line("TSFN"),
                        .stored_input_name = line("TSFN", 1),
                        .command_file_name = line("CMFN")};
  return provenance;
}

std::vector<StoredSet> ColumnReader::ReadSets() const {
  const Strings& names = StringsIn("STNM");
  const Counts sizes = CountsIn("SSZ", names.size());
  const Counts starts = CountsIn("ELAD", names.size());
  const Strings& elements = StringsIn("STEL");
  const auto entry = [&](std::string_view name, std::size_t i) {
    return Has(name) ? Trim(StringsIn(name, names.size())[i]) : "";
  };
  constexpr std::size_t kMostElements = 1'000'000;
  std::size_t total = 0;
  std::vector<StoredSet> sets;
  for (std::size_t i = 0; i < names.size(); ++i) {
    StoredSet set{.name = names[i],
                  .label = std::string(entry("STLB", i)),
                  .has_names = !Has("ELST") || entry("ELST", i) == "k",
                  .intertemporal = entry("STTP", i) == "i",
                  .post_sim = entry("STPS", i) == "y"};
    total += sizes[i];
    if (total > kMostElements) Fail("SSZ", "the sets claim more than a million elements");
    if (set.has_names && sizes[i] > 0 &&
        (starts[i] < 1 || starts[i] - 1 + sizes[i] > elements.size())) {
      Fail("ELAD", "a set's elements lie outside STEL");
    }
    for (std::size_t k = 0; k < sizes[i]; ++k) {
      set.elements.push_back(set.has_names ? elements[starts[i] - 1 + k] : std::to_string(k + 1));
    }
    sets.push_back(std::move(set));
  }
  return sets;
}

std::vector<StoredSubset> ColumnReader::ReadSubsets(std::size_t sets) const {
  if (!Has("SSLS")) return {};
  const Counts small = Positions("SSLS", sets);
  const Counts big = Positions("SSBS", sets, small.size());
  std::vector<StoredSubset> subsets;
  subsets.reserve(small.size());
  for (std::size_t i = 0; i < small.size(); ++i) subsets.push_back({small[i], big[i]});
  return subsets;
}

}  // namespace aftershock::har_io
