// A model's program together with its numbers, which all live in one flat memory.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "native_solver/declarations.h"
#include "native_solver/hardware/memory.h"
#include "native_solver/tablo/program.h"

namespace aftershock::native_solver {

// Indices that are held at one position of their set.
using Pinned = std::map<IndexId, std::size_t>;

// Where the elements of a reference lie: at `base` plus one entry of each index's table.
struct Access {
  struct Table {
    IndexId index = 0;
    std::vector<std::size_t> offsets;
  };
  std::size_t base = 0;
  std::vector<Table> tables;

  const Table* Find(IndexId index) const;
  // The combinations of its tables' entries.
  std::size_t size() const;

  // Whether each table is evenly spaced. An element then lies at First() plus, for each index, its
  // position times Stride(index).
  bool IsStrided() const;
  std::ptrdiff_t First() const;
  std::ptrdiff_t Stride(IndexId index) const;
  // The largest offset.
  std::size_t Highest() const;

  // Calls visit(offset) for each combination, the first table fastest.
  template <typename Visit>
  void ForEachOffset(const Visit& visit) const {
    if (tables.empty()) return visit(base);
    VisitFrom(base, tables.size() - 1, visit);
  }

 private:
  template <typename Visit>
  void VisitFrom(std::size_t start, std::size_t table, const Visit& visit) const {
    if (table == 0) {
      for (const std::size_t offset : tables[0].offsets) visit(start + offset);
      return;
    }
    for (const std::size_t offset : tables[table].offsets)
      VisitFrom(start + offset, table - 1, visit);
  }
};

// An array that was read from a file, for writing it again after the simulation.
struct ArrayRead {
  FileId file = 0;
  har_io::Header array;
  ExpressionPtr target;  // null for a set and for integers
};

class Database {
 public:
  static constexpr std::ptrdiff_t kAbsent = -1;

  Database(Program checked, DataOptions data);

  Program program;
  DataOptions options;
  GrowingArray memory;
  Written written;
  std::vector<ArrayRead> arrays_read;
  std::size_t component_count = 0;
  std::size_t equation_count = 0;
  // The number of each equation's first row among all, and then `equation_count`.
  std::vector<std::size_t> first_rows = {0};
  // Of a product set: each factor, with the number of elements between two of its own.
  std::map<SetId, std::vector<std::pair<SetId, std::size_t>>> factors;
  // For a subset BY_NUMBERS and its superset: where its elements are in the superset.
  std::map<std::pair<SetId, SetId>, std::vector<std::size_t>> numbered_subsets;

  void DefineElements(SetId set, std::vector<std::string> elements, Position position);
  std::optional<std::size_t> FindElement(SetId set, std::string_view name) const;
  std::size_t Extent(IndexId index) const { return ElementsOf(index).size(); }
  const std::vector<std::string>& ElementsOf(IndexId index) const {
    return program.sets[program.indices[index].set].elements;
  }
  // Throws UnsupportedError, at `position`, past the limit on one array.
  std::size_t SizeOf(const std::vector<SetId>& sets, Position position) const;

  void AllocateCoefficient(CoefficientId coefficient);
  // Gives every component a place, for one step's results or for the final ones.
  void AllocateVariables();
  std::size_t OffsetOf(CoefficientId coefficient) const { return places_[coefficient].first; }
  std::span<const double> ValuesOf(CoefficientId coefficient) const {
    return std::span(memory).subspan(places_[coefficient].first, places_[coefficient].second);
  }
  std::size_t variables_offset() const { return variables_offset_; }

  // For each position of the argument's index, or once if it has none or a pinned one: the
  // element's position in `set`. A guarded or `optional` element may be kAbsent; another throws.
  std::vector<std::ptrdiff_t> Positions(const Argument& argument, SetId set, const Pinned& pinned,
                                        bool optional = false) const;
  // Of a coefficient or a variable.
  Access Locate(const Expression& reference, const Pinned& pinned = {}) const;
  // Of a new array at `base`, first index fastest.
  Access Dense(std::size_t base, const std::vector<IndexId>& indices) const;
  // Every offset, first of `indices` fastest.
  std::vector<std::size_t> Enumerate(const Access& access,
                                     const std::vector<IndexId>& indices) const;

  // name("a","b") for the element that is number `flat` of an array over `sets`.
  std::string ElementName(std::string_view name, const std::vector<SetId>& sets,
                          std::size_t flat) const;
  VariableId VariableOf(std::size_t component) const;
  std::size_t EquationOf(std::size_t row) const;
  std::string ComponentName(std::size_t component) const;

  // The first value outside the coefficient's bounds, in words.
  std::optional<std::string> BoundsBreach(CoefficientId coefficient,
                                          std::span<const double> values) const;

 private:
  std::size_t Allocate(std::size_t size, Position position);
  std::ptrdiff_t Translate(std::ptrdiff_t position, SetId from, SetId to) const;

  std::vector<std::unordered_map<std::string, std::size_t>> element_positions_;
  std::vector<std::pair<std::size_t, std::size_t>> places_;  // offset and size
  std::size_t variables_offset_ = 0;
};

}  // namespace aftershock::native_solver
