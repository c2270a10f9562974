#include "native_solver/linear/array_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "native_solver/hardware/memory.h"
#include "native_solver/linear/tuning.h"
#include "native_solver/linear/vectors.h"

namespace aftershock::native_solver {
namespace {

class ArrayPlanner {
 public:
  ArrayPlanner(const LinearSystem& system, const BlockStructure& structure,
               const BlockTearing& tearing, const double* memory)
      : system_(system),
        database_(system.database),
        structure_(structure),
        tearing_(tearing),
        memory_(memory),
        pieces_(structure.pieces.size()) {
    // Room to grow in place, since the vector is large.
    ReserveLarge(x_, database_.component_count + database_.equation_count);
    ResizeLarge(x_, database_.component_count);
    x_.push_back(1);
    plan_.uses_equation.resize(structure.equations.size());
    plan_.substitutes_equation.resize(structure.equations.size());
    plan_.exports_variable.resize(system.needed.size());
  }

  std::optional<ArrayPlan> Make() && {
    for (Id id = 0; id < pieces_.size(); ++id) {
      pieces_[id].moves = structure_.pieces[id].role == Role::kShockable;
      pieces_[id].needed = system_.needed[structure_.pieces[id].variable];
    }
    for (const Id piece : tearing_.core) AddCorePiece(piece);
    std::vector<bool> solves(structure_.equations.size());
    for (const BlockTearing::Step& step : tearing_.steps) {
      for (const Id equation : EquationsOf(step)) solves[equation] = true;
    }
    const std::vector<bool> in_loop = FindLoop(solves);
    for (const BlockTearing::Step& step : tearing_.steps) {
      if (step.pair == nullptr) {
        AddStep(step, in_loop[step.equation]);
      } else if (!AddPair(step)) {
        return std::nullopt;
      }
    }
    for (Id id = 0; id < solves.size(); ++id) {
      if (!solves[id] && structure_.equations[id].rows > 0) AddErrors(id, std::nullopt);
    }
    SortIntoStages();
    for (Id id = 0; id < pieces_.size(); ++id) {
      const VariableId variable = structure_.pieces[id].variable;
      if (pieces_[id].moves && system_.needed[variable]) plan_.exports_variable[variable] = true;
    }
    plan_.x_size = x_.size();
    return std::move(plan_);
  }

 private:
  struct PieceState {
    bool moves = false;
    bool from_core = false;
    bool to_core = false;
    bool needed = false;
  };
  struct Solved {
    const BlockTearing::Step* step;
    std::unique_ptr<Substitution> substitution;
    std::vector<Id> inputs;  // pieces
    bool from_core;
  };
  // Where each row of an equation has its unknown, and its place in a work array.
  struct RowPlace {
    Id row;
    Id column;
  };

  static std::vector<Id> EquationsOf(const BlockTearing::Step& step) {
    if (step.pair == nullptr) return {step.equation};
    return {step.equation, step.pair->sides[1].equation};
  }

  static void AppendInputs(const BlockEquation& equation, const ArrayStep& step,
                           std::vector<Id>& pieces) {
    for (const Id term : step.live_terms()) {
      const std::vector<Id>& own = equation.terms[term].pieces;
      pieces.insert(pieces.end(), own.begin(), own.end());
    }
  }

  std::size_t Allocate(std::size_t size) {
    x_.resize(x_.size() + size);
    return x_.size() - size;
  }

  // x_ follows a sweep from a core of about 1 in size, to show how much each pivot magnifies.
  void AddCoreColumn(Id column, Id piece) {
    x_[column] = Scattered(column);
    plan_.core_columns.push_back(column);
    pieces_[piece].moves = pieces_[piece].from_core = true;
  }

  void AddCorePiece(Id piece) {
    const VariableId id = structure_.pieces[piece].variable;
    const Variable& variable = database_.program.variables[id];
    for (std::size_t i = 0; i < variable.size; ++i) {
      const auto column = static_cast<Id>(variable.first_component + i);
      if (structure_.PieceOf(id, column) == piece) AddCoreColumn(column, piece);
    }
  }

  // By equation: whether the core's equations depend on it, before any pivot is refused.
  std::vector<bool> FindLoop(const std::vector<bool>& solves) const {
    std::vector<bool> in_loop(solves.size());
    std::vector<bool> to_core(pieces_.size());
    const auto mark = [&](Id equation) {
      in_loop[equation] = true;
      for (const Id piece : structure_.equations[equation].unknowns) to_core[piece] = true;
    };
    for (Id id = 0; id < solves.size(); ++id) {
      if (!solves[id]) mark(id);
    }
    for (auto step = tearing_.steps.rbegin(); step != tearing_.steps.rend(); ++step) {
      if (!GivesAllRows(*step) ||
          std::ranges::any_of(step->gives, [&](Id piece) { return to_core[piece]; })) {
        for (const Id equation : EquationsOf(*step)) mark(equation);
      }
    }
    return in_loop;
  }

  bool GivesAllRows(const BlockTearing::Step& step) const {
    std::size_t size = 0;
    for (const Id piece : step.gives) size += structure_.pieces[piece].size;
    return step.pair != nullptr || size == structure_.equations[step.equation].rows;
  }

  bool Any(const std::vector<Id>& pieces, bool PieceState::* flag) const {
    return std::ranges::any_of(pieces, [&](Id piece) { return pieces_[piece].*flag; });
  }

  std::vector<Id> MovingTerms(const BlockEquation& equation, const std::vector<Id>& except) const {
    std::vector<Id> terms;
    for (Id id = 0; id < equation.terms.size(); ++id) {
      if (Any(equation.terms[id].pieces, &PieceState::moves) &&
          std::ranges::count(except, id) == 0) {
        terms.push_back(id);
      }
    }
    return terms;
  }

  // In the order of `layout`, a dense array.
  std::vector<RowPlace> RowsOf(const BlockEquation& equation, const Access& layout,
                               const Access& columns) const {
    std::vector<IndexId> order;
    order.reserve(layout.tables.size());
    for (const Access::Table& table : layout.tables) order.push_back(table.index);
    const auto rows = database_.Enumerate(database_.Dense(0, equation.source->indices), order);
    const auto own = database_.Enumerate(columns, order);
    std::vector<RowPlace> places(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      places[i] = {static_cast<Id>(rows[i]), static_cast<Id>(own[i])};
    }
    return places;
  }

  void AddStep(const BlockTearing::Step& step, bool in_loop) {
    const BlockEquation& equation = structure_.equations[step.equation];
    const BlockPivot& pivot = equation.pivots[step.pivot];
    const BlockTerm& own = equation.terms[pivot.terms[0]];
    StepRequest request{&equation, MovingTerms(equation, pivot.terms)};
    bool from_core = false;
    bool reads_own = false;
    for (const Id id : request.terms) {
      from_core |= Any(equation.terms[id].pieces, &PieceState::from_core);
      reads_own |= equation.terms[id].source->variable->id == own.source->variable->id;
    }
    if (pivot.unit && !own.source->negative) request.weight = -1;
    auto owned = std::make_unique<SingleSubstitution>();
    SingleSubstitution& substitution = *owned;
    const bool in_place = !reads_own && own.variable.IsStrided();
    std::vector<Id> left_over;
    if (in_place && pivot.unit) {
      left_over = PlanInPlace(step, request, substitution);
      if (in_loop && from_core) substitution.Solve(memory_, x_.data());
    } else if (!in_place || !PlanWholeVariable(step, request, in_loop && from_core, substitution)) {
      left_over = PlanThroughSums(step, request, in_loop && from_core, substitution);
    }
    substitution.products = substitution.others.products();
    std::vector<Id> inputs;
    AppendInputs(equation, substitution.others, inputs);
    if (!request.terms.empty()) Record({&step, std::move(owned), std::move(inputs), from_core});
    if (!left_over.empty()) AddErrors(step.equation, left_over);
  }

  void Record(Solved solved) {
    for (const Id piece : solved.step->gives) {
      pieces_[piece].moves = true;
      pieces_[piece].from_core |= solved.from_core;
    }
    solved_.push_back(std::move(solved));
  }

  // False if one of its loops cannot be solved safely.
  bool AddPair(const BlockTearing::Step& step) {
    auto pair = std::make_unique<PairSubstitution>();
    pair->size = structure_.equations[step.equation].rows;
    pair->factors = Allocate(4 * pair->size);
    std::vector<Id> inputs;
    for (std::size_t side = 0; side < 2; ++side) {
      const auto [id, positions] = step.pair->sides[side];
      const BlockEquation& equation = structure_.equations[id];
      const Access& columns = equation.terms[equation.pivots[positions[side]].terms[0]].variable;
      pair->unknowns[side] =
          database_.program.variables[step.pair->variables[side]].first_component;
      std::vector<Id> own_terms;
      for (std::size_t k = 0; k < 2; ++k) {
        const std::vector<Id>& terms = equation.pivots[positions[k]].terms;
        own_terms.insert(own_terms.end(), terms.begin(), terms.end());
        Access out = columns;
        out.base += pair->factors + (2 * side + k) * pair->size - pair->unknowns[side];
        pair->pivots[2 * side + k] = ArrayStep(
            system_,
            {.equation = &equation, .terms = terms, .out = out, .coefficients_only = true});
      }
      pair->others[side] =
          ArrayStep(system_, {&equation, MovingTerms(equation, own_terms), columns});
      pair->products += pair->others[side].products() + 2 * pair->size;
      AppendInputs(equation, pair->others[side], inputs);
    }
    if (!pair->Renew(memory_, x_.data())) return false;
    pair->Solve(memory_, x_.data());
    for (const std::size_t first : pair->unknowns) {
      if (!(Largest({&x_[first], pair->size}) <= tuning::kGrowthLimit)) return false;
    }
    const bool from_core = Any(inputs, &PieceState::from_core);
    Record({&step, std::move(pair), std::move(inputs), from_core});
    return true;
  }

  const Access& ColumnsOf(const BlockTearing::Step& step) const {
    const BlockEquation& equation = structure_.equations[step.equation];
    return equation.terms[equation.pivots[step.pivot].terms[0]].variable;
  }

  Id PieceAt(const BlockTearing::Step& step, Id column) const {
    return structure_.PieceOf(structure_.pieces[step.gives[0]].variable, column);
  }

  bool Gives(const BlockTearing::Step& step, Id column) const {
    return std::ranges::count(step.gives, PieceAt(step, column)) > 0;
  }

  // The sums go to the variable's own place, and are divided there. False, with nothing done,
  // unless the step gives a whole variable and all its pivots are safe.
  bool PlanWholeVariable(const BlockTearing::Step& step, StepRequest request, bool limit_growth,
                         SingleSubstitution& substitution) {
    const BlockEquation& equation = *request.equation;
    const Variable& variable =
        database_.program.variables[structure_.pieces[step.gives[0]].variable];
    if (variable.size != equation.rows || !GivesAllRows(step)) return false;
    const std::size_t allocated = x_.size();
    SingleSubstitution trial;
    trial.sums = {variable.first_component, variable.size};
    request.out = ColumnsOf(step);
    trial.others = ArrayStep(system_, request);
    if (limit_growth) trial.others.Add(memory_, x_.data());
    const std::vector<double> pivots = PlanPivots(request, equation.pivots[step.pivot], trial);
    const auto values = std::span(x_).subspan(variable.first_component, variable.size);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] /= -pivots[i];
    if (Largest(values) <= tuning::kGrowthLimit) {
      substitution = std::move(trial);
      return true;
    }
    std::ranges::fill(values, 0.0);
    x_.resize(allocated);
    return false;
  }

  // Both return the rows that are left over for the core.
  std::vector<Id> PlanInPlace(const BlockTearing::Step& step, StepRequest request,
                              SingleSubstitution& substitution) const {
    request.out = ColumnsOf(step);
    substitution.others = ArrayStep(system_, request);
    std::vector<Id> left_over;
    if (GivesAllRows(step)) return left_over;
    const auto columns = database_.Enumerate(request.out, request.equation->source->indices);
    for (Id row = 0; row < columns.size(); ++row) {
      if (Gives(step, static_cast<Id>(columns[row]))) continue;
      left_over.push_back(row);
      substitution.kept.push_back(static_cast<Id>(columns[row]));
    }
    return left_over;
  }

  std::vector<Id> PlanThroughSums(const BlockTearing::Step& step, StepRequest request,
                                  bool limit_growth, SingleSubstitution& substitution) {
    const BlockEquation& equation = *request.equation;
    const BlockPivot& pivot = equation.pivots[step.pivot];
    substitution.sums = {Allocate(equation.rows), equation.rows};
    request.out = RowLayout(database_, equation, substitution.sums.offset);
    substitution.others = ArrayStep(system_, request);
    if (limit_growth) substitution.others.Add(memory_, x_.data());
    const std::vector<double> pivots = pivot.unit ? std::vector<double>(equation.rows, -1)
                                                  : PlanPivots(request, pivot, substitution);

    std::vector<Id> left_over;
    const std::vector<RowPlace> places = RowsOf(equation, request.out, ColumnsOf(step));
    for (std::size_t i = 0; i < places.size(); ++i) {
      const auto [row, column] = places[i];
      const double value = -x_[substitution.sums.offset + i] / pivots[i];
      const bool safe = pivot.unit || std::abs(value) <= tuning::kGrowthLimit;
      if (Gives(step, column) && safe) {
        substitution.solved.Append(column, static_cast<Id>(substitution.sums.offset + i));
        x_[column] = value;
        continue;
      }
      if (Gives(step, column)) AddCoreColumn(column, PieceAt(step, column));
      if (!pivot.unit) {
        substitution.unused_factors.push_back(static_cast<Id>(substitution.factors.offset + i));
      }
      left_over.push_back(row);
    }
    return left_over;
  }

  // Returns their values, with zero for one whose terms cancel to rounding noise.
  std::vector<double> PlanPivots(StepRequest request, const BlockPivot& pivot,
                                 SingleSubstitution& substitution) {
    const BlockEquation& equation = *request.equation;
    substitution.factors = {Allocate(equation.rows), equation.rows};
    request.terms = pivot.terms;
    request.out.base += substitution.factors.offset - substitution.sums.offset;
    request.coefficients_only = true;
    substitution.pivots = ArrayStep(system_, request);
    const auto found = std::span(x_).subspan(substitution.factors.offset, equation.rows);
    substitution.pivots.Add(memory_, x_.data());
    std::vector<double> values(found.begin(), found.end());
    if (pivot.terms.size() == 1 && equation.terms[pivot.terms[0]].source->sums.empty()) {
      return values;
    }
    substitution.pivots.AddAbsolute(memory_, x_.data());
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::abs(values[i]) <= tuning::kCancellation * found[i]) values[i] = 0;
    }
    return values;
  }

  void AddErrors(Id id, std::optional<std::vector<Id>> rows) {
    const BlockEquation& equation = structure_.equations[id];
    if (!rows) {
      rows.emplace(equation.rows);
      std::iota(rows->begin(), rows->end(), 0);
    }
    const bool listed = static_cast<double>(rows->size()) <
                        tuning::kLeastRowShare * static_cast<double>(equation.rows);
    const std::size_t place = Allocate(listed ? rows->size() : equation.rows);
    StepRequest request{&equation, MovingTerms(equation, {}),
                        listed ? Access{place} : RowLayout(database_, equation, place),
                        listed ? rows : std::nullopt};
    const auto places = listed ? std::vector<std::size_t>()
                               : database_.Enumerate(request.out, equation.source->indices);
    for (std::size_t i = 0; i < rows->size(); ++i) {
      plan_.core_rows.push_back(static_cast<Id>(equation.first_row + (*rows)[i]));
      plan_.error_places.push_back(static_cast<Id>(listed ? place + i : places[(*rows)[i]]));
    }
    plan_.errors.emplace_back(system_, request);
    for (const Id term : plan_.errors.back().live_terms()) {
      for (const Id piece : equation.terms[term].pieces) pieces_[piece].to_core = true;
    }
    request.coefficients_only = true;
    plan_.sizes.emplace_back(system_, request);
    plan_.uses_equation[id] = true;
  }

  void SortIntoStages() {
    for (auto each = solved_.rbegin(); each != solved_.rend(); ++each) {
      const bool to_core = Any(each->step->gives, &PieceState::to_core);
      if (!to_core && !Any(each->step->gives, &PieceState::needed)) continue;
      for (const Id piece : each->inputs) {
        pieces_[piece].to_core |= to_core;
        pieces_[piece].needed = true;
      }
      for (const Id equation : EquationsOf(*each->step)) {
        plan_.uses_equation[equation] = plan_.substitutes_equation[equation] = true;
      }
      auto& stage = !each->from_core ? plan_.before : to_core ? plan_.loop : plan_.after;
      stage.push_back(std::move(each->substitution));
    }
    for (auto* stage : {&plan_.before, &plan_.loop, &plan_.after}) std::ranges::reverse(*stage);
  }

  const LinearSystem& system_;
  const Database& database_;
  const BlockStructure& structure_;
  const BlockTearing& tearing_;
  const double* memory_;
  std::vector<PieceState> pieces_;
  std::vector<Solved> solved_;
  std::vector<double> x_;
  ArrayPlan plan_;
};

}  // namespace

std::optional<ArrayPlan> MakeArrayPlan(const LinearSystem& system, const BlockStructure& structure,
                                       const BlockTearing& tearing, const double* memory) {
  return ArrayPlanner(system, structure, tearing, memory).Make();
}

}  // namespace aftershock::native_solver
