#include "system/face_velocity.h"

namespace coalesce
{
  FaceVelocity::FaceVelocity(const Equation           &equation,
                             const std::size_t         own,
                             const bool                is_kinetic,
                             CoefficientContext       &context,
                             DriftScheme              &scheme,
                             Gradients                &gradients,
                             std::vector<std::string> &warnings)
    : Velocity(equation, context)
    , cells(&context.mesh.all_cells)
    , mesh(context.mesh)
    , scheme(scheme)
    , is_kinetic(is_kinetic)
    , identity(VelocityLaws::linear(), "", mesh.dimension)
  {
    for (const Equation::Drift &drift : equation.drifts)
      fields.emplace_back(drift, context, scheme, gradients, warnings);
    if (mobility)
      face_mobility.emplace(*mobility, own, context, scheme);
    if (drifts.size() == 1 && equation.drifts[0].factor.value == 1. &&
        !mobility && !pressure)
      return;

    sum  = mesh.make_face_vector();
    part = mesh.make_face_vector();
    const bool is_linear =
      std::all_of(drifts.begin(), drifts.end(), [](const Drift &drift) {
        return drift.law.slope.has_value();
      });
    has_volpert_means =
      (mesh.dimension == 1 || mesh.is_uniform()) && !is_linear;
    if (has_volpert_means)
      work.fill(std::vector<double>(mesh.n_local_cells));
  }

  const FaceVector &
  FaceVelocity::law_on_faces(const std::size_t index)
  {
    if (!part)
      part = mesh.make_face_vector();
    LawTables        &law = drifts[index].law;
    const FaceVector &u   = fields[index].values();
    if (law.slope)
      part->scale_and_add(0, *law.slope, u, mesh.all_cells);
    else
      scheme.apply_law(law.up_to(largest_magnitude(u.range(mesh.all_cells))),
                       u,
                       *part);
    return *part;
  }

  void
  FaceVelocity::add_drift(const std::size_t   index,
                          const double *const factor,
                          const Unknowns     &unknowns,
                          const double        time)
  {
    const double      kept  = index == 0 ? 0 : 1;
    const double      scale = drifts[index].scale;
    LawTables        &law   = drifts[index].law;
    const FaceVector &u = fields[index].compute(unknowns, time, mesh.all_cells);
    if (law.slope && factor == nullptr)
      return sum->scale_and_add(kept, scale * *law.slope, u, mesh.all_cells);

    const FunctionTable &table =
      law.up_to(law.slope ? 1 : largest_magnitude(u.range(mesh.all_cells)));
    if (law.slope)
      part->scale_and_add(0, *law.slope, u, mesh.all_cells);
    else
      scheme.apply_law(table, u, *part);
    for (unsigned int d = 0;
         d < mesh.dimension && !cell_velocities.empty() && !table.as_line();
         ++d)
      {
        const std::size_t n      = mesh.n_local_cells;
        double *const     excess = work[0].data();
        u.volpert_means(table, d, excess);
        part->cell_means(d, work[1].data());
        kernels::differences(excess, work[1].data(), scale, nullptr, n, excess);
        if (factor != nullptr)
          kernels::multiply(excess, factor, n, excess);
        kernels::add(excess, n, cell_velocities_along(d));
      }
    if (factor != nullptr)
      scheme.multiply(factor, *part);
    sum->scale_and_add(kept, scale, *part, mesh.all_cells);
  }

  void
  FaceVelocity::multiply(const double *const factor,
                         const Unknowns     &unknowns,
                         const double        time)
  {
    if (is_kinetic)
      return;
    if (observe_free_velocity)
      observe_free_velocity(*sum);
    face_mobility->apply(unknowns, time, *sum);
    for (unsigned int d = 0; d < mesh.dimension && !cell_velocities.empty();
         ++d)
      kernels::multiply(cell_velocities_along(d),
                        factor,
                        mesh.n_local_cells,
                        cell_velocities_along(d));
  }

  void
  FaceVelocity::subtract_gradient(const double *const values)
  {
    scheme.gradient(values, *part);
    sum->scale_and_add(1, -1, *part, mesh.all_cells);
  }

  void
  FaceVelocity::update(const Unknowns &unknowns,
                       const double    time,
                       const Support  &some_cells)
  {
    Assert(!sum || &some_cells == &mesh.all_cells, dealii::ExcNotImplemented());
    cells = &some_cells;
    known_range.reset();
    if (!sum)
      {
        fields[0].compute(unknowns, time, some_cells);
        return;
      }

    keeps_density_bounded =
      face_mobility && face_mobility->bounds_density(unknowns, time);

    // One entry more gives a rank without cells an array too.
    cell_velocities.assign(has_volpert_means &&
                               (is_kinetic || !keeps_density_bounded) ?
                             mesh.dimension * mesh.n_local_cells + 1 :
                             0,
                           0.);
    assemble(unknowns, time);
    for (unsigned int d = 0; d < mesh.dimension && !cell_velocities.empty();
         ++d)
      {
        sum->cell_means(d, work[0].data());
        kernels::add(work[0].data(),
                     mesh.n_local_cells,
                     cell_velocities_along(d));
      }
  }

  const FieldRange &
  FaceVelocity::range()
  {
    if (known_range)
      return *known_range;
    FieldRange &range = known_range.emplace(carried().range(*cells));
    for (unsigned int d = 0; d < mesh.dimension && !cell_velocities.empty();
         ++d)
      range[d] = global_range(kernels::extrema(cell_velocities_along(d),
                                               mesh.n_local_cells,
                                               range[d]),
                              mesh.communicator);
    return range;
  }

  const FunctionTable &
  FaceVelocity::carried_law(const double strongest)
  {
    // A linear law needs no close table, and so can keep one for long.
    constexpr double doublings_per_table = 32;
    LawTables       &law                 = sum ? identity : drifts[0].law;
    return law.up_to(
      law.slope && !law.is_within_bound(strongest) ?
        std::exp2(
          doublings_per_table *
          (std::ceil(std::log2(strongest) / doublings_per_table - 0.5) + 0.5)) :
        strongest);
  }

  void
  FaceVelocity::get_cell_velocities(const unsigned int axis,
                                    double *const      velocities)
  {
    if (!cell_velocities.empty())
      std::copy_n(cell_velocities_along(axis), mesh.n_local_cells, velocities);
    else if (sum)
      sum->cell_means(axis, velocities);
    else
      carried().volpert_means(carried_law(largest_magnitude(range())),
                              axis,
                              velocities);
    if (mobility && is_kinetic)
      kernels::multiply(
        velocities, mobility->values.data(), mesh.n_local_cells, velocities);
  }
} // namespace coalesce
