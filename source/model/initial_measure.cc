#include "model/initial_measure.h"

#include "base/text.h"
#include "model/cell_map.h"
#include "model/spatial_expression.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    /// What is wrong with a Dirac mass at @p position; empty if nothing is.
    template <int dim>
    std::string
    misplacement(const Position &position, const Axes<dim> &domain)
    {
      for (int d = 0; d < dim; ++d)
        if (!(domain[d].lower <= coordinate(position, d) &&
              coordinate(position, d) <= domain[d].upper))
          return "the Dirac mass at " +
                 place_text({position.x, position.y, dim, position.z}) +
                 " lies outside the mesh, which spans " +
                 rounded(domain[d].lower) + " to " + rounded(domain[d].upper) +
                 "; move it, or widen the mesh";
      return "";
    }
  } // namespace

  template <int dim>
  InitialMeasure<dim>::InitialMeasure(const Sections::InitialData &data,
                                      const std::string_view       table_bytes,
                                      const Axes<dim>             &domain,
                                      std::vector<std::string>    &warnings)
    : data(data)
    , domain(domain)
    , diracs(data.dirac_masses)
  {
    if (data.expression.empty() && diracs.empty() && data.file.empty() &&
        data.sources.empty())
      throw InputError("Initial density",
                       "there is none; set its 'Function expression', 'Dirac "
                       "masses' or 'File'");
    for (const DiracMass &dirac : diracs)
      if (const std::string fault = misplacement<dim>(dirac.position, domain);
          !fault.empty())
        throw InputError("Initial density/Dirac masses", fault);
    if (data.file.empty() && !data.column.empty())
      warnings.push_back("the initial density has the Column " +
                         in_quotes(data.column) +
                         " but no File; name the file, or remove the column");
    if (data.file.empty())
      return;

    const DensityTable table =
      parse_density_table(table_bytes, data.file, dim, data.column);
    if (table.kind == DensityTable::Kind::dirac_masses)
      {
        for (const DensityTable::Row &row : table.rows)
          {
            if (const std::string fault =
                  misplacement<dim>(row.position, domain);
                !fault.empty())
              table.refuse(row.line, fault);
            diracs.push_back({row.position, row.value});
          }
        return;
      }

    if (table.kind == DensityTable::Kind::scattered_cells)
      table.refuse(
        1,
        "this table has the cells of a mesh that is no uniform box, and "
        "cannot start a run; resume from the checkpoint, or sample it "
        "on a lattice");

    samples.emplace(table).cover_whole_pixels(domain);
    const double outside = samples->fraction_outside(domain);
    if (outside > 1 - 1e-12)
      throw InputError("Initial density/File",
                       "all the mass in " + in_quotes(data.file) +
                         " lies outside the mesh; move the mesh's corners");
    if (outside > 1e-12)
      warnings.push_back(
        rounded(100 * outside, 3) + "% of the mass in " + in_quotes(data.file) +
        " lies outside the mesh and is left out; widen the mesh to keep it");
    if (const std::optional<int> d = samples->axis_cut_short(domain))
      warnings.push_back(
        in_quotes(data.file) + " covers only " + axis_names(dim)[*d] + " = " +
        rounded(samples->extent(*d).first) + " to " +
        rounded(samples->extent(*d).second) +
        " and is not zero at its border; the rest of the mesh, which spans " +
        rounded(domain[*d].lower) + " to " + rounded(domain[*d].upper) +
        ", gets no mass from it. Extend the table to the walls, or end it "
        "with zeros");
  }

  template <int dim>
  void
  InitialMeasure<dim>::warn_of_table_beside_mesh(
    const double              mass_on_mesh,
    std::vector<std::string> &warnings) const
  {
    // Three times the tolerance of the quadrature in 3D.
    constexpr double least_loss = 3e-3;

    const double in_box = samples ? samples->mass_in(domain) : 0;
    if (in_box > 0 && mass_on_mesh < (1 - least_loss) * in_box)
      warnings.push_back(
        rounded(100 * (1 - mass_on_mesh / in_box), 3) + "% of the mass that " +
        in_quotes(data.file) +
        " has in the box around the mesh lies outside the cells and is left "
        "out; set the table to zero there, or widen the mesh");
  }

  template <int dim>
  template <typename Visit>
  void
  InitialMeasure<dim>::for_each_function(const Visit &visit) const
  {
    if (!data.expression.empty())
      visit(SpatialExpression(data.expression, "Initial density"),
            "Initial density/Function expression");
    for (const std::shared_ptr<InitialDensity> &source : data.sources)
      visit([&](const Position &position) { return source->value(position); },
            "Initial density/Sources");
  }

  template <int dim>
  void
  InitialMeasure<dim>::add_cell_averages(const Axes<dim> &axes,
                                         double *const    averages) const
  {
    for_each_function([&](const auto &function, const char *const parameter) {
      DensityQuadrature<dim>(function, domain, parameter)
        .add_cell_averages(axes, averages);
    });
    if (samples)
      samples->add_cell_averages(axes, averages);
  }

  template <int dim>
  double
  InitialMeasure<dim>::add_cell_averages(const std::size_t   n_cells,
                                         const CellVertices &vertices,
                                         double *const       averages) const
  {
    for_each_function([&](const auto &function, const char *const parameter) {
      DensityQuadrature<dim>(function, domain, parameter)
        .add_cell_averages(n_cells, vertices, averages);
    });
    if (!samples)
      return 0;

    std::vector<double> of_table(n_cells);
    DensityQuadrature<dim>(std::cref(*samples), domain, "Initial density/File")
      .add_cell_averages(n_cells, vertices, of_table.data());
    double mass = 0;
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      {
        averages[cell] += of_table[cell];
        mass += of_table[cell] *
                CellMap<dim>(vertices(cell)).centroid_and_volume().second;
      }
    return mass;
  }

  template <int dim>
  double
  InitialMeasure<dim>::scale_for(const double mass) const
  {
    if (!std::isfinite(mass))
      throw InputError(
        "Initial density",
        "the mass is too large for double precision; rescale it");
    if (mass < 1e-200)
      throw InputError(
        "Initial density",
        "there is no mass on the mesh; check the formula and the mesh's "
        "corners, and give a very narrow bump as a Dirac mass");
    return data.total_mass > 0 ? data.total_mass / mass : 1;
  }

  template <int dim>
  void
  deposit(const DiracMass &dirac,
          const Axes<dim> &axes,
          const bool       periodic,
          double *const    averages)
  {
    for (int corner = 0; corner < 1 << dim; ++corner)
      {
        double      density = dirac.mass;
        std::size_t index   = 0;
        bool        is_mine = true;
        for (int d = dim - 1; d >= 0; --d)
          {
            const Axis  &axis  = axes[d];
            const auto   cells = static_cast<long>(axis.cells);
            const double place =
              (coordinate(dirac.position, d) - (axis.lower + axis.upper) / 2) /
                axis.spacing() +
              (cells - 1) / 2.;
            const double below     = std::floor(place);
            const bool   upper     = (corner >> d & 1) != 0;
            const long   unbounded = static_cast<long>(below) + (upper ? 1 : 0);
            const std::size_t cell = periodic ?
                                       (unbounded + cells) % cells :
                                       std::clamp(unbounded, 0L, cells - 1);
            density *=
              (upper ? place - below : 1 - (place - below)) / axis.spacing();
            is_mine =
              is_mine && axis.first <= cell && cell < axis.first + axis.count;
            index = index * axis.count + (cell - axis.first);
          }
        if (is_mine)
          averages[index] += density;
      }
  }

  template class InitialMeasure<1>;
  template class InitialMeasure<2>;
  template class InitialMeasure<3>;
  template void
  deposit<1>(const DiracMass &, const Axes<1> &, bool, double *);
  template void
  deposit<2>(const DiracMass &, const Axes<2> &, bool, double *);
  template void
  deposit<3>(const DiracMass &, const Axes<3> &, bool, double *);
} // namespace coalesce
