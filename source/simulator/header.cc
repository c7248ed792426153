#include "simulator/header.h"

#include <coalesce/version.h>


#include "base/registry.h"
#include "base/text.h"
#include "input/species.h"
#include "kernels/processor.h"
#include "model/equilibria/linear_response.h"
#include "simulator/hypotheses.h"

namespace coalesce
{
  namespace
  {
    std::string
    describe_equations(const Settings &settings, const System &system)
    {
      std::vector<std::string> lines = system.describe();
      if (settings.model == Model::kinetic)
        lines.insert(lines.begin(),
                     "d_t f + v . grad f = (rho E(v,u) - f)/eps, eps = " +
                       rounded(settings.kinetic.relaxation_time) +
                       "; its limit is" +
                       (is_linear_response(*settings.kinetic.equilibrium) ?
                          "" :
                          ", with the mean velocity of E for the law,"));
      return (lines.size() == 1 ? "  Equation     " : "  Equations    ") +
             join(lines, "\n               ") + "\n";
    }

    std::string
    describe_mesh(const Sections::Mesh &settings, const Discretization &mesh)
    {
      std::vector<std::string> cells;
      std::vector<std::string> ranges;
      for (const Axis &axis : mesh.bounding_box)
        {
          cells.push_back(std::to_string(axis.cells));
          ranges.push_back("[" + axis.text_of(axis.lower) + ", " +
                           axis.text_of(axis.upper) + "]");
        }
      const std::string boundary =
        mesh.boundary == Boundary::periodic ? "periodic" :
        mesh.boundary == Boundary::walls    ? "walls" :
                                              "free space";
      if (mesh.is_uniform())
        return join(cells, " x ") + " cells on " + join(ranges, " x ") + ", " +
               boundary;
      return std::to_string(mesh.n_cells) +
             (settings.adaptivity.levels > 0 ? " adaptive" : "") +
             " cells that fill " + rounded(mesh.volume) + " of " +
             join(ranges, " x ") + ", " + boundary;
    }



    /// Empty unless a law in 2D and 3D is nonlinear.
    std::string
    describe_radial_laws(const System &system, const unsigned int dimension)
    {
      bool has_one = false;
      for (const Equation &equation : system.equations())
        for (const Equation::Drift &drift : equation.drifts)
          has_one = has_one || (!is_none(*drift.law) &&
                                registered_name(*drift.law) != "linear");
      return dimension == 1 || !has_one ?
               "" :
               "  Laws         act as a(|u|) u/|u|; unless a is linear, no "
               "theory gives the speed\n               of a Dirac mass in "
               "2D or 3D, and ours may depend on the mesh\n";
    }

    std::string
    describe_single_species(const Settings          &settings,
                            const std::vector<Axis> &box,
                            const FunctionTable     &law)
    {
      const bool uses_law = settings.model != Model::kinetic ||
                            is_linear_response(*settings.kinetic.equilibrium);
      return "  Interaction  " +
             (!uses_law && box.size() > 1 ?
                "as E has it" :
              box.size() == 1 ?
                describe_interaction<1>(settings, law, {box[0]}) :
              box.size() == 2 ?
                describe_interaction<2>(settings, law, {box[0], box[1]}) :
                describe_interaction<3>(
                  settings, law, {box[0], box[1], box[2]})) +
             " (W: " + name_of(*settings.potential) +
             (uses_law ? ", a: " + name_of(*settings.velocity_law) :
                         ", E: " + name_of(*settings.kinetic.equilibrium)) +
             ")\n";
    }
  } // namespace

  std::string
  run_header(const Settings            &settings,
             const Discretization      &mesh,
             const double               mass,
             const FunctionTable *const law,
             const std::string         &method)
  {
    const System system = make_system(settings);
    const bool   is_papers =
      law != nullptr && settings.species.empty() && settings.terms.empty();
    const std::vector<std::string> failed =
      is_papers ? failed_hypotheses(settings, *law, mesh.bounding_box[0]) :
                  std::vector<std::string>{"the equation is not theirs"};
    const int n_ranks = mesh.communicator.size();
    return std::string("coalesce ") + version + " on " +
           std::to_string(n_ranks) + (n_ranks == 1 ? " rank, " : " ranks, ") +
           kernels::instruction_set() + " kernels\n" +
           describe_equations(settings, system) +
           (is_papers ?
              describe_single_species(settings, mesh.bounding_box, *law) :
              "") +
           describe_radial_laws(system, mesh.dimension) +
           "  Sign         mass moves along +a(u): W = -|x|/2 with a = u "
           "attracts\n" +
           "  Mass         " + rounded(mass, 8) + "\n" + "  Mesh         " +
           describe_mesh(settings.mesh, mesh) +
           "; until t = " + rounded(settings.time.end_time) + "\n" +
           "  Method       " + method + "\n" + "  Hypotheses   " +
           (failed.empty() ?
              "those of James and Vauchelet hold" :
              "these of James and Vauchelet fail: " + join(failed, "; ")) +
           "\n";
  }
} // namespace coalesce
