// Every public name of version 1.1, used as a program of that time could. The
// parts are headers, so that deal.II is compiled only once.

#include <deal.II/base/mpi.h>

#include <coalesce/program.h>

#include "formulas.h"
#include "operators.h"
#include "output.h"
#include "populations.h"
#include "simulations.h"

namespace client
{
  const Registration<Cone>     cone("cone", "W = -Strength |x|/2.");
  const Registration<Identity> identity("identity", "a = u.");
  const Registration<Tilt>     tilt("tilt", "E ~ 1 + v . u.");
  const Registration<Box>      box("box", "1 within 1/2 of the origin.");
  const Registration<Cube>     cube("cube", "The unit cube.");
  const Registration<Counter>  counter("counter", "Keeps the last step.");
  const Registration<Exposure> exposure("exposure", "The integral of rho dt.");
} // namespace client

int
main(int argc, char **argv)
{
  if (argc > 1)
    return coalesce::run_program(argc, argv);

  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  client::use_formulas();
  client::use_simulations();
  client::use_populations();
  client::use_output();
  client::use_operators();
  std::printf("%d failures\n", client::n_failures);
  return client::n_failures == 0 ? 0 : 1;
}
