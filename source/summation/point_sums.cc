#include "summation/point_sums.h"

#include "summation/scattered_sum.h"

namespace coalesce
{
  namespace
  {
    /// Join what @p work makes of each rank's ScatteredSum.
    template <int dim, typename Work>
    std::vector<double>
    shared_sum(const PointSums<dim>                  &sums,
               const std::vector<dealii::Point<dim>> &points,
               const Work                            &work)
    {
      const Communicator &communicator = sums.communicator;
      const auto          first_of     = [&](const int rank) {
        return points.begin() + points.size() * rank / communicator.size();
      };
      std::vector<double> numbers;
      communicator.together([&] {
        numbers = work(ScatteredSum<dim>({sums.kernel,
                                          sums.box,
                                          sums.least_slope,
                                          points,
                                          {first_of(communicator.rank()),
                                           first_of(communicator.rank() + 1)}},
                                         sums.kernel));
      });
      return communicator.concatenate(std::move(numbers));
    }
  } // namespace

  template <int dim>
  std::vector<dealii::Tensor<1, dim>>
  PointSums<dim>::gradients(const Points              &points,
                            const std::vector<double> &masses) const
  {
    const std::vector<double> numbers =
      shared_sum(*this, points, [&](const ScatteredSum<dim> &sum) {
        std::vector<double> components;
        for (const dealii::Tensor<1, dim> &gradient : sum.gradients(masses))
          for (int d = 0; d < dim; ++d)
            components.push_back(gradient[d]);
        return components;
      });
    std::vector<dealii::Tensor<1, dim>> result(points.size());
    for (std::size_t k = 0; k < numbers.size(); ++k)
      result[k / dim][k % dim] = numbers[k];
    return result;
  }

  template <int dim>
  std::vector<double>
  PointSums<dim>::values(const Points              &points,
                         const std::vector<double> &masses) const
  {
    return shared_sum(*this, points, [&](const ScatteredSum<dim> &sum) {
      return sum.values(masses);
    });
  }

  template struct PointSums<2>;
  template struct PointSums<3>;
} // namespace coalesce
