#pragma once

#include <coalesce/base/expression.h>

#include "base/aligned_array.h"
#include "base/functions.h"
#include "kernels/blocks.h"

#include <array>

namespace coalesce
{
  /// A formula that is evaluated at many points, one operation at a time on a
  /// block of them. muparser takes some hundred times as long. Parts that
  /// depend on the place alone are evaluated once, and those that depend on the
  /// time alone once for each time.
  class BlockExpression
  {
  public:
    static constexpr std::size_t block_size = 512;

    enum class Kind
    {
      constant,
      /// One value for all points.
      uniform,
      /// A value for each point, which never changes.
      fixed,
      varying
    };

    struct Variable
    {
      std::string name;
      Kind        kind;

      /// Those of a fixed variable that the formula uses.
      AlignedArray values = {};
    };

    /// The @p formula must have been compiled for the names of the @p
    /// variables.
    BlockExpression(const Expression     &formula,
                    std::vector<Variable> variables,
                    std::size_t           n_points);

    /// The values at @p count points from the @p first on; at most a block. For
    /// each variable, @p arguments points to its values there if it is varying,
    /// and to its value if it is uniform.
    void
    evaluate(const double *const *arguments,
             std::size_t          first,
             std::size_t          count,
             double              *result);

    Kind
    kind() const
    {
      return outcome.kind;
    }

  private:
    class Parser;

    struct Operand
    {
      Kind kind = Kind::constant;

      /// A block of values; or all, if they are fixed. Null for a varying
      /// variable.
      std::shared_ptr<AlignedArray> values = nullptr;

      /// The index of a variable.
      std::size_t argument = 0;
    };

    struct Instruction
    {
      void
      execute(const double *const *arguments,
              std::size_t          first,
              std::size_t          count,
              double              *result) const;

      kernels::Operation operation = kernels::Operation::add;

      /// Either takes the place of the operation.
      UnaryFunction  unary  = nullptr;
      BinaryFunction binary = nullptr;

      std::vector<Operand> inputs = {};
      Operand              output = {};
    };

    static const double *
    address(const Operand       &operand,
            const double *const *arguments,
            std::size_t          first);

    /// Execute the @p instruction now if that can be done, or else keep it.
    /// Returns its output.
    Operand
    add(Instruction instruction);

    void
    follow_uniform_variables(const double *const *arguments);

    std::size_t              n_points;
    std::vector<Operand>     uniform_variables;
    std::vector<Instruction> uniform_instructions;
    std::vector<Instruction> varying_instructions;
    Operand                  outcome;
  };
} // namespace coalesce
