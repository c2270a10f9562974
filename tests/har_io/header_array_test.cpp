#include "har_io/header_array.h"

#include <fmt/format.h>
#include <rapidcheck.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "har_io/comparison.h"
#include "har_io/files.h"
#include "har_io/text_data.h"
#include "tests/support/support.h"

namespace aftershock::har_io {
namespace {

using testing::InputErrorOf;
using testing::SharedPath;

// Some are large enough to span records, some are empty, and some are mostly zero.
Header RandomHeader(std::mt19937& random, std::size_t number) {
  const auto below = [&](std::size_t limit) { return random() % limit; };
  Header header{.name = fmt::format("H{}", number),
                .long_name = std::string(below(71), 'n'),
                .type = static_cast<HeaderType>(below(5))};
  if (header.type == HeaderType::kStrings) {
    header.string_width = 1 + below(200);
    header.strings.resize(below(400));
    for (std::string& text : header.strings) text.assign(below(header.string_width + 1), '\xFC');
    return header;
  }
  const bool labelled = header.type == HeaderType::kLabelledReals;
  const bool matrix = !labelled && header.type != HeaderType::kUnlabelledReals;
  if (labelled) header.coefficient = "COEFFICIENT";
  std::size_t count = 1;
  for (std::size_t rank = matrix ? 2 : below(8); rank > 0; --rank) {
    const std::size_t room = std::max<std::size_t>(1, 20'000 / std::max<std::size_t>(1, count));
    Axis axis{below(30) == 0 ? 0
                             : 2 + below(below(3) == 0 ? room : std::min<std::size_t>(room, 4))};
    if (labelled && below(4) > 0) {
      axis.set_name = fmt::format("SET{}", axis.size);
      for (std::size_t i = 0; i < axis.size; ++i) axis.elements.push_back(fmt::format("e{}", i));
    }
    count *= axis.size;
    header.axes.push_back(axis);
    if (count > 20'000 && !matrix) break;
  }
  const std::size_t nonzero_tenths = below(11);
  for (std::size_t i = 0; i < count; ++i) {
    const auto whole = static_cast<std::int32_t>(random()) / 2;
    const double value = header.type == HeaderType::kIntegerMatrix
                             ? static_cast<double>(whole)
                             : static_cast<double>(static_cast<float>(whole) / 1024);
    header.values.push_back(below(10) < nonzero_tenths ? value : 0);
  }
  return header;
}

bool SameHeader(const Header& a, const Header& b) {
  const auto same_axis = [](const Axis& x, const Axis& y) {
    return x.size == y.size && x.set_name == y.set_name && x.elements == y.elements;
  };
  return a.name == b.name && a.long_name == b.long_name && a.coefficient == b.coefficient &&
         a.type == b.type && a.values == b.values && a.strings == b.strings &&
         a.string_width == b.string_width &&
         std::equal(a.axes.begin(), a.axes.end(), b.axes.begin(), b.axes.end(), same_axis);
}

template <typename Property>
void CheckForManySeeds(const Property& property) {
  CHECK(rc::check([&](unsigned seed) {
    std::mt19937 random(seed);
    RC_ASSERT(property(random));
  }));
}

Header SmallMatrix() {
  return {.name = "FLOW",
          .axes = {{2, "COM", {"rice", "maize"}}, {3, "REG", {"n", "s", "e"}}},
          .values = {1, 2, 3, 4, 5, 6}};
}

std::string ErrorOfReading(const std::string& bytes) {
  return InputErrorOf([&] { ParseHeaderArrayFile("data.har", bytes); });
}

std::string ErrorOfText(const std::string& text) {
  return InputErrorOf([&] { ParseTextData({"data.txt", text}); });
}

TEST_CASE("any headers come back from a file as they went in") {
  CheckForManySeeds([](std::mt19937& random) {
    const std::vector<Header> headers = {RandomHeader(random, 1), RandomHeader(random, 2)};
    const auto read = ParseHeaderArrayFile("", FormatHeaderArrayFile(headers)).headers;
    return std::equal(headers.begin(), headers.end(), read.begin(), read.end(), SameHeader);
  });
}

TEST_CASE("any numbers come back from a text file in their places") {
  CheckForManySeeds([](std::mt19937& random) {
    Header array = RandomHeader(random, 1);
    if (array.type == HeaderType::kStrings || array.values.size() > 3000) return true;
    std::iota(array.values.begin(), array.values.end(), -5);
    const TextStyle style{static_cast<TextOrder>(random() % 3)};
    return ParseTextData({"", FormatTextData({array}, style)}).at(0).values == array.values;
  });
}

TEST_CASE("files that GEMPACK wrote are written again byte for byte") {
  for (const char* name : {"gempack/gtapv7/gdata.upd", "gempack/gtapv7/GTAPVOL.har"}) {
    const auto path = SharedPath("data") / name;
    if (!testing::Available({path})) return;
    CAPTURE(name);
    // The choice between full and sparse storage is free, so headers are compared one by one.
    const std::string bytes = ReadFile(path);
    std::size_t identical = 0;
    const std::vector<Header> headers = ReadHeaderArrayFile(path).headers;
    for (const Header& header : headers) {
      const std::string ours = FormatHeaderArrayFile({header});
      const std::size_t start = bytes.find(ours.substr(0, 22));
      if (start == std::string::npos) continue;
      CHECK(bytes.compare(start, ours.size(), ours) == 0);
      ++identical;
    }
    CHECK(identical >= headers.size() * 9 / 10);
  }
}

TEST_CASE("real files with oddities are read") {
  const auto folder = SharedPath("data/har");
  if (!testing::Available({folder})) return;
  CHECK(ReadHeaderArrayFile(folder / "lahey-framing.har").Get("h1").strings.size() == 14);
  CHECK(ReadHeaderArrayFile(folder / "trailing-ctrl-z.har").Get("IO").values.size() == 144 * 8);
  CHECK(ReadHeaderArrayFile(folder / "many-string-headers.har").Get("COM").strings.size() == 78);
  CHECK(ReadHeaderArrayFile(folder / "wrong-record-counter.har").Get("SUBP").values.size() == 100);
  const Header unlabelled = ReadHeaderArrayFile(folder / "unlabelled-axis.har").Get("N001");
  CHECK(unlabelled.axes.at(0).size == 37);
  CHECK(unlabelled.axes.at(0).elements.empty());
  const auto headers = ReadHeaderArrayFile(folder / "empty-arrays.har").headers;
  CHECK(std::any_of(headers.begin(), headers.end(), [](const Header& header) {
    return header.type == HeaderType::kLabelledReals && header.values.empty();
  }));
}

TEST_CASE("a damaged file is refused with its header and byte offset") {
  const std::string sound = FormatHeaderArrayFile({SmallMatrix()});
  CHECK_CONTAINS(ErrorOfReading(""), "data.har: not a header array file: it is empty");
  CHECK_CONTAINS(ErrorOfReading("a,b\n1,2\n"), "not a header array file");
  CHECK_CONTAINS(ErrorOfReading("version https://git-lfs"), "Git LFS pointer");
  CHECK_CONTAINS(ErrorOfReading(sound.substr(0, 60)),
                 "data.har: header \"FLOW\", byte 12: a record runs past the end of the file");
  std::string marked = sound;
  marked[128] = 1;
  CHECK_CONTAINS(ErrorOfReading(marked), "header \"FLOW\", byte 12: the two length marks");
  for (std::size_t length = 1; length < sound.size(); ++length) {
    CAPTURE(length);
    CHECK(ErrorOfReading(sound.substr(0, length)) != "no error");
  }
}

TEST_CASE("a size that a file only claims is refused at once") {
  constexpr std::size_t kSizes = 100;  // the offset of the first header's sizes
  Header zeros{
      .name = "ZERO", .type = HeaderType::kUnlabelledReals, .axes = {{3}}, .values = {0, 0, 0}};
  std::string sparse = FormatHeaderArrayFile({zeros});
  std::string dense = FormatHeaderArrayFile({SmallMatrix()});
  for (const std::size_t axis : {0, 1, 2})
    sparse[kSizes + 4 * axis + 3] = dense[kSizes + 4 * axis + 3] = 0x40;
  CHECK_CONTAINS(ErrorOfReading(sparse), "a file may hold at most 250000000");
  CHECK_CONTAINS(ErrorOfReading(dense), "the file is cut short");
  CHECK_CONTAINS(ErrorOfText("100000 100000 real;\n"), "a file may hold at most");
}

TEST_CASE("blocks of values may be any boxes, but may not overlap") {
  const auto words = [](const std::vector<std::uint32_t>& values) {
    std::string bytes;
    for (const std::uint32_t value : values) {
      for (int shift = 0; shift < 32; shift += 8) bytes += static_cast<char>(value >> shift);
    }
    return bytes;
  };
  const auto record = [&](const std::string& fields) {
    const std::string length = words({static_cast<std::uint32_t>(fields.size())});
    return length + fields + length;
  };
  // Three rows of two columns. A block has its first and last row and column, and then its values.
  const auto block = [&](const std::vector<std::uint32_t>& fields) {
    return record("    " + words({1, 3, 2}) + words(fields));
  };
  const std::string start = record("GRID") +
                            record("    2IFULL" + std::string(70, ' ') + words({2, 3, 2})) +
                            block({2, 3, 1, 2, 21, 31, 22, 32});
  CHECK(ParseHeaderArrayFile("data.har", start + block({1, 1, 1, 2, 11, 12})).Get("GRID").values ==
        std::vector<double>{11, 21, 31, 12, 22, 32});
  CHECK_CONTAINS(ErrorOfReading(start + block({1, 2, 2, 2, 12, 22})),
                 "two blocks of values overlap");
}

TEST_CASE("a header of an unknown type is listed, and refused only when it is needed") {
  Header other = SmallMatrix();
  other.name = "NEXT";
  std::string bytes = FormatHeaderArrayFile({SmallMatrix(), other});
  bytes[20] = 'D';
  const HeaderArrayFile file = ParseHeaderArrayFile("data.har", bytes);
  CHECK(file.Get("next").values == other.values);
  CHECK_THROWS_AS(file.Get("FLOW"), UnsupportedError);
  CHECK(InputErrorOf([&] { file.Get("NXET"); }) ==
        "data.har: there is no header \"NXET\"; did you mean 'NEXT'?");
}

TEST_CASE("what the format cannot hold is refused, and leaves the old file alone") {
  const testing::TemporaryFolder folder;
  const auto path = folder.Write("data.har", "old");
  const auto error = [&](const std::vector<Header>& headers) {
    return InputErrorOf([&] { WriteHeaderArrayFile(path, headers); });
  };
  CHECK_CONTAINS(error({SmallMatrix(), SmallMatrix()}), "two headers named \"FLOW\"");
  CHECK_CONTAINS(error({{.name = "LONGER", .values = {1}}}), "one to four characters");
  CHECK_CONTAINS(error({{.name = "HUGE", .values = {1e39}}}), "too large for single precision");
  CHECK(folder.Read("data.har") == "old");
}

TEST_CASE("sets whose names are alike in 12 characters keep their own elements") {
  Header header = SmallMatrix();
  header.axes[0].set_name = "INDUSTRIES_OF_A";
  header.axes[1].set_name = "INDUSTRIES_OF_B";
  const Header read = ParseHeaderArrayFile("", FormatHeaderArrayFile({header})).headers.at(0);
  CHECK(read.axes[0].elements == header.axes[0].elements);
  CHECK(read.axes[1].elements == header.axes[1].elements);
}

TEST_CASE("a text file lists a matrix by rows, and a larger array as a series of matrices") {
  const std::vector<Header> arrays = ParseTextData({"data.txt", R"(! a comment
2 3 real row_order header "AREA"
  longname "Hectares; sown";
 1.5 2 4.1D-02   ! first row
 3*7
2 strings length 12;
rice
maize
2 2 2 integer; 1 2 3 4 5 6 7 8
2 2 col_order; 1,2,
3,4
)"});
  REQUIRE(arrays.size() == 4);
  CHECK(arrays[0].long_name == "Hectares; sown");
  CHECK(arrays[0].values == std::vector<double>{1.5, 7, 2, 7, 0.041, 7});
  CHECK(arrays[1].strings == std::vector<std::string>{"rice", "maize"});
  CHECK(arrays[2].values == std::vector<double>{1, 3, 2, 4, 5, 7, 6, 8});
  CHECK(arrays[3].values == std::vector<double>{1, 2, 3, 4});
}

TEST_CASE("a faulty text file is refused at its line") {
  CHECK_CONTAINS(ErrorOfText("3 real;\n1 2\n"), "data.txt:1:1: this array should have 3 values");
  CHECK_CONTAINS(ErrorOfText("2 real;\n1,5 2,5\n"), "data.txt:2:5: the array has more than the 2");
  CHECK_CONTAINS(ErrorOfText("2 real;\n1\nx\n"), "data.txt:3:1: expected a number");
  CHECK_CONTAINS(ErrorOfText("1 integer;\n1.5\n"), "expected a whole number");
  CHECK_CONTAINS(ErrorOfText("1.5 2.5\n"), "expected the sizes of an array");
}

TEST_CASE("a labelled spreadsheet has the elements round its values") {
  Header header = SmallMatrix();
  header.coefficient = "V";
  CHECK_CONTAINS(FormatTextData({header}, {TextOrder::kLabelledSpreadsheet}),
                 "V(COM:REG),n,s,e\nrice,1,3,5\nmaize,2,4,6\n");
}

TEST_CASE("a comparison finds the worst cell, other labels and missing headers") {
  const HeaderArrayFile left{"a.har", {SmallMatrix()}};
  HeaderArrayFile right{"b.har", {SmallMatrix(), {.name = "XXCR", .values = {1}}}};
  CHECK(CompareHeaders(left, right).size() == 1);
  CHECK(CompareHeaders(left, right).at(0).size == 0);
  right.headers[0].values[2] += 1.5;
  CHECK(CompareHeaders(left, right).at(0).size == 0.25);
  CHECK(CompareHeaders(left, right).at(0).elements == "rice:s");
  right.headers[0].values[0] = std::nan("");
  CHECK(std::isinf(CompareHeaders(left, right).at(0).size));
  right.headers[0].axes[1].elements[2] = "w";
  CHECK(CompareHeaders(left, right).at(0).mismatch == "the elements differ: \"e\" and \"w\"");
  right.headers[0].name = "NEW";
  CHECK(CompareHeaders(left, right).at(1).mismatch == "it is only in b.har");
}

}  // namespace
}  // namespace aftershock::har_io
