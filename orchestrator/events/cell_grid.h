// The cells of a variable: its sectors in its regions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

namespace aftershock {

// Names are the model's. A list is empty when the variable has no such dimension, and the position
// along it is then 0. Cells are numbered with the sector running fastest.
struct CellGrid {
  std::vector<std::string> sectors;
  std::vector<std::string> regions;

  std::size_t sector_count() const { return std::max<std::size_t>(sectors.size(), 1); }
  std::size_t region_count() const { return std::max<std::size_t>(regions.size(), 1); }
  std::size_t size() const { return sector_count() * region_count(); }

  std::size_t Cell(std::size_t sector, std::size_t region) const {
    return sector + sector_count() * region;
  }
  std::size_t SectorOf(std::size_t cell) const { return cell % sector_count(); }
  std::size_t RegionOf(std::size_t cell) const { return cell / sector_count(); }
};

}  // namespace aftershock
