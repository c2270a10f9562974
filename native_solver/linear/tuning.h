// The linear solver's tuned constants. Those under "Accuracy" decide what counts as solved or as
// singular. The others change only the time that a solve takes, and its last bits.
#pragma once

#include <cstddef>

namespace aftershock::native_solver::tuning {

// ---- Accuracy

// The relative error of the core on each pass. Both are far below the error of any step count in
// use, and of single precision. A study, which solves many times, takes the looser.
inline constexpr double kSingleTolerance = 1e-10;
inline constexpr double kStudyTolerance = 1e-8;
// An ill-conditioned system cannot reach those even with new factors. This is still better than the
// single precision of results on file.
inline constexpr double kLeastAccuracy = 1e-7;
// Each of the core's equations must hold to this many tolerances of the size of its own terms.
inline constexpr double kEquationSlack = 100;
// A core below this share of the largest shock is rounding noise, and needs no relative accuracy.
inline constexpr double kNoiseShare = 1e-3;
// A pivot is refused if its unknown would answer to the core more strongly than this, since
// rounding errors would grow as much. Long chains, as through time, are thereby cut into pieces.
inline constexpr double kGrowthLimit = 1e5;
// A sum below this share of its terms is taken for zero.
inline constexpr double kCancellation = 1e-13;
// A scaled core that magnifies an ordinary vector this much could be singular by rounding alone.
inline constexpr double kSingularGrowth = 1e13;
// Likewise sparse factors with this ratio of the smallest pivot to the largest.
inline constexpr double kSingularPivotRatio = 1e-14;
// An unknown that reaches one equation only is solved apart if this share of its terms is left.
inline constexpr double kLeastSingleResponse = 1e-8;
// From this growth on, a core torn by arrays is torn again by rows, where the verdict is given.
inline constexpr double kDoubtfulGrowth = 1e9;

// With an earlier pass's factors, a core may end at most this many times as large as first
// estimated.
inline constexpr double kMostOvershoot = 1e4;
// A smaller pivot of a scaled dense matrix is raised to this, so that a singular one has solutions.
inline constexpr double kLeastPivot = 1e-18;
// A probed core must match errors of about 1 this closely in every equation, or it is doubted.
inline constexpr double kTrialTolerance = 1e-6;
// In the check of a plan by arrays, each equation must hold to this share of its terms.
inline constexpr double kPlanTolerance = 1e-9;

// The relative error of a transposed solve. The contributions that it gives are read to three or
// four figures, and each further one would cost a sweep.
inline constexpr double kTransposedTolerance = 1e-5;

// ---- Tearing

// Below this many equations, loops over arrays are too short to pay.
inline constexpr std::size_t kLeastArrayEquations = 5000;
// The search for a smaller core stops after this many steps for each equation.
inline constexpr std::size_t kSearchWorkPerRow = 20;

// ---- Sweeps

// A term with fewer of its coefficients ever other than zero is kept as a list.
inline constexpr double kLeastLiveShare = 0.125;
// An index's zero elements are skipped if less than this share of it is left.
inline constexpr double kTrimmedShare = 0.7;
// A term is cut into at most so many boxes, with at least so many entries each. Else it is a list.
inline constexpr double kMostBoxes = 64;
inline constexpr double kLeastBox = 48;
// Where the core has at least this share of an equation's rows, all are added up as an array.
inline constexpr double kLeastRowShare = 0.2;
// Rows that are taken through all their terms together: 16 kB, half of a first-level cache.
inline constexpr std::size_t kTileRows = 2048;
// The multiplications that make a part worth another thread.
inline constexpr std::size_t kParallelWork = 100'000;
// The neighbouring numbers that a tile should read of each array.
inline constexpr std::ptrdiff_t kLeastTileRun = 256;
// Long sums into few rows are cut no finer, so that each part still reads long runs of memory.
inline constexpr std::size_t kMostTilesOfSums = 8;

// ---- The core

// A core is formed up to this size. Forming takes a sweep for each unknown, and one solve with a
// probed core takes some hundreds in all. A study repays more.
inline constexpr std::size_t kMostFormedOnce = 300;
inline constexpr std::size_t kMostFormedRepeated = 1500;
// A core torn by rows is dense up to this size, or while its square is at most so many sweeps.
inline constexpr double kAlwaysDense = 2000;
inline constexpr double kDenseRatio = 200;
// An equation is scaled back to the size that it had when factorised, by at most this factor.
inline constexpr double kMostRescaling = 2;

// From this size on, a study keeps a formed core's inverse in single precision, unless it magnifies
// an ordinary vector this much. It only steers the iteration, whose errors stay in double
// precision.
inline constexpr std::size_t kLeastRounded = 300;
inline constexpr double kMostRoundedGrowth = 1e5;
// Sweeps that may be spent on finer probing than is needed, in rounds and again in groups. On GTAP
// and on the Chile sample each saves about a fifth of every later solve's sweeps.
inline constexpr std::size_t kSpareProbesOnce = 32;
inline constexpr std::size_t kSpareProbesRepeated = 2000;
// Each group costs a product with a vector of the core's size on every step.
inline constexpr std::size_t kMostGroups = 128;
// The border and each block are dense systems.
inline constexpr std::size_t kMostBorder = 1500;
// An unknown of the border counts as so many of a block, since a large border shows a set that does
// not divide the economy. Regions thus win over goods, even where there are few of them.
inline constexpr std::size_t kBorderPenalty = 8;
// An unknown with a smaller pivot in its scaled block moves to the border.
inline constexpr double kLeastBlockPivot = 1e-7;

// A transposed system is torn by rows and has a dense core, which these keep to some hundred MB.
inline constexpr std::size_t kMostTransposedColumns = 2'000'000;
inline constexpr std::size_t kMostTransposedCore = 6000;

// ---- The iteration

// Sweeps of one attempt, after which the core is factorised again.
inline constexpr std::size_t kMostStepsFormed = 40;
inline constexpr std::size_t kMostStepsProbed = 300;
// Sweeps in which a probed core must solve its trial. Good blocks take about 20.
inline constexpr std::size_t kMostTrialSteps = 150;
// A point whose error is this nearly a combination of the earlier ones teaches nothing.
inline constexpr double kLeastNovelty = 1e-8;
// An older pass's direction is kept if this share of it is new, and while there are fewer than so
// many. What is left of a less novel one is mostly the difference between the passes.
inline constexpr double kLeastOlderNovelty = 0.3;
inline constexpr std::size_t kMostDeviations = 32;
// The drift that passes have measured is extrapolated to at most this many times as far.
inline constexpr double kFurthestReach = 4;

}  // namespace aftershock::native_solver::tuning
