#include "system/coefficient_values.h"

#include "kernels/arrays.h"
#include "kernels/diffusion.h"
#include "model/cell_averages.h"
#include "terms/variables.h"

namespace coalesce
{
  CoefficientValues::CoefficientValues(
    const Coefficient                   &coefficient,
    CoefficientContext                  &context,
    std::optional<std::vector<Position>> given_places,
    const InCell                         in_cell)
    : values(given_places ? given_places->size() : context.mesh.n_local_cells)
    , context(context)
    , coefficient(coefficient)
    , places(std::move(given_places))
    , variables(variables_of(coefficient,
                             places ? term_variables() :
                                      term_variables(context.unknowns)))
    , is_steady(!uses_time() && std::none_of(context.unknowns.begin(),
                                             context.unknowns.end(),
                                             [&](const std::string &name) {
                                               return variables.count(name) > 0;
                                             }))
    , formula(make_graph())
    , program(make_program(BlockExpression::Kind::uniform))
    , arguments(term_variables(context.unknowns).size())
  {
    if (in_cell == InCell::mean)
      average_narrow_factors();
    value = compile_into(program);
    program.add_result(value);
    if (uses_time() && course.emplace(formula, arguments.size()).needs_samples)
      choose_samples();
    context.coefficients.push_back(this);
  }

  FormulaGraph
  CoefficientValues::make_graph()
  {
    std::vector<BlockExpression::Variable> list;
    for (const std::string &name : term_variables(context.unknowns))
      list.push_back({name, BlockExpression::Kind::varying});
    std::vector dependences(list.size(), FormulaGraph::on_place);
    std::fill_n(dependences.begin(),
                context.unknowns.size(),
                FormulaGraph::on_state);
    dependences.back() = FormulaGraph::on_time;

    BlockExpression parser(list, values.size());
    return parser.graph_of(translate(coefficient, parser), dependences);
  }

  BlockExpression::Operand
  CoefficientValues::compile_into(BlockExpression &target) const
  {
    using kernels::Operation;
    if (averaged_terms.empty())
      return target.compile(formula);

    // A rest need not be defined where its factor vanishes.
    const BlockExpression::Operand zero = BlockExpression::constant(0);
    BlockExpression::Operand       sum  = zero;
    for (const auto &[means, rest] : averaged_terms)
      {
        const BlockExpression::Operand product =
          target.apply(Operation::multiply, {means, target.compile(rest)});
        sum = target.apply(
          Operation::add,
          {sum, target.apply(Operation::select, {means, product, zero})});
      }
    return sum;
  }

  BlockExpression
  CoefficientValues::make_program(
    const BlockExpression::Kind kind_of_time) const
  {
    std::vector<BlockExpression::Variable> list;
    list.reserve(term_variables(context.unknowns).size());
    for (const std::string &name : context.unknowns)
      list.push_back({name, BlockExpression::Kind::varying});

    for (unsigned int d = 0; d < 4; ++d)
      {
        list.push_back(
          {std::string(1, "xyzr"[d]), BlockExpression::Kind::fixed});
        auto &[name, kind, coordinates] = list.back();
        if (variables.count(name) == 0)
          continue;
        if (d < 3 && d >= context.mesh.dimension)
          throw InputError(coefficient.parameter,
                           "there is no " + name + " with Dimension = " +
                             std::to_string(context.mesh.dimension) +
                             "; leave it out, or raise that");
        for (std::size_t point = 0; point < values.size(); ++point)
          coordinates.push_back(d < 3 ? coordinate(place_of(point), d) :
                                        place_of(point).norm());
      }
    list.push_back({"t", kind_of_time});
    return {std::move(list), values.size()};
  }

  BlockExpression::Operand
  CoefficientValues::translate(const Coefficient &part, BlockExpression &target)
  {
    using Kind = Coefficient::Kind;
    if (part.value)
      return BlockExpression::constant(*part.value);
    if (part.kind == Kind::formula && trimmed(part.formula.text()).empty())
      throw InputError(part.parameter,
                       "the formula is empty; type one, or leave the term out");
    if (part.kind == Kind::formula)
      return target.parse(compile_entry(
        part.formula, term_variables(context.unknowns), part.parameter));
    if (part.kind == Kind::sum || part.kind == Kind::product)
      return target.apply(part.kind == Kind::sum ? kernels::Operation::add :
                                                   kernels::Operation::multiply,
                          {translate(part.operands[0], target),
                           translate(part.operands[1], target)});

    context.reads_user_data = true;
    if (part.kind == Kind::function)
      {
        std::vector<BlockExpression::Operand> inputs;
        inputs.reserve(part.variables.size());
        for (const std::string &name : part.variables)
          inputs.push_back(target.variable(name));
        return target.call(
          [this, &part](const double *const *const x,
                        std::size_t /*first*/,
                        const std::size_t count,
                        double *const     result) {
            // The other ranks must learn of an exception, as they do of a NaN.
            try
              {
                part.function(x, count, result);
              }
            catch (const std::exception &error)
              {
                exception_text = error.what();
                std::fill_n(result, count, NAN);
              }
          },
          inputs);
      }

    std::vector<Position> points(values.size());
    for (std::size_t point = 0; point < points.size(); ++point)
      points[point] = place_of(point);
    const auto samples =
      fields.insert(fields.end(),
                    {part.sampler(points), AlignedArray(points.size())});
    return target.call(
      [samples](const double *const * /*inputs*/,
                const std::size_t first,
                const std::size_t count,
                double *const     result) {
        std::copy_n(&samples->values[first], count, result);
      },
      {});
  }

  void
  CoefficientValues::refresh_fields()
  {
    if (std::exchange(revision_of_fields, context.revision) != context.revision)
      for (Samples &samples : fields)
        samples.refresh(samples.values.data());
  }

  BlockExpression &
  CoefficientValues::with_local_times()
  {
    if (!local_program)
      {
        local_program.emplace(make_program(BlockExpression::Kind::varying));
        local_program->add_result(compile_into(*local_program));
      }
    refresh_fields();
    return *local_program;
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
  CoefficientValues::sweep(const std::size_t index,
                           const Unknowns   &unknowns,
                           const double      time,
                           double *const     result,
                           const Adjust     &adjust,
                           const Visit      &visit)
  {
    refresh_fields();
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
        program.evaluate(index, arguments.data(), first, count, result + first);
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
    if (revision_of_values == context.revision)
      return values.data();

    kernels::Extrema      local;
    const Unknowns *const base = places ? nullptr : context.tangent_point;
    sweep(0,
          base != nullptr ? *base : unknowns,
          time,
          values.data(),
          do_nothing,
          [&](const std::size_t first, const std::size_t count) {
            local = kernels::checked_extrema(&values[first], count, local);
          });
    if (base != nullptr)
      {
        Unknowns distance = unknowns;
        for (std::size_t k = 0; k < distance.size(); ++k)
          distance[k] -= (*base)[k];
        add_change(*base, distance, time, values.data());
      }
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


    if (is_steady)
      revision_of_values = context.revision;
    return values.data();
  }

  void
  CoefficientValues::evaluate_into(const Unknowns &unknowns,
                                   const double    time,
                                   double *const   result)
  {
    sweep(0, unknowns, time, result, do_nothing, do_nothing);
  }

  void
  CoefficientValues::evaluate_with(const std::size_t   unknown,
                                   const double *const replacement,
                                   const Unknowns     &unknowns,
                                   const double        time,
                                   double *const       result)
  {
    sweep(
      0,
      unknowns,
      time,
      result,
      [&](const std::size_t first, std::size_t /*count*/) {
        arguments[unknown] = replacement + first;
      },
      do_nothing);
  }

  void
  CoefficientValues::differentiate_at(const std::size_t unknown,
                                      const double      offset,
                                      const Unknowns   &unknowns,
                                      const double      time,
                                      double *const     result)
  {
    AssertIndexRange(unknown, unknowns.size());
    if (derivatives.count(unknown) == 0)
      derivatives[unknown] =
        program.add_result(program.differentiate(value, unknown));

    AlignedArray shifted(BlockExpression::block_size);
    sweep(
      derivatives[unknown],
      unknowns,
      time,
      result,
      [&](std::size_t /*first*/, const std::size_t count) {
        kernels::affine(arguments[unknown], 1, offset, count, shifted.data());
        arguments[unknown] = shifted.data();
      },
      [&](const std::size_t first, const std::size_t count) {
        double *const slopes = result + first;
        if (std::isinf(kernels::checked_extrema(slopes, count).highest))
          std::replace_if(
            slopes,
            slopes + count,
            [](const double slope) { return !std::isfinite(slope); },
            0.);
      });
  }



  void
  CoefficientValues::find_slope(const std::size_t unknown,
                                const Unknowns   &unknowns,
                                const double      time,
                                double *const     result)
  {
    // Far above rounding errors, and far below anything that a step resolves.
    constexpr double relative_offset = 5e-8;
    const double     size =
      largest_magnitude(range_of(unknowns[unknown].begin(), context.mesh));
    differentiate_at(unknown,
                     relative_offset * (size > 1e-290 ? size : 1),
                     unknowns,
                     time,
                     result);
  }

  void
  CoefficientValues::add_change(const Unknowns &unknowns,
                                const Unknowns &direction,
                                const double    time,
                                double *const   result)
  {
    AlignedArray slopes(values.size());
    for (std::size_t k = 0; k < context.unknowns.size(); ++k)
      if (uses(k))
        {
          differentiate_at(k, /*offset=*/0, unknowns, time, slopes.data());
          kernels::multiply_add(
            slopes.data(), direction[k].begin(), result, slopes.size(), result);
        }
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
        reason =
          fault + " at " + place_text(place_of(*point)) +
          (state.empty() ? "" : ", where " + join(state, ", ")) +
          (exception_text.empty() ? "" : "; it has thrown: " + exception_text);
      }
    communicator.broadcast(reason, witness);
    throw TermError(coefficient.parameter, reason);
  }
} // namespace coalesce
