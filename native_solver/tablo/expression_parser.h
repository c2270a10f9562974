// Parses and checks the quantifiers, references and expressions of one statement.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "native_solver/tablo/lexer.h"
#include "native_solver/tablo/program.h"

namespace aftershock::native_solver {

// Thrown at a name whose declaration was faulty, so that one mistake is reported once.
struct AlreadyReported : std::exception {};

// What a statement inherits from those before it.
struct ParseContext {
  std::vector<IndexId> loops;  // that are open
  bool post_sim = false;
  std::set<std::string> faulty_names;  // in lower case
};

class ExpressionParser {
 public:
  ExpressionParser(Program& program, const ParseContext& context, Cursor& cursor);

  // Reads a name that must be known as this kind.
  std::size_t Known(SymbolKind kind);

  bool SeesQuantifier() const { return cursor_.Peek().opens() && cursor_.Peek(1).Is("all"); }
  // Reads any number of (all,i,SET:condition), whose indices stay in scope.
  Quantifiers ParseQuantifiers();

  ExpressionPtr ParseValue();
  ExpressionPtr ParseCondition();
  // One side of an equation: it stops at '='.
  ExpressionPtr ParseSide();
  // A coefficient with its arguments, or a variable after the simulation. When `whole` is
  // allowed, a bare name stands for all of the array, and `quantifiers` receives its indices.
  ExpressionPtr ParseReference(Quantifiers& quantifiers, bool whole, bool variables = false);
  // An element of `set`, as its position there.
  ExpressionPtr ParseElementOf(SetId set);
  // The arguments of a declaration, which are its indices in some order.
  std::vector<SetId> ParseDeclaredSets(const Quantifiers& quantifiers);

 private:
  struct Scoped {
    IndexId index = 0;
    std::optional<SetId> narrowed;  // by IF(i in SET, ...)
  };
  // An argument, with the sets that it is known to lie in. A quoted element has none.
  struct Element {
    Argument argument;
    std::vector<SetId> sets;
  };
  // Conditions, numbers and elements share one grammar, since a bracket may open any of them.
  struct Operand {
    ExpressionPtr expression;
    bool condition = false;
    std::optional<Element> element;
  };

  const Scoped* FindIndex(const Token& name) const;
  [[noreturn]] void FailUnknown(const std::vector<SymbolKind>& kinds, const Token& name) const;
  void CheckVisible(bool post_sim, const Token& name) const;
  std::pair<IndexId, ExpressionPtr> BindIndex();
  void Narrow(const ExpressionPtr& condition);
  std::optional<CoefficientId> FindMapping(const Token& name) const;
  bool SeesElement() const;
  Element ParseElement(bool shifts = true);
  void CheckElement(const Element& element, SetId set) const;
  std::vector<Argument> ParseArguments(const Token& name, const std::vector<SetId>& sets);

  ExpressionPtr AsValue(const Operand& operand) const;
  static ExpressionPtr AsCondition(const Operand& operand);
  Operand ParseOr();
  Operand ParseAnd();
  Operand ParseNot();
  Operand ParseComparison();
  ExpressionPtr CompareElements(Operator op, const Element& left, const Element& right,
                                Position position) const;
  Operand ParseSum();
  Operand ParseProduct();
  Operand ParsePower();
  Operand ParseUnary();
  Operand ParsePrimary();
  ExpressionPtr ParseReduction(Operator op);
  ExpressionPtr ParseIf();
  ExpressionPtr ParsePosition();
  ExpressionPtr ParseFunction();

  Program& program_;
  const ParseContext& context_;
  Cursor& cursor_;
  std::vector<Scoped> scope_;
  std::size_t nesting_ = 0;
};

// Counts one level of nesting for as long as it lives, and refuses too many.
class NestingGuard {
 public:
  NestingGuard(std::size_t& depth, Position position);
  NestingGuard(const NestingGuard&) = delete;
  NestingGuard& operator=(const NestingGuard&) = delete;
  ~NestingGuard() { --depth_; }

 private:
  std::size_t& depth_;
};

}  // namespace aftershock::native_solver
