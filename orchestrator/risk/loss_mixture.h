// Adds up the loss distributions of many events, quickly and in little memory.
//
// An incomplete Beta function is slow, but a Beta density is one exponential. So each event adds
// its density, over the logarithm of the loss, to the panels of a binary tree that all events
// share. It takes the widest panels on which a polynomial follows it, about a dozen. The sum is
// integrated once, at the end.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "orchestrator/events/loss_sum.h"
#include "orchestrator/risk/exceedance.h"

namespace aftershock {

class LossMixture {
 public:
  // `usual_range` is the upper end that most Betas have, which makes those faster. `rarest_share`
  // is the smallest rate that will be asked for, over the rate of all events.
  LossMixture(double usual_range, double rarest_share);

  // A loss that is Beta on [0, range]. A range that the mean reaches becomes mean + 10 sd, a
  // variance too large for the range is cut, and a loss with no variance is a step.
  void AddBeta(double rate, Moments loss, double range);
  // A Monte Carlo sample. Beyond many thousands, those within 0.2% of each other are joined.
  void AddSample(double rate, double loss);

  // A figure below this comes out as 0.
  double smallest_loss() const;

  ExceedanceCurve Finish() &&;

 private:
  struct Beta;
  struct Edge;
  struct SmoothPanels;
  // Losses are in units of `scale_`. A "rest" is log(1 - loss).
  struct Node {
    std::array<std::int32_t, 2> halves{};  // 0 where there is none
    double middle_loss = 0;
    double middle_rest = 0;
    PanelValues losses{};
    PanelValues rests{};
    PanelValues density{};
  };

  // A step has no shape, and its range is its loss.
  struct Part {
    double rate = 0;
    double range = 0;
    double a = 0;
    double b = 0;
  };

  void Remember(const Part& part);
  void AddStep(double rate, double loss);
  std::int32_t NewNode(double low, double high);
  void Spread(const Beta& beta, std::int32_t node, const Edge& low, const Edge& high,
              SmoothPanels& smooth);
  void AddDensity(const Beta& beta, SmoothPanels& panels);
  void AddSliver(const Beta& beta, const Edge& low, const Edge& high);
  void Collect(std::int32_t node, double low, double high, PanelValues density,
               std::vector<DensityPanel>& panels) const;

  double scale_;
  double log_rarest_share_;
  double total_rate_ = 0;
  std::vector<Node> nodes_;
  std::vector<LossStep> steps_;
  std::size_t sample_limit_;
  std::vector<Part> parts_;  // the first events, as they are
};

}  // namespace aftershock
