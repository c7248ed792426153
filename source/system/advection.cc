#include "system/advection.h"

namespace coalesce
{
  Advection::Advection(FaceVelocity                &velocity,
                       const std::size_t            own,
                       const CoefficientContext    &context,
                       const Sections::Macroscopic &settings)
    : velocity(velocity)
    , own(own)
    , context(context)
    , mesh(context.mesh)
    , settings(settings)
  {
    velocity.observe_free_velocity = [this](const FaceVector &free) {
      if (!limits_step)
        return;
      const FieldRange free_range = free.range(mesh.all_cells);
      free_rate =
        1 / scheme(std::max(largest_magnitude(free_range) + margins.growth,
                            margins.least))
              .step_limit_in(free, free_range, 0);
    };
  }

  void
  Advection::fix_mass(const double mass)
  {
    Assert(!velocity.is_sum(), dealii::ExcMessage("Only a(u) has a bound."));
    transport.reset();
    table = nullptr;
    known_safe_limit.reset();
    is_worth_adapting.reset();
    fixed_mass = mass;
    velocity.drifts[0].law.fix_bound(velocity.fields[0].bound(mass));
  }

  TransportScheme &
  Advection::scheme(const double strongest)
  {
    if (const FunctionTable *const wanted = &velocity.carried_law(strongest);
        wanted != table)
      {
        transport = mesh.make_transport(*wanted, settings);
        table     = wanted;
      }
    return *transport;
  }

  FieldRange
  Advection::range()
  {
    FieldRange range = velocity.range();
    if (const LawTables &law = velocity.drifts[0].law;
        law.is_within_bound(largest_magnitude(range)))
      for (auto &[lowest, highest] : range)
        {
          lowest  = std::max(lowest, -*law.fixed_bound);
          highest = std::min(highest, *law.fixed_bound);
        }
    return range;
  }

  double
  Advection::safe_limit()
  {
    if (fixed_mass && !known_safe_limit)
      {
        const double bound = *velocity.drifts[0].law.fixed_bound;
        known_safe_limit   = scheme(bound).step_limit(symmetric_range(bound));
      }
    return known_safe_limit.value_or(0);
  }

  bool
  Advection::adapts_step()
  {
    // Looking at the field costs up to half a step.
    constexpr double least_gain = 1.5;
    if (fixed_mass && !is_worth_adapting)
      is_worth_adapting =
        !mesh.is_uniform() ||
        scheme(0).step_limit(symmetric_range(
          velocity.fields[0].typical(*fixed_mass))) > least_gain * safe_limit();
    return is_worth_adapting.value_or(true);
  }

  void
  Advection::measure(const Unknowns &unknowns, const double time)
  {
    if (velocity.face_mobility)
      velocity.face_mobility->measure(unknowns, time);

    margins = {};
    for (std::size_t k = 0; k < velocity.drifts.size() && adapts_step(); ++k)
      if (const DriftField &field = velocity.fields[k];
          field.has_interactions())
        {
          const double strongest = largest_magnitude(
            velocity.is_sum() ? field.values().range(mesh.all_cells) : range());
          const DriftField::Margins own_margins =
            field.margins(unknowns, *velocity.cells, strongest, fixed_mass);
          if (!velocity.is_sum())
            margins = own_margins;
          if (!velocity.is_sum() || own_margins.least == 0)
            continue;

          Velocity::Drift &drift = velocity.drifts[k];
          const auto       size_of =
            [](const std::optional<CoefficientValues> &factor) {
              return factor ? largest_magnitude(factor->range) : 1;
            };
          const auto speed = [&](const double u) {
            return size_of(velocity.mobility) * size_of(drift.factor) *
                   std::abs(drift.scale) * drift.law.up_to(u).largest(-u, u);
          };
          margins.growth +=
            std::max(speed(strongest + own_margins.growth) - speed(strongest),
                     0.);
          margins.least += speed(own_margins.least);
        }
  }

  void
  Advection::add_pressure_diffusivity(const Unknowns      &unknowns,
                                      const double         time,
                                      std::vector<double> &diffusivities)
  {
    if (!velocity.pressure)
      return;

    // One entry more gives a rank without cells an array too.
    diffusivities.resize(mesh.n_local_cells + 1);
    std::vector<double> slopes(mesh.n_local_cells);
    std::vector<double> steepest(slopes);
    for (std::size_t k = 0; k < context.n_species; ++k)
      if (velocity.pressure->uses(k))
        {
          velocity.pressure->find_slope(k, unknowns, time, slopes.data());
          for (std::size_t i = 0; i < slopes.size(); ++i)
            steepest[i] = std::max(steepest[i], std::abs(slopes[i]));
        }
    for (std::size_t i = 0; i < slopes.size(); ++i)
      diffusivities[i] += unknowns[own].local_element(i) * steepest[i];
  }

  double
  Advection::rate()
  {
    if (!adapts_step())
      return 1 / safe_limit();

    const auto [growth, least] = margins;
    FieldRange anticipated     = range();
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      anticipated[d] = {std::min(anticipated[d].lowest - growth, -least),
                        std::max(anticipated[d].highest + growth, least)};
    return std::max(
      1 / scheme().step_limit_in(velocity.carried(), anticipated, least),
      velocity.face_mobility ? velocity.face_mobility->wave_factor * free_rate :
                               0);
  }

  bool
  Advection::try_stage(const Stage   stage,
                       const double  dt,
                       const double *source,
                       double *const result)
  {
    const bool       is_safe = this->is_safe(dt);
    const FieldRange fields =
      is_safe ? symmetric_range(*velocity.drifts[0].law.fixed_bound) : range();
    TransportScheme &fluxes = is_safe ? scheme(0) : scheme();
    std::optional<TransportScheme::Step> step =
      admissible_step(dt,
                      is_safe ?
                        safe_limit() :
                        fluxes.step_limit_in(velocity.carried(), fields, 0),
                      fields);
    if (!step)
      return false;

    step->has_one_stage   = stage == Stage::whole_step;
    step->is_second_stage = stage == Stage::second;
    step->is_bounded      = velocity.keeps_density_bounded;
    step->cell_velocities = velocity.dirac_velocities();
    if (source == result && !fluxes.works_in_place())
      {
        previous.assign(source, source + mesh.n_local_cells);
        source = previous.data();
      }
    fluxes.advance(velocity.carried(), *velocity.cells, *step, source, result);
    return true;
  }

  void
  Advection::find_change(const double *const density, double *const result)
  {
    Assert(velocity.cells == &mesh.all_cells,
           dealii::ExcMessage("Update the velocity on all cells first."));

    // In a quarter of the limit, no speed is held back.
    const double dt = std::min(1 / (4 * present_rate()), 1e100);
    if (try_stage(Stage::first, dt, density, result))
      kernels::differences(
        result, density, 1 / dt, nullptr, mesh.n_local_cells, result);
    else
      std::fill_n(result, mesh.n_local_cells, NAN);
  }

  void
  Advection::serialize(Archive &archive)
  {
    archive.number("growth of the field", margins.growth);
    archive.number("least field", margins.least);
    if (velocity.face_mobility)
      velocity.face_mobility->serialize(archive);
  }
} // namespace coalesce
