#pragma once

#include "base/archive.h"
#include "grid/face_values.h"
#include "grid/support.h"

#include <functional>

namespace coalesce
{
  /// One way of computing u = grad W * rho. All members are collective.
  template <int dim>
  class Interaction
  {
  public:
    virtual ~Interaction() = default;

    /// Set @p field on the faces of the cells of @p support, from the density
    /// in those cells.
    virtual void
    compute(const double    *density,
            const Support   &support,
            FaceValues<dim> &field) = 0;

    /// -1/2 int rho (W * rho), right after compute() gave @p field for all
    /// cells of this density.
    virtual double
    energy(const double *density, const FaceValues<dim> &field) const = 0;

    /// The strongest field that a unit mass can make.
    virtual double
    bound() const = 0;

    virtual std::string
    method() const = 0;

    virtual void
    serialize(Archive & /*archive*/)
    {}

    /// What users should know about their kernel on this mesh.
    std::vector<std::string> warnings;
  };

  /// The energy on a line. The field is the difference quotient of W * rho, so
  /// a running sum gives that back from its value in the first cell, for which
  /// @p kernel gives W at a multiple of the cell width.
  double
  energy_on_line(const Partition<1>                &partition,
                 const double                      *density,
                 const FaceValues<1>               &field,
                 const std::function<double(long)> &kernel);
} // namespace coalesce
