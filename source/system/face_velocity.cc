#include "system/face_velocity.h"

namespace coalesce
{
  Drift::Drift(const Species            &species,
               const std::size_t         own,
               const Settings           &settings,
               CoefficientContext       &context,
               DriftScheme              &scheme,
               std::vector<std::string> &warnings)
    : field(species, context, scheme, warnings)
    , context(context)
    , mesh(context.mesh)
    , scheme(scheme)
    , own(own)
    , settings(settings.macroscopic)
    , law(species.velocity_law, species.path + "Velocity law", mesh.dimension)
    , identity(VelocityLaws::linear(), "", mesh.dimension)
    , is_kinetic(settings.model == Model::kinetic)
  {
    const auto formula_in = [&](const std::string &section) {
      return species.path + section + "/Function expression";
    };

    for (std::size_t k = context.n_species; k < context.unknowns.size(); ++k)
      if (const auto entry = species.responses.find(context.unknowns[k]);
          entry != species.responses.end())
        responses.emplace_back(entry->second,
                               species.path + "Response/" + entry->first,
                               k - context.n_species,
                               context);
    if (const auto components =
          flow_components(species.flow, mesh.dimension, formula_in("Flow"));
        !components.empty())
      flow.emplace(components, formula_in("Flow"), context, scheme);
    if (!is_constant(species.mobility, context.unknowns, 1))
      is_bounded =
        mobility
          .emplace(
            species.mobility, formula_in("Mobility"), own, context, scheme)
          .term.uses(own);
    if (!is_constant(species.pressure, context.unknowns, 0))
      is_bounded =
        pressure.emplace(species.pressure, formula_in("Pressure"), context)
          .uses(own) ||
        is_bounded;

    if (responses.empty() && !flow && !mobility && !pressure)
      return;
    sum  = mesh.make_face_vector();
    part = mesh.make_face_vector();
    const bool is_linear =
      law.slope && std::all_of(responses.begin(),
                               responses.end(),
                               [](const Response &response) {
                                 return response.law.slope.has_value();
                               });
    if ((mesh.dimension == 1 || mesh.is_uniform()) && !is_linear &&
        (is_kinetic || !is_bounded))
      {
        // One entry more gives a rank without cells an array too.
        cell_velocities.resize(mesh.dimension * mesh.n_local_cells + 1);
        work.fill(std::vector<double>(mesh.n_local_cells));
      }
  }

  void
  Drift::add_law(const double                   own_factor,
                 LawTables                     &tables,
                 const FaceVector              &argument,
                 const CoefficientValues *const sensitivity)
  {
    const bool is_uniform =
      sensitivity == nullptr || sensitivity->is_constant();
    const double factor =
      sensitivity != nullptr && is_uniform ? sensitivity->range.highest : 1;
    if (tables.slope && is_uniform)
      return sum->scale_and_add(
        own_factor, factor * *tables.slope, argument, mesh.all_cells);

    const FunctionTable &b = tables.up_to(
      tables.slope ? 1 : largest_magnitude(argument.range(mesh.all_cells)));
    if (tables.slope)
      part->scale_and_add(0, *tables.slope, argument, mesh.all_cells);
    else
      scheme.apply_law(b, argument, *part);
    for (unsigned int d = 0;
         d < mesh.dimension && !cell_velocities.empty() && !b.as_line();
         ++d)
      {
        const std::size_t n = mesh.n_local_cells;
        argument.volpert_means(b, d, work[0].data());
        part->cell_means(d, work[1].data());
        kernels::differences(
          work[0].data(), work[1].data(), factor, nullptr, n, work[0].data());
        if (!is_uniform)
          kernels::operate(kernels::Operation::multiply,
                           work[0].data(),
                           sensitivity->values.data(),
                           nullptr,
                           n,
                           work[0].data());
        kernels::combine(1,
                         cell_velocities_along(d),
                         1,
                         work[0].data(),
                         n,
                         cell_velocities_along(d));
      }
    if (!is_uniform)
      scheme.multiply(sensitivity->values.data(), *part);
    sum->scale_and_add(own_factor, factor, *part, mesh.all_cells);
  }

  void
  Drift::assemble(const Unknowns        &unknowns,
                  const SignalGradients &gradients,
                  const double           time,
                  const bool             limits_step)
  {
    std::fill(cell_velocities.begin(), cell_velocities.end(), 0.);
    add_law(0, law, *u, nullptr);
    for (auto &[signal, tables, sensitivity] : responses)
      {
        sensitivity.evaluate(unknowns, time);
        add_law(1, tables, *gradients[signal], &sensitivity);
      }
    if (flow)
      sum->scale_and_add(1, 1, flow->at(time), mesh.all_cells);

    if (mobility && is_kinetic)
      mobility->term.evaluate(unknowns, time);
    else if (mobility)
      {
        if (limits_step)
          {
            range     = sum->range(mesh.all_cells);
            free_rate = 1 / transport().step_limit_in(*sum, range, 0);
          }
        mobility->apply(unknowns, time, *sum);
        for (unsigned int d = 0; d < mesh.dimension && !cell_velocities.empty();
             ++d)
          kernels::operate(kernels::Operation::multiply,
                           cell_velocities_along(d),
                           mobility->term.values.data(),
                           nullptr,
                           mesh.n_local_cells,
                           cell_velocities_along(d));
      }
    if (pressure)
      {
        scheme.gradient(pressure->evaluate(unknowns, time), *part);
        sum->scale_and_add(1, -1, *part, mesh.all_cells);
      }
  }

  void
  Drift::update(const Unknowns        &unknowns,
                const SignalGradients &gradients,
                const double           time,
                const bool             limits_step)
  {
    u = &field.compute(unknowns, time);
    if (sum)
      assemble(unknowns, gradients, time, limits_step);
    range = carried().range(mesh.all_cells);
    for (unsigned int d = 0; d < mesh.dimension && !cell_velocities.empty();
         ++d)
      {
        double *const velocities = cell_velocities_along(d);
        sum->cell_means(d, work[0].data());
        kernels::combine(
          1, velocities, 1, work[0].data(), mesh.n_local_cells, velocities);
        range[d] = global_range(
          kernels::extrema(velocities, mesh.n_local_cells, range[d]),
          mesh.communicator);
      }
  }

  void
  Drift::measure(const Unknowns &unknowns, const double time)
  {
    if (mobility)
      mobility->measure(unknowns, time);

    const SpeciesField::Margins margins = field.margins(unknowns, time);
    growth                              = margins.growth;
    least                               = margins.least;
    if (!sum || least == 0)
      return;

    const auto speed = [&](const double strongest) {
      return (mobility ? largest_magnitude(mobility->term.range) : 1) *
             law.up_to(strongest).largest(-strongest, strongest);
    };
    growth =
      std::max(speed(margins.strongest + growth) - speed(margins.strongest),
               0.);
    least = speed(least);
  }

  void
  Drift::add_pressure_diffusivity(const Unknowns      &unknowns,
                                  const double         time,
                                  std::vector<double> &diffusivities)
  {
    if (!pressure)
      return;

    std::vector<double> slopes(mesh.n_local_cells);
    std::vector<double> steepest(slopes);
    for (std::size_t k = 0; k < context.n_species; ++k)
      if (pressure->uses(k))
        {
          pressure->differentiate(k, unknowns, time, slopes.data());
          for (std::size_t i = 0; i < slopes.size(); ++i)
            steepest[i] = std::max(steepest[i], std::abs(slopes[i]));
        }
    for (std::size_t i = 0; i < slopes.size(); ++i)
      diffusivities[i] += unknowns[own].local_element(i) * steepest[i];
  }

  TransportScheme &
  Drift::transport()
  {
    // The scheme is made anew for each table, and the identity needs no close
    // one.
    const double strongest = std::max(largest_magnitude(range) + growth, least);
    const bool   is_linear = sum || law.slope;
    if (const FunctionTable *const wanted = &table(
          is_linear ?
            std::exp2(32 * std::ceil(std::log2(strongest) / 32 - 0.5) + 16) :
            strongest);
        wanted != transport_table)
      {
        transport_scheme = mesh.make_transport(*wanted, settings);
        transport_table  = wanted;
      }
    return *transport_scheme;
  }

  double
  Drift::rate()
  {
    FieldRange anticipated = range;
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      anticipated[d] = {std::min(range[d].lowest - growth, -least),
                        std::max(range[d].highest + growth, least)};
    return std::max(1 /
                      transport().step_limit_in(carried(), anticipated, least),
                    mobility ? mobility->wave_factor * free_rate : 0);
  }

  std::optional<TransportScheme::Step>
  Drift::admissible_step(const double dt)
  {
    const double limit = transport().step_limit_in(carried(), range, 0);
    if (!(dt <= limit * (1 + step_slack)))
      return {};
    return TransportScheme::Step{std::min(dt, limit * below_limit),
                                 range,
                                 false,
                                 is_bounded,
                                 cell_velocities.empty() ?
                                   nullptr :
                                   cell_velocities.data()};
  }

  bool
  Drift::try_first_stage(const double        dt,
                         const double *const density,
                         double *const       stage)
  {
    const auto step = admissible_step(dt);
    if (step)
      transport().euler(carried(), mesh.all_cells, *step, density, stage);
    return step.has_value();
  }

  bool
  Drift::try_second_stage(const double        dt,
                          const double *const stage,
                          double *const       density)
  {
    const auto step = admissible_step(dt);
    if (step)
      transport().average(carried(), mesh.all_cells, *step, stage, density);
    return step.has_value();
  }

  double
  Drift::find_change(const double *const density, double *const result)
  {
    // In so short a step, no speed is held back.
    const double limit = transport().step_limit_in(carried(), range, 0);
    const double dt    = std::min(limit / 4, 1e100);
    if (!try_first_stage(dt, density, result))
      return HUGE_VAL;
    kernels::differences(
      result, density, 1 / dt, nullptr, mesh.n_local_cells, result);
    return 1 / limit;
  }



  const FaceVector &
  Drift::velocity()
  {
    if (sum)
      return *sum;
    if (!part)
      part = mesh.make_face_vector();
    scheme.apply_law(carried_law(), *u, *part);
    return *part;
  }



  void
  Drift::get_cell_values(const unsigned int axis,
                         double *const      field_means,
                         double *const      velocities)
  {
    u->cell_means(axis, field_means);
    get_cell_velocities(axis, velocities);
  }

  void
  Drift::get_cell_velocities(const unsigned int axis, double *const velocities)
  {
    if (!cell_velocities.empty())
      std::copy_n(cell_velocities_along(axis), mesh.n_local_cells, velocities);
    else if (sum)
      sum->cell_means(axis, velocities);
    else
      u->volpert_means(carried_law(), axis, velocities);
    if (mobility && is_kinetic)
      kernels::operate(kernels::Operation::multiply,
                       velocities,
                       mobility->term.values.data(),
                       nullptr,
                       mesh.n_local_cells,
                       velocities);
  }

  void
  Drift::serialize(Archive &archive)
  {
    archive.number("growth of the field", growth);
    archive.number("least field", least);
    if (mobility)
      mobility->serialize(archive);
  }
} // namespace coalesce
