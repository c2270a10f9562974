#include "native_solver/evaluate/compiler.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <map>
#include <random>

#include "native_solver/evaluate/slicing.h"

namespace aftershock::native_solver {
namespace {

// An array as an instruction sees it. It does not vary with an index that it has no stride for.
struct View {
  Place place;
  std::vector<std::pair<IndexId, std::ptrdiff_t>> strides;  // smallest first

  std::ptrdiff_t Stride(IndexId index) const {
    for (const auto& [own, stride] : strides) {
      if (own == index) return stride;
    }
    return 0;
  }
};

void AppendNew(std::vector<IndexId>& indices, IndexId index) {
  if (std::find(indices.begin(), indices.end(), index) == indices.end()) indices.push_back(index);
}

std::vector<IndexId> IndicesOf(const View& first, const View& second = {}) {
  std::vector<IndexId> indices;
  for (const View* view : {&first, &second}) {
    for (const auto& entry : view->strides) AppendNew(indices, entry.first);
  }
  return indices;
}

// The access as fixed strides, if its tables are evenly spaced.
std::optional<View> StridedView(const Access& access) {
  if (!access.IsStrided()) return std::nullopt;
  View view{{Place::Space::kMemory, static_cast<std::size_t>(access.First())}};
  for (const Access::Table& table : access.tables) {
    const std::ptrdiff_t stride = access.Stride(table.index);
    if (stride != 0) view.strides.emplace_back(table.index, stride);
  }
  std::sort(view.strides.begin(), view.strides.end(), [](const auto& left, const auto& right) {
    return std::abs(left.second) < std::abs(right.second);
  });
  return view;
}

Product ProductOf(const Instruction& sum) {
  Product product;
  for (const auto [count, out, a, b] : sum.loops) product.loops.push_back({count, out, a, b});
  product.Arrange();
  return product;
}

// One slice of an assignment: the sliced index runs from `begin` to `end` only.
struct SliceWindow {
  const Slicing* slicing = nullptr;  // null for a whole assignment
  std::size_t begin = 0;
  std::size_t end = 0;

  bool Cuts(IndexId index) const { return slicing != nullptr && slicing->index == index; }

  template <typename Value>
  void Cut(IndexId index, std::vector<Value>& by_position) const {
    if (!Cuts(index)) return;
    by_position.resize(end);
    by_position.erase(by_position.begin(),
                      by_position.begin() + static_cast<std::ptrdiff_t>(begin));
  }

  Access Cut(Access access) const {
    for (Access::Table& table : access.tables) Cut(table.index, table.offsets);
    return access;
  }
};

class Compiler {
 public:
  Compiler(const Database& database, const Computation& computation, SliceWindow window = {})
      : database_(database),
        computation_(computation),
        window_(window),
        position_(computation.value->position) {
    // A default Place is this constant: a division by zero with no default is a fault.
    routine_.constants = {std::numeric_limits<double>::quiet_NaN()};
    for (const IndexId index : computation.quantifiers.indices) {
      if (!computation.pinned.contains(index)) active_.push_back(index);
    }
  }

  bool empty() const { return SizeOver(active_) == 0; }

  Routine Assign(const Access& target) && {
    const ExpressionPtr& condition = computation_.quantifiers.condition;
    View mask = condition ? Emit(*condition) : Constant(1);
    View value = Emit(*computation_.value);
    // Either might be a part of the target, which the store would change as it goes.
    if (mask.place.space == Place::Space::kMemory) mask = Map(Operator::kAdd, mask, Constant(0));
    if (value.place.space == Place::Space::kMemory) value = Map(Operator::kAdd, value, Constant(0));
    Instruction store{.kind = Instruction::Kind::kStore};
    std::optional<View> out = StridedView(target);
    const bool direct = out && !condition && LastMapCanStore(value, *out);
    if (!out) {
      store.offsets = database_.Enumerate(target, active_);
      out = DenseView({Place::Space::kMemory, 0}, active_);
    }
    std::vector<IndexId> order = IndicesOf(*out);
    for (const IndexId index : active_) AppendNew(order, index);
    if (direct) {
      Instruction map = std::move(routine_.instructions.back());
      routine_.instructions.pop_back();
      map.loops.clear();
      map.stores = true;
      Add(std::move(map), order, *out, last_operands_[0], last_operands_[1]);
    } else {
      Add(std::move(store), order, *out, value, mask);
    }
    return std::move(routine_);
  }

  std::vector<double> Values(Machine& machine) && {
    const View value = Emit(*MakeIf(computation_.quantifiers.condition, computation_.value));
    const View out = Temporary(active_);
    Add({.op = Operator::kCopy}, active_, out, value, value);
    routine_.Run(machine);
    const double* first = machine.scratch.data() + out.place.offset;
    return {first, first + SizeOver(active_)};
  }

 private:
  // The first and the last offset.
  std::pair<std::ptrdiff_t, std::ptrdiff_t> SpanOf(const View& view) const {
    const auto offset = static_cast<std::ptrdiff_t>(view.place.offset);
    std::pair span(offset, offset);
    for (const auto& [index, stride] : view.strides) {
      (stride < 0 ? span.first : span.second) +=
          stride * static_cast<std::ptrdiff_t>(Extent(index) - 1);
    }
    return span;
  }

  // Whether the instruction that made `value` can write to the target itself, which spares a pass.
  bool LastMapCanStore(const View& value, const View& target) const {
    if (value.place.space != Place::Space::kScratch) return false;
    const Instruction& last = routine_.instructions.back();
    const auto overlaps = [&](const View& operand) {
      return operand.place.space == Place::Space::kMemory &&
             SpanOf(operand).first <= SpanOf(target).second &&
             SpanOf(target).first <= SpanOf(operand).second;
    };
    return last.kind == Instruction::Kind::kMap && IsArithmetic(last.op) &&
           !target.strides.empty() && target.strides.front().second == 1 &&
           std::ranges::none_of(last_operands_, overlaps);
  }

  std::size_t SizeOver(const std::vector<IndexId>& indices) const {
    std::size_t size = database_.SizeOf(database_.program.SetsOf(indices), position_);
    for (const IndexId index : indices) {
      if (window_.Cuts(index)) size = size / database_.Extent(index) * Extent(index);
    }
    return size;
  }

  std::size_t Extent(IndexId index) const {
    return window_.Cuts(index) ? window_.end - window_.begin : database_.Extent(index);
  }

  View DenseView(Place place, const std::vector<IndexId>& indices) const {
    View view{place};
    std::ptrdiff_t stride = 1;
    for (const IndexId index : indices) {
      if (Extent(index) > 1) view.strides.emplace_back(index, stride);
      stride *= static_cast<std::ptrdiff_t>(Extent(index));
    }
    return view;
  }

  View Constants(const std::vector<double>& values, const std::vector<IndexId>& indices) {
    const Place place{Place::Space::kConstants, routine_.constants.size()};
    routine_.constants.insert(routine_.constants.end(), values.begin(), values.end());
    return DenseView(place, indices);
  }

  View Constant(double value) { return Constants({value}, {}); }

  // In the first gap that fits, so that the scratch space stays small enough for the cache.
  View Temporary(const std::vector<IndexId>& indices) {
    const std::size_t size = SizeOver(indices);
    std::size_t offset = 0;
    for (const auto& [start, length] : in_use_) {
      if (start - offset >= size) break;
      offset = start + length;
    }
    in_use_[offset] = size;
    routine_.scratch_size = std::max(routine_.scratch_size, offset + size);
    if (routine_.scratch_size > kMemoryLimit) position_.Refuse("this needs too much memory");
    return DenseView({Place::Space::kScratch, offset}, indices);
  }

  // Adds the instruction, over `order` from the inside out, with neighbouring loops merged where
  // the strides allow. The operands are used up.
  void Add(Instruction instruction, const std::vector<IndexId>& order, const View& out,
           const View& a, const View& b) {
    std::vector<Instruction::Loop>& loops = instruction.loops;
    for (const IndexId index : order) {
      const Instruction::Loop loop{static_cast<std::ptrdiff_t>(Extent(index)), out.Stride(index),
                                   a.Stride(index), b.Stride(index)};
      if (loop.count == 1) continue;
      Instruction::Loop* inner = loops.empty() ? nullptr : &loops.back();
      if (inner != nullptr && loop.out == inner->out * inner->count &&
          loop.a == inner->a * inner->count && loop.b == inner->b * inner->count) {
        inner->count *= loop.count;
      } else {
        loops.push_back(loop);
      }
    }
    if (loops.size() < 2) loops.resize(2);
    instruction.out = out.place;
    instruction.a = a.place;
    instruction.b = b.place;
    routine_.instructions.push_back(std::move(instruction));
    for (const View* operand : {&a, &b}) {
      const bool reused =
          out.place.space == Place::Space::kScratch && out.place.offset == operand->place.offset;
      if (operand->place.space == Place::Space::kScratch && !reused) {
        in_use_.erase(operand->place.offset);
      }
    }
  }

  // The larger operand decides the order, so that it is read from start to end.
  std::vector<IndexId> LoopOrder(const View& a, const View& b) const {
    return SizeOver(IndicesOf(a)) >= SizeOver(IndicesOf(b)) ? IndicesOf(a, b) : IndicesOf(b, a);
  }

  View Map(Operator op, const View& a, const View& b, double otherwise = 0) {
    Instruction instruction{.op = op, .otherwise = otherwise};
    if (op == Operator::kDivide) {
      const ZeroDivide& rule = computation_.zero_divide;
      if (rule.zero_by_zero) instruction.zero_by_zero = Emit(*rule.zero_by_zero).place;
      if (rule.nonzero_by_zero) instruction.nonzero_by_zero = Emit(*rule.nonzero_by_zero).place;
    }
    const std::vector<IndexId> order = LoopOrder(a, b);
    const auto reusable = [&order](const View& view) {
      return view.place.space == Place::Space::kScratch && IndicesOf(view) == order;
    };
    View out = reusable(a) ? a : reusable(b) ? b : Temporary(order);
    Add(std::move(instruction), order, out, a, b);
    last_operands_ = {a, b};
    return out;
  }

  View Emit(const Expression& node) {
    switch (node.kind) {
      case Expression::Kind::kNumber:
        return Constant(node.number);
      case Expression::Kind::kCoefficient:
      case Expression::Kind::kVariable:
        return EmitReference(node);
      case Expression::Kind::kPosition:
      case Expression::Kind::kMember:
        return EmitPosition(node);
      case Expression::Kind::kReduction:
        return EmitReduction(node);
      case Expression::Kind::kOperation:
        break;
    }
    if (node.op == Operator::kRandom) return EmitRandom(node);
    const View a = Emit(*node.operands[0]);
    if (node.op == Operator::kNegate) return Map(Operator::kSubtract, Constant(0), a);
    return Map(node.op, a, node.operands.size() > 1 ? Emit(*node.operands[1]) : a, node.number);
  }

  View EmitReference(const Expression& node) {
    const Access access = window_.slicing != nullptr
                              ? window_.Cut(window_.slicing->references.at(&node))
                              : database_.Locate(node, computation_.pinned);
    if (const auto view = StridedView(access)) return *view;
    std::vector<IndexId> indices;
    indices.reserve(access.tables.size());
    for (const Access::Table& table : access.tables) indices.push_back(table.index);
    View out = Temporary(indices);
    Instruction gather{
        .kind = Instruction::Kind::kGather, .out = out.place, .a = {Place::Space::kMemory, 0}};
    gather.offsets.reserve(access.size());
    access.ForEachOffset([&gather](std::size_t offset) { gather.offsets.push_back(offset); });
    routine_.instructions.push_back(std::move(gather));
    return out;
  }

  View EmitPosition(const Expression& node) {
    const Argument& argument = node.arguments.front();
    const bool member = node.kind == Expression::Kind::kMember;
    std::vector<double> values;
    for (const auto position :
         database_.Positions(argument, node.id, computation_.pinned, member)) {
      values.push_back(static_cast<double>(member ? position != Database::kAbsent : position + 1));
    }
    if (argument.index) window_.Cut(*argument.index, values);
    if (values.size() == 1) return Constant(values[0]);
    return Constants(values, {*argument.index});
  }

  View EmitRandom(const Expression& node) {
    std::size_t seed = node.position.offset;
    for (const auto& entry : computation_.pinned) seed = seed * 1'000'003 + entry.second;
    std::mt19937_64 generator(seed);
    std::vector<double> draws(SizeOver(active_));
    for (double& draw : draws) draw = static_cast<double>(generator() >> 11U) * 0x1p-53;
    const View low = Emit(*node.operands[0]);
    const View width =
        Emit(*MakeOperation(Operator::kSubtract, {node.operands[1], node.operands[0]}));
    return Map(Operator::kAdd, low, Map(Operator::kMultiply, width, Constants(draws, active_)));
  }

  View EmitReduction(const Expression& node) {
    std::vector<IndexId> reduced;
    const Expression* body = &node;
    for (; body->kind == Expression::Kind::kReduction && body->op == node.op;
         body = body->operands[0].get()) {
      reduced.push_back(body->id);
    }
    if (SizeOver(reduced) == 0) return Constant(NeutralValue(node.op));
    // A product or a condition is applied while summing, so that it is never stored.
    const bool fused = body->Is(Operator::kMultiply) || body->Is(Operator::kIf);
    active_.insert(active_.end(), reduced.begin(), reduced.end());
    const View a = Emit(fused ? *body->operands[0] : *body);
    const View b = fused ? Emit(*body->operands[1]) : Constant(1);
    active_.resize(active_.size() - reduced.size());

    std::vector<IndexId> order = LoopOrder(a, b);
    std::vector<IndexId> kept = order;
    for (const IndexId index : reduced) {
      std::erase(kept, index);
      AppendNew(order, index);
    }
    View out = Temporary(kept);
    Add({.kind = Instruction::Kind::kReduce,
         .op = fused ? body->op : Operator::kCopy,
         .fold = node.op,
         .otherwise = body->number,
         .out_size = SizeOver(kept)},
        order, out, a, b);
    Instruction& sum = routine_.instructions.back();
    if (sum.fold == Operator::kAdd && sum.op != Operator::kIf) sum.product = ProductOf(sum);
    return out;
  }

  const Database& database_;
  const Computation& computation_;
  SliceWindow window_;
  Position position_;
  std::vector<IndexId> active_;                // of the quantifiers and the enclosing sums
  std::map<std::size_t, std::size_t> in_use_;  // scratch space: offset and size
  std::array<View, 2> last_operands_;          // of the last Map
  Routine routine_;
};

}  // namespace

Routine Compile(const Database& database, const Computation& computation, const Access& target) {
  Compiler compiler(database, computation);
  if (compiler.empty()) return {};
  const std::optional<Slicing> slicing = ChooseSlicing(database, computation, target);
  if (!slicing) return std::move(compiler).Assign(target);
  Routine whole{.shared = slicing->shared};
  const std::size_t extent = database.Extent(slicing->index);
  for (std::size_t begin = 0; begin < extent; begin += slicing->width) {
    const SliceWindow window{&*slicing, begin, std::min(begin + slicing->width, extent)};
    whole.slices.push_back(Compiler(database, computation, window).Assign(window.Cut(target)));
    whole.scratch_size = std::max(whole.scratch_size, whole.slices.back().scratch_size);
  }
  return whole;
}

std::vector<double> Evaluate(const Database& database, const Computation& computation,
                             Machine& machine) {
  Compiler compiler(database, computation);
  return compiler.empty() ? std::vector<double>() : std::move(compiler).Values(machine);
}

}  // namespace aftershock::native_solver
