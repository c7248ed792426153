#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// The factor M of a species' velocity. A face takes it from the cell that
  /// receives, so that nothing enters a full one. Only where M rises with the
  /// species' own density would that be unstable, and the cell that sends gives
  /// it. All members are collective.
  class FaceMobility
  {
  public:
    /// For the species with the index @p own.
    FaceMobility(CoefficientValues        &term,
                 const std::size_t         own,
                 const CoefficientContext &context,
                 DriftScheme              &scheme)
      : term(term)
      , context(context)
      , scheme(scheme)
      , own(own)
      , slopes(context.mesh.n_local_cells)
    {}

    /// Multiply the @p velocity by the last evaluation, which was for these
    /// arguments.
    void
    apply(const Unknowns &unknowns, const double time, FaceVector &velocity)
    {
      using Side                  = DriftScheme::Side;
      const double *const factors = term.values.data();
      if (!rises)
        return scheme.multiply(factors, Side::receiver, velocity, velocity);

      const std::unique_ptr<FaceVector> direction  = velocity.clone();
      const std::unique_ptr<FaceVector> correction = velocity.clone();
      scheme.multiply(factors, Side::receiver, *direction, velocity);
      scheme.multiply(factors, Side::sender, *direction, *correction);
      correction->scale_and_add(1, -1, velocity, context.mesh.all_cells);

      term.find_slope(own, unknowns, time, slopes.data());
      for (double &slope : slopes)
        slope = slope > 0 ? 1 : 0;
      scheme.multiply(slopes.data(), Side::receiver, *direction, *correction);
      velocity.scale_and_add(1, 1, *correction, context.mesh.all_cells);
    }

    /// Set the `wave_factor` from the last evaluation, which was for these
    /// arguments.
    void
    measure(const Unknowns &unknowns, const double time)
    {
      const std::size_t   n = slopes.size();
      std::vector<double> sums(n);
      kernels::absolute(term.values.data(), n, sums.data());
      rises = false;
      for (std::size_t k = 0; k < context.n_species; ++k)
        if (term.uses(k))
          {
            term.find_slope(k, unknowns, time, slopes.data());
            rises =
              rises ||
              (k == own && range_of(slopes.data(), context.mesh).highest > 0);
            kernels::absolute(slopes.data(), n, slopes.data());
            kernels::multiply(
              slopes.data(), unknowns[k].begin(), n, slopes.data());
            kernels::add(slopes.data(), n, sums.data());
          }
      wave_factor = range_of(sums.data(), context.mesh).highest;
    }

    /// Whether the species can have no Dirac mass among these @p unknowns. One
    /// moves with the limit of M for an infinite density, so M must have such a
    /// limit, and not zero.
    bool
    bounds_density(const Unknowns &unknowns, const double time)
    {
      constexpr double agreement = 1e-3;

      if (!term.uses(own))
        return false;
      if (is_bounding && !term.can_change_with_others(own))
        return *is_bounding;

      // Two densities far above any other stand for the limit. They are lowered
      // while a power in M overflows.
      std::array<std::vector<double>, 2> limits;
      bool                               overflows = true;
      for (double exponent = 75; overflows && exponent > 1; exponent *= 2. / 3)
        for (std::size_t k = 0; k < limits.size(); ++k)
          {
            limits[k].resize(slopes.size());
            std::fill(slopes.begin(),
                      slopes.end(),
                      std::pow(10, k == 0 ? exponent * 2 / 3 : exponent));
            term.evaluate_with(
              own, slopes.data(), unknowns, time, limits[k].data());
            const double lowest =
              range_of(limits[k].data(), context.mesh).lowest;
            overflows = std::isinf(lowest);
            if (lowest < 0 && !overflows)
              return is_bounding.emplace(true);
          }

      // Where other terms switch M off, it may be zero.
      const bool differs =
        !std::equal(limits[0].begin(),
                    limits[0].end(),
                    limits[1].begin(),
                    [](const double first, const double second) {
                      return std::abs(first - second) <= agreement * first;
                    });
      std::fill(slopes.begin(), slopes.end(), 0.);
      term.evaluate_with(own, slopes.data(), unknowns, time, limits[0].data());
      const bool vanishes =
        !std::equal(limits[0].begin(),
                    limits[0].end(),
                    limits[1].begin(),
                    [](const double empty, const double full) {
                      return empty == 0 || full > 0;
                    });
      return is_bounding.emplace(
        MPI::logical_or(differs || vanishes, context.mesh.communicator.get()));
    }

    /// How far the last evaluation found a cell past its full state, relative
    /// to the `wave_factor`.
    double
    overfill() const
    {
      return term.range.lowest < 0 ? -term.range.lowest / wave_factor : 0;
    }

    void
    serialize(Archive &archive)
    {
      archive.number("wave factor", wave_factor);
      archive.number("mobility rises", rises);
    }

    CoefficientValues &term;

    /// The largest |M| + sum_j rho_j |dM/d rho_j|: so much faster than the
    /// velocity without M do waves travel.
    double wave_factor = 0;

  private:
    const CoefficientContext &context;
    DriftScheme              &scheme;
    std::size_t               own;
    bool                      rises = false;
    std::vector<double>       slopes;

    /// The last result of bounds_density().
    std::optional<bool> is_bounding;
  };
} // namespace coalesce
