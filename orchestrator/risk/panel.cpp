#include "orchestrator/risk/panel.h"

namespace aftershock {
namespace {

// For each node, something of the polynomial that is 1 there and 0 at the other nodes.
using BasisTable = std::array<PanelValues, kPanelNodes>;

constexpr BasisTable BasisCoefficients() {
  BasisTable table{};
  for (std::size_t node = 0; node < kPanelNodes; ++node) {
    PanelValues& powers = table[node];
    powers[0] = 1;
    for (std::size_t other = 0; other < kPanelNodes; ++other) {
      if (other == node) continue;
      for (std::size_t power = kPanelNodes; power-- > 0;) {
        const double raised = power == 0 ? 0 : powers[power - 1];
        powers[power] = (raised - kGaussNodes[other] * powers[power]) /
                        (kGaussNodes[node] - kGaussNodes[other]);
      }
    }
  }
  return table;
}

constexpr BasisTable kBasisCoefficients = BasisCoefficients();

constexpr BasisTable BasisOnHalf(double centre) {
  BasisTable table{};
  for (std::size_t node = 0; node < kPanelNodes; ++node) {
    for (std::size_t k = 0; k < kPanelNodes; ++k) {
      for (std::size_t power = kPanelNodes; power-- > 0;) {
        table[node][k] =
            table[node][k] * (centre + kGaussNodes[k] / 2) + kBasisCoefficients[node][power];
      }
    }
  }
  return table;
}

constexpr std::array<BasisTable, 2> kBasisOnHalves = {BasisOnHalf(-0.5), BasisOnHalf(0.5)};

PanelValues Combine(const BasisTable& table, const PanelValues& values) {
  PanelValues sum{};
  for (std::size_t node = 0; node < kPanelNodes; ++node) {
    for (std::size_t k = 0; k < kPanelNodes; ++k) sum[k] += values[node] * table[node][k];
  }
  return sum;
}

}  // namespace

PanelValues RestrictToHalf(const PanelValues& values, int half) {
  return Combine(kBasisOnHalves[half], values);
}

UpperIntegral::UpperIntegral(const PanelValues& values)
    : coefficients_(Combine(kBasisCoefficients, values)) {
  for (std::size_t power = 0; power < kPanelNodes; ++power) coefficients_[power] /= power + 1;
  whole_ = Antiderivative(1);
}

}  // namespace aftershock
