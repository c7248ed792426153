#pragma once

#include "system/drift_field.h"
#include "system/face_mobility.h"
#include "system/law_tables.h"

namespace coalesce
{
  /// The gradient of each signal; null for those that no species follows.
  using SignalGradients = std::vector<std::unique_ptr<FaceVector>>;

  /// The velocity M (a(u) + sum_s C_s b_s(grad S_s) + w) - grad P of one
  /// species, and the transport by it. If there is more than a(u), the sum is
  /// formed on the faces and carried by the identity law. A Dirac
  /// mass then gets the sum of the laws' Vol'pert means. All members are
  /// collective.
  class Drift
  {
  public:
    /// For the species with the index @p own.
    Drift(const Species            &species,
          std::size_t               own,
          const Settings           &settings,
          CoefficientContext       &context,
          DriftScheme              &scheme,
          std::vector<std::string> &warnings);

    /// Set the velocity. With @p limits_step, rate() is then ready too.
    void
    update(const Unknowns        &unknowns,
           const SignalGradients &gradients,
           double                 time,
           bool                   limits_step);

    /// After an update() for these arguments, find what rate() needs to know of
    /// the terms' derivatives. That changes slowly.
    void
    measure(const Unknowns &unknowns, double time);

    /// Likewise add rho max_j |dP/d rho_j|, with which the pressure diffuses,
    /// to each of the @p diffusivities.
    void
    add_pressure_diffusivity(const Unknowns      &unknowns,
                             double               time,
                             std::vector<double> &diffusivities);

    /// The inverse of the longest step for which the velocity should stay
    /// admissible.
    double
    rate();

    /// @p stage = density + dt L(density). Returns false if that step is too
    /// long for the velocity.
    bool
    try_first_stage(double dt, const double *density, double *stage);

    /// @p density = (density + stage + dt L(stage))/2; likewise.
    bool
    try_second_stage(double dt, const double *stage, double *density);

    /// @p result = L(density), for one of any sign. Returns the inverse of the
    /// step limit for the present velocity.
    double
    find_change(const double *density, double *result);

    /// The velocity on the faces. It lasts until the next update().
    const FaceVector &
    velocity();

    /// The cell means of u along an @p axis, and the velocities of Dirac
    /// masses.
    void
    get_cell_values(unsigned int axis, double *field_means, double *velocities);

    /// Those velocities alone. In the kinetic model they are the equilibrium's.
    void
    get_cell_velocities(unsigned int axis, double *velocities);

    /// The field that is carried, and the law by which it is.
    const FaceVector &
    carried() const
    {
      return sum ? *sum : *u;
    }

    const FunctionTable &
    carried_law()
    {
      return table(largest_magnitude(range));
    }

    /// Whether the model has no Dirac masses.
    bool
    keeps_density_bounded() const
    {
      return is_bounded;
    }

    bool
    has_pressure() const
    {
      return pressure.has_value();
    }

    void
    serialize(Archive &archive);

    SpeciesField            field;
    std::optional<Mobility> mobility;

  private:
    struct Response
    {
      Response(const Settings::Response &settings,
               const std::string        &path,
               const std::size_t         signal,
               CoefficientContext       &context)
        : signal(signal)
        , law(settings.law, path, context.mesh.dimension)
        , sensitivity(settings.sensitivity, path + "/Sensitivity", context)
      {}

      std::size_t       signal;
      LawTables         law;
      CoefficientValues sensitivity;
    };

    /// sum = @p own_factor sum + sensitivity law(@p argument). A null @p
    /// sensitivity is 1.
    void
    add_law(double                   own_factor,
            LawTables               &tables,
            const FaceVector        &argument,
            const CoefficientValues *sensitivity);

    void
    assemble(const Unknowns        &unknowns,
             const SignalGradients &gradients,
             double                 time,
             bool                   limits_step);

    /// The table of the transport's law, up to a field that is so strong.
    const FunctionTable &
    table(const double strongest)
    {
      return (sum ? identity : law).up_to(strongest);
    }

    /// The scheme for the present range of the field that is carried, with its
    /// margins.
    TransportScheme &
    transport();



    /// The entries of `cell_velocities` for an @p axis.
    double *
    cell_velocities_along(const unsigned int axis)
    {
      return &cell_velocities[axis * mesh.n_local_cells];
    }

    std::optional<TransportScheme::Step>
    admissible_step(double dt);

    const CoefficientContext &context;
    const Discretization     &mesh;
    DriftScheme              &scheme;
    std::size_t               own;
    Sections::Macroscopic     settings;

    LawTables                        law;
    LawTables                        identity;
    std::deque<Response>             responses;
    std::optional<GivenField>        flow;
    std::optional<CoefficientValues> pressure;
    bool                             is_bounded = false;

    /// The kinetic model takes M in the cells, and leaves it off the faces.
    bool is_kinetic;


    const FaceVector *u = nullptr;

    /// The sum is null if a(u) is all.
    std::unique_ptr<FaceVector> sum;
    std::unique_ptr<FaceVector> part;

    /// With a nonlinear law: the velocities of Dirac masses, axis after axis.
    /// While the sum is formed, their excess over the faces' mean.
    std::vector<double>                cell_velocities;
    std::array<std::vector<double>, 2> work;

    /// Of the field that is carried, and what may be added to it in a step.
    FieldRange range  = {};
    double     growth = 0;
    double     least  = 0;

    /// The rate of the velocity without its mobility.
    double free_rate = 0;

    const FunctionTable             *transport_table = nullptr;
    std::unique_ptr<TransportScheme> transport_scheme;
  };
} // namespace coalesce
