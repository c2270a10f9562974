// The bracketed words after a keyword, such as (initial) or (change, orig_level=V).
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "native_solver/tablo/expression_parser.h"

namespace aftershock::native_solver {

// [to|from] file NAME [header "H"] [longname "text"], or the terminal.
FileHeader ParseFileHeader(const Program& program, ExpressionParser& expressions, Cursor& cursor,
                           LogicalFile::Role role, bool needs_header = true);

// A logical file's name, which must have been declared for this role.
FileId ParseFileName(const Program& program, ExpressionParser& expressions, Cursor& cursor,
                     LogicalFile::Role role);

class Qualifiers {
 public:
  // Reads all bracket groups up to the first quantifier. `allowed` holds the legal words, with
  // blanks between them. If `expression_follows`, a bracket that starts with another word is left.
  Qualifiers(const Program& program, ExpressionParser& expressions, Cursor& cursor,
             std::string_view allowed, bool expression_follows = false);

  // Reads more of them. Declarations may have some after their quantifiers.
  void Read(const Program& program, ExpressionParser& expressions, Cursor& cursor,
            bool expression_follows = false);

  bool Has(const std::string& word) const { return words_.contains(word); }
  // Which of two opposite words was given: true for the first.
  bool Choose(const std::string& first, const std::string& second, bool otherwise) const;
  // What follows "word =". A sign is joined to its number.
  std::optional<Token> Value(const std::string& word) const;

  // `defaults`, with the bounds that were given here put in.
  Bounds WithBounds(Bounds defaults) const;
  const std::optional<FileHeader>& updated_value() const { return updated_value_; }

 private:
  void ParseValue(Cursor& cursor, const std::string& word);

  Position position_;
  std::vector<std::string> legal_;
  std::map<std::string, std::optional<Token>> words_;
  std::map<std::string, double> limits_;
  std::optional<FileHeader> updated_value_;
};

}  // namespace aftershock::native_solver
