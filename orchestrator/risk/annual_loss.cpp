#include "orchestrator/risk/annual_loss.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numeric>
#include <unsupported/Eigen/FFT>

namespace aftershock {
namespace {

// The distribution of a year's sum up to some loss, by the Fourier transform. Each event's loss is
// shared between its two nearest lattice points so that its mean is kept. Losses beyond the lattice
// need no detail: they matter only through their rate and their mean.
class YearLattice {
 public:
  explicit YearLattice(const ExceedanceCurve& curve) : curve_(curve) {
    // Rounding errors add up over a year's events, and are largest at a corner.
    const double wanted =
        std::clamp(64 * curve.total_rate(), curve.has_corners() ? 8192.0 : 1024.0, 131072.0);
    size_ = std::bit_ceil(static_cast<std::size_t>(wanted));
    transform_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  }

  std::size_t size() const { return size_; }
  double step() const { return step_; }

  void Cover(double limit) {
    step_ = limit / static_cast<double>(size_);
    // Damping keeps sums beyond the transform's length from wrapping round to small ones.
    const double damping = std::exp(-10.0 / static_cast<double>(size_));
    std::vector<double> terms(2 * size_);
    const double event_rate = MeanRate(0);
    double rate_sum = event_rate;
    double previous = event_rate;
    double factor = 1;
    for (std::size_t point = 1; point < size_; ++point) {
      const double rate = MeanRate(point);
      factor *= damping;
      terms[point] = (previous - rate) * factor;
      rate_sum += rate;
      previous = rate;
    }
    mean_ = rate_sum * step_ + curve_.RateIntegral(limit, curve_.largest_loss());

    std::vector<std::complex<double>> spectrum(size_ + 1);
    transform_.fwd(spectrum.data(), terms.data(), static_cast<Eigen::Index>(terms.size()));
    for (std::complex<double>& term : spectrum) term = ExpMinusOne(term - event_rate);
    transform_.inv(terms.data(), spectrum.data(), static_cast<Eigen::Index>(terms.size()));

    chances_.resize(size_);
    double chance = 0;
    factor = 1;
    for (std::size_t point = 0; point < size_; ++point, factor *= damping) {
      chances_[point] = chance -= terms[point] / factor;
    }
  }

  // The first point that the sum exceeds with no more than this chance; size() if there is none.
  std::size_t PointAt(double chance) const {
    return std::find_if(chances_.begin(), chances_.end(),
                        [chance](double other) { return other <= chance * (1 + 1e-9); }) -
           chances_.begin();
  }

  // A point's chance is that of the true sum half a step further on.
  double LossAt(std::size_t point, double chance) const {
    const double before = chances_[point - 1];
    const double share = std::min((before - chance) / (before - chances_[point]), 1.0);
    return (static_cast<double>(point) - 0.5 + share) * step_;
  }

  double TailMean(std::size_t point, double chance) const {
    const double mean_below = step_ * std::accumulate(&chances_[0], &chances_[point], 0.0);
    return static_cast<double>(point) * step_ + (mean_ - mean_below) / chance;
  }

 private:
  // Leaving out the 1, which stands for a year without loss, keeps the digits of small rates.
  static std::complex<double> ExpMinusOne(std::complex<double> z) {
    const double growth = std::expm1(z.real());
    const double sine = std::sin(z.imag() / 2);
    const double cosine = std::cos(z.imag() / 2);
    return {growth - 2 * sine * sine * (growth + 1), 2 * sine * cosine * (growth + 1)};
  }

  double MeanRate(std::size_t point) const {
    const auto low = static_cast<double>(point);
    return curve_.RateIntegral(low * step_, (low + 1) * step_) / step_;
  }

  const ExceedanceCurve& curve_;
  std::size_t size_ = 0;
  double step_ = 0;
  double mean_ = 0;
  std::vector<double> chances_;  // that the sum exceeds each point
  Eigen::FFT<double> transform_;
};

// Widens or narrows the lattice until the answer lies well inside it, and gives its point.
std::size_t Focus(YearLattice& lattice, double chance) {
  constexpr int kMostAttempts = 40;
  for (int attempt = 0; attempt < kMostAttempts; ++attempt) {
    const std::size_t point = lattice.PointAt(chance);
    if (point == lattice.size()) {
      lattice.Cover(3 * static_cast<double>(point) * lattice.step());
    } else if (point < lattice.size() / 4) {
      lattice.Cover(1.1 * static_cast<double>(point + 2) * lattice.step());
    } else {
      return point;
    }
  }
  return 0;
}

}  // namespace

AnnualLosses LargestOfYear(const ExceedanceCurve& curve, const std::vector<double>& periods) {
  AnnualLosses losses;
  for (const double period : periods) {
    const double value = period > 1 ? curve.LossAt(-std::log1p(-1 / period)) : 0;
    losses.values.push_back(value);
    losses.tail_means.push_back(value + std::max(period, 1.0) * curve.ChanceIntegralAbove(value));
  }
  return losses;
}

AnnualLosses SumOfYear(const ExceedanceCurve& curve, const std::vector<double>& periods,
                       const AnnualLosses& largest) {
  // The longest period goes first, since its lattice often serves the next ones.
  std::vector<std::size_t> order(periods.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return periods[a] > periods[b]; });

  const double mean = curve.RateIntegral(0, curve.largest_loss());
  AnnualLosses sums = largest;
  YearLattice lattice(curve);
  for (const std::size_t i : order) {
    const double chance = std::min(1 / periods[i], 1.0);
    const double bound = largest.values[i];
    if (bound > 0 && lattice.step() == 0) lattice.Cover(1.5 * (bound + mean));
    const std::size_t point = bound > 0 ? Focus(lattice, chance) : 0;
    if (point == 0) {
      // The worst years then hold all of the loss.
      sums.tail_means[i] = std::max(mean / chance, largest.tail_means[i]);
      continue;
    }
    const double value = lattice.LossAt(point, chance);
    // At a corner the lattice blurs what is most likely the one exact loss itself.
    if (value > bound + (curve.has_corners() ? lattice.step() : 0)) sums.values[i] = value;
    sums.tail_means[i] =
        std::max({lattice.TailMean(point, chance), largest.tail_means[i], sums.values[i]});
  }
  return sums;
}

}  // namespace aftershock
