// Polynomials on [-1, 1], held as their values at the nodes of Gauss's eight-point rule.
#pragma once

#include <array>
#include <cstddef>

namespace aftershock {

inline constexpr std::size_t kPanelNodes = 8;
using PanelValues = std::array<double, kPanelNodes>;

inline constexpr PanelValues kGaussNodes = {
    -0.9602898564975363, -0.7966664774136267, -0.5255324099163290, -0.1834346424956498,
    0.1834346424956498,  0.5255324099163290,  0.7966664774136267,  0.9602898564975363};
inline constexpr PanelValues kGaussWeights = {
    0.1012285362903763, 0.2223810344533745, 0.3137066458778873, 0.3626837833783620,
    0.3626837833783620, 0.3137066458778873, 0.2223810344533745, 0.1012285362903763};

// The same polynomial on the lower (0) or upper (1) half of its panel.
PanelValues RestrictToHalf(const PanelValues& values, int half);

// The integral of a panel's polynomial from a point up to 1.
class UpperIntegral {
 public:
  explicit UpperIntegral(const PanelValues& values);

  double From(double point) const { return whole_ - Antiderivative(point); }

 private:
  double Antiderivative(double point) const {
    double sum = 0;
    for (std::size_t power = kPanelNodes; power-- > 0;) sum = (sum + coefficients_[power]) * point;
    return sum;
  }

  PanelValues coefficients_{};  // of the first to the eighth power
  double whole_ = 0;
};

}  // namespace aftershock
