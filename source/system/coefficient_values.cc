#include "system/coefficient_values.h"

#include "base/reductions.h"
#include "model/cell_averages.h"
#include "model/species.h"

namespace coalesce
{
  void
  CoefficientContext::blame_largest_term() const
  {
    const auto largest = std::max_element(
      terms.begin(),
      terms.end(),
      [](const CoefficientValues *const a, const CoefficientValues *const b) {
        return largest_magnitude(a->range) < largest_magnitude(b->range);
      });
    if (largest == terms.end())
      return;

    const CoefficientValues &term = **largest;
    const auto               peak = std::find_if(
      term.values.begin(), term.values.end(), [&](const double value) {
        return std::abs(value) == largest_magnitude(term.range);
      });
    if (peak == term.values.end())
      term.refuse_at({}, "");
    else
      term.refuse_at(
        peak - term.values.begin(),
        "the time step has collapsed, and this term is the largest: " +
          rounded(*peak));
  }

  bool
  CoefficientContext::has_time() const
  {
    return std::any_of(terms.begin(),
                       terms.end(),
                       [](const CoefficientValues *const term) {
                         return term->uses_time();
                       });
  }

  CoefficientValues::CoefficientValues(const Expression   &formula,
                                       const std::string  &parameter,
                                       CoefficientContext &context)
    : values(context.mesh.n_local_cells)
    , context(context)
    , parameter(parameter)
    , expression(
        compile_entry(formula, term_variables(context.unknowns), parameter))
    , program(translate(BlockExpression::Kind::uniform))
    , arguments(term_variables(context.unknowns).size())
  {
    context.terms.push_back(this);
  }

  CoefficientValues::CoefficientValues(const Expression     &formula,
                                       const std::string    &parameter,
                                       CoefficientContext   &context,
                                       std::vector<Position> places)
    : values(places.size())
    , context(context)
    , parameter(parameter)
    , places(std::move(places))
    , expression(compile_entry(formula, term_variables(), parameter))
    , program(translate(BlockExpression::Kind::uniform))
    , arguments(term_variables(context.unknowns).size())
  {
    context.terms.push_back(this);
  }

  BlockExpression
  CoefficientValues::translate(const BlockExpression::Kind kind_of_time) const
  {
    std::vector<BlockExpression::Variable> variables;
    variables.reserve(term_variables(context.unknowns).size());
    for (const std::string &name : context.unknowns)
      variables.push_back({name, BlockExpression::Kind::varying});

    for (unsigned int d = 0; d < 4; ++d)
      {
        variables.push_back(
          {std::string(1, "xyzr"[d]), BlockExpression::Kind::fixed});
        auto &[name, kind, coordinates] = variables.back();
        if (!expression.uses(name))
          continue;
        if (d < 3 && d >= context.mesh.dimension)
          throw InputError(parameter,
                           "there is no " + name + " with Dimension = " +
                             std::to_string(context.mesh.dimension) +
                             "; leave it out, or raise that");
        for (std::size_t point = 0; point < values.size(); ++point)
          coordinates.push_back(d < 3 ? coordinate(place_of(point), d) :
                                        place_of(point).norm());
      }
    variables.push_back({"t", kind_of_time});
    return {expression, std::move(variables), values.size()};
  }

  bool
  CoefficientValues::uses_species() const
  {
    for (std::size_t k = 0; k < context.n_species; ++k)
      if (uses(k))
        return true;
    return false;
  }

  template <typename Adjust, typename Visit>
  void
  CoefficientValues::sweep(const Unknowns &unknowns,
                           const double    time,
                           double *const   result,
                           const Adjust   &adjust,
                           const Visit    &visit)
  {
    arguments.back() = &time;
    for (std::size_t first = 0; first < values.size();
         first += BlockExpression::block_size)
      {
        const std::size_t count =
          std::min(BlockExpression::block_size, values.size() - first);
        // An initial value knows the species alone.
        for (std::size_t k = 0;
             k < std::min(unknowns.size(), context.unknowns.size());
             ++k)
          arguments[k] = unknowns[k].begin() + first;
        adjust(first, count);
        program.evaluate(arguments.data(), first, count, result + first);
        visit(first, count);
      }
    arguments.back() = nullptr;
  }

  namespace
  {
    constexpr auto do_nothing = [](std::size_t /*first*/,
                                   std::size_t /*count*/) {};
  }

  const double *
  CoefficientValues::evaluate(const Unknowns &unknowns, const double time)
  {
    if (has_lasting_values)
      return values.data();

    kernels::Extrema local;
    sweep(unknowns,
          time,
          values.data(),
          do_nothing,
          [&](const std::size_t first, const std::size_t count) {
            local = kernels::checked_extrema(&values[first], count, local);
          });
    range = global_range(local, context.mesh.communicator);
    if (std::isinf(largest_magnitude(range)))
      {
        const auto fault =
          std::find_if(values.begin(), values.end(), [](const double value) {
            return !std::isfinite(value);
          });
        if (fault == values.end())
          refuse_at({}, "");
        else
          refuse_at(fault - values.begin(),
                    std::isnan(*fault) ? "it is NaN" : "it is infinite",
                    unknowns);
      }

    has_lasting_values =
      is_constant() || program.kind() == BlockExpression::Kind::fixed;
    return values.data();
  }

  void
  CoefficientValues::evaluate_into(const Unknowns &unknowns,
                                   const double    time,
                                   double *const   result)
  {
    sweep(unknowns, time, result, do_nothing, do_nothing);
  }

  void
  CoefficientValues::evaluate_with(const std::size_t   unknown,
                                   const double *const replacement,
                                   const Unknowns     &unknowns,
                                   const double        time,
                                   double *const       result)
  {
    sweep(
      unknowns,
      time,
      result,
      [&](const std::size_t first, std::size_t /*count*/) {
        arguments[unknown] = replacement + first;
      },
      do_nothing);
  }

  void
  CoefficientValues::differentiate(const std::size_t unknown,
                                   const Unknowns   &unknowns,
                                   const double      time,
                                   double *const     result)
  {
    const double size =
      largest_magnitude(range_of(unknowns[unknown].begin(), context.mesh));
    const AlignedArray increments(BlockExpression::block_size,
                                  1e-7 * (size > 1e-290 ? size : 1));
    AlignedArray       shifted(increments.size());

    sweep(
      unknowns,
      time,
      result,
      [&](std::size_t /*first*/, const std::size_t count) {
        kernels::combine(
          1, arguments[unknown], 1, increments.data(), count, shifted.data());
        arguments[unknown] = shifted.data();
      },
      [&](const std::size_t first, const std::size_t count) {
        double *const slopes = result + first;
        kernels::differences(
          slopes, &values[first], 1 / increments[0], nullptr, count, slopes);
        if (std::isinf(kernels::checked_extrema(slopes, count).highest))
          std::replace_if(
            slopes,
            slopes + count,
            [](const double slope) { return !std::isfinite(slope); },
            0.);
      });
  }

  void
  CoefficientValues::refuse_at(const std::optional<std::size_t> point,
                               const std::string               &fault,
                               const Unknowns                  &unknowns) const
  {
    const Communicator &communicator = context.mesh.communicator;
    const int           witness =
      MPI::min(point ? communicator.rank() : communicator.size(),
               communicator.get());
    if (witness == communicator.size())
      return;

    std::string reason;
    if (point)
      {
        std::vector<std::string> state;
        for (std::size_t k = 0; k < unknowns.size(); ++k)
          if (uses(k))
            state.push_back(context.unknowns[k] + " = " +
                            rounded(unknowns[k].local_element(*point)));
        reason = fault + " at " + place_text(place_of(*point)) +
                 (state.empty() ? "" : ", where " + join(state, ", "));
      }
    communicator.broadcast(reason, witness);
    throw TermError(parameter, reason);
  }
} // namespace coalesce
