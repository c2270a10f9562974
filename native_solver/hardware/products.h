// Loops that add products of two arrays to a third, with fixed strides. A term of an equation, such
// as sum(s, SHARE(i,s,r) * p(i,s)), is one of them, and so is a sum in a formula. Most of a solve's
// time is spent here.
#pragma once

#include <cstddef>
#include <vector>

namespace aftershock::native_solver {

// out[out] += weight * coefficients[coefficient] * variables[variable], over nested loops.
struct Product {
  // What the offsets count from.
  struct Arrays {
    double* out;
    const double* coefficients;
    const double* variables;
  };
  struct Loop {
    std::ptrdiff_t count = 1;
    std::ptrdiff_t out = 0;  // strides
    std::ptrdiff_t coefficient = 0;
    std::ptrdiff_t variable = 0;
  };
  std::ptrdiff_t out = 0;
  std::ptrdiff_t coefficient = 0;
  std::ptrdiff_t variable = 0;
  double weight = 1;
  bool sets = false;        // = in place of +=; no loop may then be a sum
  std::vector<Loop> loops;  // innermost first, once arranged

  // Orders the loops as the largest array lies in memory, and merges those that continue each
  // other.
  void Arrange();
  std::size_t size() const;
};

void AddProduct(const Product& product, const Product::Arrays& arrays);
// The same with the absolute value of each product.
void AddMagnitudes(const Product& product, const Product::Arrays& arrays);

}  // namespace aftershock::native_solver
