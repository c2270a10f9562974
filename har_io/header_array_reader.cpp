#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>

#include "har_io/header_array.h"
#include "har_io/records.h"

namespace aftershock::har_io {
namespace {

class HeaderDecoder {
 public:
  HeaderDecoder(RecordReader& records, std::size_t most_values)
      : records_(records), most_values_(most_values), values_left_(most_values) {}

  Header Read() {
    Header header;
    header.name = records_.StartHeader();
    records_.Next();
    const std::string type = records_.Text(2);
    const std::string storage = records_.Text(4);
    header.long_name = records_.Text(kLongNameWidth);
    header.type = TypeOf(type);
    if (header.type == HeaderType::kUndecoded) {
      header.undecoded_type = type;
      records_.SkipHeader();
      return header;
    }
    const bool seven_sizes = type[0] == 'R';
    ReadSizes(seven_sizes ? kRealRank : 2);
    const bool sparse = seven_sizes && storage == "SPSE";
    if (!sparse && storage != "FULL") records_.Fail("the kind of storage is unknown");

    if (header.type == HeaderType::kStrings) {
      header.string_width = sizes_[1];
      header.strings = ReadStrings(sizes_[0], sizes_[1]);
      return header;
    }
    const std::size_t count = ClaimValues(sparse);
    if (header.type == HeaderType::kLabelledReals) ReadLabels(header);
    AddUnlabelledAxes(header, seven_sizes ? 0 : 2);
    header.values.resize(count);
    if (sparse) {
      ReadSparse(header);
    } else {
      ReadDense(header, seven_sizes);
    }
    return header;
  }

 private:
  static HeaderType TypeOf(std::string_view code) {
    if (code == "1C") return HeaderType::kStrings;
    if (code == "2I") return HeaderType::kIntegerMatrix;
    if (code == "2R") return HeaderType::kRealMatrix;
    if (code == "RE") return HeaderType::kLabelledReals;
    return code == "RL" ? HeaderType::kUnlabelledReals : HeaderType::kUndecoded;
  }

  void ReadSizes(std::size_t rank) {
    if (records_.Count() != rank) records_.Fail("the number of dimensions does not suit the type");
    sizes_.resize(rank);
    for (std::size_t& size : sizes_) size = records_.Count();
  }

  void Claim(double count) {
    if (count > static_cast<double>(values_left_)) {
      records_.Fail(fmt::format("it claims {:.0f} values, and a file may hold at most {} in all",
                                count, most_values_));
    }
    values_left_ -= static_cast<std::size_t>(count);
  }

  std::size_t ClaimValues(bool sparse) {
    double count = 1;
    for (const std::size_t size : sizes_) count *= static_cast<double>(size);
    if (!sparse && 4 * count > static_cast<double>(records_.left_in_file())) {
      records_.Fail(
          fmt::format("it claims {:.0f} values, but the file is cut short before them", count));
    }
    Claim(count);
    return static_cast<std::size_t>(count);
  }

  std::vector<std::string> ReadStrings(std::size_t count, std::size_t width) {
    // Even an empty string takes the memory of four numbers.
    Claim(4 * static_cast<double>(count));
    std::vector<std::string> strings;
    for (std::size_t records_left = 2; records_left > 1;) {
      records_.Next();
      records_left = records_.Count();
      const std::size_t total = records_.Count();
      const std::size_t here = records_.Count();
      if (total != count || here > count - strings.size() ||
          here * width != records_.left_in_record()) {
        records_.Fail("a record of strings does not agree with the size of their list");
      }
      for (std::size_t i = 0; i < here; ++i) strings.push_back(records_.Text(width));
    }
    if (strings.size() != count) records_.Fail("there are fewer strings than the header claims");
    return strings;
  }

  void ReadLabels(Header& header) {
    records_.Next();
    records_.Bytes(8);
    const std::size_t rank = records_.Count();
    if (rank > kRealRank) records_.Fail("the labels claim more than seven dimensions");
    header.coefficient = records_.Text(kLabelWidth);
    for (std::size_t i = 0; i < rank; ++i) header.axes.push_back({.size = sizes_[i]});
    if (records_.Integer() == 0) return;

    for (Axis& axis : header.axes) axis.set_name = records_.Text(kLabelWidth);
    const std::string_view status = records_.Bytes(rank);
    if (status.find('e') != std::string_view::npos) records_.Bytes(4 * rank + 4);
    for (std::size_t i = 0; i < rank; ++i) {
      if (status[i] == 'e') header.axes[i].elements = {records_.Text(kLabelWidth)};
    }
    // A set that labels several axes is stored once.
    std::map<std::string, std::vector<std::string>> lists;
    for (std::size_t i = 0; i < rank; ++i) {
      Axis& axis = header.axes[i];
      if (status[i] == 'k') {
        const auto [list, is_new] = lists.try_emplace(axis.set_name);
        if (is_new) list->second = ReadStrings(axis.size, kLabelWidth);
        axis.elements = list->second;
      }
      if ((status[i] == 'k' || status[i] == 'e') && axis.elements.size() != axis.size) {
        records_.Fail(fmt::format("the labels of dimension {} do not match its size", i + 1));
      }
    }
  }

  void AddUnlabelledAxes(Header& header, std::size_t least_rank) const {
    std::size_t rank = sizes_.size();
    while (rank > least_rank && sizes_[rank - 1] == 1) --rank;
    for (std::size_t i = header.axes.size(); i < rank; ++i) header.axes.push_back({sizes_[i]});
  }

  std::vector<BlockRange> ReadBounds() {
    std::vector<BlockRange> block;
    for (const std::size_t size : sizes_) {
      const std::size_t first = records_.Count();
      const std::size_t last = records_.Count();
      if (first < 1 || first > last + 1 || last > size) {
        records_.Fail("a block of values lies outside the array");
      }
      block.push_back({first - 1, last});
    }
    return block;
  }

  // Returns how many values the block holds. `seen` guards against blocks that overlap.
  std::size_t ReadBlock(const std::vector<BlockRange>& block, Header& header,
                        std::vector<char>& seen) {
    std::size_t count = header.values.empty() ? 0 : 1;
    std::vector<std::size_t> index;
    for (const BlockRange& range : block) {
      count *= range.end - range.begin;
      index.push_back(range.begin);
    }
    if (4 * count != records_.left_in_record()) {
      records_.Fail("a block of values does not have the size that its bounds give");
    }
    // The values that are neighbours in the array are read at once: those of the axes that the
    // block takes whole, and of the next.
    std::size_t joined = 0;
    std::size_t run = 1;
    for (bool whole = true; whole && joined < block.size(); ++joined) {
      run *= block[joined].end - block[joined].begin;
      whole = block[joined].end - block[joined].begin == sizes_[joined];
    }
    for (std::size_t done = 0; done < count; done += run) {
      std::size_t position = 0;
      for (std::size_t axis = index.size(); axis-- > 0;) {
        position = position * sizes_[axis] + index[axis];
      }
      const auto marks = std::span(seen).subspan(position, run);
      if (std::ranges::count(marks, 1) > 0) records_.Fail("two blocks of values overlap");
      std::ranges::fill(marks, 1);
      const auto values = std::span(header.values).subspan(position, run);
      if (header.type == HeaderType::kIntegerMatrix) {
        for (double& value : values) value = records_.Integer();
      } else {
        records_.Reals(values);
      }
      for (std::size_t axis = joined; axis < index.size() && ++index[axis] == block[axis].end;
           ++axis) {
        index[axis] = block[axis].begin;
      }
    }
    return count;
  }

  // The counts of remaining records are not used, since one known writer gets them wrong.
  void ReadDense(Header& header, bool seven_sizes) {
    if (seven_sizes) records_.Next();
    std::vector<char> seen(header.values.size());
    for (std::size_t filled = 0; filled < seen.size() || !records_.AtHeaderEnd();) {
      records_.Next();
      records_.Bytes(seven_sizes ? 4 : 12);
      const std::vector<BlockRange> block = ReadBounds();
      if (seven_sizes) {
        records_.Next();
        records_.Bytes(4);
      }
      filled += ReadBlock(block, header, seen);
      if (filled == seen.size() && filled > 0) break;
    }
  }

  void ReadSparse(Header& header) {
    records_.Next();
    const std::size_t total = records_.Count();
    const std::int32_t integer_bytes = records_.Integer();
    if (integer_bytes != 4 || records_.Integer() != 4) {
      records_.Fail("sparse values that are not four bytes long are not supported");
    }
    std::size_t filled = 0;
    while (filled < total || (total == 0 && !records_.AtHeaderEnd())) {
      records_.Next();
      records_.Bytes(8);
      const std::size_t here = records_.Count();
      if (8 * here != records_.left_in_record() || here > total - filled) {
        records_.Fail("a record of sparse values does not agree with their count");
      }
      std::vector<std::size_t> positions(here);
      for (std::size_t& position : positions) position = records_.Count();
      for (const std::size_t position : positions) {
        if (position < 1 || position > header.values.size()) {
          records_.Fail("a sparse value lies outside the array");
        }
        header.values[position - 1] = records_.Real();
      }
      filled += here;
    }
  }

  RecordReader& records_;
  std::size_t most_values_;
  std::size_t values_left_;
  std::vector<std::size_t> sizes_;
};

}  // namespace

HeaderArrayFile ParseHeaderArrayFile(const std::string& name, std::string_view bytes,
                                     std::size_t most_values) {
  RecordReader records(name, bytes);
  HeaderDecoder decoder(records, most_values);
  HeaderArrayFile file{.name = name};
  while (!records.AtEnd()) file.headers.push_back(decoder.Read());
  return file;
}

}  // namespace aftershock::har_io
