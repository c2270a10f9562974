#include "native_solver/tablo/later_passes.h"

#include <map>
#include <utility>

namespace aftershock::native_solver {
namespace {

// What a READ or an INITIAL formula assigns.
std::optional<CoefficientId> InitialTarget(const Statement& statement) {
  if (const auto* read = std::get_if<Read>(&statement.action)) return read->target->id;
  const auto* formula = std::get_if<Formula>(&statement.action);
  return formula != nullptr && formula->initial ? std::optional(formula->target->id) : std::nullopt;
}

// Coefficients whose final values are not what a later pass must see at every place.
std::vector<bool> FindOverwritten(const Program& program) {
  std::vector<bool> overwritten(program.coefficients.size());
  std::vector<bool> already_read(program.coefficients.size());
  for (const Statement& outer : program.statements) {
    WalkStatement(outer, [&](const Statement& statement) {
      if (const auto target = InitialTarget(statement)) {
        const Coefficient& coefficient = program.coefficients[*target];
        if (already_read[*target] && !coefficient.updated && !coefficient.codomain) {
          overwritten[*target] = true;
        }
      } else if (const auto* formula = std::get_if<Formula>(&statement.action)) {
        overwritten[formula->target->id] = true;
      }
    });
    for (const CoefficientId id : ReadOnLaterPasses(outer)) already_read[id] = true;
  }
  return overwritten;
}

class InitialValueKeeper {
 public:
  explicit InitialValueKeeper(Program& program)
      : program_(program), overwritten_(FindOverwritten(program)) {}

  void Run() {
    for (Statement& statement : std::exchange(program_.statements, {})) {
      position_ = statement.position;
      markers_.clear();
      std::vector<Statement> marked;
      AddMarked(std::move(statement), marked);
      for (Statement& part : marked) program_.statements.push_back(std::move(part));
      for (const auto& [target, marker] : markers_) AddCopyAndRestore(target, marker);
    }
  }

 private:
  CoefficientId DeclareLike(CoefficientId original, const std::string& suffix) {
    const Coefficient& model = program_.coefficients[original];
    const CoefficientId id = program_.AddCoefficient(
        {.name = model.name + suffix, .sets = model.sets, .internal = true},
        {.position = position_, .assigned = true, .assigned_initially = true});
    program_.statements.push_back({position_, DeclareCoefficient{id}});
    return id;
  }

  // Makes the statement record which elements it assigns.
  void AddMarked(Statement statement, std::vector<Statement>& list) {
    if (auto* loop = std::get_if<Loop>(&statement.action)) {
      for (Statement& inner : std::exchange(loop->body, {}))
        AddMarked(std::move(inner), loop->body);
    } else if (const auto target = InitialTarget(statement); target && overwritten_[*target]) {
      if (!markers_.contains(*target)) markers_[*target] = DeclareLike(*target, "@M");
      if (auto* read = std::get_if<Read>(&statement.action)) {
        read->marker = markers_[*target];
      } else {
        Formula mark = std::get<Formula>(statement.action);
        mark.target = MakeReference(Expression::Kind::kCoefficient, markers_[*target],
                                    mark.target->arguments, statement.position);
        mark.value = MakeNumber(1, statement.position);
        list.push_back({statement.position, std::move(mark)});
      }
    }
    list.push_back(std::move(statement));
  }

  void AddCopyAndRestore(CoefficientId target, CoefficientId marker) {
    const auto shared = program_.coefficient_traits[target].kept_in;
    const CoefficientId copy = shared ? *shared : DeclareLike(target, "@0");
    if (program_.coefficients[target].updated) program_.coefficient_traits[target].kept_in = copy;
    const std::vector<IndexId> indices = program_.AddIndices(program_.coefficients[target].sets);
    const auto whole = [&](CoefficientId id) {
      return MakeReference(Expression::Kind::kCoefficient, id, PlainArguments(indices, position_),
                           position_);
    };
    const Quantifiers marked{indices, whole(marker)};
    program_.statements.push_back({position_, Formula{marked, whole(copy), whole(target), true}});
    program_.statements.push_back({position_, Formula{marked, whole(target), whole(copy), false}});
  }

  Program& program_;
  std::vector<bool> overwritten_;
  Position position_;
  std::map<CoefficientId, CoefficientId> markers_;  // of the statement at hand, by target
};

}  // namespace

void KeepInitialValues(Program& program) { InitialValueKeeper(program).Run(); }

}  // namespace aftershock::native_solver
