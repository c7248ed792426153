#include "postprocess/postprocessors.h"

#include "base/prefixed_archive.h"
#include "base/registry.h"
#include "postprocess/solution_fields.h"
#include "postprocess/statistics.h"

#include <set>

namespace coalesce
{
  namespace
  {

    /// Check a @p report. If something is wrong, @p fail is called with a
    /// description, and must throw.
    void
    check_report(const Report                                   &report,
                 const Discretization                           &mesh,
                 const std::function<void(const std::string &)> &fail)
    {
      std::set<std::string> taken;
      const auto            check_name = [&](const std::string &name) {
        if (name.empty() ||
            !std::all_of(name.begin(), name.end(), is_name_character))
          fail("reports the name " + in_quotes(name) +
               "; use only letters, digits and underscores");
        if (!taken.insert(name).second)
          fail("reports " + in_quotes(name) +
               ", which the output already has; choose another name");
      };
      for (const Report::Column &column : report.columns)
        check_name(column.name);

      taken = {"x", "y", "z", "volume"};
      for (const Report::Field &field : report.fields)
        {
          check_name(field.name);
          const std::size_t n_components = field.components.size();
          if (n_components != 1 && n_components != mesh.dimension)
            fail("gives " + in_quotes(field.name) + " " +
                 std::to_string(n_components) +
                 " components; give one for each axis");
          for (std::size_t c = 0; c < n_components; ++c)
            {
              if (field.components[c].size() != mesh.n_local_cells)
                fail("gives " + in_quotes(field.name) + " " +
                     std::to_string(field.components[c].size()) +
                     " values for " + std::to_string(mesh.n_local_cells) +
                     " cells; give one for each of this rank's cells");
              if (n_components > 1)
                check_name(field.column_name(c));
            }
        }
    }

    std::string
    names_in(const Report &report)
    {
      std::vector<std::string> names;
      for (const Report::Column &column : report.columns)
        names.push_back(column.name);
      for (const Report::Field &field : report.fields)
        for (std::size_t c = 0; c < field.components.size(); ++c)
          names.push_back("field " + field.column_name(c));
      return join(names, ", ");
    }
  } // namespace

  Postprocessors::Postprocessors(
    const Discretization                       &mesh,
    const Aggregates::AdditionalData           &aggregates,
    std::vector<std::shared_ptr<Postprocessor>> users,
    PluginGuard                                &guard)
    : mesh(mesh)
    , guard(guard)
    , ours{std::make_shared<StatisticsColumns>(),
           std::make_shared<SolutionFields>(),
           std::make_shared<Aggregates>(mesh, aggregates)}
    , users(std::move(users))
  {}

  template <typename Work>
  void
  Postprocessors::for_each(const Work &work)
  {
    for (const std::shared_ptr<Postprocessor> &postprocessor : ours)
      work(*postprocessor);
    for (const std::shared_ptr<Postprocessor> &postprocessor : users)
      guard.run([&] { work(*postprocessor); });
  }

  void
  Postprocessors::initialize(const Snapshot &snapshot)
  {
    for_each([&](Postprocessor &postprocessor) {
      postprocessor.initialize(snapshot);
    });
  }

  void
  Postprocessors::after_step(const Snapshot &snapshot)
  {
    for_each([&](Postprocessor &postprocessor) {
      postprocessor.after_step(snapshot);
    });
  }

  Report
  Postprocessors::evaluate(const Snapshot &snapshot)
  {
    Report report;
    for_each([&](Postprocessor &postprocessor) {
      postprocessor.evaluate(snapshot, report);
      check_report(report, mesh, [&](const std::string &fault) {
        const std::string name = registered_name(postprocessor);
        const std::string reason =
          (name.empty() ? "a postprocessor" :
                          "the postprocessor " + in_quotes(name)) +
          " " + fault;
        if (first_names.empty())
          throw InputError("Postprocess/Postprocessors", reason);
        throw RunError("at t = " + rounded(snapshot.time()) + ": " + reason);
      });
    });
    require_same_names(report, snapshot.time());
    return report;
  }

  void
  Postprocessors::require_same_names(const Report &report, const double time)
  {
    const std::string names = names_in(report);
    if (first_names.empty())
      {
        first_names = names;
        mesh.communicator.broadcast(first_names);
      }
    mesh.communicator.together([&] {
      if (names != first_names)
        throw RunError("at t = " + rounded(time) +
                       ": a postprocessor reports other names than at first, "
                       "or than on the first rank; add the same columns and "
                       "fields every time, with NaN where there is no value");
    });
  }

  void
  Postprocessors::serialize(Archive &archive)
  {
    for (const std::shared_ptr<Postprocessor> &postprocessor : ours)
      postprocessor->serialize(archive);

    for (std::size_t k = 0; k < users.size(); ++k)
      {
        PrefixedArchive own_records(archive,
                                    "postprocessor " + std::to_string(k) + ": ",
                                    [&] { guard.check_in(); });
        // Loading must not communicate, and its failures are shared afterwards.
        if (archive.is_loading())
          users[k]->serialize(own_records);
        else
          guard.run([&] { users[k]->serialize(own_records); });
      }
  }

  std::string
  Postprocessors::summary()
  {
    std::string text;
    for_each([&](const Postprocessor &postprocessor) {
      text += postprocessor.summary();
      if (!text.empty() && text.back() != '\n')
        text += '\n';
    });
    return text;
  }
} // namespace coalesce
