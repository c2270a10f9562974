// The entry point of every test program. It ends by listing the tests that were skipped.
#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>
#include <fstream>
#include <iostream>

#include "tests/support/support.h"

namespace aftershock::testing {
namespace {

std::string& SkippedTests() {
  static std::string lines;
  return lines;
}

}  // namespace

void Skip(const std::string& reason) {
  SkippedTests() +=
      "  " + std::string(doctest::getContextOptions()->currentTest->m_name) + ": " + reason + "\n";
}

}  // namespace aftershock::testing

int main(int argc, char** argv) {
  // The same cases on every run, unless the caller asks for others.
  setenv("RC_PARAMS", "seed=1", 0);
  const int status = doctest::Context(argc, argv).run();

  const std::string& skipped = aftershock::testing::SkippedTests();
  if (!skipped.empty()) std::cout << "Skipped:\n" << skipped;
  // CTest hides the output of a program that passes, so ./dev gathers the lists from files.
  if (const char* file = std::getenv("AFTERSHOCK_SKIPPED")) std::ofstream(file) << skipped;
  return status;
}
