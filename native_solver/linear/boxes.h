// Turns a term of an equation into products with fixed strides.
//
// A sum over a subset with gaps has no fixed stride, and a term under IF is zero for most elements.
// Both are covered by a few boxes, each of which takes an evenly spaced run of every index.
#pragma once

#include <optional>
#include <vector>

#include "native_solver/hardware/products.h"
#include "native_solver/linear/block_structure.h"

namespace aftershock::native_solver {

// Where a term's three arrays lie.
struct TermPlaces {
  const Access& out;
  const Access& coefficient;
  const Access& variable;
};

// A product, with its loops in the order of the indices that it was made for.
struct Box {
  Product product;
  std::vector<std::ptrdiff_t> begins;  // by loop: the index's position at which it starts
};

// Over all of each index. The places must have fixed strides.
Box WholeBox(const Database& database, const std::vector<IndexId>& indices,
             const TermPlaces& places);

// Nothing if the boxes would be so many, or so empty, that a list of entries is faster.
// `live_share` is that of the coefficient's values which are not always zero.
std::optional<std::vector<Box>> CoverWithBoxes(const LinearSystem& system,
                                               const std::vector<IndexId>& indices,
                                               const TermPlaces& places, double live_share);

}  // namespace aftershock::native_solver
