#pragma once

#include "base/block_expression.h"
#include "base/errors.h"
#include "discretization/ranges.h"
#include "discretization/triangulated.h"
#include <coalesce/model/settings.h>

namespace coalesce
{
  /// The species' densities, and then the signals.
  using Unknowns = std::vector<DistributedVector>;

  class CoefficientValues;

  /// What the terms of one population share.
  struct CoefficientContext
  {
    /// For a run that cannot go on: throw a TermError for the term that is
    /// largest, if there is one. Collective.
    void
    blame_largest_term() const;

    bool
    has_time() const;

    const Discretization    &mesh;
    std::vector<std::string> unknowns;
    std::size_t              n_species;

    /// Each adds itself, and must last as long as this list is used.
    std::vector<const CoefficientValues *> terms = {};
  };

  /// A typed formula in the unknowns, the coordinates and t, on this rank's
  /// cells or at other places. Members that can throw a TermError are
  /// collective.
  class CoefficientValues
  {
  public:
    CoefficientValues(const Expression   &formula,
                      const std::string  &parameter,
                      CoefficientContext &context);

    /// At @p places, where there are no unknowns.
    CoefficientValues(const Expression     &formula,
                      const std::string    &parameter,
                      CoefficientContext   &context,
                      std::vector<Position> places);

    CoefficientValues(const CoefficientValues &) = delete;

    CoefficientValues &
    operator=(const CoefficientValues &) = delete;

    /// Set the `values` and their `range`. Throws a TermError if one is not
    /// finite.
    const double *
    evaluate(const Unknowns &unknowns, double time);

    /// The same without the check or the range.
    void
    evaluate_into(const Unknowns &unknowns, double time, double *result);

    /// The same with other values in the place of the @p unknown with this
    /// index.
    void
    evaluate_with(std::size_t     unknown,
                  const double   *replacement,
                  const Unknowns &unknowns,
                  double          time,
                  double         *result);

    /// The derivative by an @p unknown, where evaluate() was last called; zero
    /// where it is not finite.
    void
    differentiate(std::size_t     unknown,
                  const Unknowns &unknowns,
                  double          time,
                  double         *result);

    /// The formula with a time of its own in each cell. Its arguments are those
    /// of term_variables().
    BlockExpression
    with_local_times() const
    {
      return translate(BlockExpression::Kind::varying);
    }

    bool
    uses(const std::size_t unknown) const
    {
      return expression.uses(context.unknowns[unknown]);
    }

    bool
    uses_species() const;

    bool
    uses_time() const
    {
      return expression.uses("t");
    }

    bool
    is_constant() const
    {
      return program.kind() == BlockExpression::Kind::constant;
    }

    /// Throw a TermError if any rank names a @p point. The @p fault is what the
    /// term does there.
    void
    refuse_at(std::optional<std::size_t> point,
              const std::string         &fault,
              const Unknowns            &unknowns = {}) const;

    AlignedArray values;

    /// Over all ranks.
    kernels::Extrema range = {0, 0};

  private:
    Position
    place_of(const std::size_t point) const
    {
      return places ? (*places)[point] : context.mesh.cell_center(point);
    }

    BlockExpression
    translate(BlockExpression::Kind kind_of_time) const;

    /// Evaluate into @p result, and call visit(first, count) after each block.
    /// adjust(first, count) may change the arguments before.
    template <typename Adjust, typename Visit>
    void
    sweep(const Unknowns &unknowns,
          double          time,
          double         *result,
          const Adjust   &adjust,
          const Visit    &visit);

    const CoefficientContext            &context;
    std::string                          parameter;
    std::optional<std::vector<Position>> places;
    Expression                           expression;
    BlockExpression                      program;
    std::vector<const double *>          arguments;
    bool                                 has_lasting_values = false;
  };

} // namespace coalesce
