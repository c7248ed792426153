// Our parameters in a ParameterHandler of the user's.

#include <coalesce/base/exceptions.h>
#include <coalesce/model/settings.h>

#include "base/parameter_store.h"
#include "base/text.h"
#include "input/settings_parameters.h"

#include <deal.II/base/parameter_handler.h>

#include <set>

namespace coalesce
{
  using namespace dealii;
  using Pattern = ParameterSection::Pattern;

  namespace
  {
    /// A real number that may also be arithmetic such as `4*pi`, as in our own
    /// files.
    class Arithmetic : public Patterns::Double
    {
    public:
      explicit Arithmetic(const Range &range)
        : Double(range.lowest, range.highest)
        , range(range)
      {}

      bool
      match(const std::string &text) const override
      {
        try
          {
            read_number(text, "", range);
            return true;
          }
        catch (const InputError &)
          {
            return false;
          }
      }

      std::unique_ptr<PatternBase>
      clone() const override
      {
        return std::make_unique<Arithmetic>(range);
      }

    private:
      Range range;
    };

    std::unique_ptr<Patterns::PatternBase>
    to_deal_ii(const Pattern &pattern)
    {
      const auto one_or_many = [&](const Patterns::PatternBase &item) {
        return pattern.is_list ? Patterns::List(item).clone() : item.clone();
      };
      const auto whole = [](const double end) {
        return static_cast<int>(
          std::clamp<double>(end, 0, std::numeric_limits<int>::max()));
      };

      switch (pattern.kind)
        {
          case Pattern::Kind::real_number:
            return one_or_many(Arithmetic(pattern.range));
          case Pattern::Kind::whole_number:
            return one_or_many(
              Patterns::Integer(whole(std::ceil(pattern.range.lowest)),
                                whole(pattern.range.highest)));
          case Pattern::Kind::choice:
            if (!pattern.is_list)
              return Patterns::Selection(join(pattern.choices, "|")).clone();
            return Patterns::MultipleSelection(
                     join(pattern.choices, "|") +
                     (pattern.choices.empty() ? "none" : "|none"))
              .clone();
          case Pattern::Kind::file:
            return Patterns::FileName().clone();
          default:
            return Patterns::Anything().clone();
        }
    }

    /// Declares each entry the first time that it is asked for, and answers
    /// with its default. The handler's actions keep it alive, so that it can
    /// declare the subsections of species and
    /// signals as soon as they are named.
    class Declaring : public ParameterSection::Store,
                      public std::enable_shared_from_this<Declaring>
    {
    public:
      explicit Declaring(ParameterHandler &prm)
        : prm(prm)
      {}

      std::string
      text(const std::string &path,
           const std::string &current,
           const std::string &help,
           const Pattern     &pattern,
           bool /*used*/) override
      {
        if (!declared.insert(path).second)
          return current;

        const std::vector<std::string> names = split(path, "/");
        for (std::size_t k = 0; k + 1 < names.size(); ++k)
          prm.enter_subsection(names[k]);
        prm.declare_entry(names.back(), current, *to_deal_ii(pattern), help);
        if (path == "Species/Names" || path == "Signals/Names")
          declare_when_named(names[0]);
        if (const std::size_t k = names[0] == "Species" ? 2 : 0;
            names.size() > k + 2 && names[k] == "Response")
          follow_when_set(names, k + 2);
        for (std::size_t k = 0; k + 1 < names.size(); ++k)
          prm.leave_subsection();
        return current;
      }

      void
      declare_all()
      {
        // The handler runs an action once when it is added.
        is_declaring = true;
        add_parameters(ParameterSection(*this), defaults);
        is_declaring = false;
      }

    private:
      void
      declare_when_named(const std::string &list)
      {
        prm.add_action(
          "Names", [kept = shared_from_this(), list](const std::string &text) {
            Declaring &self = *kept;
            if (self.is_declaring)
              return;
            // New actions may move this one.
            // NOLINTNEXTLINE(performance-unnecessary-copy-initialization)
            const std::string section = list;
            set_names(self.defaults, section, unquoted(text));
            self.prm.leave_subsection();
            self.declare_all();
            self.prm.enter_subsection(section);
          });
      }

      /// A handler does not tell which subsections a file has. So any entry in
      /// that of a response, which is so many
      /// @p levels deep, makes its law linear unless its `Name` has been set.
      void
      follow_when_set(const std::vector<std::string> &names,
                      const std::size_t               levels)
      {
        prm.add_action(
          names.back(),
          [self = shared_from_this(), names, levels](
            const std::string & /*text*/) {
            if (self->is_declaring ||
                !self->followed
                   .insert(join({names.begin(), names.begin() + levels}, "/"))
                   .second ||
                names[levels] == "Name")
              return;
            for (std::size_t k = levels; k + 1 < names.size(); ++k)
              self->prm.leave_subsection();
            self->prm.set("Name", "linear");
            for (std::size_t k = levels; k + 1 < names.size(); ++k)
              self->prm.enter_subsection(names[k]);
          });
      }

      ParameterHandler     &prm;
      std::set<std::string> declared;
      std::set<std::string> followed;
      Settings              defaults;
      bool                  is_declaring = false;
    };

    class Reading : public ParameterSection::Store
    {
    public:
      explicit Reading(const ParameterHandler &prm)
        : prm(prm)
      {}

      std::string
      text(const std::string &path,
           const std::string & /*current*/,
           const std::string & /*help*/,
           const Pattern & /*pattern*/,
           bool /*used*/) override
      {
        const std::vector<std::string> names = split(path, "/");
        return unquoted(
          prm.get({names.begin(), names.end() - 1}, names.back()));
      }

    private:
      const ParameterHandler &prm;
    };
  } // namespace

  void
  Settings::declare_parameters(ParameterHandler &prm)
  {
    std::make_shared<Declaring>(prm)->declare_all();
  }

  void
  Settings::parse_parameters(ParameterHandler &prm)
  {
    // In a Release build, deal.II would answer for undeclared entries with
    // empty text.
    if (!prm.subsection_path_exists({"Kinetic", "Equilibrium"}))
      throw InputError("",
                       "the present subsection of the ParameterHandler does "
                       "not have our parameters; enter the one in which you "
                       "called Settings::declare_parameters()");
    if (!trimmed(prm.get("Plugins")).empty())
      throw InputError(
        "Plugins",
        "a library cannot add its parameters once yours are declared; link the "
        "plugins into your program, and leave this empty");

    Settings parsed;
    Reading  store(prm);
    add_parameters(ParameterSection(store), parsed);

    // Beside named species, what has been set at the top level is refused.
    if (!parsed.species.empty())
      {
        Settings single;
        single.dimension = parsed.dimension;
        single.species   = parsed.species;
        add_single_species(ParameterSection(store), single);
        add_population(ParameterSection(store), single);
      }
    *this = std::move(parsed);
  }
} // namespace coalesce
