// The outlines or locations of a model's regions, from GeoJSON.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "orchestrator/report/report.h"

namespace aftershock {

// On a drawing whose longer side is kMapSize, with y running down.
using MapPoint = std::array<double, 2>;
inline constexpr double kMapSize = 2000;

struct MapFeature {
  std::string region;  // the model's name; empty for a feature that is none of them
  std::vector<std::vector<MapPoint>> rings;
  std::vector<MapPoint> points;
};

struct RegionMap {
  MapPoint size{};
  std::vector<MapFeature> features;
};

// Throws InputError if the file is no GeoJSON, or names none of the regions.
RegionMap ReadRegionMap(const MapSource& source, const std::vector<std::string>& regions);

}  // namespace aftershock
