// Each part of TABLO, on cases small enough to work out by hand.
#include <cmath>

#include "tests/native_solver/small_model.h"

namespace aftershock::testing {
namespace {

using native_solver::Scheme;
using Names = std::vector<std::string>;

const native_solver::Method kFine{.steps = {4, 8, 12}, .subintervals = 4};

TEST_CASE("sets: ranges, expressions, conditions, products and ranks") {
  const SmallModel model(R"(
    Set A (x, c08 - c10); B (c10, y);
    Set U = A union B; I = A intersect B; D = A \ B; E = (U - "x") - I; P = B x I;
    Coefficient (all,i,A) V(i); Formula (all,i,A) V(i) = $POS(i) * (4.5 - $POS(i));
    Set BIG = (all,i,A: V(i) > 4); Set TOP = A ranked down by V;
    Mapping (project) FIRST from P to B;
    Coefficient (integer) N; Formula N = 3;
    Set (intertemporal) T (p[0] - p[N-1]); Set ROWS size N;)");
  CHECK(model.Elements("U") == Names{"x", "c08", "c09", "c10", "y"});
  CHECK(model.Elements("D") == Names{"x", "c08", "c09"});
  CHECK(model.Elements("E") == Names{"c08", "c09", "y"});
  CHECK(model.Elements("P") == Names{"c10_c10", "y_c10"});
  CHECK(model.Elements("BIG") == Names{"c08", "c09"});
  CHECK(model.Elements("TOP") == Names{"c08", "c09", "x", "c10"});
  CHECK(model.Elements("T") == Names{"p[0]", "p[1]", "p[2]"});
  CHECK(model.Elements("ROWS").size() == 3);
  CheckClose(model.Values("FIRST"), {1, 2});
}

TEST_CASE("subsets are matched by name, and mappings aggregate") {
  const SmallModel model(
      R"(
    File (text) DATA; Set S (a, b, c, d); Set ODD (d, a, c); Subset ODD is subset of S;
    Set G (low, high); Mapping (onto) M from S to G; Read (by_elements) M from file DATA;
    Coefficient (all,i,S)(all,g,G) V(i,g); Read V from file DATA;
    Coefficient (all,i,ODD) W(i); (all,i,S) Z(i); (all,g,G) TOTAL(g); (all,i,S) OWN(i);
    Formula (all,i,ODD) W(i) = V(i,"high");
      (all,i,S) Z(i) = IF(i in ODD, W(i)) + IF(i = "b", 100);
      (all,i,ODD: W(i) > 2) Z(i) = -Z(i);
      (all,g,G) TOTAL(g) = sum{i,S: M(i) = g, V(i,"low")};
      (all,i,S) OWN(i) = V(i, M(i));)",
      "4 strings length 12;\nlow\nhigh\nhigh\nlow\n4 2 real row_order;\n1 2 3 4 5 6 7 8\n");
  CheckClose(model.Values("W"), {8, 2, 6});
  CheckClose(model.Values("Z"), {2, 100, -6, -8});
  CheckClose(model.Values("TOTAL"), {8, 8});
  CheckClose(model.Values("OWN"), {1, 4, 6, 7});
}

TEST_CASE("operators and functions") {
  const std::vector<std::pair<std::string, double>> cases = {
      {"2 + 3 * 4 ^ 2 / [1 - 9]", -4},
      {"2 ^ -1 * -4", -2},
      {"7 / 2", 3.5},
      {"ROUND(-2.5) + TRUNC0(-2.5) + TRUNCB(-2.5)", -8},
      {"MAX(1, 5, 3) + MIN(4, 2) + ID01(0) + ID0V(0, 7) + ID01(3)", 18},
      {"LOGE(EXP(2)) + LOG10(1000) + SQRT(16) + ABS(-1)", 10},
      {"PROD(i,S, $POS(i)) + MAXS(i,S: i <> \"c\", $POS(i)) + MINS(i,S, -$POS(i))", 5},
      {"SUM(i,S, SUM(j,S, 2)) + SUM(i,NONE, 5) + PROD(i,NONE, 5)", 19},
      {"IF(NOT 1 > 2 AND (3 ge 3 OR 1 = 2), 4) + IF(0 ne 0, 1 / 0)", 4},
      {"CUMNORMAL(1.959963984540054) + GPERF(0) + GPERFC(0)", 1.975},
      {"1.5E2 ![[! 1 ! a ! ![[! ; !]]! !]]! + .5", 150.5},
  };
  for (const auto& [expression, value] : cases) {
    const SmallModel model(
        "Set S (a, b, c); Set NONE = S - S; Coefficient X; Formula X = " + expression + ";");
    CheckClose(model.Values("X"), {value});
  }
}

TEST_CASE("ZERODIVIDE replaces one division, from its place onward") {
  const SmallModel model(R"(
    Coefficient A; B; C; D; Formula A = 1 + 0 / 0; D = 7;
    Zerodivide default 0.25; Zerodivide (nonzero_by_zero) default D;
    Formula B = 1 + 0 / 0; C = 2 * (3 / 0);)");
  CheckClose({model.Values("A")[0], model.Values("B")[0], model.Values("C")[0]}, {1, 1.25, 14});
}

TEST_CASE("a formula recurses through time, and its sums see the old values") {
  const SmallModel model(R"(
    Set (intertemporal) T (y0 - y3); (intertemporal) F (y0 - y2); Subset F is subset of T;
    Coefficient (all,t,T) K(t); (all,t,T) W(t);
    Formula K("y0") = 1; (all,t,F) K(t+1) = 2 * K(t); (all,t,T) W(t) = K(t);
      (all,t,T) W(t) = W(t) / sum(u,T, W(u));)");
  CheckClose(model.Values("K"), {1, 2, 4, 8});
  CheckClose(model.Values("W"), {1. / 15, 2. / 15, 4. / 15, 8. / 15});
  REQUIRE(model.model().warnings().size() == 1);
  CHECK_CONTAINS(model.model().warnings()[0], "reads elements of W that it also assigns");
}

TEST_CASE("loops nest, break and cycle") {
  const SmallModel model(R"(
    Set N size 50; Set S (a, b, c); Coefficient ROOT; COUNT; Formula ROOT = 1; COUNT = 0;
    Loop (begin, name = OUTER) (all,k,N);
      Formula ROOT = (ROOT + 2 / ROOT) / 2;
      Loop (begin) (all,i,S);
        Cycle i = "b";
        Break (name = OUTER) $POS(k) = 7;
        Formula COUNT = COUNT + 1;
      Loop (end);
    Loop (end);)");
  CheckClose({model.Values("ROOT")[0], model.Values("COUNT")[0]}, {std::sqrt(2), 12});
}

TEST_CASE("levels equations reach the levels solution") {
  const SmallModel model(R"(
    Variable (default = levels); Equation (default = levels); Set S (a, b);
    Variable (all,i,S) X(i); CES; GEOMETRIC; POWER; (change) LOGS;
    Formula (all,i,S) X(i) = $POS(i);
    Formula & Equation E1 CES = sum(i,S, SQRT(X(i))) ^ 2;
    Formula & Equation E2 GEOMETRIC = prod(i,S, X(i) ^ 0.5) / EXP(X("a"));
    Formula & Equation E3 POWER = X("b") ^ X("a");
    Formula & Equation E4 LOGS = LOGE(X("a")) - LOG10(X("b")) * X("a") / X("b");)");
  const auto solution = model.Solve({{"X", {50, 100}}}, kFine);
  const auto growth = [](double from, double to) { return 100 * (to / from - 1); };
  CheckClose(model.Results(solution, "p_CES"),
             {growth(std::pow(1 + std::sqrt(2), 2), std::pow(std::sqrt(1.5) + 2, 2))}, 1e-6);
  CheckClose(model.Results(solution, "GEOMETRIC"),
             {growth(std::sqrt(2) / std::exp(1), std::sqrt(6) / std::exp(1.5))}, 1e-6);
  CheckClose(model.Results(solution, "POWER"), {300}, 1e-5);
  CheckClose(model.Results(solution, "c_LOGS"),
             {std::log(1.5) - std::log10(4) * 1.5 / 4 + std::log10(2) / 2}, 1e-8);
}

TEST_CASE("ADD_HOMOTOPY removes an error in the starting data") {
  const SmallModel model(R"(
    Variable (levels) X; Formula X = 1; Equation (levels, add_homotopy) E X * X = 2;)");
  CheckClose(model.Results(model.Solve({{"HOMOTOPY", {1}}}, kFine), "X"),
             {100 * (std::sqrt(2) - 1)}, 1e-6);
}

TEST_CASE("later passes read again what ALWAYS formulas overwrite") {
  // With V doubled after each read, dy = 2 V x / 100, so y ends at twice the change in V.
  const SmallModel model(R"(
    File (text) DATA; Coefficient V; SCRATCH; SHARE; Variable x; (change) y; (change) z;
    Read V from file DATA; Update V = x; Formula V = 2 * V;
    Formula SCRATCH = 3; SHARE = SCRATCH * V; SCRATCH = 100;
    Equation E_y y = V * x / 100; E_z z = SHARE * x / SCRATCH;)",
                         "1 real; 5");
  const auto solution = model.Solve({{"x", {40}}});
  CheckClose(model.Results(solution, "y"), {4});
  CheckClose(model.Results(solution, "z"), {12});
  CheckClose(
      FinishSimulation(model.model(), solution, true).updated_files.at(0).arrays.at(0).values, {7});
}

TEST_CASE("updates: change, explicit, conditional, and the later wins") {
  const SmallModel model(R"(
    Set S (a, b, c); Coefficient (all,i,S) V(i); E; START; Variable x; y; Equation E_y y = x;
    Formula (initial) (all,i,S) V(i) = $POS(i); (initial) E = 4; (initial) START = V("b");
    Update (all,i,S: $POS(i) > 1) V(i) = x * y; (change) V("c") = x / 10;
      (explicit) E = E * (1 + x / 100) * (1 + y / 100);
    PostSim (begin); Coefficient GAIN; Formula GAIN = V("b") - START + y; PostSim (end);)");
  const auto after =
      FinishSimulation(model.model(), model.Solve({{"x", {50}}}, {Scheme::kJohansen}), true);
  const auto values = [&](const char* name) {
    return after.values[*model.model().FindCoefficient(name)];
  };
  CheckClose(values("V"), {1, 4, 8});
  CheckClose(values("E"), {9});
  CheckClose(values("GAIN"), {52});
}

TEST_CASE("a flow that starts at zero enters the equations once it has grown") {
  const SmallModel model(R"(
    Coefficient V; Formula (initial) V = 0; Variable (change) x; (change) y;
    Update (change) V = x; Equation E_y y = V * x;)");
  CheckClose(model.Results(model.Solve({{"x", {3}}}), "y"), {4.5});
}

TEST_CASE("a quota binds, slackens, or changes its state on the way") {
  // Imports are 100 / TARIFF times DEMAND, and may not exceed 120. TARIFF is at least 1.
  const SmallModel model(R"(
    Variable (default = levels); Set S (a, b, c);
    Variable (all,i,S) DEMAND(i); (all,i,S) TARIFF(i); (all,i,S) IMPORTS(i);
    Formula (all,i,S) DEMAND(i) = 1; (all,i,S) TARIFF(i) = 1;
      DEMAND("c") = 2.4; TARIFF("c") = 2;
    Formula & Equation E_M (all,i,S) IMPORTS(i) = 100 * DEMAND(i) / TARIFF(i);
    Complementarity (variable = TARIFF, lower_bound = 1) QUOTA (all,i,S) 120 - IMPORTS(i);)");
  const auto solution = model.Solve({{"DEMAND", {10, 80, -75}}}, kFine);
  CheckClose(model.Results(solution, "IMPORTS"), {10, 20, -50}, 1e-5);
  CheckClose(model.Results(solution, "TARIFF"), {0, 50, -50}, 1e-5);
}

TEST_CASE("a complementarity stops at its upper bound") {
  const SmallModel model(R"(
    Variable (levels, change) X; (levels, change) TARGET; Formula X = 1; TARGET = 1;
    Complementarity (variable = X, lower_bound = -1, upper_bound = 2) C X - TARGET;)");
  CheckClose(model.Results(model.Solve({{"TARGET", {5}}}), "X"), {1}, 1e-9);
  CheckClose(model.Results(model.Solve({{"TARGET", {-5}}}), "X"), {-2}, 1e-9);
  CheckClose(model.Results(model.Solve({{"TARGET", {0.5}}}), "X"), {0.5}, 1e-9);
}

TEST_CASE("faults on the way are named") {
  const std::string start = R"(
    Set S (a, b); Coefficient (ge 0) (all,i,S) V(i); Formula (initial) (all,i,S) V(i) = 3 - $POS(i);
    Variable (change) x; (all,i,S) y(i); Update (change) (all,i,S) V(i) = x;)";
  const native_solver::Method euler{Scheme::kEuler, {2}};
  CHECK_CONTAINS(SmallModel(start + "Equation E (all,i,S) y(i) = x / V(i);")
                     .Solve({{"x", {-2}}}, euler)
                     .message,
                 "division by zero (1/0) in the equation E, at i = \"b\"");
  CHECK_CONTAINS(SmallModel(start + "Equation E (all,i,S) V(i) * y(i) = x;")
                     .Solve({{"x", {-2}}}, euler)
                     .message,
                 "endogenous components: y(\"b\")");
  const std::string plain = start + "Equation E (all,i,S) y(i) = x;";
  CHECK_CONTAINS(SmallModel(plain + "Assertion # stock left # (all,i,S) V(i) > 0;")
                     .Solve({{"x", {-2}}}, euler)
                     .message,
                 "the assertion 'stock left' fails at i = \"b\"");
  CHECK_CONTAINS(SmallModel(plain).Solve({{"x", {-1.5}}}, euler).warnings.at(0),
                 "V(\"b\") is -0.5, but must be >= 0");
}

}  // namespace
}  // namespace aftershock::testing
