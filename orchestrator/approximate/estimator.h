// Estimates the present values of points, year by year, with their errors.
//
// The errors of one point's years are taken to have one sign. And every year is taken to be as far
// off, for its size, as the year that is least known. What holds for the present values then holds
// for each year's own figures, and the work of judging does not grow with the years.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "orchestrator/approximate/estimated_points.h"
#include "orchestrator/approximate/learner.h"

namespace aftershock::approximate {

// The points must be those of whole events, or a pool, and must outlive the result.
std::vector<EstimatedPoints> EstimatePoints(const Learner& learner,
                                            std::span<const StudyPoint> points);

// Estimates every point of the study, and visits a few thousand at a time, in whole events.
void SurveyEvents(const Learner& learner, const std::function<void(Batches)>& visit);

}  // namespace aftershock::approximate
