#include "har_io/header_array.h"
#include "tests/support/support.h"

namespace aftershock {
namespace {

class HarFolder : public testing::TemporaryFolder {
 public:
  HarFolder() {
    har_io::WriteHeaderArrayFile(
        *this / "base.har",
        {{.name = "TRAD",
          .long_name = "Trade",
          .axes = {{2, "REG", {"Chile", "Per\xFA"}}, {2, "REG", {"Chile", "Per\xFA"}}},
          .values = {0, 0.1, 2.5, 1234.567}},
         {.name = "FLAG",
          .type = har_io::HeaderType::kIntegerMatrix,
          .axes = {{2}, {1}},
          .values = {1, 2}}});
  }

  testing::ProgramResult Har(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), "har");
    return testing::RunAftershock(arguments, path());
  }

  std::string ImportError(const std::string& table, std::vector<std::string> arguments = {}) const {
    Write("table.csv", table);
    arguments.insert(arguments.begin(), {"from-csv", "TRAD=table.csv", "-o", "out.har"});
    const testing::ProgramResult result = Har(arguments);
    CHECK(result.status == 2);
    CHECK_FALSE(std::filesystem::exists(*this / "out.har"));
    return result.err;
  }

  har_io::Header Made(const std::string& header) const {
    return har_io::ReadHeaderArrayFile(*this / "out.har").Get(header);
  }
};

TEST_CASE("har dump and from-csv undo each other") {
  const HarFolder folder;
  CHECK_CONTAINS(folder.Har({"list", "base.har"}).out, "TRAD    RE    2 x 2  REG*REG");
  const std::string table = folder.Har({"dump", "base.har", "trad"}).out;
  CHECK(table ==
        "REG,REG.2,value\nChile,Chile,0\nPerú,Chile,0.1\nChile,Perú,2.5\nPerú,Perú,1234.567\n");
  folder.Write("TRAD.csv", table);
  folder.Write("FLAG.csv", folder.Har({"dump", "base.har", "FLAG"}).out);
  REQUIRE(folder.Har({"from-csv", "TRAD.csv", "FLAG.csv", "--integer", "FLAG", "-o", "out.har"})
              .status == 0);
  CHECK(folder.Har({"diff", "base.har", "out.har"}).out ==
        "All 2 headers agree. The largest difference is 0.\n");
  CHECK(folder.Made("FLAG").type == har_io::HeaderType::kIntegerMatrix);
}

TEST_CASE("har from-csv changes the cells of a base file by name, and har diff finds them") {
  const HarFolder folder;
  folder.Write("edit.csv", "from;to;value\nPerú;CHILE;12,5\n");
  REQUIRE(folder.Har({"from-csv", "TRAD=edit.csv", "--base", "base.har", "-o", "out.har"}).status ==
          0);
  CHECK(folder.Made("TRAD").values.at(1) == 12.5);
  CHECK(folder.Made("TRAD").long_name == "Trade");
  const testing::ProgramResult diff = folder.Har({"diff", "base.har", "out.har"});
  CHECK(diff.status == 1);
  CHECK_CONTAINS(diff.out, "Perú:Chile");
  CHECK_CONTAINS(diff.out, "1 of 2 headers differ");
  CHECK(folder.Har({"diff", "base.har", "out.har", "--tolerance", "0.02"}).status == 0);
}

TEST_CASE("har from-csv takes matrices, columns, scalars and sets") {
  const HarFolder folder;
  folder.Write("m.csv", "REG*REG,b,a\na,1,2\nb,3,4\n");
  folder.Write("columns.csv", "COM,ESUB # Substitution,EXPE\nrice,1,2\nmaize,3,4\n");
  folder.Write("scalars.csv", "header,value\nRATE,0.5\n");
  folder.Write("COM.csv", "COM\nrice\nmaize\n");
  REQUIRE(
      folder
          .Har({"from-csv", "MAT=m.csv", "columns.csv", "scalars.csv", "COM.csv", "-o", "out.har"})
          .status == 0);
  CHECK(folder.Made("MAT").values == std::vector<double>{2, 4, 1, 3});
  CHECK(folder.Made("ESUB").long_name == "Substitution");
  CHECK(folder.Made("EXPE").values == std::vector<double>{2, 4});
  CHECK(folder.Made("RATE").axes.empty());
  CHECK(folder.Made("COM").strings == std::vector<std::string>{"rice", "maize"});
}

TEST_CASE("har from-csv refuses a table that it could misread") {
  const HarFolder folder;
  CHECK_CONTAINS(folder.ImportError("A,B,value\na,x,1\nb,y,2\n"), "no row gives TRAD(b,x)");
  CHECK_CONTAINS(folder.ImportError("A,value\na,1\nA,2\n"), "table.csv:3: TRAD(a) is given twice");
  CHECK_CONTAINS(folder.ImportError("A,value\na,one\n"), "table.csv:2");
  CHECK_CONTAINS(folder.ImportError("A,value\nmanufacturing,1\n"), "1 to 12 characters");
  CHECK_CONTAINS(folder.ImportError("A,value\na,0.5\n", {"--integer", "TRAD"}), "whole numbers");
  CHECK_CONTAINS(folder.ImportError("A,B,value\nChlie,Chile,1\n", {"--base", "base.har"}),
                 "did you mean 'Chile'?");
}

}  // namespace
}  // namespace aftershock
