// The approximation's tuned constants, with the reason for each. docs/internals/approximation.md
// has the method. Whoever changes one runs `./dev bench variety` on seeds that they have not seen.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace aftershock::approximate {

// Of the saved bytes. It rises when they change, and when a correction makes old plans unfit.
inline constexpr std::uint64_t kSavedVersion = 3;

// ---- What the tolerance X promises

// A figure's error is relative to at least this share of its output's national loss.
inline constexpr double kNationalShare = 0.01;
// Where nearly every cell gains, a point's national loss is a remainder that may be as near to 0 as
// one likes. Its error is then relative to this share of the gain.
inline constexpr double kGainShare = 0.1;
// An error in a result that is the solver's own rounding, for shocks of size 1 or more.
inline constexpr double kSolverRounding = 1e-9;

// ---- The expansion

// Up to so many shocked components have a first-order solve each, and their own range of shocks.
inline constexpr std::size_t kMostSingleShocks = 400;
// Beyond that, the slopes' directions leave out at most this share of a point's shocks, times X.
inline constexpr double kUnexploredShare = 0.25;
// A cell's shock counts there by its exposure, over the mean, plus this: some outputs are means.
inline constexpr double kLeastExposure = 0.1;
// A probe's shocks over its point's: small enough to leave out the third order, and large enough
// for results in single precision.
inline constexpr double kProbeScale = 0.004;
// A probe costs a tenth of a full solve. They pay once so many batches of points are uncertain,
// and there are so many for each such point. If that leaves more such points than probes, a second
// stage adds one for each.
inline constexpr double kBatchesWorthProbing = 4;
inline constexpr double kProbesPerUncertain = 2;
inline constexpr std::size_t kMostFirstProbes = 3000;
// A row of the curvature's table takes as long as so many rows of a matrix product.
inline constexpr double kTableRowCost = 3;

// ---- The regression

// The terms of kernel.h for the second order alone, and those at which tuning starts.
inline constexpr std::array<double, 13> kCurvatureTerms = {0.002, 1, 0.1};
inline constexpr double kCurvatureNoise = 1e-6;
inline constexpr std::array<double, 13> kStartingTerms = {
    0.003, 0.03, 0.003, 0.03, 0.03, 0.03, 0.03, 0.03, 0.01, 0.1, 0.1, 1, 0.003};
inline constexpr double kStartingNoise = 1e-4;
inline constexpr double kLeastNoise = 1e-9;  // keeps the kernel matrix positive definite
// Tuning multiplies and divides each weight by these in turn. A change must cut the error to
// kClearGain, or the weights would be fitted to the chance of these examples.
inline constexpr std::array kTuningSteps = {10.0, 4.0};
inline constexpr double kClearGain = 0.995;
// The examples whose leave-one-out errors give the size and pattern of a point's error.
inline constexpr std::size_t kNeighbours = 12;

// ---- The rounds

// The first examples are spread by size, and by rate: frequent points are mostly small, and without
// some the fit would not know its errors there.
inline constexpr std::size_t kExamplesBySize = 64;
inline constexpr std::size_t kExamplesByRate = 24;
// A round adds a third to the examples, and at least so many. It adds more, up to as many again, if
// this share of the uncertain points is more.
inline constexpr std::size_t kGrowthDivisor = 3;
inline constexpr std::size_t kLeastBatch = 32;
inline constexpr double kBatchShare = 0.125;
// No point weighs more than this in choosing examples, or a few hopeless ones would take them all.
inline constexpr double kLargestNeed = 4;

// ---- The allowances

// The standard error that a point's national loss may have, over X. The worst of many thousand
// points must stay within 5X.
inline constexpr double kNationalError = 0.6;
// The errors e of a figure's points count as kSharedSign·Σe + deviations·√Σe².
inline constexpr double kSharedSign = 0.5;
// The deviations that would do for normal errors. They serve where the audit follows.
inline constexpr double kNormalDeviations = 3;
// A figure may rest on a few points that are alike, and in one cell of a hundred the true error is
// six times its estimate. So far more is allowed for chance than a normal error would need.
inline constexpr double kSafeDeviations = 12;
// Below this sd over mean a curve is nearly a staircase, where a figure may rest on a single point.
inline constexpr double kNarrowSpread = 0.25;
// Where an event's national loss is below this share of its points' own, it is judged as a whole.
inline constexpr double kRemainderShare = 0.75;

// ---- The check

inline constexpr std::size_t kCheckPoints = 60;
inline constexpr int kMostChecks = 4;
// It fails if national losses are off by more than these, over X, or errors by more than
// kLargestUnderestimate times their estimates. Errors under kSlightError·X do not count for that.
inline constexpr double kLargestMeanError = 0.5;
inline constexpr double kLargestError = 2.5;
inline constexpr double kLargestUnderestimate = 1.5;
inline constexpr double kSlightError = 0.02;
// After a failure the estimates are multiplied by the underestimate, kept within these.
inline constexpr double kLeastInflation = 2;
inline constexpr double kMostInflation = 10;
// An error counts as at most so many times its estimate, since an estimate may be nearly 0.
inline constexpr double kLargestErrorRatio = 30;

// ---- The audit

// On a smooth curve, thresholds within this ratio depend on the same events, and are audited as
// one.
inline constexpr double kAlikeThresholds = 1.1;
// A mean that is this many standard errors below 0 is taken to stay there.
inline constexpr double kOutOfReach = 4;
// The effects of a point's error through the mean and through the sd may cancel. Neither is known
// closely, so this share of them is always counted.
inline constexpr double kUncancelled = 0.3;
// A variance of so many squared errors is added to a loss. Slopes then also serve a step, and a
// mean that may change its sign.
inline constexpr double kBlur = 3;
// A loss is like a step if its sd is below both this share of its mean and the blur.
inline constexpr double kStepSpread = 0.05;
// A figure is in question if its errors would break it, were they of one sign and so many times
// their estimates. Some of its points are then solved to find out.
inline constexpr double kSuspectedBias = 10;
// It wants this many for each allowance that its errors take, and at most kMostEvidence.
inline constexpr double kEvidencePerLoad = 6;
inline constexpr std::size_t kMostEvidence = 8;
// So few points may show too little, so the bias that they show is multiplied by this.
inline constexpr double kBiasMargin = 1.3;
// Rounds of such solves; the solves in each; and of those, the ones that are not blamed already.
inline constexpr int kMostAuditRounds = 5;
inline constexpr std::size_t kMostAuditSolves = 150;
inline constexpr std::size_t kMostUnblamedSolves = 20;

// ---- Studies that follow another's plan

// The errors at the checked points may be this many times the other's, plus kSlightError·X.
inline constexpr double kAlikeErrors = 2;
// The curves are audited whose errors took this share of what the other's audit allowed.
inline constexpr double kTightLoad = 0.5;

// ---- Causes

// The share of X that a contribution's own error may take. The rest is for that of the national
// figure, which the contributions add up to.
inline constexpr double kContributionShare = 0.7;

// ---- Bounds on time and memory, whatever the size of the study

inline constexpr std::size_t kMostExamples = 3600;
inline constexpr std::size_t kMostTuningExamples = 600;
inline constexpr std::size_t kMostProbes = 8000;
inline constexpr std::size_t kMostCandidates = 1200;  // among which a round chooses its examples
inline constexpr std::size_t kMostDirections = 2000;
inline constexpr std::size_t kMostPoolPoints = 60'000;
inline constexpr std::size_t kMostFitValues = 20'000'000;       // slopes or probes, times results
inline constexpr std::size_t kMostPoolEstimates = 200'000'000;  // points times measures
inline constexpr std::size_t kMostKeptSecondOrders = 100'000'000;  // solves times results

}  // namespace aftershock::approximate
