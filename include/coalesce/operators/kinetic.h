#pragma once

#include <coalesce/operators/face_field.h>

// The kinetic model d_t f + v . grad f = (rho E(v, u) - f)/eps, on the line and
// in the plane. A step is a relaxation and a streaming, or both at once. Its
// length does not depend on eps, and as eps goes to zero it becomes a step of
// the macroscopic equation.
namespace coalesce
{
  /// @cond internal
  class DistributionData;

  /// @endcond

  /// The kinetic f(x, v), by its cell averages at equally spaced velocities on
  /// [-V, V]; or in the plane, at equally spaced directions of the speed V.
  template <int dim>
  class Distribution
  {
  public:
    /// Zero, for @p n_velocities >= 2 velocities up to V = @p maximum_speed.
    /// Throws an InputError in space, and in the plane for fewer than 4.
    explicit Distribution(const FiniteVolumeMesh<dim> &mesh,
                          unsigned int                 n_velocities  = 2,
                          double                       maximum_speed = 1);

    Distribution(const Distribution &other); ///< With values of its own.
    Distribution &
    operator=(const Distribution &other);   ///< Copy the values.
    Distribution(Distribution &&) noexcept; ///< Move.
    Distribution &
    operator=(Distribution &&) noexcept; ///< Move.
    ~Distribution();

    /// The number of velocities.
    unsigned int
    n_velocities() const;

    /// The velocity with this @p index. They ascend, or turn from the x axis
    /// towards y.
    dealii::Tensor<1, dim>
    velocity(unsigned int index) const;

    /// Its range of velocities, or of angles: rho is the sum of weight times f.
    double
    weight(unsigned int index) const;

    /// A function of the place and the velocity.
    using Profile = std::function<double(const dealii::Point<dim> &,
                                         const dealii::Tensor<1, dim> &)>;

    /// Share @p density among the velocities: evenly, or in proportion to a @p
    /// profile, which is normalised in each cell.
    template <typename VectorType>
    void
    set_density(const VectorType &density, const Profile &profile = {})
    {
      share_among_velocities(mesh.read(density).data(), profile);
    }

    /// Set f at the velocity with this @p index.
    template <typename VectorType>
    void
    set_values(const unsigned int index, const VectorType &values)
    {
      set_cell_values(index, mesh.read(values).data());
    }

    /// f at the velocity with this @p index.
    template <typename VectorType>
    void
    get_values(const unsigned int index, VectorType &values) const
    {
      mesh.modify(values,
                  [&](double *const cells) { get_cell_values(index, cells); });
    }

    /// rho = int f dv.
    template <typename VectorType>
    void
    get_density(VectorType &density) const
    {
      mesh.modify(density,
                  [&](double *const cells) { get_cell_density(cells); });
    }

    /// The component of int v f dv along @p axis.
    template <typename VectorType>
    void
    get_flux(const unsigned int axis, VectorType &flux) const
    {
      mesh.modify(flux,
                  [&](double *const cells) { get_cell_flux(axis, cells); });
    }

    /// The mesh that it was made from.
    const FiniteVolumeMesh<dim> &
    get_mesh() const
    {
      return mesh;
    }

    /// @cond internal
    DistributionData &
    data() const
    {
      return *own_data;
    }
    /// @endcond

  private:
    void
    share_among_velocities(const double *density, const Profile &profile);
    void
    set_cell_values(unsigned int index, const double *values);
    void
    get_cell_values(unsigned int index, double *values) const;
    void
    get_cell_density(double *density) const;
    void
    get_cell_flux(unsigned int axis, double *flux) const;

    FiniteVolumeMesh<dim>             mesh;
    std::unique_ptr<DistributionData> own_data;
  };

  /// The exact solution of d_t f = (rho E(v, u) - f)/eps in a given field, with
  /// the Vol'pert mean of E across each cell. It keeps rho and the sign of f.
  template <int dim>
  class RelaxationOperator
  {
  public:
    /// Towards the linear response, whose mean velocity is @p law. It serves
    /// all distributions with the mesh and the velocities of @p f. eps = @p
    /// relaxation_time may be zero. The law is tabulated for fields up to @p
    /// field_bound, see InteractionOperator::field_bound(), and is not needed
    /// after. Throws an InputError if the velocities cannot carry it; in the
    /// plane,
    /// only apply() does.
    RelaxationOperator(
      const Distribution<dim> &f,
      double                   relaxation_time,
      const VelocityLaw       &law,
      double                   field_bound,
      VelocityDiscretization discretization = VelocityDiscretization::volpert);

    /// The same towards any other @p equilibrium. In the plane, that must
    /// outlive this object.
    RelaxationOperator(
      const Distribution<dim> &f,
      double                   relaxation_time,
      const Equilibrium       &equilibrium,
      double                   field_bound,
      VelocityDiscretization discretization = VelocityDiscretization::volpert);

    RelaxationOperator(RelaxationOperator &&) noexcept; ///< Move.
    RelaxationOperator &
    operator=(RelaxationOperator &&) noexcept; ///< Move.
    ~RelaxationOperator();

    /// Relax @p f for the time @p duration; an infinite one gives the
    /// equilibrium. A @p field past the bound gets a RunError.
    void
    apply(const FaceField<dim> &field, double duration, Distribution<dim> &f);

    /// @cond internal
    /// Find the equilibrium of @p f, and leave f as it is.
    void
    set_target(const FaceField<dim> &field, Distribution<dim> &f);
    double
    relaxation_time() const;
    /// @endcond

  private:
    class Data;
    FiniteVolumeMesh<dim> mesh;
    std::unique_ptr<Data> data;
  };

  /// Steps of d_t f + v . grad f = 0, in which walls reflect. They keep the
  /// mass and the sign of f, and a step of second order is complete by itself.
  ///
  /// A distribution remembers the field and the equilibrium of its last
  /// relaxation. From them the scheme of second order tells where the Dirac
  /// masses are, and gives them their Vol'pert speed.
  template <int dim>
  class StreamingOperator
  {
  public:
    /// For all distributions with the mesh and the velocities of @p f.
    explicit StreamingOperator(const Distribution<dim> &f,
                               Scheme scheme = Scheme::second_order);

    StreamingOperator(StreamingOperator &&) noexcept; ///< Move.
    StreamingOperator &
    operator=(StreamingOperator &&) noexcept; ///< Move.
    ~StreamingOperator();

    /// On equal cells, the time in which the fastest velocity crosses one.
    double
    step_limit() const;

    /// Throws an InputError past the step_limit().
    void
    step(double time_step, Distribution<dim> &f);

  private:
    struct Data;
    FiniteVolumeMesh<dim> mesh;
    std::unique_ptr<Data> data;
  };

  /// Steps of the whole kinetic model that are of second order at every eps,
  /// also through an initial layer. They keep the mass and the sign of f. Each
  /// call takes the field of the density that the last has made:
  ///
  ///     const auto &stage = unsplit.first_stage(field_of(f), dt, f);
  ///     unsplit.second_stage(field_of(stage), f);
  ///     unsplit.finish(field_of(f), f);
  template <int dim>
  class UnsplitOperator
  {
  public:
    /// For all distributions with the mesh and the velocities of @p f. The @p
    /// relaxation must outlive this object.
    UnsplitOperator(const Distribution<dim> &f,
                    RelaxationOperator<dim> &relaxation,
                    Scheme                   scheme = Scheme::second_order);

    UnsplitOperator(UnsplitOperator &&) noexcept; ///< Move.
    UnsplitOperator &
    operator=(UnsplitOperator &&) noexcept; ///< Move.
    ~UnsplitOperator();

    /// On a line of equal cells, half that of a StreamingOperator.
    double
    step_limit() const;

    /// Begin a step of @p f, and return its stage. Throws an InputError past
    /// the step_limit().
    const Distribution<dim> &
    first_stage(const FaceField<dim> &field,
                double                time_step,
                Distribution<dim>    &f);

    /// Give @p f its new density.
    void
    second_stage(const FaceField<dim> &field, Distribution<dim> &f);

    /// Give @p f its new velocities. The next first_stage() does that too, so
    /// this is needed only before they are read.
    void
    finish(const FaceField<dim> &field, Distribution<dim> &f);

  private:
    struct Data;
    std::unique_ptr<Data> data;
  };
} // namespace coalesce
