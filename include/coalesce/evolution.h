#pragma once

#include <coalesce/operators/mesh.h>
#include <coalesce/system/system.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace coalesce
{
  /// Solves a System on your own mesh, from time zero on. All unknowns start at
  /// zero; set() them first. Vectors are as for a FiniteVolumeMesh, and on a
  /// distributed mesh all ranks make every call together.
  ///
  /// Between calls you may change any unknown, and anything that a coefficient
  /// reads.
  template <int dim>
  class Evolution
  {
  public:
    /// The methods, with the meanings that they have in a parameter file. Later
    /// versions add members, so set them by name.
    struct AdditionalData
    {
      Sections::Time        time = {}; ///< The steps. The end time is not used.
      Sections::Macroscopic macroscopic = {}; ///< The fluxes.

      /// If set, each species follows the kinetic model whose limit is the
      /// System.
      std::optional<Sections::Kinetic> kinetic = {};
    };

    /// The @p system is copied. Throws an InputError for what does not work
    /// together.
    Evolution(const FiniteVolumeMesh<dim> &mesh,
              const System                &system,
              const AdditionalData        &data = {});

    Evolution(Evolution &&) noexcept; ///< Move.
    Evolution &
    operator=(Evolution &&) noexcept; ///< Move.
    ~Evolution();

    /// Replace the cell averages of an @p unknown. Elliptic signals follow.
    /// Throws an InputError, and changes nothing, if a value is not finite or a
    /// density is negative.
    template <typename VectorType>
    void
    set(const std::string &unknown, const VectorType &values)
    {
      set_cells(unknown, mesh.read(values));
    }

    /// Get the cell averages of an @p unknown.
    template <typename VectorType>
    void
    get(const std::string &unknown, VectorType &values)
    {
      write(get_cells(unknown), values);
    }

    /// Take one step towards the time @p target, and return its length.
    double
    step(double target);

    /// Take steps until the time is @p target.
    void
    advance_to(double target);

    /// That of the present state.
    double
    time() const;

    /// What you should know about the set-up and the steps so far.
    const std::vector<std::string> &
    warnings() const;

    /// The right-hand side F of each equation `time_scale d_t y = F` at the
    /// present state, in the order of System::names(). This and the next two
    /// are those of the finite volumes, and for the macroscopic model.
    template <typename VectorType>
    void
    right_hand_side(std::vector<VectorType> &result)
    {
      write_all(right_hand_side_on_cells(), result);
    }

    /// The derivative of F along a @p direction, with all terms.
    template <typename VectorType>
    void
    jacobian_times(const std::vector<VectorType> &direction,
                   std::vector<VectorType>       &result)
    {
      Arrays on_cells;
      for (const VectorType &vector : direction)
        on_cells.push_back(mesh.read(vector));
      write_all(jacobian_on_cells(on_cells), result);
    }

    /// Make @p matrix the derivative of F of the unknown @p row by the unknown
    /// @p column. It has all local terms, with upwind and two-point fluxes, and
    /// holds the fields of interactions fixed. So it approximates
    /// jacobian_times(), and suits a preconditioner.
    void
    local_jacobian(const std::string                      &row,
                   const std::string                      &column,
                   dealii::TrilinosWrappers::SparseMatrix &matrix);

  private:
    using Arrays = std::vector<std::vector<double>>;

    template <typename VectorType>
    void
    write(const std::vector<double> &values, VectorType &vector) const
    {
      mesh.modify(vector, [&](double *const cells) {
        std::copy(values.begin(), values.end(), cells);
      });
    }

    template <typename VectorType>
    void
    write_all(const Arrays &arrays, std::vector<VectorType> &vectors) const
    {
      require_one_for_each(vectors.size());
      for (std::size_t k = 0; k < arrays.size(); ++k)
        write(arrays[k], vectors[k]);
    }

    void
    require_one_for_each(std::size_t n_vectors) const;
    void
    set_cells(const std::string &unknown, const std::vector<double> &values);
    std::vector<double>
    get_cells(const std::string &unknown);
    Arrays
    right_hand_side_on_cells();
    Arrays
    jacobian_on_cells(const Arrays &direction);

    class Data;
    FiniteVolumeMesh<dim> mesh;
    std::unique_ptr<Data> data;
  };
} // namespace coalesce
