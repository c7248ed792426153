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
    /// with its default.
    class Declaring : public ParameterSection::Store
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
        for (std::size_t k = 0; k + 1 < names.size(); ++k)
          prm.leave_subsection();
        return current;
      }

      std::string
      folder_of(const std::string & /*path*/) override
      {
        return "";
      }

    private:
      ParameterHandler     &prm;
      std::set<std::string> declared;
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

      std::string
      folder_of(const std::string & /*path*/) override
      {
        return "";
      }

    private:
      const ParameterHandler &prm;
    };
  } // namespace

  void
  Settings::declare_parameters(ParameterHandler &prm)
  {
    Settings  defaults;
    Declaring store(prm);
    add_parameters(ParameterSection(store), defaults);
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
    *this = std::move(parsed);
  }
} // namespace coalesce
