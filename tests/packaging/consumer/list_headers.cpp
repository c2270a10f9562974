// Lists the headers of a header array file.
#include <har_io/header_array.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  for (const auto& header : aftershock::har_io::ReadHeaderArrayFile(argv[1]).headers) {
    std::cout << header.name << ' ' << header.values.size() << '\n';
  }
}
