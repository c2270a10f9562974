// The part of PassLayout that gives each term's coefficient its place in memory.
#include <algorithm>
#include <cstdlib>
#include <map>

#include "native_solver/evaluate/pass.h"

namespace aftershock::native_solver {
namespace {

// A smaller array is not worth laying out with care.
constexpr std::size_t kLeastSpecialSize = 1000;

// In the order of the term's variable, so that sweeps run through both together. If that lacks some
// of the indices, in the order of the largest array that the coefficient reads.
std::vector<IndexId> StorageOrder(const Term& term) {
  const ExpressionPtr& expression = term.coefficient;
  const Expression* largest = term.variable.get();
  const std::vector<IndexId> own = FreeIndices(term.variable);
  const auto shared = [&own](IndexId index) { return std::ranges::count(own, index) > 0; };
  if (!std::ranges::all_of(FreeIndices(expression), shared)) {
    largest = expression.get();
    Walk(expression, [&largest](const Expression& node) {
      if (node.arguments.size() > largest->arguments.size()) largest = &node;
    });
  }
  const auto rank = [largest](IndexId index) {
    return std::find_if(largest->arguments.begin(), largest->arguments.end(),
                        [index](const Argument& argument) { return argument.index == index; });
  };
  std::vector<IndexId> indices = FreeIndices(expression);
  std::stable_sort(indices.begin(), indices.end(),
                   [&rank](IndexId left, IndexId right) { return rank(left) < rank(right); });
  return indices;
}

// Such a part of an array is gathered once on each pass, so that sweeps do not read all around it.
bool IsScattered(const Access& access) {
  constexpr std::ptrdiff_t kLeastGap = 4;
  return access.size() >= kLeastSpecialSize &&
         std::ranges::all_of(access.tables, [&access](const Access::Table& table) {
           return table.offsets.size() == 1 || std::abs(access.Stride(table.index)) >= kLeastGap;
         });
}

bool ReadsOnlySets(const ExpressionPtr& condition) {
  bool only_sets = true;
  Walk(condition, [&only_sets](const Expression& node) {
    only_sets &= node.kind != Expression::Kind::kCoefficient && !node.Is(Operator::kRandom);
    for (const Argument& argument : node.arguments) only_sets &= argument.steps.empty();
  });
  return only_sets;
}

// For a product with a factor such as IF(t = "tariff", ...): that index, at the one element where
// the product is not zero. Else nothing.
Pinned OnlyLiveElement(const Database& database, const Expression& product) {
  if (product.Is(Operator::kMultiply)) {
    const Pinned left = OnlyLiveElement(database, *product.operands[0]);
    return left.empty() ? OnlyLiveElement(database, *product.operands[1]) : left;
  }
  if (!product.Is(Operator::kIf) || product.number != 0) return {};
  const ExpressionPtr& condition = product.operands[0];
  const std::vector<IndexId> indices = FreeIndices(condition);
  if (indices.size() != 1 || !ReadsOnlySets(condition)) return {};
  Machine machine;
  const std::vector<double> holds = Evaluate(database, {{indices}, condition}, machine);
  const auto live = std::ranges::find(holds, 1.0);
  if (live == holds.end() || std::ranges::count(holds, 0.0) + 1 != std::ssize(holds)) return {};
  return {{indices[0], live - holds.begin()}};
}

}  // namespace

Range PassLayout::Append(std::size_t size) {
  increments_offset_ += size;
  return {increments_offset_ - size, size};
}

Access PassLayout::AddTermArray(const Equation& equation, const Term& term) {
  const auto size = [&](const std::vector<IndexId>& indices) {
    return database_.SizeOf(database_.program.SetsOf(indices), equation.position);
  };
  std::vector<IndexId> indices = StorageOrder(term);
  // Only that element is stored and computed. All the others read the same zeros.
  const Pinned live =
      size(indices) < kLeastSpecialSize ? Pinned() : OnlyLiveElement(database_, *term.coefficient);
  std::erase_if(indices, [&live](IndexId index) { return live.contains(index); });
  if (!live.empty() && zeros_.size < size(indices)) zeros_ = Append(size(indices));
  const Range range = Append(size(indices));
  Access access = database_.Dense(range.offset, indices);
  term_arrays_.push_back({range,
                          {database_,
                           {{indices}, term.coefficient, {}, live},
                           access,
                           "the equation " + equation.name},
                          CoefficientsIn(term.coefficient)});
  for (const auto& [index, position] : live) {
    access.base = zeros_.offset;
    access.tables.push_back({index, std::vector<std::size_t>(database_.Extent(index))});
    access.tables.back().offsets[position] = range.offset - zeros_.offset;
  }
  return access;
}

void PassLayout::AddTerms(const Equation& equation) {
  const Program& program = database_.program;
  const auto is_empty = [&](const std::vector<IndexId>& indices) {
    return database_.SizeOf(program.SetsOf(indices), equation.position) == 0;
  };
  std::map<ExpressionPtr, Access> shared;
  std::vector<std::optional<Access>>& sources = sources_.emplace_back();
  for (const Term& term : equation.terms) {
    const ExpressionPtr& coefficient = term.coefficient;
    if (program.variables[term.variable->id].condensation == Condensation::kOmitted ||
        is_empty(equation.indices) || is_empty(term.sums)) {
      sources.emplace_back();
    } else if (!coefficient) {
      sources.emplace_back(Access{one_offset_});
    } else if (coefficient->kind == Expression::Kind::kCoefficient &&
               !IsScattered(database_.Locate(*coefficient))) {
      sources.emplace_back(database_.Locate(*coefficient));
    } else {
      if (!shared.contains(coefficient)) shared[coefficient] = AddTermArray(equation, term);
      sources.emplace_back(shared[coefficient]);
    }
  }
}

}  // namespace aftershock::native_solver
