#include "native_solver/linear/plan.h"

#include <algorithm>
#include <numeric>

namespace aftershock::native_solver {
namespace {

class Planner {
 public:
  Planner(const EquationMatrix& matrix, std::span<const double> values, const Tearing& tearing)
      : matrix_(matrix), values_(values), tearing_(tearing), columns_(matrix.roles.size()) {}

  Plan Make(const std::vector<bool>& needed) && {
    plan_.core_columns = tearing_.core_columns;
    std::sort(plan_.core_columns.begin(), plan_.core_columns.end());
    for (Id column = 0; column < columns_.size(); ++column) {
      columns_[column].needed = needed[column];
      if (matrix_.roles[column] == Role::kShockable) plan_.shock_columns.push_back(column);
    }
    Id slot = 0;
    for (const Id column : plan_.shock_columns) columns_[column] = {.slot = slot++, .moves = true};
    for (const Id column : plan_.core_columns) {
      columns_[column] = {.slot = slot++, .moves = true, .from_core = true};
    }
    TraceDependencies();

    std::vector<Tearing::Pivot> before, loop, after, errors;
    for (const Tearing::Pivot pivot : tearing_.pivots) {
      const Column& column = ColumnAt(pivot.entry);
      if (!column.moves || !(column.needed || column.to_core)) continue;
      (!column.from_core ? before : column.to_core ? loop : after).push_back(pivot);
    }
    for (const Id row : tearing_.core_rows) errors.push_back({row, kNone});
    plan_.before = AddStage(before);
    plan_.loop = AddStage(loop);
    plan_.errors = AddStage(errors);
    plan_.after = AddStage(after);
    for (const Id entry : pivot_entries_) AddNumber(entry);
    for (Id column = 0; column < columns_.size(); ++column) {
      if (needed[column] && columns_[column].slot != kNone) {
        plan_.exports.Append(column, columns_[column].slot);
      }
    }
    return std::move(plan_);
  }

 private:
  struct Column {
    Id slot = kNone;
    Id level = 0;  // the longest chain of rows that leads to it
    bool moves = false;
    bool from_core = false;
    bool to_core = false;
    bool needed = false;
  };

  Column& ColumnAt(Id entry) { return columns_[matrix_.columns[entry]]; }

  template <typename Visit>
  void ForEachInput(Tearing::Pivot pivot, Visit visit) {
    for (Id entry = matrix_.row_starts[pivot.row]; entry < matrix_.row_starts[pivot.row + 1];
         ++entry) {
      if (entry != pivot.entry && ColumnAt(entry).moves) visit(entry, ColumnAt(entry));
    }
  }

  void TraceDependencies() {
    for (const Tearing::Pivot pivot : tearing_.pivots) {
      Column& own = ColumnAt(pivot.entry);
      ForEachInput(pivot, [&own](Id, const Column& input) {
        own.moves = true;
        own.from_core |= input.from_core;
        own.level = std::max(own.level, input.level + 1);
      });
    }
    for (const Id row : tearing_.core_rows) {
      ForEachInput({row, kNone}, [](Id, Column& input) { input.to_core = true; });
    }
    for (auto pivot = tearing_.pivots.rbegin(); pivot != tearing_.pivots.rend(); ++pivot) {
      const Column own = ColumnAt(pivot->entry);
      ForEachInput(*pivot, [&own](Id, Column& input) {
        input.to_core |= own.to_core;
        input.needed |= own.needed;
      });
    }
  }

  // By level, then by length, then in the model's order: long runs that walk through memory.
  Plan::Stage AddStage(const std::vector<Tearing::Pivot>& pivots) {
    struct Row {
      Id level = 0;
      Id length = 0;
      Id column = 0;
      Tearing::Pivot pivot;
    };
    std::vector<Row> rows;
    rows.reserve(pivots.size());
    for (const Tearing::Pivot pivot : pivots) {
      const bool solves = pivot.entry != kNone;
      Row row{solves ? ColumnAt(pivot.entry).level : 0, 0,
              solves ? matrix_.columns[pivot.entry] : pivot.row, pivot};
      ForEachInput(pivot, [&row](Id, const Column&) { ++row.length; });
      rows.push_back(row);
    }
    std::sort(rows.begin(), rows.end(), [](const Row& left, const Row& right) {
      if (left.level != right.level) return left.level < right.level;
      return left.length != right.length ? left.length < right.length : left.column < right.column;
    });
    Plan::Stage stage{plan_.row_count(), static_cast<Id>(rows.size())};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Row& row = rows[i];
      if (i == 0 || row.level != rows[i - 1].level || row.length != rows[i - 1].length) {
        stage.runs.push_back({plan_.row_count(), 0, row.length});
      }
      ++stage.runs.back().row_count;
      ForEachInput(row.pivot, [this](Id entry, const Column& input) {
        plan_.slots.push_back(input.slot);
        AddNumber(entry);
      });
      const bool solves = row.pivot.entry != kNone;
      if (solves) columns_[row.column].slot = plan_.slot_count();
      plan_.row_starts.push_back(static_cast<Id>(plan_.slots.size()));
      plan_.matrix_rows.push_back(row.pivot.row);
      plan_.pivot_columns.push_back(solves ? row.column : kNone);
      pivot_entries_.push_back(row.pivot.entry);
    }
    return stage;
  }

  void AddNumber(Id entry) {
    const auto number = static_cast<Id>(plan_.numbers.size());
    plan_.numbers.push_back(entry == kNone ? 1 : values_[entry]);
    if (entry == kNone || !matrix_.varies[entry]) return;
    bool first = true;
    for (const EquationMatrix::Part part : matrix_.PartsOf(entry)) {
      auto& positive = first ? plan_.set : plan_.add;
      auto& negative = first ? plan_.set_negative : plan_.subtract;
      (part.negative != 0 ? negative : positive).Append(number, part.source);
      first = false;
    }
  }

  const EquationMatrix& matrix_;
  std::span<const double> values_;
  const Tearing& tearing_;
  std::vector<Column> columns_;
  std::vector<Id> pivot_entries_;
  Plan plan_;
};

}  // namespace

Plan MakePlan(const EquationMatrix& matrix, std::span<const double> values, const Tearing& tearing,
              const std::vector<bool>& needed) {
  return Planner(matrix, values, tearing).Make(needed);
}

}  // namespace aftershock::native_solver
