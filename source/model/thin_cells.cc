#include "model/thin_cells.h"

#include "model/chebyshev.h"

#include <boost/math/quadrature/gauss.hpp>

namespace coalesce
{
  namespace
  {
    /// Where a function differs most from its interpolants along the lines.
    struct Roughness
    {
      double place;
      double size;
    };

    /// Sample each cell from @p first to before @p end, so that no layer is
    /// lost between the points of the @p section.
    Roughness
    find_roughness(const ThinCells              &cells,
                   const std::size_t             first,
                   const std::size_t             end,
                   const chebyshev::Interpolant &section)
    {
      // The cells use the sets of lines in turn.
      constexpr std::size_t lines_per_set = 16;
      constexpr std::size_t most_sets     = 64;
      const std::size_t     n_sets =
        std::clamp<std::size_t>((end - first) / lines_per_set, 1, most_sets);

      std::vector<chebyshev::Interpolant> lines;
      lines.reserve(n_sets * lines_per_set);
      for (std::size_t l = 0; l < n_sets * lines_per_set; ++l)
        lines.emplace_back([&](const double x) { return cells.on_line(l, x); },
                           section.lower,
                           section.upper);

      Roughness worst = {cells.axis.center(first), 0};
      for (std::size_t cell = first; cell < end; ++cell)
        {
          // No wave has its zeros at all of these places.
          const double place =
            cells.axis.face(cell + std::fmod((cell + 1) * M_SQRT2, 1.));
          const chebyshev::Values weights = section.weights_at(place);
          const std::size_t       start   = cell % n_sets * lines_per_set;
          double                  size    = 0;
          for (std::size_t l = start; l < start + lines_per_set; ++l)
            size +=
              std::abs(cells.on_line(l, place) -
                       chebyshev::evaluate(weights, lines[l].values.data())) /
              lines_per_set;
          if (size > worst.size)
            worst = {place, size};
        }
      return worst;
    }

    /// The means of the cells from @p first to before @p end, from one
    /// interpolant; empty if that is not accurate.
    std::vector<double>
    interpolated_means(const ThinCells  &cells,
                       const std::size_t first,
                       const std::size_t end)
    {
      // Relative roughness below this is close to rounding.
      constexpr double negligible = 1e-11;
      // A front that crosses the stack at an angle makes each line jump, but
      // not the sections. Their error is then at most this share of the jumps.
      constexpr double oblique_share = 0.01;

      // Neither the ends nor the middle may lie on a face, where the function
      // may jump or be infinite.
      const Axis  &axis = cells.axis;
      const double margin =
        0x1p-50 * std::max(std::abs(axis.lower), std::abs(axis.upper));
      const chebyshev::Interpolant section(cells.section_mean,
                                           axis.face(first) + margin,
                                           axis.face(end) - 3 * margin);

      const double allowed = cells.tolerance * section.lowest();
      double       error   = chebyshev::error_estimate(section.values);
      if (!(error <= allowed))
        return {};
      if (const Roughness rough = find_roughness(cells, first, end, section);
          rough.size > negligible * section.highest())
        {
          error +=
            std::abs(cells.section_mean(rough.place) - section(rough.place));
          if (!(error <= std::min(allowed, oblique_share * rough.size)))
            return {};
        }

      std::vector<double> means(end - first);
      for (std::size_t k = 0; k < means.size(); ++k)
        {
          const auto in_cell = [&](const double t) {
            return section(axis.center(first + k + t / 2));
          };
          means[k] =
            boost::math::quadrature::gauss<double, 7>::integrate(in_cell) / 2;
          if (means[k] < 0)
            return {};
        }
      return means;
    }

    /// Set this rank's @p means of the cells from @p first to before @p end.
    void
    set_group_means(const ThinCells     &cells,
                    const std::size_t    first,
                    const std::size_t    end,
                    std::vector<double> &means)
    {
      // The quadrature of fewer cells costs little more than an interpolant.
      constexpr std::size_t smallest_group = 8;

      const Axis       &axis      = cells.axis;
      const std::size_t own_first = std::max(first, axis.first);
      const std::size_t own_end   = std::min(end, axis.first + axis.count);
      if (own_first >= own_end)
        return;

      const std::size_t   count = end - first;
      std::vector<double> group;
      if (count >= smallest_group && count <= cells.largest_group)
        group = interpolated_means(cells, first, end);
      if (count >= smallest_group && group.empty())
        {
          set_group_means(cells, first, first + count / 2, means);
          set_group_means(cells, first + count / 2, end, means);
          return;
        }
      for (std::size_t cell = own_first; cell < own_end; ++cell)
        means[cell - axis.first] =
          group.empty() ? cells.cell_mean(cell) : group[cell - first];
    }
  } // namespace

  std::vector<double>
  ThinCells::means() const
  {
    std::vector<double> result(axis.count);
    set_group_means(*this, 0, axis.cells, result);
    return result;
  }
} // namespace coalesce
