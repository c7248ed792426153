#include "base/functions.h"

#include <boost/math/special_functions/bessel.hpp>

#include <cmath>

namespace coalesce
{
  namespace
  {
    namespace policies = boost::math::policies;

    /// As the other functions do, these answer with NaN or infinity where they
    /// have no value.
    using Quietly =
      policies::policy<policies::domain_error<policies::ignore_error>,
                       policies::pole_error<policies::ignore_error>,
                       policies::overflow_error<policies::ignore_error>,
                       policies::evaluation_error<policies::ignore_error>,
                       policies::rounding_error<policies::ignore_error>,
                       policies::promote_double<false>>;

    template <double (*function)(double, double, const Quietly &)>
    double
    bessel(const double order, const double x)
    {
      // Recurrences take as many steps as the order.
      return std::abs(order) <= 1000 && std::isfinite(x) ?
               function(order, x, {}) :
               NAN;
    }
  } // namespace

  const std::map<std::string, UnaryFunction> &
  unary_functions()
  {
    static const std::map<std::string, UnaryFunction> unary = {
      {"abs", std::fabs},
      {"sqrt", std::sqrt},
      {"exp", std::exp},
      {"ln", std::log},
      {"log", std::log},
      {"log2", std::log2},
      {"log10", std::log10},
      {"sin", std::sin},
      {"cos", std::cos},
      {"tan", std::tan},
      {"asin", std::asin},
      {"acos", std::acos},
      {"atan", std::atan},
      {"arcsin", std::asin},
      {"arccos", std::acos},
      {"arctan", std::atan},
      {"sinh", std::sinh},
      {"cosh", std::cosh},
      {"tanh", std::tanh},
      {"asinh", std::asinh},
      {"acosh", std::acosh},
      {"atanh", std::atanh},
      {"erf", std::erf},
      {"erfc", std::erfc},
      {"floor", std::floor},
      {"ceil", std::ceil},
      {"round", std::round},
      {"int", std::trunc},
      {"sech", [](const double x) { return 1 / std::cosh(x); }},
      {"sign", [](const double x) {
         return x == 0 || std::isnan(x) ? x : std::copysign(1., x);
       }}};
    return unary;
  }

  const std::map<std::string, BinaryFunction> &
  binary_functions()
  {
    // min and max take two arguments, so that max(0,5, x) cannot pass.
    static const std::map<std::string, BinaryFunction> binary = {
      {"pow", std::pow},
      {"atan2", std::atan2},
      {"besselj", bessel<boost::math::cyl_bessel_j>},
      {"bessely", bessel<boost::math::cyl_neumann>},
      {"besseli", bessel<boost::math::cyl_bessel_i>},
      {"besselk", bessel<boost::math::cyl_bessel_k>},
      {"min",
       [](const double a, const double b) {
         return a < b || std::isnan(a) ? a : b;
       }},
      {"max", [](const double a, const double b) {
         return a > b || std::isnan(a) ? a : b;
       }}};

    return binary;
  }
} // namespace coalesce
