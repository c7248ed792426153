#pragma once

#include "base/ramp.h"
#include "base/reductions.h"
#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil_field.h"
#include "kernels/means.h"

namespace coalesce
{
  /// Tells on any mesh how far each cell belongs to a numerical Dirac mass, by
  /// a weight `theta` between 0 and 1.
  template <int dim>
  class StencilIndicator
  {
  public:
    explicit StencilIndicator(const Stencil<dim> &stencil)
      : theta(stencil.partitioner)
      , stencil(stencil)
      , background(stencil.partitioner)
    {}

    /// The @p law of the normal field, times the area, for each face. Beyond
    /// the line that is the true flow only if the law is linear.
    void
    find_flows(const FunctionTable     &law,
               const StencilField<dim> &field,
               std::vector<double>     &result) const
    {
      result.resize(stencil.faces.size());
      if constexpr (dim == 1)
        {
          for (std::size_t f = 0; f < result.size(); ++f)
            result[f] = field.along_line(f);
          kernels::values(
            law.view(), result.data(), 1, result.size(), result.data());
          for (std::size_t f = 0; f < result.size(); ++f)
            result[f] *= stencil.faces[f].normal[0];
        }
      else if (const auto &line = law.as_line())
        for (std::size_t f = 0; f < result.size(); ++f)
          result[f] = line->slope * field.on_faces[f] * stencil.faces[f].area;
      else
        {
          kernels::values(
            law.view(), field.on_faces.data(), 1, result.size(), result.data());
          for (std::size_t f = 0; f < result.size(); ++f)
            result[f] *= stencil.faces[f].area;
        }
    }

    /// Set `theta` for the density of @p linear. The `flows` must be those of
    /// these arguments. Collective.
    ///
    /// A Dirac mass, in a point or along a curve, is a crest of the density
    /// that compresses itself, and stands far above its background. That is
    /// what dilation brings back after an erosion, so the edge of a patch is no
    /// crest.
    void
    find_dirac_masses(const FunctionTable       &law,
                      const StencilField<dim>   &field,
                      const Reconstruction<dim> &linear)
    {
      constexpr unsigned int half_width = 3;
      constexpr unsigned int reach      = 5;

      bool has_crest = false;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          double sag = 0;
          for (const auto &neighbor : stencil.neighbors[cell])
            sag -= linear.misfit(cell, neighbor.cell);
          theta.local_element(cell) =
            ramp(sag,
                 linear.value(cell) * stencil.neighbors[cell].size(),
                 0.04,
                 0.08);
          has_crest = has_crest || theta.local_element(cell) > 0;
        }
      if (!MPI::logical_or(has_crest, stencil.communicator.get()))
        return;

      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        background.local_element(cell) = -compression(law, field, cell);
      stencil.dilate(background, half_width);
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          if (theta.local_element(cell) > 0)
            theta.local_element(cell) *= ramp(compression(law, field, cell),
                                              -background.local_element(cell),
                                              1.25,
                                              1.75);
          background.local_element(cell) = -linear.value(cell);
        }
      stencil.dilate(background, half_width);
      for (double &value : background)
        value = -value;
      stencil.dilate(background, reach);

      // The flanks follow their crest, but no cell follows one that is far
      // below it.
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        theta.local_element(cell) *=
          ramp(linear.value(cell), background.local_element(cell), 2, 4) *
          linear.value(cell);
      stencil.dilate(theta, reach);
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        theta.local_element(cell) =
          ramp(theta.local_element(cell), linear.value(cell), 0.1, 1);
    }

    std::vector<double> flows;
    DistributedVector   theta;

  private:
    /// -div a in a cell; zero if that is negative, or negligible beside the
    /// flow through it.
    double
    compression(const FunctionTable     &law,
                const StencilField<dim> &field,
                const std::size_t        cell) const
    {
      const auto sides   = stencil.sides[cell];
      double     through = 0;
      double     inward  = 0;
      for (const auto &side : sides)
        {
          through += std::abs(flows[side.face]);
          inward -= side.sign * flows[side.face];
        }

      // On a line the jumps also spread a mass that repels itself, and a law
      // need not be monotone. So any change of the velocity counts.
      if constexpr (dim == 1)
        {
          const double mean = law.mean(field.along_line(sides[0].face),
                                       field.along_line(sides[1].face));
          inward            = 0;
          for (const auto &side : sides)
            inward += std::abs(
              flows[side.face] * stencil.faces[side.face].normal[0] - mean);
        }
      return ramp(inward, through, 1e-3, 2e-3) * inward / stencil.volumes[cell];
    }

    const Stencil<dim> &stencil;
    DistributedVector   background;
  };
} // namespace coalesce
