#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <set>

#include "har_io/error.h"
#include "har_io/header_array.h"
#include "har_io/records.h"
#include "har_io/text.h"

namespace aftershock::har_io {
namespace {

// GEMPACK's own limits on what one record holds.
constexpr std::size_t kRealsPerRecord = 7996;
constexpr std::size_t kPairsPerRecord = 3996;
constexpr std::size_t kCharactersPerRecord = 29996;

using Block = std::vector<BlockRange>;

std::size_t SizeOfBlock(const Block& block) {
  std::size_t size = 1;
  for (const BlockRange& range : block) size *= range.end - range.begin;
  return size;
}

// Each block takes the first axes whole, a run along one axis, and one step of each later axis.
// So the blocks follow each other in storage order.
std::vector<Block> SplitIntoBlocks(const std::vector<std::size_t>& sizes, std::size_t limit) {
  Block block;
  for (const std::size_t size : sizes) block.push_back({0, size});
  if (SizeOfBlock(block) <= limit) return {block};
  std::size_t cut = 0;
  std::size_t slab = 1;
  while (slab * sizes[cut] <= limit) slab *= sizes[cut++];
  const std::size_t total = SizeOfBlock(block);
  std::vector<Block> blocks;
  for (std::size_t done = 0; done < total; done += SizeOfBlock(block)) {
    std::size_t rest = done / slab;
    for (std::size_t axis = cut; axis < sizes.size(); ++axis) {
      const std::size_t begin = rest % sizes[axis];
      block[axis] = {begin, std::min(sizes[axis], begin + (axis == cut ? limit / slab : 1))};
      rest /= sizes[axis];
    }
    blocks.push_back(block);
  }
  return blocks;
}

std::size_t RecordsFor(std::size_t items, std::size_t per_record) {
  return std::max<std::size_t>(1, (items + per_record - 1) / per_record);
}

class HeaderEncoder {
 public:
  HeaderEncoder(const Header& header, std::string& bytes) : header_(header), bytes_(bytes) {}

  void Write() {
    if (Trim(header_.name).empty() || header_.name.size() > 4) {
      Fail("a header's name must have one to four characters");
    }
    record_.clear();
    Text(header_.name, 4);
    EndRecord();
    switch (header_.type) {
      case HeaderType::kStrings:
        return WriteStringHeader();
      case HeaderType::kIntegerMatrix:
      case HeaderType::kRealMatrix:
        return WriteMatrix();
      case HeaderType::kLabelledReals:
      case HeaderType::kUnlabelledReals:
        return WriteReals();
      case HeaderType::kUndecoded:
        Fail(fmt::format("the type {} is not supported", header_.undecoded_type));
    }
  }

 private:
  [[noreturn]] void Fail(std::string_view message) const {
    throw InputError(fmt::format("cannot write header \"{}\": {}", header_.name, message));
  }

  static void PutWord(std::uint32_t word, char* out) {
    // Written out, so that the compiler makes one store of it.
    out[0] = static_cast<char>(word);
    out[1] = static_cast<char>(word >> 8U);
    out[2] = static_cast<char>(word >> 16U);
    out[3] = static_cast<char>(word >> 24U);
  }

  static void AppendWord(std::uint32_t word, std::string& bytes) {
    bytes.resize(bytes.size() + 4);
    PutWord(word, bytes.data() + bytes.size() - 4);
  }

  void Counts(const std::vector<std::size_t>& counts) {
    Words(counts.size(), [&](std::size_t i) { return static_cast<std::uint32_t>(counts[i]); });
  }

  void Text(std::string_view text, std::size_t width) {
    record_ += text.substr(0, width);
    record_.append(width - std::min(width, text.size()), ' ');
  }

  std::uint32_t WordOf(double value) const {
    const bool usual = header_.type != HeaderType::kIntegerMatrix &&
                       std::abs(value) <= std::numeric_limits<float>::max();
    return usual ? std::bit_cast<std::uint32_t>(static_cast<float>(value)) : CheckedWordOf(value);
  }

  std::uint32_t CheckedWordOf(double value) const {
    if (header_.type == HeaderType::kIntegerMatrix) {
      if (!(std::abs(value) <= std::numeric_limits<std::int32_t>::max())) {
        Fail(fmt::format("{} is too large for an integer header", value));
      }
      return static_cast<std::uint32_t>(std::lround(value));
    }
    if (std::abs(value) > std::numeric_limits<float>::max() && std::isfinite(value)) {
      Fail(fmt::format("{} is too large for single precision", value));
    }
    return std::bit_cast<std::uint32_t>(static_cast<float>(value));
  }

  // Appends word(0) to word(count - 1).
  template <typename Word>
  void Words(std::size_t count, const Word& word) {
    record_.resize(record_.size() + 4 * count);
    char* out = record_.data() + record_.size() - 4 * count;
    for (std::size_t i = 0; i < count; ++i) PutWord(word(i), out + 4 * i);
  }

  void EndRecord() {
    const auto length = static_cast<std::uint32_t>(record_.size());
    AppendWord(length, bytes_);
    bytes_ += record_;
    AppendWord(length, bytes_);
    record_ = kRecordPad;
  }

  void Describe(std::string_view type_and_storage, const std::vector<std::size_t>& sizes) {
    record_ += type_and_storage;
    Text(header_.long_name, kLongNameWidth);
    Counts({sizes.size()});
    Counts(sizes);
    EndRecord();
  }

  std::vector<std::size_t> PaddedSizes(std::size_t rank) const {
    if (header_.axes.size() > rank) Fail(fmt::format("its type allows only {} dimensions", rank));
    std::vector<std::size_t> sizes(rank, 1);
    std::size_t count = 1;
    for (std::size_t i = 0; i < header_.axes.size(); ++i) {
      sizes[i] = header_.axes[i].size;
      count *= sizes[i];
    }
    if (count != header_.values.size()) {
      Fail(fmt::format("it has {} values for {} cells", header_.values.size(), count));
    }
    return sizes;
  }

  void WriteStrings(const std::vector<std::string>& strings, std::size_t width,
                    std::size_t per_record) {
    std::size_t done = 0;
    for (std::size_t left = RecordsFor(strings.size(), per_record); left > 0; --left) {
      const std::size_t here = std::min(per_record, strings.size() - done);
      Counts({left, strings.size(), here});
      for (std::size_t i = 0; i < here; ++i) Text(strings[done++], width);
      EndRecord();
    }
  }

  void WriteStringHeader() {
    std::size_t width = std::max<std::size_t>(1, header_.string_width);
    for (const std::string& text : header_.strings) width = std::max(width, text.size());
    Describe("1CFULL", {header_.strings.size(), width});
    WriteStrings(header_.strings, width, std::max<std::size_t>(1, kCharactersPerRecord / width));
  }

  void Bounds(const Block& block) {
    for (const BlockRange& range : block) Counts({range.begin + 1, range.end});
  }

  void BlockValues(const Block& block) {
    const double* values = header_.values.data() + next_value_;
    Words(SizeOfBlock(block), [&](std::size_t i) { return WordOf(values[i]); });
    next_value_ += SizeOfBlock(block);
    EndRecord();
  }

  void WriteMatrix() {
    const std::vector<std::size_t> sizes = PaddedSizes(2);
    Describe(header_.type == HeaderType::kIntegerMatrix ? "2IFULL" : "2RFULL", sizes);
    const std::vector<Block> blocks = SplitIntoBlocks(sizes, kPairsPerRecord);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      Counts({blocks.size() - i, sizes[0], sizes[1]});
      Bounds(blocks[i]);
      BlockValues(blocks[i]);
    }
  }

  // The file keeps one list for each set name. So two different lists need different names, even
  // when their names are missing or alike in the first 12 characters.
  std::vector<Axis> StoredAxes() const {
    std::vector<Axis> axes = header_.axes;
    for (auto axis = axes.begin(); axis != axes.end(); ++axis) {
      if (!axis->elements.empty() && axis->elements.size() != axis->size) {
        Fail(fmt::format("the labels of set {} do not match its size", axis->set_name));
      }
      axis->set_name = axis->set_name.substr(0, kLabelWidth);
      const auto clashes = [&](const Axis& earlier) {
        return IsLabelled(earlier) && earlier.set_name == axis->set_name &&
               earlier.elements != axis->elements;
      };
      for (int tag = 2; IsLabelled(*axis) && std::any_of(axes.begin(), axis, clashes); ++tag) {
        axis->set_name = fmt::format("{}{}", axis->set_name.substr(0, kLabelWidth - 1), tag);
      }
    }
    return axes;
  }

  static bool IsLabelled(const Axis& axis) { return axis.elements.size() == axis.size; }

  void WriteLabels() {
    const std::vector<Axis> axes = StoredAxes();
    std::set<std::string> names;
    std::vector<const Axis*> lists;
    for (const Axis& axis : axes) {
      if (IsLabelled(axis) && names.insert(axis.set_name).second) lists.push_back(&axis);
    }
    Counts({lists.size(), 1, axes.size()});
    Text(header_.coefficient, kLabelWidth);
    Counts({1});
    for (const Axis& axis : axes) Text(axis.set_name, kLabelWidth);
    for (const Axis& axis : axes) record_ += IsLabelled(axis) ? 'k' : 'u';
    Counts(std::vector<std::size_t>(axes.size() + 1, 0));
    EndRecord();
    // Some readers fail on a list of labels that spans records.
    for (const Axis* axis : lists) WriteStrings(axis->elements, kLabelWidth, axis->size + 1);
  }

  void WriteReals() {
    const std::vector<std::size_t> sizes = PaddedSizes(kRealRank);
    const std::size_t zeros = std::count(header_.values.begin(), header_.values.end(), 0.0);
    const bool sparse = header_.values.size() > 1 && 2 * zeros > header_.values.size();
    const bool labelled = header_.type == HeaderType::kLabelledReals;
    Describe(std::string(labelled ? "RE" : "RL") + (sparse ? "SPSE" : "FULL"), sizes);
    if (labelled) WriteLabels();
    if (sparse) return WriteSparse();

    const std::vector<Block> blocks = SplitIntoBlocks(sizes, kRealsPerRecord);
    std::size_t left = 2 * blocks.size() + 1;
    Counts({left--, kRealRank});
    Counts(sizes);
    EndRecord();
    for (const Block& block : blocks) {
      Counts({left--});
      Bounds(block);
      EndRecord();
      Counts({left--});
      BlockValues(block);
    }
  }

  void WriteSparse() {
    std::vector<std::size_t> positions;
    for (std::size_t i = 0; i < header_.values.size(); ++i) {
      if (header_.values[i] != 0) positions.push_back(i + 1);
    }
    Counts({positions.size(), 4, 4});
    Text("", 80);
    EndRecord();
    auto next = positions.begin();
    for (std::size_t left = RecordsFor(positions.size(), kPairsPerRecord); left > 0; --left) {
      const auto end = next + std::min<std::ptrdiff_t>(kPairsPerRecord, positions.end() - next);
      const std::vector<std::size_t> here(next, end);
      Counts({left, positions.size(), here.size()});
      Counts(here);
      Words(here.size(), [&](std::size_t i) { return WordOf(header_.values[here[i] - 1]); });
      EndRecord();
      next = end;
    }
  }

  const Header& header_;
  std::string& bytes_;
  std::string record_;
  std::size_t next_value_ = 0;
};

}  // namespace

std::string FormatHeaderArrayFile(const std::vector<Header>& headers) {
  std::string bytes;
  std::size_t values = 0;
  for (const Header& header : headers) values += header.values.size();
  bytes.reserve(5 * values);  // a large file then never moves
  std::set<std::string> names;
  for (const Header& header : headers) {
    if (!names.insert(Lower(Trim(header.name))).second) {
      throw InputError(fmt::format("cannot write two headers named \"{}\"", header.name));
    }
    HeaderEncoder(header, bytes).Write();
  }
  return bytes;
}

}  // namespace aftershock::har_io
