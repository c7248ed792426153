#include <coalesce/terms/term.h>


namespace coalesce::Terms
{
  namespace
  {
    class FunctionTerm final : public Term
    {
    public:
      explicit FunctionTerm(std::function<void(Equation &)> function)
        : function(std::move(function))
      {}

      void
      add_to(Equation &equation) const override
      {
        function(equation);
      }

    private:
      std::function<void(Equation &)> function;
    };
  } // namespace

  Pointer
  from_function(std::function<void(Equation &)> add_to)
  {
    return std::make_shared<FunctionTerm>(std::move(add_to));
  }
} // namespace coalesce::Terms
