#pragma once

#include "operators/distribution_data.h"

namespace coalesce
{
  /// A step of the kinetic model without splitting. It is Heun's method for the
  /// streaming, of states whose mean is that of the exactly relaxing f over the
  /// step. doc/kinetic.md has the formulas. All members are collective.
  class UnsplitStages
  {
  public:
    UnsplitStages(const Discretization &mesh,
                  const VelocityNodes  &nodes,
                  double                relaxation_time,
                  Scheme                scheme);

    double
    step_limit() const
    {
      return streaming->step_limit(StreamingScheme::Kind::first_stage);
    }

    /// Set the @p stage from @p f, whose target is set. This includes what f
    /// owes from its last step.
    void
    first_stage(double                        time_step,
                const StreamingScheme::Drift *drift,
                DistributionData             &f,
                DistributionData             &stage);

    /// With the target of the @p stage set, give @p f its new density. Its
    /// parts then owe a relaxation.
    void
    second_stage(const StreamingScheme::Drift *drift,
                 DistributionData             &stage,
                 DistributionData             &f);

    /// Pay that, with the target of @p f set anew.
    static void
    finish(DistributionData &f)
    {
      f.arrays().begin_relaxation(1 - std::exchange(f.keep_owed, 1.));
    }

  private:
    static constexpr std::size_t longest_block = 512;

    /// Turn the @p stage into the state that the second stage moves, and @p f
    /// into the one that it is averaged with. Neither changes its density.
    void
    mix(Interval cells, DistributionArrays &stage, DistributionArrays &f);

    /// Where a part of @p f is negative, take all parts of that cell so far
    /// towards the @p safe ones that it is not.
    void
    limit(Interval            cells,
          const AlignedArray &safe,
          DistributionArrays &f) const;

    double                           relaxation_time;
    std::unique_ptr<StreamingScheme> streaming;

    /// Those of the nodes, rounded so that they add up to exactly one.
    std::vector<double> weights;

    /// Of the present step: its length, the weights of kernels::mix_stages(),
    /// and the fraction of the excess that its closing relaxation keeps.
    double dt    = 0;
    double alpha = 0;
    double beta  = 0;
    double gamma = 0;
    double kappa = 1;

    std::size_t  block_size;
    AlignedArray safe_f;
    AlignedArray safe_stage;
  };
} // namespace coalesce
