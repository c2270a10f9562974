// The rate at which each size of loss is exceeded.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "orchestrator/risk/panel.h"

namespace aftershock {

// Events whose loss is exactly this.
struct LossStep {
  double loss = 0;
  double rate = 0;
};

// Events a year for each unit of the logarithm of the loss, between two losses.
struct DensityPanel {
  double low = 0;
  double high = 0;
  PanelValues density{};
};

// Sorts by loss, and joins neighbours whose losses differ by no more than `resolution` of their
// size. Rate and mean are kept.
void MergeSteps(std::vector<LossStep>& steps, double resolution);

class ExceedanceCurve {
 public:
  // The panels rise and do not overlap. `total_rate` counts losses too small for any panel too.
  // `exact_rate`, if there is one, is slow, and settles a loss where the curve is nearly flat.
  ExceedanceCurve(const std::vector<DensityPanel>& panels, std::vector<LossStep> steps,
                  double total_rate, std::function<double(double loss)> exact_rate);

  double total_rate() const { return total_rate_; }
  double largest_loss() const { return pieces_.back().low; }
  // Whether exact losses shape the curve, which then has sharp corners.
  bool has_corners() const { return has_corners_; }

  // How often a year this loss is exceeded.
  double RateAt(double loss) const;
  // The smallest loss, from 0 up, that is exceeded at no more than this rate.
  double LossAt(double rate) const;
  // The integral of the rate over a range of losses. Over all of them it is the average annual
  // loss.
  double RateIntegral(double low, double high) const;
  // The integral, above `low`, of the chance that a year's largest loss is greater.
  double ChanceIntegralAbove(double low) const;

 private:
  struct Smooth {
    double centre;  // logarithms of the loss
    double half_width;
    UpperIntegral rate;
  };
  // From `low` up to the next piece, the rate is a constant plus that within a smooth panel.
  struct Piece {
    double low = 0;
    double constant = 0;
    int smooth = -1;
  };

  std::vector<Piece>::const_iterator PieceAfter(double loss) const;
  double PanelLossAt(double rate) const;
  double RateIn(const Piece& piece, double loss) const;
  template <typename Transform>
  double Integrate(double low, double high, Transform transform) const;
  template <typename Transform>
  double IntegratePiece(const Piece& piece, double low, double high, Transform transform) const;

  std::vector<Smooth> smooth_;
  std::vector<Piece> pieces_;  // from 0; the last has the rate 0
  double total_rate_;
  std::function<double(double loss)> exact_rate_;
  bool has_corners_ = false;
};

}  // namespace aftershock
