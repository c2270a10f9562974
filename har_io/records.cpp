#include "har_io/records.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "har_io/error.h"

namespace aftershock::har_io {
namespace {

std::uint32_t LittleEndian(std::string_view bytes) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    value |= std::uint32_t{static_cast<unsigned char>(bytes[i])} << (8 * i);
  }
  return value;
}

// Lahey's trailer holds 4 * length + (its own width - 1) in the fewest bytes, highest first.
std::string LaheyTrailer(std::uint64_t length) {
  const std::uint64_t extra = (std::bit_width(length) + 1) / 8;
  std::string trailer;
  for (std::size_t i = extra + 1; i-- > 0;) {
    trailer += static_cast<char>((length << 2 | extra) >> (8 * i));
  }
  return trailer;
}

bool IsHeaderName(std::string_view payload) { return payload.size() == 4 && payload != kRecordPad; }

}  // namespace

RecordReader::RecordReader(std::string file_name, std::string_view bytes)
    : file_name_(std::move(file_name)), bytes_(bytes), lahey_(bytes.starts_with('\xFD')) {
  next_ = lahey_ ? 1 : 0;
  if (lahey_ || (bytes.size() >= 4 && LittleEndian(bytes.substr(0, 4)) == 4)) return;
  const char* reason = bytes.empty() ? "it is empty"
                       : bytes.starts_with("version https://git-lfs")
                           ? "it is a Git LFS pointer; fetch the real file"
                           : "it does not start like one at byte 0";
  throw InputError(fmt::format("{}: not a header array file: {}", file_name_, reason));
}

bool RecordReader::AtEnd() const { return left_in_file() == 0 || bytes_.substr(next_) == "\x1A"; }

bool RecordReader::AtHeaderEnd() const { return AtEnd() || IsHeaderName(Peek().payload); }

RecordReader::Frame RecordReader::Peek() const {
  const std::string_view rest = bytes_.substr(next_);
  const std::size_t lead = lahey_ ? (rest.front() & 3) + 1 : 4;
  const std::size_t length = LittleEndian(rest.substr(0, lead)) >> (lahey_ ? 2 : 0);
  const std::string trailer =
      lahey_ ? LaheyTrailer(length + lead) : std::string(rest.substr(0, lead));
  if (lead + length + trailer.size() > rest.size()) {
    FailAt(next_, "a record runs past the end of the file, which is cut short or damaged");
  }
  if (rest.substr(lead + length, trailer.size()) != trailer) {
    FailAt(next_, "the two length marks of a record differ, so the file is damaged");
  }
  return {rest.substr(lead, length), next_ + lead + length + trailer.size()};
}

void RecordReader::Advance() {
  const Frame frame = Peek();
  start_ = next_;
  next_ = frame.end;
  fields_ = frame.payload;
}

std::string RecordReader::StartHeader() {
  Advance();
  if (!IsHeaderName(fields_)) Fail("there is a surplus record where a header should start");
  header_ = Text(4);
  return header_;
}

void RecordReader::Next() {
  if (AtHeaderEnd()) FailAt(next_, "the header ends before all of its data, so it is cut short");
  Advance();
  Bytes(kRecordPad.size());
}

void RecordReader::SkipHeader() {
  while (!AtHeaderEnd()) Advance();
}

std::string_view RecordReader::Bytes(std::size_t count) {
  if (count > fields_.size()) Fail("a record is too short for what it should hold");
  const std::string_view bytes = fields_.substr(0, count);
  fields_.remove_prefix(count);
  return bytes;
}

std::int32_t RecordReader::Integer() { return std::bit_cast<std::int32_t>(LittleEndian(Bytes(4))); }

float RecordReader::Real() { return std::bit_cast<float>(LittleEndian(Bytes(4))); }

void RecordReader::Reals(std::span<double> values) {
  const auto* bytes = reinterpret_cast<const unsigned char*>(Bytes(4 * values.size()).data());
  for (double& value : values) {
    // Written out, so that the compiler makes one load of it.
    value = std::bit_cast<float>(std::uint32_t{bytes[0]} | std::uint32_t{bytes[1]} << 8U |
                                 std::uint32_t{bytes[2]} << 16U | std::uint32_t{bytes[3]} << 24U);
    bytes += 4;
  }
}

std::size_t RecordReader::Count() {
  const std::int32_t count = Integer();
  if (count < 0) Fail(fmt::format("a count or size is negative ({})", count));
  return count;
}

std::string RecordReader::Text(std::size_t width) {
  const std::string_view text = Bytes(width);
  return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

void RecordReader::FailAt(std::size_t offset, std::string_view message) const {
  std::string header = header_;
  std::replace_if(header.begin(), header.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  throw InputError(fmt::format("{}: {}byte {}: {}", file_name_,
                               header.empty() ? "" : fmt::format("header \"{}\", ", header), offset,
                               message));
}

}  // namespace aftershock::har_io
