// A cursor over part of a command file or a text data file.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "har_io/error.h"

namespace aftershock::har_io {

// As ParseNumber, but Fortran's exponent letter D is allowed too.
std::optional<double> ParseFortranNumber(std::string_view text);

// A whole number without a sign, if it has at most 15 digits.
std::optional<std::size_t> ParseCount(std::string_view text);

// Between tokens it skips blanks and comments, which run from '!' to the end of the line.
class Scanner {
 public:
  // Scans `source` from `begin` up to `end`. The source must outlive the scanner.
  Scanner(const SourceText& source, std::size_t begin, std::size_t end);

  std::size_t offset() const { return offset_; }  // of the next token
  bool AtEnd() const { return offset_ == text_.size(); }
  char Peek() const { return AtEnd() ? '\0' : text_[offset_]; }
  bool AtDigit() const { return Peek() >= '0' && Peek() <= '9'; }
  bool AtName() const;
  void MoveTo(std::size_t offset);

  bool Accept(char symbol);
  void Expect(char symbol, std::string_view where);
  // Takes a word that is `keyword` or at least its first three letters, in any case.
  bool AcceptKeyword(std::string_view keyword);

  // Each fails with "expected <what>" when no such token is next.
  std::string Name(std::string_view what);
  std::string Quoted(std::string_view what);
  std::size_t Count(std::string_view what);
  // Everything up to a blank or one of `stops`. It may be empty.
  std::string_view Token(std::string_view stops);

  // Both throw InputError with an excerpt.
  [[noreturn]] void Fail(std::size_t offset, std::string_view message) const;
  [[noreturn]] void FailExpecting(std::string_view what) const;

 private:
  std::string_view Take(std::size_t length);
  std::size_t NameLength() const;

  const SourceText* source_;
  std::string_view text_;
  std::size_t offset_ = 0;
};

// Whether `word` is `keyword`, which is in lower case, or at least its first three letters.
bool Abbreviates(std::string_view word, std::string_view keyword);

}  // namespace aftershock::har_io
