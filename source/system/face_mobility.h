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
                 std::size_t               own,
                 const CoefficientContext &context,
                 DriftScheme              &scheme);

    /// Multiply the @p velocity by the last evaluation, which was for these
    /// arguments.
    void
    apply(const Unknowns &unknowns, double time, FaceVector &velocity);

    /// Set the `wave_factor` from the last evaluation, which was for these
    /// arguments.
    void
    measure(const Unknowns &unknowns, double time);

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
  };
} // namespace coalesce
