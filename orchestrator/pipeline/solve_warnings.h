// Sums up what the solver warned of over a whole study, such as data that left their range.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace aftershock {

class SolveWarnings {
 public:
  // What `given` has said already, about the model before any shock, is not said again.
  explicit SolveWarnings(const std::vector<std::string>& given);

  // The points of one event must follow each other.
  void Add(const std::string& event, const std::vector<std::string>& warnings);
  // One for each topic, with the number of events and the first one's own words.
  std::vector<std::string> InWords(bool some_approximated) const;

 private:
  struct Topic {
    std::string name;
    std::string first_words;
    std::string first_event;
    std::string last_event;
    std::size_t events = 0;
  };

  std::vector<std::string> given_topics_;
  std::vector<Topic> topics_;
  bool too_many_ = false;
};

}  // namespace aftershock
