#include "system/smooth_system.h"

#include "kernels/diffusion.h"
#include "kernels/means.h"
#include "kernels/stencils.h"
#include "system/signals.h"

namespace coalesce
{
  SmoothRates::SmoothRates(const Settings       &settings,
                           const Discretization &mesh,
                           SmoothScheme         &scheme)
    : context{mesh, unknowns_of(settings), all_species(settings).size()}
    , mesh(mesh)
    , scheme(scheme)
    , points(context.unknowns.size())
    , argument(mesh.dimension, AlignedArray(mesh.n_local_cells))
    , velocity(argument)
    , modes(scheme.eigenvalues())
  {
    work.fill(argument[0]);
    for (DistributedVector &vector : points)
      initialize_vector(mesh, vector);
    for (const Species &one : all_species(settings))
      add_species(one);

    for (const Settings::Signal &signal : settings.signals)
      {
        const std::string path = "Signals/" + signal.name;
        if (signal.condition != Settings::Signal::Condition::neumann)
          throw InputError(path + "/Boundary condition",
                           "high order takes neumann only; choose that, or "
                           "Macroscopic/Scheme = second order");
        signals.push_back(
          {signal,
           &all_terms.emplace_back(signal.source, path + "/Source", context)});
        rates.push_back(signal.time_scale == 0 ?
                          Rate{} :
                          Rate{work[0],
                               0,
                               signal.diffusivity / signal.time_scale,
                               signal.decay / signal.time_scale});
      }
    for (std::size_t k = 0; k < signals.size(); ++k)
      for (std::size_t later = k; later < signals.size(); ++later)
        needs_sweeps =
          needs_sweeps ||
          (signals[k].time_scale == 0 && signals[later].time_scale == 0 &&
           signals[k].source_term->uses(species.size() + later));
  }

  void
  SmoothRates::add_species(const Species &one)
  {
    const auto term = [&](const Expression  &formula,
                          const std::string &entry,
                          const double       neutral) {
      return is_constant(formula, context.unknowns, neutral) ?
               nullptr :
               &all_terms.emplace_back(formula, one.path + entry, context);
    };

    SpeciesTerms &terms = species.emplace_back(SpeciesTerms{
      {one.velocity_law, one.path + "Velocity law", mesh.dimension},
      one.diffusion});
    for (std::size_t k = 0; k < context.unknowns.size(); ++k)
      {
        const std::string &name = context.unknowns[k];
        if (const auto entry = one.interactions.find(name);
            entry != one.interactions.end())
          terms.fields.emplace_back(
            k, with_path("Potential", one.interaction_path(name), [&] {
              return scheme.make_field(*entry->second);
            }));
        if (const auto entry = one.responses.find(name);
            entry != one.responses.end())
          terms.responses.push_back(
            {k,
             {entry->second.law, one.path + "Response/" + name, mesh.dimension},
             term(entry->second.sensitivity,
                  "Response/" + name + "/Sensitivity",
                  1)});
      }
    for (const Expression &component : flow_components(
           one.flow, mesh.dimension, one.path + "Flow/Function expression"))
      terms.flow.push_back(term(component, "Flow/Function expression", 0));
    terms.external_potential =
      term(one.external_potential, "External potential/Function expression", 0);
    terms.mobility = term(one.mobility, "Mobility/Function expression", 1);
    terms.pressure = term(one.pressure, "Pressure/Function expression", 0);
    terms.reaction = term(one.reaction, "Reaction/Function expression", 0);
    rates.push_back({work[0]});
  }

  void
  SmoothRates::initialize(Unknowns &unknowns)
  {
    for (std::size_t k = 0; k < species.size(); ++k)
      scheme.to_points(unknowns[k].begin(),
                       SmoothScheme::Ends::open,
                       points[k].begin());
    for (std::size_t k = 0; k < signals.size(); ++k)
      if (signals[k].time_scale > 0)
        scheme.to_averages(initial_values(signals[k], context, points).data(),
                           SmoothScheme::Ends::open,
                           unknowns[species.size() + k].begin());
  }

  /// A source that takes from its own signal is damped by half its steepest
  /// slope.
  bool
  SmoothRates::improve_elliptic_signal(const std::size_t index,
                                       Unknowns         &unknowns,
                                       const double      time)
  {
    const SignalTerms  &signal   = signals[index - species.size()];
    double *const       values   = unknowns[index].begin();
    double *const       improved = work[0].data();
    const double *const source   = signal.source_term->evaluate(points, time);
    double              damping  = 0;
    if (signal.source_term->uses(index))
      {
        signal.source_term->differentiate(index, points, time, improved);
        damping = std::max(-0.6 * range_of(improved, mesh).lowest, 0.);
      }

    scheme.to_averages(source, SmoothScheme::Ends::open, improved);
    kernels::combine(
      1, improved, damping, values, mesh.n_local_cells, improved);
    scheme.to_modes(improved, modes.data());
    for (std::size_t mode = 0; mode < modes.size(); ++mode)
      {
        const double factor = signal.decay + damping +
                              signal.diffusivity * scheme.eigenvalues()[mode];
        modes[mode] = factor > 0 ? modes[mode] / factor : 0;
      }
    scheme.from_modes(modes.data(), improved);

    if (needs_sweeps &&
        mesh.distance(improved, values) <= 1e-12 * mesh.norm(improved))
      return false;
    std::copy_n(improved, mesh.n_local_cells, values);
    scheme.to_points(values, SmoothScheme::Ends::mirror, points[index].begin());
    return true;
  }

  void
  SmoothRates::add_law(LawTables &law, const double *const factor)
  {
    using kernels::Operation;
    const std::size_t n            = mesh.n_local_cells;
    double *const     ratios       = work[0].data();
    const auto        tabulate_for = [&](const AlignedArray &fields) {
      const FunctionTable &table =
        law.up_to(largest_magnitude(range_of(fields.data(), mesh)));
      are_laws_smooth = are_laws_smooth && table.is_smooth();
      kernels::values(table.view(), fields.data(), 1, n, ratios);
    };
    if (!law.slope && mesh.dimension == 1)
      {
        tabulate_for(argument[0]);
        argument[0].swap(work[0]);
      }
    else if (!law.slope)
      {
        AlignedArray &lengths = work[1];
        std::fill(lengths.begin(),
                  lengths.end(),
                  shortest_field * shortest_field);
        for (const AlignedArray &component : argument)
          kernels::multiply_add(component.data(),
                                component.data(),
                                lengths.data(),
                                n,
                                lengths.data());
        kernels::operate(Operation::square_root,
                         lengths.data(),
                         nullptr,
                         nullptr,
                         n,
                         lengths.data());
        tabulate_for(lengths);
        kernels::operate(
          Operation::divide, ratios, lengths.data(), nullptr, n, ratios);
        for (AlignedArray &component : argument)
          kernels::operate(Operation::multiply,
                           component.data(),
                           ratios,
                           nullptr,
                           n,
                           component.data());
      }

    for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        if (factor != nullptr)
          kernels::operate(Operation::multiply,
                           argument[d].data(),
                           factor,
                           nullptr,
                           n,
                           argument[d].data());
        kernels::combine(1,
                         velocity[d].data(),
                         law.slope.value_or(1),
                         argument[d].data(),
                         n,
                         velocity[d].data());
      }
  }

  void
  SmoothRates::find_velocity(SpeciesTerms   &terms,
                             const Unknowns &unknowns,
                             const double    time)
  {
    const std::size_t n         = mesh.n_local_cells;
    const auto        values_of = [&](CoefficientValues *const term) {
      return term != nullptr ? term->evaluate(points, time) : nullptr;
    };
    const auto set_gradient = [&](const double *const      values,
                                  const SmoothScheme::Ends ends) {
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        if (values != nullptr)
          scheme.differentiate(d, values, ends, argument[d].data());
        else
          std::fill_n(argument[d].begin(), n, 0.);
    };

    for (unsigned int d = 0; d < mesh.dimension; ++d)
      if (!terms.flow.empty() && terms.flow[d] != nullptr)
        std::copy_n(values_of(terms.flow[d]), n, velocity[d].begin());
      else
        std::fill_n(velocity[d].begin(), n, 0.);

    // U need not be periodic, though its gradient is.
    set_gradient(values_of(terms.external_potential), SmoothScheme::Ends::cut);
    for (const auto &[source, field] : terms.fields)
      field->add(unknowns[source].begin(), argument);
    add_law(terms.law, nullptr);

    for (auto &[signal, law, sensitivity] : terms.responses)
      {
        set_gradient(points[signal].begin(),
                     signals[signal - species.size()].diffusivity > 0 ?
                       SmoothScheme::Ends::mirror :
                       SmoothScheme::Ends::open);
        add_law(law, values_of(sensitivity));
      }

    if (const double *const mobility = values_of(terms.mobility))
      for (AlignedArray &component : velocity)
        kernels::operate(kernels::Operation::multiply,
                         component.data(),
                         mobility,
                         nullptr,
                         n,
                         component.data());
    if (terms.pressure == nullptr)
      return;
    set_gradient(values_of(terms.pressure), SmoothScheme::Ends::open);
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      kernels::combine(
        1, velocity[d].data(), -1, argument[d].data(), n, velocity[d].data());
  }

  void
  SmoothRates::find_species_rate(const std::size_t index,
                                 const Unknowns   &unknowns,
                                 const double      time)
  {
    const std::size_t   n              = mesh.n_local_cells;
    SpeciesTerms       &terms          = species[index];
    Rate               &rate           = rates[index];
    const double *const density        = points[index].begin();
    const auto [coefficient, exponent] = terms.diffusion;

    find_velocity(terms, unknowns, time);
    double crossing  = 0;
    double spreading = 0;
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        const double dx = mesh.bounding_box[d].spacing();
        crossing += largest_magnitude(range_of(velocity[d].data(), mesh)) / dx;
        spreading += exponent == 1 ? 2 * coefficient / (dx * dx) : 0;
        kernels::operate(kernels::Operation::multiply,
                         velocity[d].data(),
                         density,
                         nullptr,
                         n,
                         velocity[d].data());
      }
    drift_rate = std::max(drift_rate, crossing > spreading ? crossing : 0);

    scheme.balance(velocity,
                   terms.reaction != nullptr ?
                     terms.reaction->evaluate(points, time) :
                     nullptr,
                   rate.values.data());
    rate.mean        = terms.reaction != nullptr ?
                         mesh.integral(rate.values.data()) / mesh.volume :
                         0;
    rate.diffusivity = coefficient;
    if (coefficient == 0)
      return;

    const double *pressure = unknowns[index].begin();
    if (exponent != 1)
      {
        kernels::operate(kernels::Operation::absolute,
                         density,
                         nullptr,
                         nullptr,
                         n,
                         work[1].data());
        rate.diffusivity *=
          exponent *
          std::pow(range_of(work[1].data(), mesh).highest, exponent - 1);
        kernels::power(work[1].data(), exponent - 1, 1, 0, n, work[1].data());
        kernels::operate(kernels::Operation::multiply,
                         work[1].data(),
                         density,
                         nullptr,
                         n,
                         work[1].data());
        scheme.to_averages(work[1].data(),
                           SmoothScheme::Ends::open,
                           work[0].data());
        pressure = work[0].data();
      }
    laplacian->add_laplacian(
      coefficient, pressure, nullptr, rate.values.data());
  }

  void
  SmoothRates::find_signal_rate(const std::size_t index,
                                const Unknowns   &unknowns,
                                const double      time)
  {
    const SignalTerms &signal = signals[index - species.size()];
    Rate              &rate   = rates[index];
    double *const      values = rate.values.data();
    scheme.to_averages(signal.source_term->evaluate(points, time),
                       SmoothScheme::Ends::open,
                       values);
    kernels::combine(1 / signal.time_scale,
                     values,
                     -rate.decay,
                     unknowns[index].begin(),
                     mesh.n_local_cells,
                     values);
    rate.mean = mesh.integral(values) / mesh.volume;
    if (rate.diffusivity > 0)
      laplacian->add_laplacian(
        rate.diffusivity, unknowns[index].begin(), nullptr, values);
  }

  bool
  SmoothRates::evaluate(Unknowns &unknowns, const double time)
  {
    for (std::size_t k = 0; k < unknowns.size(); ++k)
      scheme.to_points(unknowns[k].begin(),
                       k < species.size() ||
                           signals[k - species.size()].diffusivity == 0 ?
                         SmoothScheme::Ends::open :
                         SmoothScheme::Ends::mirror,
                       points[k].begin());

    for (unsigned int sweep = 0;; ++sweep)
      {
        bool has_changed = false;
        for (std::size_t k = species.size(); k < unknowns.size(); ++k)
          if (rates[k].values.empty())
            has_changed =
              improve_elliptic_signal(k, unknowns, time) || has_changed;
        if (!has_changed || !needs_sweeps)
          break;
        if (sweep == 300)
          return false;
      }

    drift_rate      = 0;
    are_laws_smooth = true;
    for (std::size_t k = 0; k < unknowns.size(); ++k)
      if (k < species.size())
        find_species_rate(k, unknowns, time);
      else if (!rates[k].values.empty())
        find_signal_rate(k, unknowns, time);
    return are_laws_smooth;
  }

  double
  SmoothRates::lowest_mobility(const Unknowns &unknowns, const double time)
  {
    double lowest = 0;
    for (const SpeciesTerms &terms : species)
      if (terms.mobility != nullptr && terms.mobility->uses_species())
        {
          terms.mobility->evaluate(unknowns, time);
          lowest = std::min(lowest, terms.mobility->range.lowest);
        }
    return lowest;
  }
} // namespace coalesce
