// The Fortran records of which a header array file is made. Internal to har_io.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace aftershock::har_io {

// Every record but a header's name starts with these.
inline constexpr std::string_view kRecordPad = "    ";
inline constexpr std::size_t kRealRank = 7;
inline constexpr std::size_t kLabelWidth = 12;
inline constexpr std::size_t kLongNameWidth = 70;

// Reads the records of either framing, and the fields of the current one. Every fault throws
// InputError with the file, the header and the byte offset.
class RecordReader {
 public:
  RecordReader(std::string file_name, std::string_view bytes);

  bool AtEnd() const;
  // Whether the next record starts a header, or there is none.
  bool AtHeaderEnd() const;
  std::string StartHeader();
  // Moves to the header's next record, past its pad.
  void Next();
  void SkipHeader();

  std::int32_t Integer();
  std::size_t Count();  // an integer that may not be negative
  float Real();
  void Reals(std::span<double> values);
  std::string_view Bytes(std::size_t count);
  std::string Text(std::size_t width);  // without trailing blanks

  std::size_t left_in_record() const { return fields_.size(); }
  std::size_t left_in_file() const { return bytes_.size() - next_; }
  [[noreturn]] void Fail(std::string_view message) const { FailAt(start_, message); }

 private:
  struct Frame {
    std::string_view payload;
    std::size_t end = 0;
  };
  Frame Peek() const;
  void Advance();
  [[noreturn]] void FailAt(std::size_t offset, std::string_view message) const;

  std::string file_name_;
  std::string header_;
  std::string_view bytes_;
  std::string_view fields_;
  std::size_t start_ = 0;
  std::size_t next_ = 0;
  bool lahey_ = false;
};

// A box within an array: bounds from 0, the end excluded.
struct BlockRange {
  std::size_t begin = 0;
  std::size_t end = 0;
};

}  // namespace aftershock::har_io
