// The solution methods on the Stylized Johansen model (Dixon, Parmenter, Powell and Wilcoxen 1992,
// chapter 3). Figures come from GEMPACK's manual, its own solution, and an independent prototype.
#include <cmath>

#include "tests/native_solver/small_model.h"

namespace aftershock::testing {
namespace {

using enum native_solver::Scheme;
using native_solver::Method;

constexpr const char* kStylizedJohansen = R"(
  Set GOOD (s1, s2); Set FACTOR (labor, capital); Set INPUT = GOOD + FACTOR;
  Variable (all,f,FACTOR) supply(f); y; (all,k,INPUT) p(k); (all,j,GOOD) x(j); (all,i,GOOD) xh(i);
    (all,k,INPUT)(all,j,GOOD) use(k,j);
  File (text) DATA;
  Coefficient (all,k,INPUT)(all,j,GOOD) FLOW(k,j); (all,i,GOOD) HOUSE(i);
    (parameter) (all,k,INPUT)(all,j,GOOD) SHARE(k,j);
  Read FLOW from file DATA; HOUSE from file DATA;
  Formula (all,k,INPUT)(all,j,GOOD) SHARE(k,j) = FLOW(k,j) / sum(m,INPUT, FLOW(m,j));
  Update (all,k,INPUT)(all,j,GOOD) FLOW(k,j) = p(k) * use(k,j); (all,i,GOOD) HOUSE(i) = p(i) * xh(i);
  Equation E_xh (all,i,GOOD) xh(i) = y - p(i);
    E_use (all,k,INPUT)(all,j,GOOD) use(k,j) = x(j) - (p(k) - p(j));
    E_p (all,j,GOOD) p(j) = sum(k,INPUT, SHARE(k,j) * p(k));
    E_x (all,i,GOOD) HOUSE(i) * (x(i) - xh(i)) + sum(j,GOOD, FLOW(i,j) * (x(i) - use(i,j))) = 0;
    E_supply (all,f,FACTOR) sum(j,GOOD, FLOW(f,j) * (supply(f) - use(f,j))) = 0;
)";
constexpr const char* kFlows = "4 2 real row_order; 4 2 2 6 1 3 1 1\n2 real; 2 4";

const SmallModel& Johansen() {
  static const SmallModel model(std::string(kStylizedJohansen) + "Numeraire p(\"s1\") = 0;",
                                kFlows);
  return model;
}

double Income(double labor, const Method& method) {
  return Johansen().Results(Johansen().Solve({{"supply", {labor}}}, method), "y")[0];
}

// To half a unit in the sixth decimal.
void CheckPrinted(double labor, const std::vector<std::pair<Method, double>>& cases) {
  for (const auto& [method, printed] : cases) CheckClose({Income(labor, method)}, {printed}, 5e-7);
}

TEST_CASE("labour +10%: every method gives the printed digits") {
  CheckPrinted(10, {{{kJohansen}, 6},
                    {{kEuler, {1}}, 6},
                    {{kEuler, {2}}, 5.942857},
                    {{kEuler, {4}}, 5.914119},
                    {{kEuler, {6}}, 5.904518},
                    {{kEuler, {100}}, 5.886440},
                    {{kGragg, {1}}, 5.890909},
                    {{kGragg, {2}}, 5.886753},
                    {{kGragg, {4}}, 5.885653},
                    {{kGragg, {6}}, 5.885449},
                    {{kGragg, {100}}, 5.885286},
                    {{kMidpoint, {1}}, 6},
                    {{kMidpoint, {2}}, 5.885714},
                    {{kMidpoint, {4}}, 5.885393},
                    {{kMidpoint, {6}}, 5.885333},
                    // 5.88528546 in rational arithmetic, which is also printed as 5.885286.
                    {{kMidpoint, {100}}, 5.885285},
                    {{kEuler, {1, 2}}, 5.885714},
                    {{kEuler, {1, 2, 4}}, 5.885270},
                    {{kGragg, {2, 4, 6}}, 5.885285}});
  const SmallModel& model = Johansen();
  const auto johansen = model.Solve({{"supply", {10}}}, {kJohansen});
  CheckClose(model.Results(johansen, "p"), {0, -1, -4, 6});
  CheckClose(model.Results(johansen, "x"), {6, 7});
  const auto euler = model.Solve({{"supply", {10}}}, {kEuler, {1, 2, 4}});
  CheckClose({model.Results(euler, "xh")[1], model.Results(euler, "p")[1]}, {6.8993, -0.9486},
             5e-5);
  CheckClose(FinishSimulation(model.model(), euler, false).updated_files[0].arrays[1].values,
             {2.1177, 4.2354}, 5e-5);
}

TEST_CASE("labour +100%: every method gives the printed digits") {
  CheckPrinted(100, {{{kEuler, {2}}, 56},
                     {{kEuler, {4}}, 53.824},
                     {{kEuler, {6}}, 53.079345},
                     {{kEuler, {2, 4, 6}}, 51.561051},
                     {{kMidpoint, {2}}, 52},
                     {{kMidpoint, {4}}, 51.689143},
                     {{kMidpoint, {6}}, 51.624954},
                     {{kMidpoint, {2, 4, 6}}, 51.572114},
                     {{kGragg, {2}}, 52.4},
                     {{kGragg, {4}}, 51.792914},
                     {{kGragg, {6}}, 51.671444},
                     {{kGragg, {2, 4, 6}}, 51.572232},
                     {{kGragg, {2, 4, 6}, 2}, 51.571670}});
}

TEST_CASE("subtotals equal GEMPACK's") {
  const auto solution = Johansen().Solve({{"supply", {10, 20}}}, {kEuler, {1, 2, 4}}, {{0}, {1}});
  const std::size_t y = solution.starts[*Johansen().model().FindVariable("y")];
  CheckClose({solution.values[y], solution.subtotals[0][y], solution.subtotals[1][y]},
             {13.895816, 6.1105247, 7.7852945}, 5e-6);
}

TEST_CASE("each Runge-Kutta method has at least its order") {
  const double exact = 100 * (std::pow(2, 0.6) - 1);
  for (const auto& [scheme, order] :
       {std::pair{kRk2, 2}, {kBosha32, 3}, {kRk4, 4}, {kDopri54, 5}}) {
    const double ratio =
        (Income(100, {scheme, {8}}) - exact) / (Income(100, {scheme, {16}}) - exact);
    // Halving the step divides the error by two to the power of the order.
    CHECK(std::log2(std::abs(ratio)) > order - 0.3);
  }
}

TEST_CASE("chosen step lengths reach the exact solution of a large shock") {
  const double exact = 100 * (std::pow(10, 0.6) - 1);
  CHECK(std::abs(Income(900, {}) - exact) > 0.1);
  const native_solver::AutomaticAccuracy six{.figures = 6, .percent = 99, .judge_solution = true};
  CheckClose({Income(900, {.automatic_accuracy = six})}, {exact}, 1e-3);
  CheckClose({Income(900, {.scheme = kDopri54, .steps = {1}, .adaptive_tolerance = 1e-7})}, {exact},
             1e-4);
}

TEST_CASE("a method that cannot be used is refused") {
  CHECK_CONTAINS(InputErrorOf([] { Income(-100, {}); }),
                 "cannot take the shock of -100% to supply(\"labor\")");
  CHECK_CONTAINS(InputErrorOf([] { Income(1, {kGragg, {2, 3}}); }), "all odd or all even");
  CHECK_CONTAINS(InputErrorOf([] { Income(1, {kEuler, {4, 2}}); }), "rising");
}

TEST_CASE("a faulty closure names its variables and equations") {
  CHECK_CONTAINS(InputErrorOf([] { Johansen().Solve({}); }),
                 "19 endogenous components for 17 equations; make 2 more exogenous");
  CHECK_CONTAINS(InputErrorOf([] { Johansen().Solve({{"supply", {}}, {"p", {}}}); }), "Numeraire");

  // Walras's law makes this last equation follow from the others, and no price is fixed.
  const SmallModel floating(std::string(kStylizedJohansen) + R"(E_y sum(i,GOOD, HOUSE(i)) * y =
      sum(f,FACTOR, sum(j,GOOD, FLOW(f,j) * (p(f) + use(f,j))));)",
                            kFlows);
  const auto solution = floating.Solve({{"supply", {10}}});
  CHECK(solution.status == native_solver::SolveStatus::kSingular);
  CHECK_CONTAINS(solution.message, "p (all 4)");
  CHECK_CONTAINS(solution.message, "E_y");
}

}  // namespace
}  // namespace aftershock::testing
