#include "har_io/error_list.h"

#include "har_io/error.h"
#include "har_io/text.h"

namespace aftershock {

void ErrorList::Add(std::string message) {
  constexpr std::size_t kMostErrors = 20;
  if (messages_.size() == kMostErrors) {
    messages_.emplace_back("(further errors are not shown)");
    ThrowIfAny();
  }
  messages_.push_back(std::move(message));
}

void ErrorList::Try(const std::function<void()>& action) {
  try {
    action();
  } catch (const UnsupportedError& error) {
    ++unsupported_;
    Add(error.what());
  } catch (const InputError& error) {
    Add(error.what());
  }
}

void ErrorList::ThrowIfAny() const {
  if (messages_.empty()) return;
  if (unsupported_ == messages_.size()) throw UnsupportedError(Join(messages_, "\n"));
  throw InputError(Join(messages_, "\n"));
}

}  // namespace aftershock
