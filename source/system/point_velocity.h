#pragma once

#include "discretization/long_step_schemes.h"
#include "kernels/arrays.h"
#include "kernels/means.h"
#include "system/velocity.h"

namespace coalesce
{
  /// The velocity of one species at the centers of the cells, to high order.
  /// All members are collective.
  class PointVelocity final : public Velocity
  {
  public:
    /// The arrays that all species share.
    struct Workspace
    {
      /// The result of the last update().
      Components velocity;

      Components                  field;
      std::array<AlignedArray, 2> scalars;

      /// Cleared if a law has a kink or a jump.
      bool are_laws_smooth = true;
    };

    /// @p ends tells for each unknown how it goes on beyond a wall. Throws an
    /// InputError for a field that has no such order.
    PointVelocity(const Equation                        &equation,
                  CoefficientContext                    &context,
                  SmoothScheme                          &scheme,
                  const std::vector<SmoothScheme::Ends> &ends,
                  Workspace                             &workspace)
      : Velocity(equation, context)
      , mesh(context.mesh)
      , scheme(scheme)
      , ends(ends)
      , workspace(workspace)
    {
      for (const Equation::Drift &drift : equation.drifts)
        {
          Field &field = fields.emplace_back();
          for (const Equation::Convolution &convolution : drift.convolutions)
            field.convolutions.emplace_back(
              context.index_of(convolution.source),
              with_path("Potential", convolution.parameter, [&] {
                return scheme.make_field(*convolution.kernel);
              }));
          if (drift.potential.value != 0.)
            field.potential.emplace(drift.potential, context);
          for (const Coefficient &component : drift.components)
            field.components.emplace_back(component, context);
          if (!drift.signal.empty())
            field.signal = context.index_of(drift.signal);
        }
    }

    /// For a state with these cell @p averages and values at the @p points.
    void
    update(const Unknowns &state, const Unknowns &points, const double time)
    {
      for (AlignedArray &component : workspace.velocity)
        std::fill(component.begin(), component.end(), 0.);
      averages = &state;
      assemble(points, time);
    }

  private:
    /// The parts of the field of one drift.
    struct Field
    {
      std::vector<std::pair<std::size_t, std::unique_ptr<SmoothField>>>
                                       convolutions;
      std::optional<CoefficientValues> potential;
      std::deque<CoefficientValues>    components;
      std::optional<std::size_t>       signal;
    };

    void
    add_drift(const std::size_t   index,
              const double *const factor,
              const Unknowns     &points,
              const double        time) override
    {
      const std::size_t n     = mesh.n_local_cells;
      Drift            &drift = drifts[index];
      if (!find_field(fields[index], points, time) && drift.law.slope)
        return;
      if (!drift.law.slope)
        apply_law(drift.law);
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        {
          double *const part = workspace.field[d].data();
          double *const sum  = workspace.velocity[d].data();
          if (factor != nullptr)
            kernels::multiply(part, factor, n, part);
          kernels::add_multiple(
            drift.scale * drift.law.slope.value_or(1), part, n, sum);
        }
    }

    void
    multiply(const double *const factor,
             const Unknowns & /*points*/,
             double /*time*/) override
    {
      for (AlignedArray &component : workspace.velocity)
        kernels::multiply(
          component.data(), factor, component.size(), component.data());
    }

    void
    subtract_gradient(const double *const values) override
    {
      double *const slopes = workspace.scalars[0].data();
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        {
          double *const sum = workspace.velocity[d].data();
          scheme.differentiate(d, values, SmoothScheme::Ends::open, slopes);
          kernels::add_multiple(-1, slopes, mesh.n_local_cells, sum);
        }
    }

    /// Set the workspace's field. Returns false if it has no part.
    bool
    find_field(Field &parts, const Unknowns &points, const double time)
    {
      const std::size_t   n = mesh.n_local_cells;
      const double *const potential =
        parts.potential ? parts.potential->evaluate(points, time) : nullptr;
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        {
          // The first part goes straight into the field.
          double *const sum      = workspace.field[d].data();
          double       *part     = sum;
          const auto    add_part = [&] {
            if (part != sum)
              kernels::add(part, n, sum);
            part = workspace.scalars[0].data();
          };

          // A potential need not be periodic, though its gradient is.
          if (potential != nullptr)
            {
              scheme.differentiate(d, potential, SmoothScheme::Ends::cut, part);
              add_part();
            }
          if (parts.signal)
            {
              scheme.differentiate(
                d, points[*parts.signal].begin(), ends[*parts.signal], part);
              add_part();
            }
          if (!parts.components.empty())
            {
              std::copy_n(parts.components[d].evaluate(points, time), n, part);
              add_part();
            }
          if (part == sum)
            std::fill_n(sum, n, 0.);
        }
      for (const auto &[source, field] : parts.convolutions)
        field->add((*averages)[source].begin(), workspace.field);
      return parts.potential || parts.signal || !parts.components.empty() ||
             !parts.convolutions.empty();
    }

    /// Replace the workspace's field u by law(u), for a nonlinear @p law.
    void
    apply_law(LawTables &law)
    {
      const std::size_t n     = mesh.n_local_cells;
      auto &[speeds, lengths] = workspace.scalars;
      if (mesh.dimension > 1)
        {
          std::fill(lengths.begin(),
                    lengths.end(),
                    shortest_field * shortest_field);
          for (const AlignedArray &component : workspace.field)
            kernels::multiply_add(component.data(),
                                  component.data(),
                                  lengths.data(),
                                  n,
                                  lengths.data());
          kernels::square_root(lengths.data(), n, lengths.data());
        }

      const double *const arguments =
        (mesh.dimension > 1 ? lengths : workspace.field[0]).data();
      const FunctionTable &table =
        law.up_to(largest_magnitude(range_of(arguments, mesh)));
      workspace.are_laws_smooth =
        workspace.are_laws_smooth && table.is_smooth();
      kernels::values(table.view(), arguments, 1, n, speeds.data());
      if (mesh.dimension == 1)
        return workspace.field[0].swap(speeds);

      kernels::divide(speeds.data(), lengths.data(), n, speeds.data());
      for (AlignedArray &component : workspace.field)
        kernels::multiply(component.data(), speeds.data(), n, component.data());
    }

    const Discretization                  &mesh;
    SmoothScheme                          &scheme;
    const std::vector<SmoothScheme::Ends> &ends;
    Workspace                             &workspace;
    std::deque<Field>                      fields;

    /// Those of the update() that is under way.
    const Unknowns *averages = nullptr;
  };
} // namespace coalesce
