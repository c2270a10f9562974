// Moves arrays between a model's coefficients and its files.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "native_solver/evaluate/database.h"

namespace aftershock::native_solver {

class DataFiles {
 public:
  // What is written goes to `written`.
  DataFiles(Database& database, Written& written) : database_(database), written_(written) {}

  std::vector<std::string> ReadStrings(const FileHeader& source, Position position);
  std::vector<double> ReadNumbers(const FileHeader& source, Position position);

  void Run(const Read& read, Position position);
  void Run(const Write& write, Position position);
  void Run(const WriteSets& write, Position position);
  void Run(const Transfer& transfer, Position position);
  // Copies the unread and unwritten headers, which are known only at the end.
  void FinishTransfers();
  // Throws for an override that nothing read, since it would silently change nothing.
  void CheckOverridesUsed() const;

 private:
  struct Input {
    har_io::HeaderArrayFile file;
    std::size_t next = 0;  // in a text file
  };

  Input& Open(FileId file, Position position);
  // Null for a missing header that is `optional`.
  const har_io::Header* Take(const FileHeader& source, Position position, bool optional = false);
  std::string Describe(const FileHeader& source) const;
  bool WasRead(FileId file, std::string_view header) const;
  void CheckShape(const har_io::Header& array, const Read& read, Position position);
  std::vector<double> MappingValues(const har_io::Header& array, const Read& read) const;
  std::vector<har_io::Header>& Output(std::optional<FileId> file);
  void Put(const FileHeader& destination, har_io::Header array, Position position);

  Database& database_;
  Written& written_;
  std::map<FileId, Input> inputs_;
  std::vector<std::pair<Transfer, Position>> pending_;
};

// The quantifiers in the order of the reference's arguments: the dimensions of the part.
std::vector<IndexId> PartIndices(const Expression& reference);

// The current values of a part of an array, with its labels.
har_io::Header LabelledPart(const Database& database, const Expression& reference);

}  // namespace aftershock::native_solver
