#include "base/separation.h"

#include <cmath>

namespace coalesce
{
  namespace
  {
    using SeparatedTerms = std::vector<SeparatedTerm>;

    /// Expands the nodes of a formula by the distributive law.
    class Separation
    {
    public:
      explicit Separation(FormulaGraph &formula)
        : formula(formula)
        , n_given(formula.nodes.size())
        , zero(formula.add_constant(0))
        , one(formula.add_constant(1))
      {}

      SeparatedTerms
      result()
      {
        // A product of sums has many terms, and each costs a pass over the
        // cells.
        constexpr std::size_t most_terms = 32;
        for (std::size_t k = 0; k < n_given; ++k)
          if (terms.push_back(expand(k));
              terms.back().empty() || terms.back().size() > most_terms)
            terms.back() = {{one, k}};
        return terms.back();
      }

    private:
      using Operation = kernels::Operation;

      std::size_t
      apply(const Operation operation, std::vector<std::size_t> inputs)
      {
        if (operation == Operation::select && inputs[0] == one)
          return inputs[1];
        if (inputs.back() == one && (operation == Operation::multiply ||
                                     operation == Operation::divide))
          return inputs[0];
        if (operation == Operation::both && inputs[0] == one &&
            inputs[1] == one)
          return one;
        return formula.add({operation, std::move(inputs)});
      }

      SeparatedTerms
      combine(const Operation       operation,
              const SeparatedTerms &first,
              const SeparatedTerms &second)
      {
        SeparatedTerms products;
        for (const SeparatedTerm &a : first)
          for (const SeparatedTerm &b : second)
            products.push_back({apply(operation, {a.in_place, b.in_place}),
                                apply(operation, {a.rest, b.rest})});
        return products;
      }

      SeparatedTerms
      choose(const std::vector<std::size_t> &inputs)
      {
        // The condition holds if both of its factors do.
        const SeparatedTerms &condition = terms[inputs[0]];
        const auto [here, now] =
          condition.size() == 1 ? condition[0] : SeparatedTerm{one, inputs[0]};

        SeparatedTerms choices;
        const auto     add = [&](const std::size_t in_place,
                             const std::size_t rest) {
          if (in_place != zero && rest != zero)
            choices.push_back({in_place, rest});
        };
        for (const auto &[in_place, rest] : terms[inputs[1]])
          add(apply(Operation::select, {here, in_place, zero}),
              apply(Operation::select, {now, rest, zero}));
        for (const auto &[in_place, rest] : terms[inputs[2]])
          {
            add(apply(Operation::select, {here, zero, in_place}), rest);
            add(apply(Operation::select, {here, in_place, zero}),
                apply(Operation::select, {now, zero, rest}));
          }
        return choices;
      }

      /// Whether the exponential of a node is finite at all places and times.
      bool
      has_finite_exponential(const std::size_t index) const
      {
        // The product of two such is far from overflow.
        constexpr double largest_exponent = 100;

        const FormulaGraph               part = formula.part(index);
        std::vector<FormulaGraph::Range> variables;
        std::vector<FormulaGraph::Range> ranges;
        for (const FormulaGraph::Node &node : part.nodes)
          if (const std::optional<std::size_t> variable = node.variable;
              variable)
            {
              variables.resize(std::max(variables.size(), *variable + 1));
              variables[*variable] = {node.dependence == FormulaGraph::on_time ?
                                        0 :
                                        -HUGE_VAL,
                                      HUGE_VAL};
            }
        part.bound(variables, ranges);
        return ranges.back().highest < largest_exponent;
      }

      /// exp(a(x) + b) = exp(a(x)) exp(b).
      SeparatedTerms
      split_exponential(const FormulaGraph::Node &node)
      {
        std::array<std::size_t, 2> sums = {zero, zero};
        for (const auto &[in_place, rest] : terms[node.inputs[0]])
          {
            const std::size_t product =
              apply(Operation::multiply, {in_place, rest});
            const unsigned dependence = formula.nodes[product].dependence;
            std::size_t   &sum =
              sums[dependence == FormulaGraph::on_place ? 0 : 1];
            sum = apply(Operation::add, {sum, product});
          }
        for (std::size_t &sum : sums)
          if (has_finite_exponential(sum))
            sum = formula.add({{}, {sum}, node.function, node.name});
          else
            return {};
        return {{sums[0], sums[1]}};
      }

      /// Empty if there is no rule.
      SeparatedTerms
      expand(const std::size_t index)
      {
        const FormulaGraph::Node node = formula.nodes[index];
        if (node.dependence == FormulaGraph::on_place)
          return {{index, one}};
        if ((node.dependence & FormulaGraph::on_place) == 0)
          return {};
        if (node.function)
          return node.name == "exp" ? split_exponential(node) :
                                      SeparatedTerms();

        const SeparatedTerms &first = terms[node.inputs.front()];
        SeparatedTerms        last  = terms[node.inputs.back()];
        switch (node.operation)
          {
            case Operation::negate:
            case Operation::subtract:
              for (SeparatedTerm &term : last)
                term.rest = apply(Operation::negate, {term.rest});
              [[fallthrough]];
            case Operation::add:
              if (node.inputs.size() == 2)
                last.insert(last.begin(), first.begin(), first.end());
              return last;
            case Operation::divide:
              if (last.size() > 1)
                last = {{one, node.inputs.back()}};
              [[fallthrough]];
            case Operation::multiply:
              return combine(node.operation, first, last);
            case Operation::both:
              return first.size() == 1 && last.size() == 1 ?
                       combine(node.operation, first, last) :
                       SeparatedTerms();
            case Operation::select:
              return choose(node.inputs);
            default:
              return {};
          }
      }

      FormulaGraph               &formula;
      const std::size_t           n_given;
      const std::size_t           zero;
      const std::size_t           one;
      std::vector<SeparatedTerms> terms;
    };
  } // namespace

  std::vector<SeparatedTerm>
  separate_place(FormulaGraph &formula)
  {
    return Separation(formula).result();
  }
} // namespace coalesce
