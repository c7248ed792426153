#include "summation/multipole_sum.h"

#include <numeric>

namespace coalesce
{
  namespace
  {
    using Series                  = MultipoleSum::Series;
    using Matrix                  = MultipoleSum::Matrix;
    constexpr std::size_t n_terms = MultipoleSum::n_terms;

    /// T_0(t), T_1(t), ...
    Series
    chebyshev_values(const double t)
    {
      Series values = {1, t};
      for (std::size_t k = 2; k < n_terms; ++k)
        values[k] = 2 * t * values[k - 1] - values[k - 2];
      return values;
    }

    double
    dot(const Series &a, const Series &b)
    {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.);
    }

    void
    add_multiple(const double factor, const Series &terms, Series &sum)
    {
      for (std::size_t k = 0; k < n_terms; ++k)
        sum[k] += factor * terms[k];
    }

    /// Call visit(t, weights) for each Chebyshev point. The weights of a
    /// function's values there add up to its series.
    template <typename Visit>
    void
    for_each_point(const Visit &visit)
    {
      for (std::size_t k = 0; k < n_terms; ++k)
        {
          const double t       = std::cos(M_PI * (k + 0.5) / n_terms);
          Series       weights = {};
          add_multiple(2. / n_terms, chebyshev_values(t), weights);
          weights[0] /= 2;
          visit(t, weights);
        }
    }
  } // namespace



  MultipoleSum::MultipoleSum(const GradedSamples &kernel)
    : kernel(kernel)
    , to_half()
  {
    for (const int half : {0, 1})
      for_each_point([&](const double t, const Series &weights) {
        const Series values = chebyshev_values((t + 2 * half - 1) / 2);
        for (std::size_t k = 0; k < n_terms; ++k)
          add_multiple(values[k], weights, to_half[half][k]);
      });
  }



  const std::optional<Matrix> &
  MultipoleSum::transfer_matrix(const int level, const long shift)
  {
    const auto [place, is_new] = matrices.try_emplace({level, shift});
    if (!is_new)
      return place->second;

    // The offsets are (shift + t) width, with t from -1 to 1.
    const double width  = std::ldexp(1., level);
    Series       series = {};
    for_each_point([&](const double t, const Series &weights) {
      add_multiple(kernel((shift + t) * width), weights, series);
    });
    const auto polynomial = [&](const double offset) {
      return dot(series, chebyshev_values(offset / width - shift));
    };
    if (!kernel.agrees_with(
          polynomial, (shift - 1) * width, (shift + 1) * width))
      return place->second;

    Matrix &matrix = place->second.emplace();
    for_each_point([&](const double target, const Series &target_weights) {
      for_each_point([&](const double source, const Series &source_weights) {
        const double value =
          dot(series, chebyshev_values((target - source) / 2));
        for (std::size_t k = 0; k < n_terms; ++k)
          add_multiple(value * source_weights[k], target_weights, matrix[k]);
      });
    });
    return place->second;
  }



  void
  MultipoleSum::halve(const std::size_t box, const Particles &particles)
  {
    if (boxes[box].halves != 0)
      return;
    const Box         whole = boxes[box];
    const std::size_t middle =
      std::lower_bound(particles.x + whole.first,
                       particles.x + whole.last,
                       std::ldexp(whole.index + 0.5, whole.level)) -
      particles.x;
    boxes[box].halves = boxes.size();
    boxes.push_back({whole.level - 1, 2 * whole.index, whole.first, middle});
    boxes.push_back({whole.level - 1, 2 * whole.index + 1, middle, whole.last});
  }



  void
  MultipoleSum::interact(const std::size_t target,
                         const std::size_t source,
                         const Particles  &particles)
  {
    const Box        &to      = boxes[target];
    const Box        &from    = boxes[source];
    const std::size_t n_pairs = (to.last - to.first) * (from.last - from.first);
    if (n_pairs > 16)
      if (const std::optional<Matrix> &matrix =
            transfer_matrix(to.level, to.index - from.index))
        return transfers.push_back({&*matrix, target, source});

    if (n_pairs <= 64 || to.level <= finest_level)
      {
        for (std::size_t i = to.first; i < to.last; ++i)
          {
            double sum = 0;
            for (std::size_t j = from.first; j < from.last; ++j)
              sum +=
                particles.masses[j] * kernel(particles.x[i] - particles.x[j]);
            particles.result[i] += sum;
          }
        return;
      }

    halve(target, particles);
    halve(source, particles);
    for (const std::size_t k : {0, 1, 2, 3})
      interact(boxes[target].halves + k / 2,
               boxes[source].halves + k % 2,
               particles);
  }



  void
  MultipoleSum::gather_moments(const Particles &particles)
  {
    for (auto box = boxes.rbegin(); box != boxes.rend(); ++box)
      if (box->halves != 0)
        for (const int half : {0, 1})
          for (std::size_t k = 0; k < n_terms; ++k)
            box->moments[k] +=
              dot(to_half[half][k], boxes[box->halves + half].moments);
      else
        {
          const double scale   = std::ldexp(2., -box->level);
          Series       moments = {};
          for (std::size_t i = box->first; i < box->last; ++i)
            add_multiple(particles.masses[i],
                         chebyshev_values(scale * particles.x[i] -
                                          (2 * box->index + 1)),
                         moments);
          box->moments = moments;
        }
  }



  void
  MultipoleSum::spread_results(const Particles &particles)
  {
    for (const Box &box : boxes)
      if (box.halves != 0)
        for (const int half : {0, 1})
          for (std::size_t k = 0; k < n_terms; ++k)
            add_multiple(box.result[k],
                         to_half[half][k],
                         boxes[box.halves + half].result);
      else
        {
          const double scale = std::ldexp(2., -box.level);
          for (std::size_t i = box.first; i < box.last; ++i)
            particles.result[i] += dot(box.result,
                                       chebyshev_values(scale * particles.x[i] -
                                                        (2 * box.index + 1)));
        }
  }



  void
  MultipoleSum::add(const std::vector<double> &x,
                    const std::vector<double> &masses,
                    double *const              result)
  {
    const Particles particles = {x.data(), masses.data(), result};
    const double    farthest  = std::max({-x.front(), x.back(), 1e-200});
    finest_level              = std::ilogb(farthest) - 50;

    // Two neighbouring boxes hold all particles.
    const int level =
      x.back() > x.front() ?
        std::max(std::ilogb(x.back() - x.front()) + 1, finest_level) :
        finest_level;
    const long        index = std::floor(std::ldexp(x.front(), -level));
    const std::size_t middle =
      std::lower_bound(x.begin(), x.end(), std::ldexp(index + 1., level)) -
      x.begin();
    boxes = {{level, index, 0, middle}, {level, index + 1, middle, x.size()}};

    transfers.clear();
    for (const std::size_t k : {0, 1, 2, 3})
      interact(k / 2, k % 2, particles);
    if (transfers.empty())
      return;

    gather_moments(particles);
    for (const auto &[matrix, target, source] : transfers)
      for (std::size_t k = 0; k < n_terms; ++k)
        add_multiple(boxes[source].moments[k],
                     (*matrix)[k],
                     boxes[target].result);
    spread_results(particles);
  }
} // namespace coalesce
