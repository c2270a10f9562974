// The sum of losses that move together.
#pragma once

#include <cmath>

namespace aftershock {

struct Moments {
  double mean = 0;
  double sd = 0;
};

class LossSum {
 public:
  void Add(Moments part) {
    mean_ += part.mean;
    sds_ += part.sd;
    variances_ += part.sd * part.sd;
  }

  // With the same correlation between any two parts.
  Moments Total(double correlation) const {
    return {mean_, std::sqrt((1 - correlation) * variances_ + correlation * sds_ * sds_)};
  }

 private:
  double mean_ = 0;
  double sds_ = 0;
  double variances_ = 0;
};

}  // namespace aftershock
