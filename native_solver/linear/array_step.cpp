#include "native_solver/linear/array_step.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <utility>

#include "native_solver/hardware/parallel.h"
#include "native_solver/linear/tuning.h"

namespace aftershock::native_solver {
namespace {

std::vector<std::size_t> OffsetsOfRows(const Database& database, const StepRequest& request,
                                       const Access& access) {
  const std::vector<IndexId>& indices = request.equation->source->indices;
  if (!request.rows) return database.Enumerate(access, indices);
  std::vector<std::size_t> offsets(request.rows->size(), access.base);
  std::size_t stride = 1;
  for (const IndexId index : indices) {
    const Access::Table* table = access.Find(index);
    for (std::size_t i = 0; table != nullptr && i < offsets.size(); ++i) {
      offsets[i] += table->offsets[(*request.rows)[i] / stride % table->offsets.size()];
    }
    stride *= database.Extent(index);
  }
  return offsets;
}

}  // namespace

ArrayStep::ArrayStep(const LinearSystem& system, const StepRequest& request) {
  const Database& database = system.database;
  const std::vector<IndexId>& indices = request.equation->source->indices;
  const Access one{database.component_count};
  std::vector<Box> boxes;
  for (const Id id : request.terms) {
    const BlockTerm& term = request.equation->terms[id];
    const Access& variable = request.coefficients_only ? one : term.variable;
    std::vector<IndexId> all = indices;
    all.insert(all.end(), term.source->sums.begin(), term.source->sums.end());
    auto own = request.rows
                   ? std::nullopt
                   : CoverWithBoxes(system, all, {request.out, *term.coefficient, variable},
                                    term.live_share);
    if (!own) {
      const std::size_t before = entries_.size();
      List(system, request, term, variable);
      if (entries_.size() > before) live_terms_.push_back(id);
      continue;
    }
    for (Box& box : *own) {
      box.product.weight = term.source->negative ? -request.weight : request.weight;
      products_ += box.product.size();
      boxes.push_back(std::move(box));
    }
    live_terms_.push_back(id);
  }
  products_ += entries_.size();

  // A term with one product for each row sets them. Failing that, they are first set to 0 × 1 × 1.
  const auto first = std::ranges::find_if(boxes, [&](const Box& box) {
    const auto sums = std::span(box.product.loops).subspan(indices.size());
    return box.product.size() == request.equation->rows &&
           std::ranges::all_of(sums, [](const Product::Loop& loop) { return loop.count == 1; });
  });
  if (first != boxes.end()) {
    std::rotate(boxes.begin(), first, first + 1);
  } else {
    Box zero = WholeBox(database, indices, {request.out, {system.layout.one_offset()}, one});
    if (request.rows) zero.product.loops = {{std::ssize(*request.rows), 1}};
    zero.product.weight = 0;
    boxes.insert(boxes.begin(), std::move(zero));
  }
  boxes.front().product.sets = true;
  Tile(boxes, request.rows ? 0 : indices.size());
}

void ArrayStep::List(const LinearSystem& system, const StepRequest& request, const BlockTerm& term,
                     const Access& variable) {
  const Database& database = system.database;
  const std::vector<std::size_t> sources = OffsetsOfRows(database, request, *term.coefficient);
  const std::vector<std::size_t> columns = OffsetsOfRows(database, request, variable);
  const std::vector<std::size_t> outs =
      request.rows ? std::vector<std::size_t>() : OffsetsOfRows(database, request, request.out);
  const auto source_steps = database.Enumerate({0, term.coefficient->tables}, term.source->sums);
  const auto column_steps = database.Enumerate({0, variable.tables}, term.source->sums);
  const Id negative = term.source->negative != (request.weight < 0) ? 1 : 0;
  for (std::size_t row = 0; row < sources.size(); ++row) {
    const std::size_t before = entries_.size();
    for (std::size_t k = 0; k < source_steps.size(); ++k) {
      const std::size_t source = sources[row] + source_steps[k];
      if (system.variation.IsAlwaysZero(source)) continue;
      entries_.push_back(
          {{static_cast<Id>(source), negative}, static_cast<Id>(columns[row] + column_steps[k])});
    }
    if (entries_.size() == before) continue;
    rows_.push_back({static_cast<Id>(request.rows ? request.out.base + row : outs[row]),
                     static_cast<Id>(entries_.size())});
  }
}

// Cuts the rows' slowest index into parts. The cut does not depend on the number of threads.
void ArrayStep::Tile(const std::vector<Box>& boxes, std::size_t row_loops) {
  const Product& whole = boxes.front().product;
  std::size_t cut = 0;
  for (std::size_t i = 1; i < row_loops; ++i) {
    if (std::abs(whole.loops[i].out) > std::abs(whole.loops[cut].out)) cut = i;
  }
  std::ptrdiff_t parts = 1;
  if (row_loops > 0) {
    const auto size = [](const Box& box) { return box.product.size(); };
    const Product& largest = std::ranges::max_element(boxes, {}, size)->product;
    // Cutting one of an array's fast indices would break up its runs through memory.
    std::ptrdiff_t shortest = 1;
    for (const auto stride : {&Product::Loop::coefficient, &Product::Loop::variable}) {
      const std::ptrdiff_t own = std::abs(largest.loops[cut].*stride);
      const auto slower = [&](const Product::Loop& loop) { return std::abs(loop.*stride) > own; };
      if (own > 0 && std::ranges::any_of(largest.loops, slower)) {
        shortest = std::max(shortest, tuning::kLeastTileRun / own);
      }
    }
    const std::size_t wanted =
        std::max(whole.size() / tuning::kTileRows,
                 std::min(products_ / tuning::kParallelWork, tuning::kMostTilesOfSums));
    parts = std::max<std::ptrdiff_t>(
        1, std::min(static_cast<std::ptrdiff_t>(wanted), whole.loops[cut].count / shortest));
  }
  for (std::ptrdiff_t part = 0; part < parts; ++part) {
    std::vector<Product>& tile = tiles_.emplace_back();
    for (const Box& box : boxes) {
      Product product = box.product;
      if (parts > 1) {
        Product::Loop& loop = product.loops[cut];
        const auto bound = [&](std::ptrdiff_t k) {
          return std::clamp<std::ptrdiff_t>(whole.loops[cut].count * k / parts - box.begins[cut], 0,
                                            loop.count);
        };
        const std::ptrdiff_t begin = bound(part);
        loop.count = bound(part + 1) - begin;
        if (loop.count == 0) continue;
        product.out += begin * loop.out;
        product.coefficient += begin * loop.coefficient;
        product.variable += begin * loop.variable;
      }
      product.Arrange();
      tile.push_back(std::move(product));
    }
  }
}

template <bool kAbsolute>
void ArrayStep::Run(const double* memory, double* x) const {
  ForEachPart(tiles_.size(), products_ >= 2 * tuning::kParallelWork, [&](std::size_t tile) {
    for (const Product& product : tiles_[tile]) {
      (kAbsolute ? AddMagnitudes : AddProduct)(product, {x, memory, x});
    }
  });
  Id next = 0;
  for (const ListedRow row : rows_) {
    double sum = 0;
    for (; next < row.end; ++next) {
      const ListedEntry entry = entries_[next];
      const double product = memory[entry.coefficient.source] * x[entry.variable];
      sum += kAbsolute ? std::abs(product) : entry.coefficient.negative != 0 ? -product : product;
    }
    x[row.out] += sum;
  }
}

template void ArrayStep::Run<false>(const double*, double*) const;
template void ArrayStep::Run<true>(const double*, double*) const;

Access RowLayout(const Database& database, const BlockEquation& equation, std::size_t base) {
  const Access* largest = nullptr;
  for (const BlockTerm& term : equation.terms) {
    for (const Access* access : {&term.variable, term.coefficient}) {
      if (largest == nullptr || access->size() > largest->size()) largest = access;
    }
  }
  std::vector<IndexId> indices = equation.source->indices;
  if (largest != nullptr) {
    std::ranges::stable_sort(indices, {}, [largest](IndexId index) {
      return std::pair(largest->Stride(index) == 0, std::abs(largest->Stride(index)));
    });
  }
  return database.Dense(base, indices);
}

}  // namespace aftershock::native_solver
