// Models that are large enough to be torn by arrays, probed and sliced. Their solutions are chosen
// first, and formulas then work out the right sides that lead to them.
#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "native_solver/hardware/memory.h"
#include "tests/native_solver/small_model.h"

namespace aftershock::testing {
namespace {

struct LoggedSolve {
  native_solver::Solution solution;
  std::string log;
};

// The variable t is the only exogenous one.
LoggedSolve SolveWithLog(const SmallModel& small, double shock,
                         const native_solver::Method& method) {
  const native_solver::Model& model = small.model();
  const std::size_t t = model.variables()[model.FindVariable("t").value()].first_component;
  native_solver::SolverSetup setup{std::vector<bool>(model.component_count()), {t}};
  setup.exogenous[t] = true;
  LoggedSolve result;
  result.solution =
      native_solver::Solver(model, setup)
          .Solve({.shocks = {{t, shock}},
                  .method = method,
                  .progress = [&](const std::string& line) { result.log += line + "\n"; }});
  return result;
}

double LargestGap(const std::vector<double>& left, const std::vector<double>& right) {
  REQUIRE(left.size() == right.size());
  double gap = 0;
  for (std::size_t i = 0; i < left.size(); ++i) gap = std::max(gap, std::abs(left[i] - right[i]));
  return gap;
}

// Goods that are traded among regions, with shares that change over time. On every pass the prices
// p = P t solve it. `own` is the weight of a good's own price: at 0.5 only relative prices matter.
// An `excess` is added to every right side.
std::string TradeModel(int regions, std::string_view own, std::string_view excess = "0") {
  return fmt::format(R"(
    Set G size 8; R size {}; Coefficient TIME; Formula (initial) TIME = 0;
    Coefficient (all,g,G)(all,r,R)(all,d,R) S(g,r,d); (all,g,G)(all,d,R) TOTAL(g,d);
      (all,g,G)(all,r,R) P0(g,r); (all,g,G)(all,r,R) PM0(g,r); (all,g,G)(all,r,R) B(g,r);
      (all,g,G)(all,r,R) OWN(g,r);
    Formula (all,g,G)(all,r,R)(all,d,R) S(g,r,d) = 1 / (1 + ABS($POS(r) - $POS(d)) * ($POS(g) + TIME));
      (all,g,G)(all,d,R) TOTAL(g,d) = sum(r,R, S(g,r,d));
      (all,g,G)(all,r,R)(all,d,R) S(g,r,d) = S(g,r,d) / TOTAL(g,d);
      (all,g,G)(all,r,R) OWN(g,r) = {};
      (all,g,G)(all,r,R) P0(g,r) = SQRT($POS(r)) - $POS(g);
      (all,g,G)(all,d,R) PM0(g,d) = sum(r,R, S(g,r,d) * P0(g,r));
      (all,g,G)(all,r,R) B(g,r) = sum(d,R, S(g,r,d) * 2 * (PM0(g,d) - P0(g,r)))
        + sum(k,G, PM0(k,r)) / 16 - OWN(g,r) * P0(g,r) + {};
    Variable (default = change); Variable t; (all,g,G)(all,r,R) p(g,r); (all,g,G)(all,r,R) pm(g,r);
      (all,g,G)(all,r,R)(all,d,R) x(g,r,d);
    Update (change) TIME = t;
    Equation E_pm (all,g,G)(all,d,R) pm(g,d) = sum(r,R, S(g,r,d) * p(g,r));
      E_x (all,g,G)(all,r,R)(all,d,R) x(g,r,d) = 2 * (pm(g,d) - p(g,r));
      E_p (all,g,G)(all,r,R) sum(d,R, S(g,r,d) * x(g,r,d)) + sum(k,G, pm(k,r)) / 16
        - OWN(g,r) * p(g,r) = B(g,r) * t;)",
                     regions, own, excess);
}

TEST_CASE("a large core is solved without being formed, to the same bits on any threads") {
  const SmallModel model(TradeModel(160, "1"));
  const native_solver::Method method{native_solver::Scheme::kGragg, {2}};
  const auto on_threads = [&](int count) {
    return tbb::task_arena(count).execute([&] { return SolveWithLog(model, 1, method); });
  };
  const LoggedSolve alone = on_threads(1);
  CHECK_CONTAINS(alone.log, "a core of 1280 unknowns, which was probed");
  CHECK_CONTAINS(alone.log, "Further factorisations: 0");
  CHECK(LargestGap(model.Results(alone.solution, "p"), model.Values("P0")) < 1e-7);
  CHECK(alone.solution.values == on_threads(2).solution.values);
}

TEST_CASE("a large model with no numeraire is singular, even under shocks that fit") {
  const SmallModel model(TradeModel(40, "0.5"));
  for (const double shock : {0.0, 1.0}) {
    const LoggedSolve result = SolveWithLog(model, shock, {native_solver::Scheme::kJohansen});
    CHECK(result.solution.status == native_solver::SolveStatus::kSingular);
    CHECK_CONTAINS(result.solution.message, "E_p");
  }
}

TEST_CASE("a large model that loses its numeraire on the way gives no results") {
  const SmallModel model(TradeModel(40, "1 - TIME", "TIME"));
  const LoggedSolve result = SolveWithLog(model, 1, {native_solver::Scheme::kEuler, {2}});
  CHECK(result.solution.status == native_solver::SolveStatus::kSingular);
}

TEST_CASE("a core whose blocks say nothing about it is still solved") {
  // Each equation is mostly about some other element's unknown.
  const SmallModel model(R"(
    Set S size 400; EXTRA size 5000; Coefficient (all,i,S)(all,j,S) A(i,j); (all,i,S) X0(i); (all,i,S) B(i);
    Formula (all,i,S)(all,j,S) A(i,j) = IF($POS(j) = $POS(i) + 1 or $POS(j) = $POS(i) - 399, 1) + 1e-5;
      (all,i,S) X0(i) = SQRT($POS(i)); (all,i,S) B(i) = sum(j,S, A(i,j) * X0(j));
    Variable (default = change); Variable t; (all,i,S) x(i); (all,k,EXTRA) pad(k);
    Equation E (all,i,S) sum(j,S, A(i,j) * x(j)) = B(i) * t; E_pad (all,k,EXTRA) pad(k) = t;)");
  const LoggedSolve result = SolveWithLog(model, 1, {native_solver::Scheme::kJohansen});
  CHECK(LargestGap(model.Results(result.solution, "x"), model.Values("X0")) < 1e-7);
}

TEST_CASE("loops of two equations are solved where they stand") {
  const auto market = [](std::string_view slope) {
    return fmt::format(R"(
      Set S size 3000; Coefficient (all,i,S) K(i); Formula (all,i,S) K(i) = {};
      Variable (default = change); Variable t; (all,i,S) q(i); (all,i,S) p(i);
      Equation Supply (all,i,S) q(i) = K(i) * p(i); Demand (all,i,S) p(i) = t - 0.5 * q(i);)",
                       slope);
  };
  const SmallModel model(market("$POS(i)"));
  const LoggedSolve result = SolveWithLog(model, 1, {native_solver::Scheme::kJohansen});
  CHECK_CONTAINS(result.log, "by arrays to a core of 0 ");
  std::vector<double> expected(3000);
  for (std::size_t i = 0; i < expected.size(); ++i) expected[i] = 2 / (3 + static_cast<double>(i));
  CHECK(LargestGap(model.Results(result.solution, "p"), expected) < 1e-14);

  const SmallModel parallel(market("IF($POS(i) = 9, -3) + 1"));
  CHECK_CONTAINS(SolveWithLog(parallel, 1, {}).solution.message, "Supply(\"9\")");
}

// Arrays v0, v1, ... over A and B, whose equations read each other in the ways that models do.
std::string RandomArrayModel(std::mt19937& random, std::size_t count) {
  // In each, # stands for the name of an array.
  const std::vector<std::string> forms = {"#(a,b)",
                                          "W(a,b) * #(a,b)",
                                          "RARE(a,b) * #(a,b)",
                                          "#(\"a2\",b)",
                                          "#(NEXT(a),b)",
                                          "sum(k,A, W(k,b) * #(k,b)) / 5",
                                          "sum(k,B, W(a,k) * #(a,k)) / 6",
                                          "sum(k,ODD, #(k,b)) / 3",
                                          "sum(k,ONE, W(k,b) * #(k,b))",
                                          "IF(a in ODD, #(a,b))",
                                          "sum(k,A, sum(l,B, RARE(k,l) * #(k,l))) / 30"};
  const auto fill = [](std::string text, const std::string& name) {
    for (std::size_t at = 0; (at = text.find('#')) != std::string::npos;) text.replace(at, 1, name);
    return text;
  };
  std::string text = R"(
    Set A (a1 - a5); B (b1 - b6); ODD (a1, a4, a5); ONE (a3); EXTRA size 5000;
    Subset ODD is subset of A; ONE is subset of A; Set REST = A - ODD;
    Mapping NEXT from A to A; Formula (all,a,A) NEXT(a) = 1 + IF($POS(a) < 5, $POS(a));
    Coefficient (all,a,A)(all,b,B) W(a,b); (all,a,A)(all,b,B) RARE(a,b);
    Formula (all,a,A)(all,b,B) W(a,b) = 1 / (1 + ABS($POS(a) - $POS(b)));
      (all,a,A)(all,b,B) RARE(a,b) = IF($POS(a) * $POS(b) = 6, 1);
    Variable (default = change); Variable t; (all,k,EXTRA) pad(k); Equation E_pad (all,k,EXTRA) pad(k) = t;)";
  for (std::size_t i = 0; i < count; ++i) {
    text += fmt::format(R"(
      Variable (all,a,A)(all,b,B) v{0}(a,b); Coefficient (all,a,A)(all,b,B) X{0}(a,b);
      Formula (all,a,A)(all,b,B) X{0}(a,b) = SQRT({0} + $POS(a)) - 0.3 * $POS(b);)",
                        i);
  }
  for (std::size_t i = 0; i < count; ++i) {
    const bool split = random() % 3 == 0;
    for (const std::string& set :
         split ? std::vector<std::string>{"ODD", "REST"} : std::vector<std::string>{"A"}) {
      const std::string own = random() % 2 == 0 ? "#(a,b)" : "(1 + W(a,b)) * #(a,b)";
      std::string unknown = fill(own, fmt::format("v{}", i));
      std::string known = fill(own, fmt::format("X{}", i));
      for (std::size_t terms = random() % 4; terms-- > 0;) {
        const std::size_t form = random() % (split ? 4 : forms.size());
        const std::string term = (random() % 2 == 0 ? " + 0.25 * " : " - 0.25 * ") + forms[form];
        const std::size_t other = random() % count;
        unknown += fill(term, fmt::format("v{}", other));
        known += fill(term, fmt::format("X{}", other));
      }
      text += fmt::format("\nEquation E{0}{1} (all,a,{1})(all,b,B) {2} = [{3}] * t;", i, set,
                          unknown, known);
    }
  }
  return text;
}

TEST_CASE("property: systems that are torn by arrays give the solutions that they were made from") {
  for (unsigned seed = 1; seed <= 150; ++seed) {
    std::mt19937 random(seed);
    const std::size_t count = 1 + random() % 8;
    const std::string text = RandomArrayModel(random, count);
    CAPTURE(text);
    const SmallModel model(text);
    const LoggedSolve result = SolveWithLog(model, 1, {native_solver::Scheme::kEuler, {2}});
    CHECK_CONTAINS(result.log, "torn by arrays");
    for (std::size_t i = 0; i < count; ++i) {
      CHECK(LargestGap(model.Results(result.solution, fmt::format("v{}", i)),
                       model.Values(fmt::format("X{}", i))) < 1e-8);
    }
  }
}

TEST_CASE("terms that hold for one element of a set follow the data, and are zero elsewhere") {
  // With K = k + TIME, the integrals of K and of K² over time are k + 1/2 and k² + k + 1/3.
  for (const int size : {400, 6000}) {
    const SmallModel model(fmt::format(R"(
      Set S size {}; KIND (none, plain, squared, late); LATE (late); Subset LATE is subset of KIND;
      Coefficient TIME; (all,i,S) K(i); Formula (initial) TIME = 0;
      Formula (all,i,S) K(i) = $POS(i) + TIME;
      Variable (default = change); Variable t; (all,k,KIND)(all,i,S) x(k,i);
      Update (change) TIME = t;
      Equation E_x (all,k,KIND)(all,i,S) x(k,i) = IF(k = "plain", K(i) * t)
        + K(i) * IF(k = "squared", K(i) * t) + IF(k in LATE and TIME >= 0, 2 * K(i) * t)
        + IF(k <> "none", K(i) / K(i) * t);)",
                                       size));
    std::vector<double> expected;
    for (int k = 1; k <= size; ++k) {
      expected.insert(expected.end(), {0, k + 1.5, k * k + k + 4.0 / 3, 2.0 * k + 2});
    }
    const LoggedSolve result = SolveWithLog(model, 1, {});
    CHECK_CONTAINS(result.log, size == 400 ? "torn by rows" : "torn by arrays");
    CHECK(LargestGap(model.Results(result.solution, "x"), expected) < 1e-6);
  }
}

TEST_CASE(
    "a solver of chosen results repeats itself, and checks the last data if they are bounded") {
  // y is the integral of 2 (1 + TIME), which every method of the second order gets exactly.
  const auto text = [](std::string_view bound) {
    return fmt::format(R"(
      Coefficient {} TIME; Coefficient K; Formula (initial) TIME = 0; Formula K = 1 + TIME;
      Variable (default = change); Variable t; y; Update (change) TIME = t;
      Equation E_y y = 2 * K * t;)",
                       bound);
  };
  using native_solver::Scheme;
  for (const bool bounded : {false, true}) {
    const SmallModel small(text(bounded ? "(le 0.99)" : ""));
    const native_solver::Solver solver(small.model(), {{true, false}, {0}, {{1}}});
    for (const native_solver::Method& method :
         std::vector<native_solver::Method>{{Scheme::kGragg, {2, 4, 6}},
                                            {Scheme::kMidpoint, {2}},
                                            {Scheme::kEuler, {1, 2}, 3},
                                            {Scheme::kGragg, {1, 3}, 2},
                                            {Scheme::kJohansen}}) {
      const native_solver::Solution solution = solver.Solve({{{0, 1}}, method});
      CheckClose(solution.values, {method.scheme == Scheme::kJohansen ? 2.0 : 3.0});
      CHECK(solution.warnings.empty() == !bounded);
      solver.Solve({{{0, -0.5}}, method});
      CHECK(solver.Solve({{{0, 1}}, method}).values == solution.values);
    }
  }
}

TEST_CASE("updated data that can never move keep their values, beside data that do") {
  // K is 1 + TIME, but only while FIXED stays 3 and NONE stays 0.
  const SmallModel small(R"(
    Coefficient FIXED; TIME; NONE; K; Formula (initial) FIXED = 3; (initial) TIME = 0; (initial) NONE = 0;
    Formula K = FIXED - 2 + TIME + NONE;
    Variable (change) t; (change) y; (change) idle; (percent_change) x;
    Update (change) TIME = t; (change) FIXED = idle; NONE = x;
    Equation E_y y = 2 * K * t; E_x x = 50 * y;)");
  for (const bool chosen : {false, true}) {
    native_solver::SolverSetup setup{{true, false, true, false}, {0}};
    if (chosen) setup.wanted = {1};
    const native_solver::Solution solution =
        native_solver::Solver(small.model(), setup)
            .Solve({{{0, 1}}, {native_solver::Scheme::kGragg, {2, 4, 6}, 2}});
    CheckClose(small.Results(solution, "y"), {3});
    if (!chosen) CheckClose(solution.updated_state, {3, 1, 0});
  }
}

TEST_CASE("a fault in a large formula is traced to its element") {
  const auto load = [] {
    const SmallModel model(R"(
      Set I size 301; J size 401; Coefficient (all,i,I)(all,j,J) A(i,j); (all,i,I)(all,j,J) B(i,j);
      Formula (all,i,I)(all,j,J) A(i,j) = ABS($POS(i) - 300) + ABS($POS(j) - 77);
        (all,i,I)(all,j,J) B(i,j) = 3 / A(i,j);)");
  };
  CHECK_CONTAINS(InputErrorOf(load), "(3/0) in the formula for B, at i = \"300\", j = \"77\"");
}

TEST_CASE("large formulas give each element its own value, and read old values throughout") {
  const SmallModel model(R"(
    Set I size 301; J size 401; Mapping BACK from J to J; Formula (all,j,J) BACK(j) = 402 - $POS(j);
    Coefficient (all,i,I)(all,j,J) A(i,j); (all,i,I)(all,j,J) B(i,j); (all,i,I)(all,j,J) C(i,j);
    Formula (all,i,I)(all,j,J) A(i,j) = $POS(i) + 1000 * $POS(j);
      (all,i,I)(all,j,J) B(i,j) = A(i,BACK(j)) - sum(k,I, A(k,j));
      (all,i,I)(all,j,J: $POS(j) > 200) B(i,j) = 2 * B(i,j);
      (all,i,I)(all,j,J) C(i,j) = A(i,j); (all,i,I)(all,j,J) C(i,j) = C(i,j) - sum(k,J, C(i,k));)");
  std::vector<double> b, c;
  for (int j = 1; j <= 401; ++j) {
    for (int i = 1; i <= 301; ++i) {
      b.push_back((j > 200 ? 2 : 1) * (i + 1000.0 * (402 - j) - 301 * (151 + 1000.0 * j)));
      c.push_back(i + 1000.0 * j - 401 * (i + 201000.0));
    }
  }
  CHECK(LargestGap(model.Values("B"), b) == 0);
  CHECK(LargestGap(model.Values("C"), c) == 0);
}

TEST_CASE("the memory that is left is the least that any limit allows") {
  const TemporaryFolder root;
  CHECK_FALSE(native_solver::ReadLinuxMemory(root.path()).available);
  root.Write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB\nSwapFree: 1000 kB\n");
  root.Write("proc/self/status", "VmSize: 300 kB\nVmRSS: 100 kB\n");
  CHECK(native_solver::ReadLinuxMemory(root.path()).available == 9000 * 1024);
  root.Write("proc/self/limits", "Max address space         4096000   unlimited   bytes\n");
  CHECK(native_solver::ReadLinuxMemory(root.path()).available == 3700 * 1024);
  root.Write("proc/self/cgroup", "0::/job/step\n");
  root.Write("sys/fs/cgroup/job/step/memory.max", "max\n");
  root.Write("sys/fs/cgroup/job/memory.max", "2000000\n");
  root.Write("sys/fs/cgroup/job/memory.stat", "anon 500000\nfile 900000\n");
  CHECK(native_solver::ReadLinuxMemory(root.path()).available == 1500000);
}

TEST_CASE("what cannot fit is refused with its size") {
  if (!native_solver::MeasureMemory().available) return;
  CHECK_THROWS_WITH_AS(native_solver::RequireMemory(5e15, "to solve it"),
                       doctest::Contains("takes at least 500000"), native_solver::MemoryShortage);
}

}  // namespace
}  // namespace aftershock::testing
