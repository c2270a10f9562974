#include "orchestrator/pipeline/progress.h"

#include <algorithm>

namespace aftershock {
namespace {

// Rough costs, in full solves, of a short solve and of adding one point to the risk.
constexpr double kCostOfBriefSolve = 0.1;
constexpr double kCostOfReading = 0.005;
constexpr double kLeastShareRead = 0.25;

constexpr std::chrono::milliseconds kReadingReportInterval(500);

double InSeconds(std::chrono::duration<double> duration) { return duration.count(); }

}  // namespace

double ProgressMeter::Work::InFullSolves() const {
  return double(full) + kCostOfBriefSolve * double(brief) + kCostOfReading * double(read);
}

void ProgressMeter::StartPass(std::size_t points_to_read, std::size_t later_passes) {
  done_before_pass_ += done_in_pass_.InFullSolves();
  done_in_pass_ = {};
  left_in_pass_ = {.read = points_to_read};
  later_passes_ = later_passes;
}

void ProgressMeter::Expect(std::size_t full, std::size_t brief) {
  left_in_pass_.full = full;
  left_in_pass_.brief = brief;
}

void ProgressMeter::Spare(SolveOrder order, std::size_t count) {
  std::size_t& left = order == SolveOrder::kFull ? left_in_pass_.full : left_in_pass_.brief;
  left -= std::min(left, count);
}

void ProgressMeter::CountSolves(SolveOrder order, std::size_t count, std::size_t failed) {
  Spare(order, count);
  if (order == SolveOrder::kFull) {
    done_in_pass_.full += count;
    progress_.done += count;
    progress_.failed += failed;
  } else {
    done_in_pass_.brief += count;
  }
  Report();
}

void ProgressMeter::CountPointsRead(std::size_t count) {
  const Clock::time_point now = Clock::now();
  if (done_in_pass_.read == 0) reading_start_ = now;
  done_in_pass_.read += count;
  left_in_pass_.read -= std::min(left_in_pass_.read, count);
  if (now - std::max(last_estimate_, reading_start_) >= kReadingReportInterval) Report();
}

void ProgressMeter::Report() {
  progress_.total = progress_.done + left_in_pass_.full +
                    later_passes_ * (done_in_pass_.full + left_in_pass_.full);
  const double done = done_before_pass_ + done_in_pass_.InFullSolves();
  if (done > 0) {
    const Clock::time_point now = Clock::now();
    const double pace = InSeconds(now - start_) / done;
    double left = pace * left_in_pass_.InFullSolves();
    // Points are loaded thousands at a time, so the first few say nothing of the pace.
    if (kLeastShareRead * double(left_in_pass_.read) < double(done_in_pass_.read)) {
      left =
          InSeconds(now - reading_start_) * double(left_in_pass_.read) / double(done_in_pass_.read);
    }
    left += pace * double(later_passes_) *
            (done_in_pass_.InFullSolves() + left_in_pass_.InFullSolves());
    progress_.seconds_left = left;
    // What remains of the bar stands for the time left. A rising estimate then slows the bar, and
    // never sets it back.
    const double step = InSeconds(now - last_estimate_);
    double& share = *progress_.share;
    if (step > 0) share = std::min(0.99, share + (1 - share) * step / (step + left));
    last_estimate_ = now;
  }
  reported_ = true;
  if (observer_.progress) observer_.progress(progress_);
}

void ProgressMeter::Finish() {
  if (!reported_ || !observer_.progress) return;
  progress_.total = progress_.done;
  progress_.seconds_left.reset();
  progress_.share = 1;
  observer_.progress(progress_);
}

}  // namespace aftershock
