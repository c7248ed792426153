#pragma once

#include "base/functions.h"
#include "kernels/blocks.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace coalesce
{
  /// A formula as a list of values, each of which is computed from earlier
  /// ones. The last is the result. This form serves to study a formula: by its
  /// structure, at single points, and by interval arithmetic.
  class FormulaGraph
  {
  public:
    using Range = kernels::Extrema;

    /// What a value depends on, as bits.
    enum Dependence : unsigned int
    {
      on_state = 1,
      on_place = 2,
      on_time  = 4,

      /// A C++ function, whose values and bounds are unknown here.
      on_code = 8,

      on_anything = 15
    };

    /// Sets the result at `count` points from the `first` on, from one array
    /// for each of its inputs.
    using Function = std::function<void(const double *const *inputs,
                                        std::size_t          first,
                                        std::size_t          count,
                                        double              *result)>;

    struct Node
    {
      kernels::Operation       operation = kernels::Operation::add;
      std::vector<std::size_t> inputs    = {};

      /// If set, it takes the place of the operation. Those of formulas have a
      /// name.
      Function    function = nullptr;
      std::string name     = {};

      /// Either makes the node a leaf.
      std::optional<double>      constant = {};
      std::optional<std::size_t> variable = {};

      /// add() sets the rest.
      unsigned int   dependence = 0;
      UnaryFunction  unary      = nullptr;
      BinaryFunction binary     = nullptr;

      /// Whether it is a comparison, or a function such as floor.
      bool is_switch = false;

      /// Whether it is more than a sum or a product of its inputs.
      bool is_sharp = false;

      /// Whether it is a sine or a cosine.
      bool is_wave = false;
    };

    /// Each returns the index of the node. One that is there already is not
    /// added again, unless it is a C++ function.
    std::size_t
    add(Node node);

    std::size_t
    add_constant(const double value)
    {
      return add({{}, {}, nullptr, "", value});
    }

    std::size_t
    add_variable(const std::size_t index, const Dependence dependence)
    {
      return add({{}, {}, nullptr, "", {}, index, dependence});
    }

    /// The formula whose result is the node with this @p index.
    FormulaGraph
    part(std::size_t index) const;

    /// Whether an operand that depends on all of @p dependence enters more than
    /// sums and products. Only then can the formula have a narrow peak or a
    /// jump by that operand.
    bool
    is_sharp_in(unsigned int dependence) const;

    /// Set the @p values of the nodes that depend on nothing but what is @p
    /// known.
    void
    evaluate(const std::vector<double> &variables,
             std::vector<double>       &values,
             unsigned int               known = on_anything) const;

    /// Likewise set @p ranges that hold their values.
    void
    bound(const std::vector<Range> &variables,
          std::vector<Range>       &ranges,
          unsigned int              known = on_anything) const;

    std::vector<Node> nodes;

  private:
    /// The indices of the nodes that add() has made, by their operation, inputs
    /// and name, and the bits of their constant.
    std::map<std::tuple<kernels::Operation,
                        std::vector<std::size_t>,
                        std::string,
                        std::uint64_t>,
             std::size_t>
      known_nodes;
  };
} // namespace coalesce
