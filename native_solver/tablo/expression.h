// TABLO expressions, with every name resolved. Conditions are numbers too: 1 or 0.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "native_solver/tablo/position.h"

namespace aftershock::native_solver {

// Positions in the lists of a Program. Each ALL and each SUM makes an index of its own.
using SetId = std::size_t;
using IndexId = std::size_t;
using CoefficientId = std::size_t;
using VariableId = std::size_t;
using FileId = std::size_t;

// An element of a set: an index or a quoted name, perhaps shifted and mapped, as in MAP(t+1).
struct Argument {
  struct Step {
    CoefficientId mapping = 0;
    int shift = 0;  // applies before the mapping
    bool operator==(const Step&) const = default;
  };
  std::optional<IndexId> index;
  std::string element;  // without an index
  std::vector<Step> steps;
  int shift = 0;  // applies last
  // Under IF(i in SET, ...), elements that an array lacks are never used.
  bool guarded = false;
  Position position;

  bool SameAs(const Argument& other) const;
};

// clang-format off
enum class Operator {
  kAdd, kSubtract, kMultiply, kDivide, kPower, kMax, kMin, kId0v, kRandom,
  kEqual, kNotEqual, kLess, kLessOrEqual, kGreater, kGreaterOrEqual, kAnd, kOr,
  kIf,  // the second operand where the first holds, and Expression::number elsewhere
  // These take one operand.
  kCopy, kNegate, kNot, kAbs, kSqrt, kExp, kLoge, kLog10, kRound, kTrunc0, kTruncb,
  kNormal, kCumNormal, kLogNormal, kCumLogNormal, kErf, kErfc,
};
// clang-format on

struct Expression;
using ExpressionPtr = std::shared_ptr<const Expression>;

struct Expression {
  enum class Kind {
    kNumber,
    kCoefficient,  // `id`, with `arguments`
    kVariable,     // likewise
    kPosition,     // of the one argument in the set `id`, from 1
    kMember,       // whether the one argument is in the set `id`
    kOperation,
    kReduction,  // of the one operand over the index `id`, by kAdd, kMultiply, kMax or kMin
  };
  Kind kind = Kind::kNumber;
  Position position;
  double number = 0;
  std::size_t id = 0;
  Operator op = Operator::kAdd;
  std::vector<Argument> arguments;
  std::vector<ExpressionPtr> operands;
  std::size_t depth = 1;
  bool has_variable = false;

  bool Is(Operator other) const { return kind == Kind::kOperation && op == other; }
  bool IsNumber(double value) const { return kind == Kind::kNumber && number == value; }
};

ExpressionPtr MakeNumber(double value, Position position);
ExpressionPtr MakeReference(Expression::Kind kind, std::size_t id, std::vector<Argument> arguments,
                            Position position);
// These stand where their first operand does, unless a position is given.
ExpressionPtr MakeOperation(Operator op, std::vector<ExpressionPtr> operands,
                            std::optional<Position> position = {});
// A null condition always holds.
ExpressionPtr MakeIf(const ExpressionPtr& condition, const ExpressionPtr& value,
                     double otherwise = 0);
ExpressionPtr MakeReduction(Operator op, IndexId index, const ExpressionPtr& body,
                            std::optional<Position> position = {});

// Whether it is zero by its form alone, as 0 and 0*A are.
bool IsZero(const Expression& expression);

// What a reduction over nothing gives.
double NeutralValue(Operator reduction);

std::vector<Argument> PlainArguments(const std::vector<IndexId>& indices, Position position);

// Calls `visit` on the expression, if it is not null, and on all below it.
void Walk(const ExpressionPtr& expression, const std::function<void(const Expression&)>& visit);

// The indices that an expression uses and does not itself sum over, in order of first use.
std::vector<IndexId> FreeIndices(const ExpressionPtr& expression);

}  // namespace aftershock::native_solver
