#include "native_solver/evaluate/pass.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "native_solver/evaluate/executor.h"
#include "native_solver/hardware/memory.h"
#include "native_solver/hardware/parallel.h"
#include "native_solver/vectorised.h"

namespace aftershock::native_solver {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

std::vector<CoefficientId> WrittenOnLaterPasses(const Statement& statement) {
  std::vector<CoefficientId> targets;
  WalkStatement(statement, [&targets](const Statement& inner) {
    const auto* formula = std::get_if<Formula>(&inner.action);
    if (formula != nullptr && !formula->initial) targets.push_back(formula->target->id);
  });
  return targets;
}

bool AssertsOnLaterPasses(const Statement& statement) {
  bool asserts = false;
  WalkStatement(statement, [&asserts](const Statement& inner) {
    const auto* assertion = std::get_if<Assertion>(&inner.action);
    asserts |= assertion != nullptr && !assertion->initial;
  });
  return asserts;
}

ExpressionPtr WithoutZeros(const ExpressionPtr& node, const std::vector<bool>& always_zero) {
  if (!node->has_variable) return node;
  ExpressionPtr zero = MakeNumber(0, node->position);
  if (node->kind == Expression::Kind::kVariable) return always_zero[node->id] ? zero : node;
  Expression copy = *node;
  for (ExpressionPtr& operand : copy.operands) operand = WithoutZeros(operand, always_zero);
  const bool first_zero = copy.operands.front()->IsNumber(0);
  const bool last_zero = copy.operands.back()->IsNumber(0);
  if (copy.Is(Operator::kMultiply) && (first_zero || last_zero)) return zero;
  if (copy.Is(Operator::kAdd) && first_zero) return copy.operands.back();
  if ((copy.Is(Operator::kAdd) || copy.Is(Operator::kSubtract)) && last_zero)
    return copy.operands[0];
  return std::make_shared<const Expression>(std::move(copy));
}

// `current` is the value that the update applies to.
ExpressionPtr IncrementOf(const Update& update, const ExpressionPtr& current) {
  const ExpressionPtr& value = update.value;
  if (update.kind == Update::Kind::kChange) return value;
  if (update.kind == Update::Kind::kProduct) {
    const auto share =
        MakeOperation(Operator::kMultiply, {value, MakeNumber(0.01, update.position)});
    return MakeOperation(Operator::kMultiply, {current, share});
  }
  if (value->Is(Operator::kAdd)) {
    const Expression& first = *value->operands[0];
    if (first.kind == current->kind && first.id == current->id &&
        std::equal(
            first.arguments.begin(), first.arguments.end(), current->arguments.begin(),
            [](const Argument& left, const Argument& right) { return left.SameAs(right); })) {
      return value->operands[1];
    }
  }
  return MakeOperation(Operator::kSubtract, {value, current});
}

// One bit for each of up to 64 places.
AFTERSHOCK_INLINED void MarkWord(const double* start, const double* invariants, std::size_t count,
                                 std::uint64_t& constant, std::uint64_t& zero) {
  std::uint64_t same = 0;
  std::uint64_t zeros = 0;
  for (std::size_t i = 0; i < count; ++i) {
    same |= std::uint64_t{invariants[i] == start[i]} << i;
    zeros |= std::uint64_t{start[i] == 0} << i;
  }
  constant = same;
  zero = same & zeros;
}

}  // namespace

std::vector<StateArray> StateArrays(const Database& database) {
  std::vector<StateArray> arrays;
  std::size_t start = 0;
  for (CoefficientId id = 0; id < database.program.coefficients.size(); ++id) {
    if (!database.program.coefficients[id].updated) continue;
    const CoefficientId holder = database.program.coefficient_traits[id].kept_in.value_or(id);
    arrays.push_back({id, {database.OffsetOf(holder), database.ValuesOf(id).size()}, start});
    start += arrays.back().in_memory.size;
  }
  return arrays;
}

Variation::Variation(std::span<const double> start, std::span<const double> invariants)
    : constant_(start.size() / 64 + 1), zero_(constant_.size()) {
  ForEachStretch(start.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t word = begin; word < end; word += 64) {
      Vectorised<MarkWord>(&start[word], &invariants[word], std::min<std::size_t>(64, end - word),
                           constant_[word / 64], zero_[word / 64]);
    }
  });
}

bool Variation::IsConstant(Range range) const {
  for (std::size_t place = range.offset; place < range.offset + range.size; ++place) {
    if (!IsConstant(place)) return false;
  }
  return true;
}

void Schedule::RunFormulas(Machine& machine, std::vector<std::string>& warnings) const {
  for (const Step& step : steps_) {
    for (const Assignment& assignment : step.assignments) assignment.Run(machine);
    if (step.interpreted == nullptr) continue;
    if (machine.abstract) {
      for (const CoefficientId id : WrittenOnLaterPasses(*step.interpreted)) {
        std::fill_n(machine.memory + database_->OffsetOf(id), database_->ValuesOf(id).size(),
                    kUnknown);
      }
    } else if (!step.test || !step.test->Run(machine) || machine.memory[step.flag] != 0) {
      Executor(*database_, machine, false, warnings).Run(*step.interpreted);
    }
  }
}

void Schedule::RunUpdates(Machine& machine) const {
  for (const Range& range : cleared_) std::fill_n(machine.memory + range.offset, range.size, 0.0);
  for (const Assignment& update : updates_) update.Run(machine);
}

PassLayout::PassLayout(const Database& database)
    : database_(database),
      state_(StateArrays(database)),
      one_offset_(database.memory.size()),
      flag_offset_(one_offset_ + 1),
      increments_offset_(flag_offset_ + 1) {
  for (const StateArray& array : state_) state_size_ += array.in_memory.size;
  FindVarying();
  for (const Equation& equation : database.program.equations) AddTerms(equation);
  if (increments_offset_ + state_size_ > kMemoryLimit) {
    throw UnsupportedError(
        fmt::format("the model needs over the limit of {} values", kMemoryLimit));
  }
  RequireRoomToSolve();
  ReserveLarge(start_, increments_offset_ + state_size_);
  AssignLarge(start_, database.memory);
  ResizeLarge(start_, increments_offset_ + state_size_);
  start_[one_offset_] = 1;
  Machine machine{start_.data()};
  for (const TermArray& array : term_arrays_) array.assignment.Run(machine);
}

// Early, and for the whole solve, so that one message gives the size to ask for.
void PassLayout::RequireRoomToSolve() const {
  const auto bytes = [this](std::size_t states, std::size_t results) {
    const std::size_t numbers = 2 * (increments_offset_ + state_size_) + states * state_size_ +
                                (1 + results) * database_.component_count;
    return static_cast<double>(sizeof(double) * numbers);
  };
  // This memory, a thread's copy of it and the unknowns; and what the method keeps.
  const double least = bytes(2, 0);
  if (HowManyFit(least, 1) > 0) return;
  RequireMemory(least,
                fmt::format("to solve it, or about {} with three step counts and all results",
                            InGigabytes(MeasureMemory().in_use + bytes(6, 6))));
}

bool PassLayout::AnyVaries(const std::vector<CoefficientId>& coefficients) const {
  return std::any_of(coefficients.begin(), coefficients.end(),
                     [this](CoefficientId id) { return varies_[id]; });
}

void PassLayout::FindVarying() {
  const Program& program = database_.program;
  varies_.resize(program.coefficients.size());
  for (const StateArray& array : state_) {
    varies_[array.coefficient] = true;
    varies_[program.coefficient_traits[array.coefficient].kept_in.value_or(array.coefficient)] =
        true;
  }
  for (bool changed = true; changed;) {
    changed = false;
    // A statement that runs again must also find the values that later ones overwrite.
    std::vector<bool> read_again(varies_.size());
    for (const Statement& statement : program.statements) {
      const std::vector<CoefficientId> reads = ReadOnLaterPasses(statement);
      const std::vector<CoefficientId> writes = WrittenOnLaterPasses(statement);
      const auto spoils = [&read_again](CoefficientId id) { return read_again[id]; };
      if (!AnyVaries(reads) && !AnyVaries(writes) &&
          std::none_of(writes.begin(), writes.end(), spoils)) {
        continue;
      }
      for (const CoefficientId id : writes) {
        changed |= !varies_[id];
        varies_[id] = true;
      }
      for (const CoefficientId id : reads) read_again[id] = true;
    }
  }
}

const Access* PassLayout::SourceOf(std::size_t equation, std::size_t term) const {
  const std::optional<Access>& source = sources_[equation][term];
  return source ? &*source : nullptr;
}

std::vector<double> PassLayout::Invariants(const std::vector<bool>& moving) const {
  const Program& program = database_.program;
  const Schedule schedule = MakeSchedule(std::vector<bool>(program.equations.size(), true),
                                         std::vector<bool>(program.variables.size(), true),
                                         std::vector<bool>(program.variables.size()),
                                         std::vector<bool>(program.coefficients.size()));
  std::vector<double> memory;
  AssignLarge(memory, start_);
  for (std::size_t component = 0; component < moving.size(); ++component) {
    if (moving[component]) memory[database_.variables_offset() + component] = kUnknown;
  }
  for (const Complementarity& complementarity : program.complementarities) {
    std::fill_n(&memory[database_.OffsetOf(complementarity.fixed_state)],
                database_.ValuesOf(complementarity.fixed_state).size(), kUnknown);
  }
  Machine machine{.memory = memory.data(), .abstract = true};
  std::vector<std::string> ignored;
  if (!program.complementarities.empty()) schedule.RunFormulas(machine, ignored);
  for (bool first = true;; first = false) {
    schedule.RunUpdates(machine);
    bool spread = false;
    for (const StateArray& array : state_) {
      for (std::size_t i = 0; i < array.in_memory.size; ++i) {
        double& value = memory[array.in_memory.offset + i];
        if (memory[increments_offset_ + array.start + i] == 0 || std::isnan(value)) continue;
        value = kUnknown;
        spread = true;
      }
    }
    if (!spread && !first) return memory;
    schedule.RunFormulas(machine, ignored);
  }
}

void PassLayout::AddUpdates(Schedule& schedule, const std::vector<bool>& always_zero,
                            const std::vector<bool>& still) const {
  const Program& program = database_.program;
  for (const Update& update : program.updates) {
    if (database_.SizeOf(program.SetsOf(update.quantifiers.indices), update.position) == 0)
      continue;
    const CoefficientId id = update.target->id;
    if (still[id]) continue;
    const StateArray& array = *std::find_if(
        state_.begin(), state_.end(), [id](const auto& each) { return each.coefficient == id; });
    const ExpressionPtr current = MakeReference(Expression::Kind::kCoefficient,
                                                program.coefficient_traits[id].kept_in.value_or(id),
                                                update.target->arguments, update.position);
    Access target = database_.Locate(*update.target);
    target.base += increments_offset_ + array.start - database_.OffsetOf(id);
    schedule.updates_.emplace_back(
        database_,
        Computation{update.quantifiers, WithoutZeros(IncrementOf(update, current), always_zero)},
        target, "the update of " + program.coefficients[id].name);
    if (update.quantifiers.condition) {
      schedule.cleared_.push_back({increments_offset_ + array.start, array.in_memory.size});
    }
  }
}

Schedule PassLayout::MakeSchedule(const std::vector<bool>& used_equations,
                                  const std::vector<bool>& used_variables,
                                  const std::vector<bool>& always_zero,
                                  const std::vector<bool>& still) const {
  const Program& program = database_.program;
  Schedule schedule;
  schedule.database_ = &database_;
  AddUpdates(schedule, always_zero, still);

  const auto range_of = [this](CoefficientId id) {
    return Range{database_.OffsetOf(id), database_.ValuesOf(id).size()};
  };
  std::set<std::size_t> used;  // a place in each array that a term reads
  for (std::size_t id = 0; id < sources_.size(); ++id) {
    for (std::size_t term = 0; used_equations[id] && term < sources_[id].size(); ++term) {
      if (sources_[id][term] && used_variables[program.equations[id].terms[term].variable->id]) {
        used.insert(sources_[id][term]->Highest());
      }
    }
  }
  const auto is_used = [&used](Range range) {
    const auto first = used.lower_bound(range.offset);
    return first != used.end() && *first < range.offset + range.size;
  };
  std::vector<bool> needed(program.coefficients.size());
  const auto need = [&needed](const std::vector<CoefficientId>& coefficients) {
    for (const CoefficientId id : coefficients) needed[id] = true;
  };
  for (CoefficientId id = 0; id < needed.size(); ++id)
    needed[id] = varies_[id] && is_used(range_of(id));
  for (const Update& update : program.updates) {
    if (still[update.target->id]) continue;
    need(CoefficientsIn(update.value));
    need(CoefficientsIn(update.quantifiers.condition));
  }
  for (const Complementarity& each : program.complementarities)
    need({each.implied_state, each.violation});

  // From the last statement to the first, since each needs only earlier ones.
  Schedule::Step terms;
  for (const TermArray& array : term_arrays_) {
    if (!AnyVaries(array.reads) || !is_used(array.range)) continue;
    need(array.reads);
    terms.assignments.push_back(array.assignment);
    schedule.written_.push_back(array.range);
  }
  schedule.steps_.push_back(std::move(terms));
  std::vector<bool> written(needed.size());
  for (auto statement = program.statements.rbegin(); statement != program.statements.rend();
       ++statement) {
    const std::vector<CoefficientId> reads = ReadOnLaterPasses(*statement);
    const std::vector<CoefficientId> writes = WrittenOnLaterPasses(*statement);
    const bool checks = AssertsOnLaterPasses(*statement) && AnyVaries(reads) &&
                        database_.options.assertions != Severity::kIgnore;
    const auto wanted = [&](CoefficientId id) { return needed[id] && varies_[id]; };
    if (!checks && std::none_of(writes.begin(), writes.end(), wanted)) continue;
    need(reads);
    for (const CoefficientId id : writes) {
      if (!written[id]) schedule.written_.push_back(range_of(id));
      written[id] = true;
    }
    Schedule::Step& step = schedule.steps_.emplace_back();
    if (const auto* formula = std::get_if<Formula>(&statement->action)) {
      step.assignments = CompileFormula(database_, *formula);
      continue;
    }
    step.interpreted = &*statement;
    if (const auto* assertion = std::get_if<Assertion>(&statement->action)) {
      ExpressionPtr failures = MakeIf(assertion->quantifiers.condition,
                                      MakeOperation(Operator::kNot, {assertion->condition}));
      for (const IndexId index : assertion->quantifiers.indices) {
        failures = MakeReduction(Operator::kAdd, index, failures);
      }
      step.test = Compile(database_, {{}, failures, assertion->zero_divide}, {flag_offset_});
      step.flag = flag_offset_;
    }
  }
  std::reverse(schedule.steps_.begin(), schedule.steps_.end());
  return schedule;
}

}  // namespace aftershock::native_solver
