// Gathers faults in a user's files, so that one run reports several.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace aftershock {

class ErrorList {
 public:
  // Throws what it has gathered once there is too much of it to be useful.
  void Add(std::string message);
  // Runs `action`, and keeps the InputError that it may throw.
  void Try(const std::function<void()>& action);
  // One InputError with every message. It is an UnsupportedError if they all were.
  void ThrowIfAny() const;

 private:
  std::vector<std::string> messages_;
  std::size_t unsupported_ = 0;
};

}  // namespace aftershock
