// Cuts TABLO text into statements of tokens, and reads through one statement.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "native_solver/tablo/position.h"

namespace aftershock::native_solver {

struct Token {
  enum class Kind { kName, kNumber, kString, kSymbol, kEnd };
  Kind kind = Kind::kEnd;
  std::string_view text;  // of a string, without its quotes
  Position position;

  // True for this name, in any case, or this symbol.
  bool Is(std::string_view word) const;
  bool opens() const { return Is("(") || Is("[") || Is("{"); }
  std::string str() const { return std::string(text); }
};

class Cursor {
 public:
  // The last token must be of kind kEnd.
  Cursor(std::vector<Token> tokens, std::string label)
      : tokens_(std::move(tokens)), label_(std::move(label)) {}

  // The statement's first # label #, wherever it stands.
  const std::string& label() const { return label_; }
  const std::vector<Token>& tokens() const { return tokens_; }

  const Token& Peek(std::size_t ahead = 0) const;
  const Token& Next();
  bool AtEnd() const { return Peek().kind == Token::Kind::kEnd; }
  bool Accept(std::string_view word);

  // Each throws InputError when the next token is something else. `words` may be several.
  void Expect(std::string_view words);
  const Token& ExpectName(std::string_view what);
  const Token& ExpectString(std::string_view what);
  double ExpectNumber();  // with its sign
  void ExpectEnd() const;
  // Takes any opening bracket, and returns the one that must close it.
  std::string_view Open();
  [[noreturn]] void Expected(std::string_view what) const;

 private:
  std::vector<Token> tokens_;
  std::string label_;
  std::size_t next_ = 0;
};

// A statement with a lexical fault is left out, and the fault is added to `errors`.
std::vector<Cursor> SplitStatements(const SourceText& source, std::vector<std::string>& errors);

}  // namespace aftershock::native_solver
