#include "kernels/pair_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/pair_sums.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  template <std::size_t n_columns>
  HWY_INLINE void
  add_columns(const double *const        matrix,
              const std::size_t          n_rows,
              const double *const        x,
              double *const HWY_RESTRICT y)
  {
    for_all_lanes(n_rows, [=](const auto d, const std::size_t i) HWY_ATTR {
      auto sum = hn::LoadU(d, y + i);
      for (std::size_t j = 0; j < n_columns; ++j)
        sum = hn::MulAdd(hn::LoadU(d, matrix + j * n_rows + i),
                         hn::Set(d, x[j]),
                         sum);
      hn::StoreU(sum, d, y + i);
    });
  }

  void
  add_product(const double *const matrix,
              const std::size_t   n_rows,
              const std::size_t   n_columns,
              const double *const x,
              double *const       y)
  {
    std::size_t j = 0;
    for (; j + 6 <= n_columns; j += 6)
      add_columns<6>(matrix + j * n_rows, n_rows, x + j, y);
    for (; j < n_columns; ++j)
      add_columns<1>(matrix + j * n_rows, n_rows, x + j, y);
  }

  template <int dim>
  HWY_INLINE void
  newtonian_field_in(const Sources      &sources,
                     const double *const target,
                     double *const       field)
  {
    const hn::CappedTag<double, Sources::block> d;
    auto                                        sum_x = hn::Zero(d);
    auto                                        sum_y = hn::Zero(d);
    auto                                        sum_z = hn::Zero(d);
    for (std::size_t j = 0; j < sources.count; j += hn::Lanes(d))
      {
        const auto offset = [&](const int axis) HWY_ATTR {
          return axis < dim ?
                   hn::Sub(hn::Set(d, target[axis]),
                           hn::LoadU(d, sources.coordinates[axis] + j)) :
                   hn::Zero(d);
        };
        const auto x      = offset(0);
        const auto y      = offset(1);
        const auto z      = offset(2);
        const auto square = hn::MulAdd(x, x, hn::MulAdd(y, y, hn::Mul(z, z)));
        const auto power =
          dim == 2 ? square : hn::Mul(square, hn::Sqrt(square));
        const auto weight =
          hn::IfThenZeroElse(hn::Eq(square, hn::Zero(d)),
                             hn::Div(hn::LoadU(d, sources.masses + j), power));
        sum_x = hn::MulAdd(weight, x, sum_x);
        sum_y = hn::MulAdd(weight, y, sum_y);
        sum_z = hn::MulAdd(weight, z, sum_z);
      }
    field[0] = hn::GetLane(hn::SumOfLanes(d, sum_x));
    field[1] = hn::GetLane(hn::SumOfLanes(d, sum_y));
    if constexpr (dim == 3)
      field[2] = hn::GetLane(hn::SumOfLanes(d, sum_z));
  }

  void
  newtonian_field(const int           dimension,
                  const Sources      &sources,
                  const double *const target,
                  double *const       field)
  {
    if (dimension == 2)
      newtonian_field_in<2>(sources, target, field);
    else
      newtonian_field_in<3>(sources, target, field);
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(add_product);
  COALESCE_EXPORT_KERNEL(newtonian_field);
} // namespace coalesce::kernels
#endif
