// A small study whose answers are known, for the tests of runs.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <string>

#include "tests/support/support.h"

namespace aftershock::testing {

inline constexpr const char* kLossHeadings = "event,region,sector,mean,sd,exposed,frequency\n";

// Two sectors (farm, mine) in two regions (north, south), each with 1000 of capital k. Output y
// equals capital, and income is a curved function of it.
class SmallStudy : public TemporaryFolder {
 public:
  // `elements` go into study.xml, beside its model, events, shock and outputs.
  explicit SmallStudy(const std::string& elements = "");

  // Events "1" to `count`, all different, with two damaged cells each.
  void WriteEvents(std::size_t count) const;
  // Two events in the north's farms: ratios Beta(1, 9) at 0.2 a year, and Beta(1, 3) at 0.02.
  void WriteBetaEvents() const;
  // Fails the test if the file does not hold `before`.
  void Replace(const std::string& file, const std::string& before, const std::string& after) const;
  // aal.csv, curves.csv and events.csv of one folder of results.
  std::array<std::string, 3> Tables(const std::string& results) const;
};

// The loss from those two events at a return period, from their exceedance rate in closed form.
double BetaEventsLoss(double return_period);

// One column of a CSV file without quotes, by the row's first `key_columns` fields: "y,,north".
std::map<std::string, double> CsvColumn(const std::filesystem::path& file, std::size_t key_columns,
                                        const std::string& heading);

}  // namespace aftershock::testing
