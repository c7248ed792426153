#pragma once

#include <coalesce/terms/coefficient.h>

#include "base/block_expression.h"
#include "base/errors.h"
#include "base/time_course.h"
#include "discretization/ranges.h"
#include "discretization/triangulated.h"

#include <list>
#include <set>

namespace coalesce
{
  /// The species' densities, and then the signals.
  using Unknowns = std::vector<DistributedVector>;

  /// So many vectors of zeros.
  inline Unknowns
  make_unknowns(const Discretization &mesh, const std::size_t count)
  {
    Unknowns unknowns(count);
    for (DistributedVector &vector : unknowns)
      initialize_vector(mesh, vector);
    return unknowns;
  }

  class CoefficientValues;

  /// What the coefficients of one system share.
  struct CoefficientContext
  {
    /// For a run that cannot go on: throw a TermError for the coefficient that
    /// is largest, if there is one. Collective.
    void
    blame_largest() const;

    bool
    has_time() const;

    /// As those of TimeCourse, for all coefficients in this @p state.
    /// Collective.
    double
    next_stop(const Unknowns &state, double start, double end, double bend);

    bool
    is_undersampled(const Unknowns &state, double start, double end);

    /// Whether any can change by its dependence on t between the two times.
    bool
    can_change(double start, double end) const;


    std::size_t
    index_of(const std::string &unknown) const
    {
      return std::find(unknowns.begin(), unknowns.end(), unknown) -
             unknowns.begin();
    }


    const Discretization    &mesh;
    std::vector<std::string> unknowns;
    std::size_t              n_species;

    /// Each adds itself, and must last as long as this list is used.
    std::vector<CoefficientValues *> coefficients = {};

    /// It grows whenever a user may have changed what a coefficient reads.
    unsigned int revision = 0;

    /// Whether any is a C++ function or a field, and so can be changed.
    bool reads_user_data = false;

    /// If set, each coefficient is replaced by its tangent at this state.
    const Unknowns *tangent_point = nullptr;
  };

  /// A Coefficient on this rank's cells, or at other places. Members that
  /// evaluate it are collective.
  class CoefficientValues
  {
  public:
    /// What stands for a cell.
    enum class InCell
    {
      centroid,

      /// The same, unless a factor that depends on the place alone is too
      /// narrow for that. Then its mean is taken, which keeps the integral.
      mean
    };

    CoefficientValues(const Coefficient  &coefficient,
                      CoefficientContext &context,
                      InCell              in_cell = InCell::centroid)
      : CoefficientValues(coefficient, context, {}, in_cell)
    {}

    /// At given @p places, there are no unknowns.
    CoefficientValues(const Coefficient                   &coefficient,
                      CoefficientContext                  &context,
                      std::optional<std::vector<Position>> places,
                      InCell in_cell = InCell::centroid);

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

    /// The derivative at slightly higher values of the @p unknown; zero where
    /// it is not finite. This is for step limits and damping, which must see
    /// how steep a square root is near zero.
    void
    find_slope(std::size_t     unknown,
               const Unknowns &unknowns,
               double          time,
               double         *result);

    /// result += the derivative along a @p direction.
    void
    add_change(const Unknowns &unknowns,
               const Unknowns &direction,
               double          time,
               double         *result);

    /// The coefficient with a time of its own in each cell, as the first
    /// result. Its arguments are those of term_variables().
    BlockExpression &
    with_local_times();

    bool
    uses(const std::size_t unknown) const
    {
      return variables.count(context.unknowns[unknown]) > 0;
    }

    bool
    uses_species() const;

    bool
    uses_time() const
    {
      return variables.count("t") > 0;
    }

    /// Throw a TermError if any rank names a @p point. The @p fault is what the
    /// coefficient does there.
    void
    refuse_at(std::optional<std::size_t> point,
              const std::string         &fault,
              const Unknowns            &unknowns = {}) const;

    /// Whether an averaged factor is in a cell or two.
    bool has_point_factor = false;

    AlignedArray values;

    /// Over all ranks.
    kernels::Extrema range = {0, 0};

    /// How it changes with t in this @p state; null unless it uses_time().
    const TimeCourse *
    time_course(const Unknowns &state);

    /// Whether a part whose mean cannot be taken beforehand has a peak that is
    /// narrower than a cell.
    bool
    has_narrow_peak(const Unknowns &unknowns, double time) const;

    /// Whether it reads more than the place and this @p unknown.
    bool
    can_change_with_others(const std::size_t unknown) const
    {
      for (std::size_t k = 0; k < context.unknowns.size(); ++k)
        if (k != unknown && uses(k))
          return true;
      return (formula.nodes.back().dependence &
              (FormulaGraph::on_time | FormulaGraph::on_code)) != 0;
    }

    /// Whether the unknowns enter by sums and products alone.
    bool
    is_polynomial() const
    {
      return !formula.is_sharp_in(FormulaGraph::on_state) &&
             (formula.nodes.back().dependence & FormulaGraph::on_code) == 0;
    }

    /// Whether a C++ function in it reads t.
    bool
    hides_time() const;

    const std::string &
    parameter() const
    {
      return coefficient.parameter;
    }

  private:
    /// A finite element field at our points.
    struct Samples
    {
      std::function<void(double *)> refresh;
      AlignedArray                  values;
    };

    Position
    place_of(const std::size_t point) const
    {
      return places ? (*places)[point] : context.mesh.cell_center(point);
    }

    /// One without instructions, in the term_variables().
    BlockExpression
    make_program(BlockExpression::Kind kind_of_time) const;

    FormulaGraph
    make_graph();

    /// Set the `averaged_terms`, if a factor is narrow.
    void
    average_narrow_factors();

    /// Add the coefficient to a program.
    BlockExpression::Operand
    compile_into(BlockExpression &target) const;

    /// Choose the points at which the `course` is studied.
    void
    choose_samples();

    /// Add the point of least @p score among those of all ranks.
    void
    add_sample(const std::vector<double> &scores);

    BlockExpression::Operand
    translate(const Coefficient &part, BlockExpression &target);

    /// Sample the fields anew if they may have changed.
    void
    refresh_fields();

    /// Set @p result to the program's result with this @p index, and call
    /// visit(first, count) after each block. adjust(first, count) may change
    /// the arguments before.
    template <typename Adjust, typename Visit>
    void
    sweep(std::size_t     index,
          const Unknowns &unknowns,
          double          time,
          double         *result,
          const Adjust   &adjust,
          const Visit    &visit);

    /// The derivative by an @p unknown, where that is higher by this @p offset;
    /// zero where it is not finite.
    void
    differentiate_at(std::size_t     unknown,
                     double          offset,
                     const Unknowns &unknowns,
                     double          time,
                     double         *result);

    CoefficientContext                        &context;
    const Coefficient                          coefficient;
    const std::optional<std::vector<Position>> places;
    const std::set<std::string>                variables;

    /// Whether it depends on the place alone.
    const bool is_steady;

    /// In the order of their parts, which is the same on all ranks.
    std::list<Samples>          fields;
    std::optional<unsigned int> revision_of_fields;

    const FormulaGraph formula;

    /// If there are any, the coefficient is the sum of their means times their
    /// rests.
    struct AveragedTerm
    {
      BlockExpression::Operand means;
      FormulaGraph             rest;
    };
    std::vector<AveragedTerm> averaged_terms;

    /// The rests that can be narrow themselves.
    std::vector<FormulaGraph> sharp_rests;

    /// Empty unless it uses_time(). Each of its samples is at a point of one
    /// rank, which has that point's index.
    std::optional<TimeCourse>               course;
    std::vector<std::optional<std::size_t>> sample_points;

    /// Its first result is the `value`.
    BlockExpression                program;
    BlockExpression::Operand       value;
    std::optional<BlockExpression> local_program;

    /// For each unknown, the result that is the derivative by it; made when
    /// needed.
    std::map<std::size_t, std::size_t> derivatives;

    std::vector<const double *> arguments;

    /// Of the last exception that a C++ function has thrown on this rank.
    std::string exception_text;

    /// Set while the `values` last.
    std::optional<unsigned int> revision_of_values;
  };
} // namespace coalesce
