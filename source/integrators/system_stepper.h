#pragma once

#include "integrators/time_stepper.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// Species and signals with their terms, as the macroscopic and the kinetic
  /// model share them. All unknowns are zero until start() or a checkpoint sets
  /// them. A step that fails leaves the state as it was.
  class PopulationStepper : public TimeStepper, protected PopulationTerms
  {
  public:
    /// Begin with one of the @p densities for each species.
    void
    start(const std::vector<std::vector<double>> &densities);

    double
    advance(double time, double time_left) override;

    void
    replace_unknowns(const std::vector<DistributedVector> &unknowns,
                     double                                dt) override;

    std::vector<NamedVector>
    state() override;

    void
    serialize(Archive &archive) override;

    void
    carry_over(Archive &archive) override;

    const double *
    density() override;

    const double *
    unknown(const std::size_t index) override
    {
      return now[index].begin();
    }

    CellDrift
    cell_drift(double time) override;

    double
    energy(double time) override;

    double
    n_unknowns() const override
    {
      return mesh.n_cells * now.size();
    }

  protected:
    PopulationStepper(const Settings &settings, const Discretization &mesh);

    /// Called by start(), once `now` is set.
    virtual void
    prepare_first_step() = 0;

    /// As advance().
    virtual double
    take_step(double time, double time_left) = 0;

    /// What the next step needs to know of the last, on whichever mesh.
    virtual void
    serialize_steps(Archive &archive) = 0;

    /// Those of one species, for cell_drift().
    virtual void
    get_cell_values(const std::size_t  index,
                    const unsigned int axis,
                    double *const      field,
                    double *const      velocity)
    {
      drifts[index].get_cell_values(axis, field, velocity);
    }



    [[noreturn]] void
    give_up(double dt) const;

    /// The transport's @p scheme, the signals' and the fields', in words.
    std::string
    describe_method(Scheme scheme) const;



    /// At the start of the last step and of this one; the first stage, and the
    /// result.
    Unknowns before;
    Unknowns now;
    Unknowns stage;
    Unknowns next;

  private:
    std::vector<double> total;
    bool                is_total_known = false;
  };
} // namespace coalesce
