#include "orchestrator/approximate/matrix.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <stdexcept>

#include "native_solver/vectorised.h"
#include "orchestrator/system/parallel.h"

namespace aftershock::approximate {
namespace {

constexpr std::size_t kPanel = Matrix::kPanel;
constexpr std::size_t kTileRows = Matrix::kTileRows;

// A product is formed from so many rows and columns of its right factor at a time. One panel of
// them then stays in the first cache, and all of them with the left factor's part in the second.
constexpr std::size_t kDepth = 192;
constexpr std::size_t kBreadth = 12 * kPanel;

// A panel starts at a cache line, so these can be read where they stand.
using FourLanes = double __attribute__((vector_size(4 * sizeof(double))));
using EightLanes = double __attribute__((vector_size(8 * sizeof(double))));

// This decides only the speed.
bool RegistersHoldEight() {
#ifdef __x86_64__
  return __builtin_cpu_supports("avx512vl");
#else
  return false;
#endif
}

struct Interval {
  std::size_t first = 0;
  std::size_t end = 0;
};

// One column of a few rows of the left factor, not all of it zero.
struct TileColumn {
  std::array<double, kTileRows> values;
  std::size_t place;  // at first its column in the block, and then where its row of a panel starts
};

// A block of the left factor, in tiles of a few rows.
class Tiles {
 public:
  void Take(const Matrix& matrix, Interval rows, Interval columns) {
    const std::size_t width = columns.end - columns.first;
    const std::size_t count = (rows.end - rows.first + kTileRows - 1) / kTileRows;
    entries_.resize(count * width);
    starts_.assign(1, 0);
    static constexpr std::array<double, kDepth> kZeros{};
    for (std::size_t row = rows.first; row < rows.end; row += kTileRows) {
      std::array<const double*, kTileRows> from{};
      for (std::size_t i = 0; i < kTileRows; ++i) {
        from[i] = row + i < rows.end ? &matrix[row + i][columns.first] : kZeros.data();
      }
      std::size_t next = starts_.back();
      for (std::size_t i = 0; i < width; ++i) {
        entries_[next] = {{from[0][i], from[1][i], from[2][i], from[3][i]}, i};
        next += entries_[next].values != std::array<double, kTileRows>{} ? 1 : 0;
      }
      starts_.push_back(next);
    }
  }

  // For panels whose rows lie so far apart. The innermost loop then need not multiply.
  void Aim(std::size_t stride) {
    for (std::size_t i = 0; i < entry_count(); ++i) entries_[i].place *= stride;
  }

  std::size_t size() const { return starts_.size() - 1; }
  std::size_t entry_count() const { return starts_.back(); }
  std::span<const TileColumn> operator[](std::size_t tile) const {
    return {entries_.data() + starts_[tile], entries_.data() + starts_[tile + 1]};
  }

 private:
  std::vector<TileColumn, Uninitialised<TileColumn>> entries_;
  std::vector<std::size_t> starts_;
};

// Rows of numbers, so far apart.
template <typename Number>
struct Strided {
  Number* data;
  std::size_t stride;

  Number* operator[](std::size_t row) const { return data + row * stride; }
};

// Adds tile·panel to a panel of the sum. Each element takes its terms one by one, in their order,
// so the width of the lanes changes no bit. The sums stay in eight registers.
template <typename Lanes>
AFTERSHOCK_INLINED void AddTile(std::span<const TileColumn> tile, const double* panel,
                                Strided<double> sum) {
  AFTERSHOCK_UNROLLED_TWICE
  for (std::size_t start = 0; start < kPanel; start += 2 * sizeof(Lanes) / sizeof(double)) {
    std::array<Lanes, kTileRows> low, high;
    for (std::size_t row = 0; row < kTileRows; ++row) {
      low[row] = reinterpret_cast<const Lanes*>(sum[row] + start)[0];
      high[row] = reinterpret_cast<const Lanes*>(sum[row] + start)[1];
    }
    AFTERSHOCK_UNROLLED_TWICE
    for (const TileColumn& entry : tile) {
      const auto* const right = reinterpret_cast<const Lanes*>(panel + start + entry.place);
      for (std::size_t row = 0; row < kTileRows; ++row) {
        low[row] += entry.values[row] * right[0];
        high[row] += entry.values[row] * right[1];
      }
    }
    for (std::size_t row = 0; row < kTileRows; ++row) {
      reinterpret_cast<Lanes*>(sum[row] + start)[0] = low[row];
      reinterpret_cast<Lanes*>(sum[row] + start)[1] = high[row];
    }
  }
}

template <typename Lanes>
AFTERSHOCK_INLINED void AddTiles(const Tiles& tiles, const double* panel, Strided<double> sum) {
  for (std::size_t tile = 0; tile < tiles.size(); ++tile) {
    if (!tiles[tile].empty())
      AddTile<Lanes>(tiles[tile], panel, {sum[tile * kTileRows], sum.stride});
  }
}

// Copies a block so that the rows of each panel are neighbours in the cache.
AFTERSHOCK_INLINED void Pack(const Matrix& matrix, Interval rows, Interval columns,
                             double* packed) {
  for (std::size_t row = rows.first; row < rows.end; ++row) {
    for (std::size_t column = columns.first; column < columns.end; column += kPanel) {
      std::memcpy(packed + (column - columns.first) * kDepth + (row - rows.first) * kPanel,
                  matrix.data() + row * matrix.stride() + column, kPanel * sizeof(double));
    }
  }
}

// Adds the product of some rows of `left` and some columns of `right` to those columns of `sum`.
// The columns start at a panel.
void AddProduct(const Matrix& left, Interval rows, const Matrix& right, Interval columns,
                Shape shape, Strided<double> sum) {
  // A block is worth packing if its rows are read so many times.
  constexpr std::size_t kManyReads = 4;
  Tiles tiles;
  std::vector<double, Uninitialised<double>> packed(kDepth * kBreadth);
  for (std::size_t top = 0; top < left.columns(); top += kDepth) {
    const Interval inner{top, std::min(top + kDepth, left.columns())};
    const std::size_t first = shape == Shape::kUpper ? std::max(columns.first, top) : columns.first;
    const std::size_t end = shape == Shape::kLower ? std::min(columns.end, inner.end) : columns.end;
    if (first >= end) continue;
    tiles.Take(left, rows, inner);
    const bool packs = tiles.entry_count() >= kManyReads * (inner.end - top);
    tiles.Aim(packs ? kPanel : right.stride());
    for (std::size_t start = first; start < end && tiles.entry_count() > 0; start += kBreadth) {
      const Interval block{start, std::min(start + kBreadth, end)};
      if (packs) Vectorised<Pack>(right, inner, block, packed.data());
      for (std::size_t column = start; column < block.end; column += kPanel) {
        const double* panel = packs ? &packed[(column - start) * kDepth] : &right[top][column];
        if (RegistersHoldEight()) {
          Vectorised<AddTiles<EightLanes>>(tiles, panel, {sum.data + column, sum.stride});
        } else {
          Vectorised<AddTiles<FourLanes>>(tiles, panel, {sum.data + column, sum.stride});
        }
      }
    }
  }
}

Matrix ProductWithin(const Matrix& left, const Matrix& right, Interval columns, Shape shape) {
  if (left.columns() != right.rows()) throw std::logic_error("two matrices do not fit together");
  Matrix product(left.rows(), right.columns());
  ForEachRowBlock(left.rows(), [&](std::size_t first, std::size_t end) {
    AddProduct(left, {first, end}, right, columns, shape,
               {product.data() + first * product.stride(), product.stride()});
  });
  return product;
}

AFTERSHOCK_INLINED void SubtractInLanes(double factor, const double* from,
                                        std::span<double> target) {
  for (std::size_t i = 0; i < target.size(); ++i) target[i] -= factor * from[i];
}

// Eight partial sums, in a fixed order, whatever the width of the vectors.
AFTERSHOCK_INLINED double DotInLanes(const double* left, const double* right, std::size_t count) {
  constexpr std::size_t kLanes = 8;
  std::array<double, kLanes> sums{};
  const std::size_t whole = count - count % kLanes;
  for (std::size_t first = 0; first < whole; first += kLanes) {
    AFTERSHOCK_NOT_UNROLLED
    for (std::size_t i = 0; i < kLanes; ++i) sums[i] += left[first + i] * right[first + i];
  }
  double sum =
      ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
  for (std::size_t i = whole; i < count; ++i) sum += left[i] * right[i];
  return sum;
}

// Elimination takes so many rows at a time.
constexpr std::size_t kEliminatedRows = 6 * kPanel;

// To some rows of `matrix`, within `columns`, adds the product of `factors` and its first rows.
void AddRows(const Matrix& factors, std::size_t first_row, Interval columns, Shape shape,
             Matrix& matrix) {
  ForEachInParallel((columns.end - columns.first + kBreadth - 1) / kBreadth,
                    [&](std::size_t block) {
                      const std::size_t first = columns.first + block * kBreadth;
                      AddProduct(factors, {0, factors.rows()}, matrix,
                                 {first, std::min(first + kBreadth, columns.end)}, shape,
                                 {matrix[first_row].data(), matrix.stride()});
                    });
}

// Gaussian elimination on [K | B] leaves [U | U⁻ᵀ·B], where K = Uᵀ·U and U is upper triangular.
void Eliminate(Matrix& upper, Matrix& sides, Shape side_shape) {
  const std::size_t size = upper.rows();
  std::vector<double> least_pivots(size);
  for (std::size_t i = 0; i < size; ++i) least_pivots[i] = 1e-12 * upper[i][i];
  const auto side_width = [&](std::size_t rows) {
    return side_shape == Shape::kLower ? rows : sides.columns();
  };
  for (std::size_t first = 0; first < size; first += kEliminatedRows) {
    const std::size_t end = std::min(first + kEliminatedRows, size);
    Matrix factors(end - first, first);
    for (std::size_t above = 0; above < first; ++above) {
      for (std::size_t row = first; row < end; ++row) {
        factors[row - first][above] = -upper[above][row];
      }
    }
    AddRows(factors, first, {first, size}, Shape::kGeneral, upper);
    AddRows(factors, first, {0, side_width(first)}, side_shape, sides);
    for (std::size_t row = first; row < end; ++row) {
      for (std::size_t above = first; above < row; ++above) {
        const double factor = upper[above][row];
        SubtractMultiple(factor, upper[above].subspan(row), upper[row].subspan(row));
        SubtractMultiple(factor, sides[above], sides[row].first(side_width(above + 1)));
      }
      upper[row][row] = std::max(upper[row][row], least_pivots[row]);
      const double scale = 1 / std::sqrt(upper[row][row]);
      for (double& value : upper[row].subspan(row)) value *= scale;
      for (double& value : sides[row].first(side_width(row + 1))) value *= scale;
    }
  }
}

// Turns B into U⁻¹·B.
void SubstituteBack(const Matrix& upper, Matrix& sides) {
  const std::size_t size = upper.rows();
  for (std::size_t end = size, first = 0; end > 0; end = first) {
    first = (end - 1) / kEliminatedRows * kEliminatedRows;
    Matrix factors(end - first, size);
    for (std::size_t row = first; row < end; ++row) {
      SubtractMultiple(1, upper[row].subspan(end), factors[row - first].subspan(end));
    }
    AddRows(factors, first, {0, sides.columns()}, Shape::kGeneral, sides);
    for (std::size_t row = end; row-- > first;) {
      for (std::size_t below = row + 1; below < end; ++below) {
        SubtractMultiple(upper[row][below], sides[below], sides[row]);
      }
      for (double& value : sides[row]) value /= upper[row][row];
    }
  }
}

}  // namespace

void ForEachRowBlock(std::size_t rows, const std::function<void(std::size_t, std::size_t)>& work) {
  constexpr std::size_t kRows = 32 * kTileRows;
  if (rows <= kRows) return work(0, rows);
  ForEachInParallel((rows + kRows - 1) / kRows, [&](std::size_t block) {
    work(block * kRows, std::min(rows, (block + 1) * kRows));
  });
}

Matrix::Matrix(std::size_t rows, std::size_t columns)
    : rows_(rows),
      columns_(columns),
      stride_((columns + kPanel - 1) / kPanel * kPanel),
      values_((rows + kTileRows - 1) / kTileRows * kTileRows * stride_) {
  std::fill(data() + rows * stride_, data() + values_.size(), 0.0);
  ForEachRowBlock(rows, [this](std::size_t first, std::size_t end) {
    std::fill(data() + first * stride_, data() + end * stride_, 0.0);
  });
}

Matrix Product(const Matrix& left, const Matrix& right, Shape right_shape) {
  return ProductWithin(left, right, {0, right.columns()}, right_shape);
}

Matrix ProductFrom(const Matrix& left, const Matrix& right, std::size_t first_column) {
  return ProductWithin(left, right, {first_column / kPanel * kPanel, right.columns()},
                       Shape::kGeneral);
}

Matrix Transposed(const Matrix& matrix) {
  Matrix transposed(matrix.columns(), matrix.rows());
  ForEachRowBlock(matrix.columns(), [&](std::size_t first_column, std::size_t end_column) {
    for (std::size_t first = 0; first < matrix.rows(); first += kPanel) {
      for (std::size_t column = first_column; column < end_column; ++column) {
        for (std::size_t row = first; row < std::min(first + kPanel, matrix.rows()); ++row) {
          transposed[column][row] = matrix[row][column];
        }
      }
    }
  });
  return transposed;
}

double Dot(std::span<const double> left, std::span<const double> right) {
  return Vectorised<DotInLanes>(left.data(), right.data(), left.size());
}

void SubtractMultiple(double factor, std::span<const double> from, std::span<double> target) {
  Vectorised<SubtractInLanes>(factor, from.data(), target);
}

Matrix Added(Matrix left, const Matrix& right, double factor) {
  for (std::size_t row = 0; row < left.rows() && right.columns() > 0; ++row) {
    SubtractMultiple(-factor, right[row], left[row]);
  }
  return left;
}

Matrix InverseCholeskyFactor(Matrix symmetric) {
  Matrix inverse(symmetric.rows(), symmetric.rows());
  for (std::size_t i = 0; i < inverse.rows(); ++i) inverse[i][i] = 1;
  Eliminate(symmetric, inverse, Shape::kLower);
  return inverse;
}

Matrix SolveSymmetric(Matrix symmetric, Matrix sides) {
  Eliminate(symmetric, sides, Shape::kGeneral);
  SubstituteBack(symmetric, sides);
  return sides;
}

Matrix RowsOf(const Matrix& matrix, std::size_t first, std::size_t end) {
  Matrix rows(end - first, matrix.columns());
  std::copy_n(matrix.data() + first * matrix.stride(), rows.rows() * rows.stride(), rows.data());
  return rows;
}

}  // namespace aftershock::approximate
