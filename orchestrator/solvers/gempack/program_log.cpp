#include "orchestrator/solvers/gempack/program_log.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "har_io/text.h"

namespace aftershock {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// The parts between separators, trimmed, and without the empty ones.
std::vector<std::string_view> Pieces(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(separators), text.size());
    const std::string_view piece = Trim(text.substr(0, end));
    if (!piece.empty()) pieces.push_back(piece);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return pieces;
}

// Without comments or white space, so that a phrase is found wherever its line was wrapped.
std::string Squeezed(const std::vector<std::string_view>& lines) {
  std::string text;
  for (const std::string_view line : lines) {
    for (const char c : line.substr(0, line.find('!'))) {
      if (static_cast<unsigned char>(c) > ' ') text += c;
    }
  }
  return Lower(text);
}

bool StatesAnError(std::string_view line) {
  const std::string lower = Lower(line);
  if (lower.starts_with("error:")) return true;
  return lower.starts_with("%%") && lower.find("warning") == kNowhere &&
         lower.find("advice") == kNowhere;
}

std::string Quotable(std::string_view line) {
  constexpr std::size_t kLongest = 400;
  std::string words(line.substr(0, kLongest));
  std::replace_if(words.begin(), words.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return words;
}

std::string Cause(const std::vector<std::string_view>& lines) {
  auto line = std::find_if(lines.begin(), lines.end(),
                           [](std::string_view text) { return text.starts_with("(E-"); });
  if (line == lines.end()) line = std::find_if(lines.begin(), lines.end(), StatesAnError);
  if (lines.empty()) return "";
  return Quotable(line == lines.end() ? lines.back() : *line);
}

bool ReportsPoorAccuracy(std::string_view squeezed) {
  constexpr std::string_view kFace = "accuracy\"face\"numberis";
  for (std::size_t at = squeezed.find(kFace); at != kNowhere; at = squeezed.find(kFace, at + 1)) {
    const std::string_view rest = squeezed.substr(at + kFace.size());
    const std::optional<double> face = ParseNumber(rest.substr(0, rest.find('(')));
    if (face && *face <= 3) return true;  // GEMPACK's own limit
  }
  return squeezed.find("didnotconverge") != kNowhere;
}

bool NamesNumericalTrouble(std::string_view cause) {
  constexpr std::string_view kWords[] = {"arithmetic", "assertion", "divi",    "finite",
                                         "overflow",   "range",     "singular"};
  const std::string lower = Lower(cause);
  return std::any_of(kWords, std::end(kWords),
                     [&](std::string_view word) { return lower.find(word) != kNowhere; });
}

// The counts in "2-step,  4-step,  6-step  and extrapolated results."
std::vector<double> StepCounts(const std::vector<std::string_view>& lines) {
  std::vector<double> counts;
  for (const std::string_view line : lines) {
    if (line.find("extrapolated results") == kNowhere) continue;
    for (const std::string_view word : Pieces(line, " ,")) {
      if (!word.ends_with("-step")) continue;
      if (const auto count = ParseNumber(word.substr(0, word.find('-')))) counts.push_back(*count);
    }
    if (!counts.empty()) break;
  }
  return counts;
}

// The three solutions and the result that a line gives before its code, such as CX or MC?.
struct ResultLine {
  bool is_result = false;
  std::optional<std::array<double, 4>> numbers;
};

ResultLine ReadResultLine(std::string_view line) {
  constexpr std::string_view kCodes[] = {"XMA", "XRA", "EMA", "C0",  "FC0", "CX",
                                         "FCX", "MVC", "MN0", "MC?", "MD?", "MD!",
                                         "OVC", "ON0", "OC?", "OD?", "OD!"};
  const std::vector<std::string_view> words = Pieces(line, " ");
  const auto code = std::find_first_of(words.rbegin(), words.rend(), kCodes, std::end(kCodes));
  // The legend and the summary start their lines with a code.
  if (words.rend() - code <= 4) return {};
  std::array<double, 4> numbers{};
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::optional<double> number = ParseNumber(*(code + (4 - i)));
    if (!number) return {.is_result = true};
    numbers[i] = *number;
  }
  return {true, numbers};
}

}  // namespace

LogVerdict JudgeLog(std::string_view log) {
  const std::vector<std::string_view> lines = Pieces(log, "\r\n");
  const std::string text = Squeezed(lines);
  const std::size_t success = text.rfind("(theprogramhascompletedwithouterror.)");
  const std::size_t error = text.rfind("(theprogramterminatedwithanerror.)");
  if (success != kNowhere && (error == kNowhere || success > error)) {
    return {.ending = LogVerdict::Ending::kSuccess};
  }
  if (error == kNowhere) return {.cause = Cause(lines)};
  const std::string cause = Cause(lines);
  return {LogVerdict::Ending::kError, cause,
          ReportsPoorAccuracy(text) || NamesNumericalTrouble(cause)};
}

std::vector<std::string> ReadWarnings(std::string_view log) {
  constexpr std::string_view kWord = "warning";
  const auto without = [](std::string_view text, std::string_view leading) {
    return text.substr(std::min(text.find_first_not_of(leading), text.size()));
  };
  const std::vector<std::string_view> lines = Pieces(log, "\r\n");
  std::vector<std::string> warnings;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string_view marked = without(lines[i], "% ");
    if (!lines[i].starts_with("%%") || !Lower(marked).starts_with(kWord)) continue;
    std::string_view words = Trim(without(marked.substr(kWord.size()), ".:!"));
    if (words.empty() && i + 1 < lines.size()) words = lines[i + 1];
    std::string warning = Quotable(words);
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(std::move(warning));
  }
  return warnings;
}

std::map<std::string, double> ReadDisagreements(std::string_view accuracy_file) {
  const std::vector<std::string_view> lines = Pieces(accuracy_file, "\r\n");
  const std::vector<double> steps = StepCounts(lines);
  if (steps.size() != 3) return {};
  const bool euler = std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
    return Lower(line).starts_with("euler");
  });
  const auto extrapolate = [&](const std::array<double, 4>& results, std::size_t first) {
    const double ratio = std::pow(steps[first + 1] / steps[first], euler ? 1 : 2);
    return results[first + 1] + (results[first + 1] - results[first]) / (ratio - 1);
  };

  std::map<std::string, double> gaps, sizes;
  std::string variable;
  for (const std::string_view line : lines) {
    if (line.starts_with("-->")) {
      const std::vector<std::string_view> words = Pieces(line, " (");
      variable = words.size() > 2 && words[1] == "Variable" ? Lower(words[2]) : "";
      continue;
    }
    const ResultLine result = variable.empty() ? ResultLine{} : ReadResultLine(line);
    if (!result.is_result) continue;
    if (!result.numbers) {
      gaps[variable] = std::numeric_limits<double>::infinity();
      continue;
    }
    const double gap = std::abs(extrapolate(*result.numbers, 0) - extrapolate(*result.numbers, 1));
    gaps[variable] = std::max(gaps[variable], gap);
    sizes[variable] = std::max(sizes[variable], std::abs(result.numbers->back()));
  }
  for (auto& [name, gap] : gaps) gap /= std::max(sizes[name], 1.0);
  return gaps;
}

}  // namespace aftershock
