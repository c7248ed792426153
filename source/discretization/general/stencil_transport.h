#pragma once

#include "base/reductions.h"
#include "discretization/general/jump_rates.h"
#include "discretization/general/stencil_indicator.h"
#include "kernels/means.h"

#include <numeric>

namespace coalesce
{
  /// Transport on any mesh. A cell sends (1 - theta) times the classical upwind
  /// flux through each face, and theta times its mass at its jump rates. theta
  /// is 1 around Dirac masses, whose speed only the second has right, and 0
  /// where the density is resolved.
  template <int dim>
  class StencilTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    StencilTransport(const Stencil<dim>          &stencil,
                     const FunctionTable         &law,
                     const Sections::Macroscopic &settings)
      : stencil(stencil)
      , law(law)
      , is_second_order(settings.scheme == Scheme::second_order)
      , linear(stencil)
      , indicator(stencil)
      , gains(stencil.partitioner)
    {
      if (dim > 1)
        require_scheme_beyond_line(law, settings);
      if (settings.scheme == Scheme::lax_friedrichs)
        throw InputError("Macroscopic/Scheme",
                         "lax-friedrichs needs a line of equal cells; choose "
                         "upwind or second order");
      if (settings.velocity_discretization != VelocityDiscretization::volpert)
        throw InputError(
          "Macroscopic/Velocity discretization",
          "pointwise needs a line of equal cells; choose volpert");

      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          double surface = 0;
          for (const auto &side : stencil.sides[cell])
            surface += stencil.faces[side.face].area;
          openness = std::max(openness, surface / stencil.volumes[cell]);
          rates.resize(std::max(rates.size(), stencil.sides[cell].size()));
        }
      openness = MPI::max(openness, stencil.communicator.get());
    }

    double
    step_limit(const FieldRange &range) const override
    {
      const double strongest = largest_magnitude(range);
      return 1 / ((is_second_order ? 2 : 1) * openness *
                  law.largest(-strongest, strongest));
    }

    double
    step_limit_in(const FaceVector &faces,
                  const FieldRange & /*range*/,
                  const double least_field) const override
    {
      const StencilField<dim> &field = StencilField<dim>::of(faces);
      std::vector<double>      present;
      indicator.find_flows(law, field, present);

      // A uniform flow leaves a convex cell through at most half of its
      // surface.
      double fastest = law.largest(-least_field, least_field) * openness / 2;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          const auto sides   = stencil.sides[cell];
          double     outflow = 0;
          for (const auto &side : sides)
            outflow += std::max(side.sign * present[side.face], 0.);

          // Across a Dirac mass, a law may be faster than on either face.
          if constexpr (dim == 1)
            {
              const double ends[2] = {field.along_line(sides[0].face),
                                      field.along_line(sides[1].face)};
              outflow              = std::max(outflow,
                                 law.largest(std::min(ends[0], ends[1]),
                                             std::max(ends[0], ends[1])));
            }
          fastest = std::max(fastest, outflow / stencil.volumes[cell]);
        }
      return 1 / ((is_second_order ? 2 : 1) *
                  MPI::max(fastest, stencil.communicator.get()));
    }

    bool
    works_in_place() const override
    {
      return true;
    }

    void
    advance(const FaceVector &field,
            const Support & /*support*/,
            const Step         &step,
            const double *const source,
            double *const       result) override
    {
      find_gains(StencilField<dim>::of(field), step, source);
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          const double moved =
            source[cell] + gains.local_element(cell) / stencil.volumes[cell];
          result[cell] =
            step.is_second_stage ? (result[cell] + moved) / 2 : moved;
        }
    }

  private:
    /// Add to @p sent, for each side of the cell, @p share of the mass that
    /// leaves there in unit time.
    void
    add_classical_fluxes(const std::size_t cell,
                         const double      share,
                         double           *sent) const
    {
      // A face value stays between the neighbours' values, and so does its
      // mirror image. It is thus at most twice the cell's.
      const double density = linear.value(cell);
      const double leeway  = is_second_order ? linear.leeway(cell) : 0;

      for (const auto &[face, neighbor, sign] : stencil.sides[cell])
        {
          // With a sixth of the misfit, equal cells have the box's increment of
          // third order.
          if (const double flow = sign * indicator.flows[face];
              flow > 0 && !stencil.is_wall(face))
            {
              const double increment =
                linear.gradient(cell) *
                  (stencil.faces[face].center - stencil.centers[cell]) +
                linear.misfit(cell, neighbor) / 6;
              *sent += share * flow *
                       (density + std::clamp(increment, -leeway, leeway));
            }
          ++sent;
        }
    }

    void
    add_jumps(const StencilField<dim> &field,
              const Step              &step,
              const std::size_t        cell,
              const double             share,
              double *const            sent)
    {
      const auto sides = stencil.sides[cell];
      if constexpr (dim == 1)
        {
          const double first  = field.along_line(sides[0].face);
          const double second = field.along_line(sides[1].face);
          const double shift =
            step.cell_velocities != nullptr ?
              step.cell_velocities[cell] - (first + second) / 2 :
              0;
          const kernels::Piece *piece = law.view().find(first + shift);
          const auto [rightward, leftward] =
            kernels::split_mean(piece, first + shift, second + shift);
          for (std::size_t k = 0; k < 2; ++k)
            {
              const double jump = stencil.centers[sides[k].neighbor][0] -
                                  stencil.centers[cell][0];
              rates[k] = jump == 0 ? 0 :
                         jump > 0  ? rightward / jump :
                                     -leftward / jump;
            }
        }
      else
        find_jump_rates<dim>(stencil,
                             cell,
                             law.as_line().value().slope * field.in_cells[cell],
                             rates.data());

      for (std::size_t k = 0; k < sides.size(); ++k)
        sent[k] +=
          share * rates[k] * linear.value(cell) * stencil.volumes[cell];
    }

    /// Set `gains` to the mass that each cell gains in a step.
    void
    find_gains(const StencilField<dim> &field,
               const Step              &step,
               const double *const      density)
    {
      const double dt = step.length;
      linear.fit(density);
      indicator.find_flows(law, field, indicator.flows);
      if (step.is_bounded)
        indicator.theta = 0;
      else
        indicator.find_dirac_masses(law, field, linear);

      gains = 0;
      std::vector<double> sent(rates.size());
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          if (density[cell] == 0)
            continue;
          const auto   sides  = stencil.sides[cell];
          const double weight = indicator.theta.local_element(cell);
          std::fill_n(sent.begin(), sides.size(), 0.);
          if (weight < 1)
            add_classical_fluxes(cell, (1 - weight) * dt, sent.data());
          if (weight > 0)
            add_jumps(field, step, cell, weight * dt, sent.data());

          // The step's limit is that of the classical flux. In a very distorted
          // cell the jumps may be faster, and are held to it.
          const double wanted =
            std::accumulate(&sent[0], &sent[0] + sides.size(), 0.);
          const double content =
            below_limit * density[cell] * stencil.volumes[cell];
          const double allowance = wanted > content ? content / wanted : 1;
          for (std::size_t k = 0; k < sides.size(); ++k)
            gains.begin()[sides[k].neighbor] += allowance * sent[k];
          gains.begin()[cell] -= allowance * wanted;
        }
      gains.compress(dealii::VectorOperation::add);
    }

    const Stencil<dim>  &stencil;
    const FunctionTable &law;
    bool                 is_second_order;

    /// The largest ratio of a cell's surface to its volume.
    double openness = 0;

    Reconstruction<dim>   linear;
    StencilIndicator<dim> indicator;
    std::vector<double>   rates;

    DistributedVector gains;
  };
} // namespace coalesce
