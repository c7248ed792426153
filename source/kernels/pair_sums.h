#pragma once

#include <array>
#include <cstddef>

// The inner loops of a multipole method.
namespace coalesce::kernels
{
  /// y += A x, with A stored column by column.
  extern void (*const add_product)(const double *matrix,
                                   std::size_t   n_rows,
                                   std::size_t   n_columns,
                                   const double *x,
                                   double       *y);

  /// Point masses, with an array for each coordinate.
  struct Sources
  {
    /// The count must be a multiple of this; pad with masses of zero.
    static constexpr std::size_t block = 8;

    std::array<const double *, 3> coordinates;
    const double                 *masses;
    std::size_t                   count;
  };

  /// Set @p field to the sum of m (x - y)/|x - y|^dimension at the @p target x,
  /// over the masses m at y != x. The dimension is 2 or 3.
  extern void (*const newtonian_field)(int            dimension,
                                       const Sources &sources,
                                       const double  *target,
                                       double        *field);
} // namespace coalesce::kernels
