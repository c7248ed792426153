#include "base/separation.h"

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
        if (inputs.back() == one && (operation == Operation::multiply ||
                                     operation == Operation::divide))
          return inputs[0];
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
        const bool is_by_place =
          formula.nodes[inputs[0]].dependence == FormulaGraph::on_place;
        SeparatedTerms choices;
        for (const std::size_t branch : {1, 2})
          for (SeparatedTerm term : terms[inputs[branch]])
            {
              std::size_t &factor = is_by_place ? term.in_place : term.rest;
              factor              = apply(Operation::select,
                             {inputs[0],
                              branch == 1 ? factor : zero,
                              branch == 1 ? zero : factor});
              choices.push_back(term);
            }
        return choices;
      }

      /// Empty if there is no rule.
      SeparatedTerms
      expand(const std::size_t index)
      {
        const FormulaGraph::Node node = formula.nodes[index];
        if (node.dependence == FormulaGraph::on_place)
          return {{index, one}};
        if ((node.dependence & FormulaGraph::on_place) == 0 || node.function)
          return {};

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
