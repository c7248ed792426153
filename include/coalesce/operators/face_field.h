#pragma once

#include <coalesce/operators/mesh.h>

namespace coalesce
{
  /// @cond internal
  class FaceVector;
  /// @endcond

  /// A field u, by its normal component on every face of a mesh. Fields on one
  /// mesh can be added and scaled.
  template <int dim>
  class FaceField
  {
  public:
    /// The zero field.
    explicit FaceField(const FiniteVolumeMesh<dim> &mesh);

    FaceField(const FaceField &other);          ///< With values of its own.
    FaceField(FaceField &&) noexcept = default; ///< Move.
    FaceField &
    operator=(const FaceField &other); ///< Copy the values.
    FaceField &
    operator=(FaceField &&) noexcept = default; ///< Move.
    ~FaceField()                     = default;

    /// Set u to the difference quotients of @p potential, which holds values
    /// at the cell centres. On walls u is zero.
    template <typename VectorType>
    void
    set_gradient(const VectorType &potential)
    {
      set_gradient_of_cells(mesh.read(potential).data());
    }

    /// Set u to the vector field whose components are `component(point, axis)`.
    /// It is sampled at the centres of all faces, also on walls; where periodic
    /// ends meet, at the lower one. In 2D and 3D, a mesh that is not a uniform
    /// box also samples it at the centroids of the cells.
    void
    interpolate(const std::function<double(const dealii::Point<dim> &,
                                           unsigned int)> &component);

    /// Add @p factor times @p other.
    void
    add(double factor, const FaceField &other);

    /// Add @p other.
    FaceField &
    operator+=(const FaceField &other)
    {
      add(1, other);
      return *this;
    }

    /// Subtract @p other.
    FaceField &
    operator-=(const FaceField &other)
    {
      add(-1, other);
      return *this;
    }

    /// Multiply by @p factor.
    FaceField &
    operator*=(double factor);

    /// The sum of two fields.
    friend FaceField
    operator+(FaceField first, const FaceField &second)
    {
      first += second;
      return first;
    }

    /// The component of u along @p axis in each cell. In 1D and on a uniform
    /// box it is the mean over two faces, and otherwise the value at the
    /// centroid.
    template <typename VectorType>
    void
    get_cell_means(const unsigned int axis, VectorType &means) const
    {
      mesh.modify(means,
                  [&](double *const values) { cell_means(axis, values); });
    }

    /// The mesh that it was made from.
    const FiniteVolumeMesh<dim> &
    get_mesh() const
    {
      return mesh;
    }

    /// @cond internal
    const std::shared_ptr<FaceVector> &
    data() const
    {
      return shared_data;
    }
    /// @endcond

  private:
    void
    set_gradient_of_cells(const double *potential);
    void
    cell_means(unsigned int axis, double *means) const;

    FiniteVolumeMesh<dim>       mesh;
    std::shared_ptr<FaceVector> shared_data;
  };
} // namespace coalesce
