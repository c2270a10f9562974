// The statements of a checked model.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "native_solver/tablo/expression.h"

namespace aftershock::native_solver {

struct Quantifiers {
  std::vector<IndexId> indices;
  ExpressionPtr condition;  // of all of them together; null if there is none
};

// What a division by zero gives. Null makes it an error.
struct ZeroDivide {
  ExpressionPtr zero_by_zero;
  ExpressionPtr nonzero_by_zero;
};

struct FileHeader {
  std::optional<FileId> file;  // none for the terminal
  std::string header;          // empty in a text file
  std::string long_name;
};

struct SetExpression {
  enum class Kind { kSet, kElements, kUnion, kSum, kIntersection, kComplement, kExcept, kProduct };
  Kind kind = Kind::kSet;
  Position position;
  SetId set = 0;
  std::vector<std::string> elements;
  std::vector<SetExpression> operands;
};

struct DefineSet {
  struct Sized {
    ExpressionPtr size;
  };
  struct Periods {  // stem[first] to stem[last]
    std::string stem;
    ExpressionPtr first;
    ExpressionPtr last;
  };
  struct Selected {
    Quantifiers quantifier;
  };
  struct Ranked {
    IndexId index = 0;
    ExpressionPtr key;
    bool falling = false;
  };
  SetId set = 0;
  std::variant<SetExpression, FileHeader, Sized, Periods, Selected, Ranked> definition;
};

struct CheckSubset {
  SetId subset = 0;
  SetId superset = 0;
  std::optional<FileHeader> numbers;  // for BY_NUMBERS
};

struct DeclareCoefficient {
  CoefficientId coefficient = 0;
};

// Gives a MAPPING (PROJECT) its values.
struct Project {
  CoefficientId mapping = 0;
};

struct Read {
  Quantifiers quantifiers;
  ExpressionPtr target;
  FileHeader source;
  bool if_header_exists = false;
  bool by_elements = false;
  std::optional<CoefficientId> marker;  // is set to 1 at the elements that were read
};

struct Formula {
  Quantifiers quantifiers;
  ExpressionPtr target;
  ExpressionPtr value;
  bool initial = false;
  ZeroDivide zero_divide;
};

struct Assertion {
  Quantifiers quantifiers;
  ExpressionPtr condition;
  std::string message;
  bool initial = false;
  ZeroDivide zero_divide;
};

struct Write {
  Quantifiers quantifiers;
  ExpressionPtr source;
  std::optional<FileHeader> destination;  // none for a DISPLAY
  bool by_elements = false;
};

struct WriteSets {
  std::optional<SetId> set;  // none for all that are defined so far
  FileHeader destination;
};

struct Transfer {
  enum class Which { kOne, kUnread, kUnwritten };
  Which which = Which::kOne;
  std::string header;
  FileId from = 0;
  FileId to = 0;
  bool if_header_exists = false;
};

// BREAK or CYCLE.
struct LeaveLoop {
  ExpressionPtr condition;  // over all of its quantifiers, so one number
  IndexId loop = 0;
  bool cycle = false;
  ZeroDivide zero_divide;
};

struct Statement;

struct Loop {
  IndexId index = 0;
  std::vector<Statement> body;
};

struct Statement {
  Position position;
  std::variant<DefineSet, CheckSubset, DeclareCoefficient, Project, Read, Formula, Assertion, Write,
               WriteSets, Transfer, LeaveLoop, Loop>
      action;
};

// A coefficient times a variable, summed over `sums`.
struct Term {
  ExpressionPtr coefficient;  // null for 1; terms with a common factor share it
  bool negative = false;
  std::vector<IndexId> sums;
  ExpressionPtr variable;
};

// For every value of the indices, the terms add up to zero.
struct Equation {
  Position position;
  std::string name;
  std::vector<IndexId> indices;
  std::vector<Term> terms;
};

struct Update {
  enum class Kind { kProduct, kChange, kExplicit };
  Position position;
  Kind kind = Kind::kProduct;
  Quantifiers quantifiers;
  ExpressionPtr target;
  ExpressionPtr value;  // for a product, the sum of its factors
};

struct Bounds {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool lower_strict = false;
  bool upper_strict = false;

  bool any() const { return lower > Bounds().lower || upper < Bounds().upper; }
  bool Contain(double value) const {
    return (lower_strict ? value > lower : value >= lower) &&
           (upper_strict ? value < upper : value <= upper);
  }
};

// The coefficients that a COMPLEMENTARITY statement was turned into. A state is 1 at the lower
// bound, 2 between the bounds, and 3 at the upper one.
struct Complementarity {
  std::string name;
  CoefficientId fixed_state = 0;    // set by the solver; 0 lets the state follow the data
  CoefficientId implied_state = 0;  // what the current data imply
  CoefficientId violation = 0;      // 0 where the complementarity holds
};

}  // namespace aftershock::native_solver
