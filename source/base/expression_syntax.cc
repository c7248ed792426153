#include "base/expression_syntax.h"

#include "base/functions.h"
#include "base/text.h"

#include <algorithm>

namespace coalesce
{
  namespace
  {
    /// Walks once through a formula, token by token.
    class Scanner
    {
    public:
      Scanner(std::string                     formula,
              const std::vector<std::string> &values,
              const std::vector<std::string> &functions)
        : text(std::move(formula))
        , values(values)
        , functions(functions)
      {}

      std::string
      scan()
      {
        while (at < text.size())
          if (text[at] == ' ')
            ++at;
          else if (is_digit(text[at]) || (text[at] == '.' && is_digit(peek(1))))
            number();
          else if (is_letter(text[at]) || text[at] == '_')
            name();
          else
            sign();
        if (groups.size() > 1)
          throw SyntaxError{groups.back().start,
                            "this parenthesis is never closed; add )"};
        return text;
      }

    private:
      struct Group
      {
        std::size_t start;
        bool        takes_list;
        bool        has_comparison;
      };

      char
      peek(const std::size_t ahead) const
      {
        return at + ahead < text.size() ? text[at + ahead] : '\0';
      }

      void
      begin_operand() const
      {
        if (after_operand)
          throw SyntaxError{
            at,
            "an operator is missing here; type * for a product, as in 10*x"};
      }

      void
      number()
      {
        begin_operand();
        while (is_digit(peek(0)) || peek(0) == '.')
          ++at;
        const std::size_t sign_length =
          peek(1) == '+' || peek(1) == '-' ? 1 : 0;
        if (std::string_view("eEdD").find(peek(0)) != std::string_view::npos &&
            is_digit(peek(1 + sign_length)))
          {
            text[at] = 'e';
            at += 1 + sign_length;
            while (is_digit(peek(0)))
              ++at;
          }
        after_operand = true;
      }

      void
      name()
      {
        const std::size_t start  = at;
        std::size_t       length = 0;
        while (is_name_character(peek(length)))
          ++length;
        const std::string word = text.substr(start, length);
        if (word == "and" || word == "or")
          throw SyntaxError{start, "type && for 'and' and || for 'or'"};
        begin_operand();
        at += length;

        const std::size_t next = text.find_first_not_of(' ', at);
        const bool is_call     = next != std::string::npos && text[next] == '(';
        if (contains(values, word))
          after_operand = true;
        else if (contains(functions, word) && is_call)
          {
            // muparser allows no space between a function and its parenthesis.
            std::swap(text[at], text[next]);
            const bool takes_list =
              word == "if" || binary_functions().count(word) > 0;
            groups.push_back({at++, takes_list, false});
          }
        else if (contains(functions, word))
          throw SyntaxError{
            start, "a function needs parentheses; type " + word + "(...)"};
        else if (is_call && is_like(word, nearest(word, functions)))
          throw SyntaxError{start,
                            "unknown function " + in_quotes(word) +
                              "; did you mean " +
                              in_quotes(nearest(word, functions)) + "?"};
        else if (is_call)
          throw SyntaxError{start,
                            "unknown function " + in_quotes(word) +
                              "; use one of " + join(functions, ", ")};
        else
          throw SyntaxError{
            start,
            "unknown name " + in_quotes(word) + "; " +
              (is_like(word, nearest(word, values)) &&
                   edit_distance(word, nearest(word, values)) < word.size() ?
                 "did you mean " + in_quotes(nearest(word, values)) +
                   "? Otherwise " :
                 "") +
              "use one of " + join(values, ", ") +
              ", or define it in 'Function constants'"};
      }

      void
      comparison()
      {
        if (text[at] != '<' && text[at] != '>' && peek(1) != '=')
          throw SyntaxError{at,
                            "type the formula alone, without 'name ='; "
                            "comparisons are == and !="};
        if (groups.back().has_comparison)
          throw SyntaxError{
            at, "comparisons cannot be chained; type (a < x) && (x < b)"};
        groups.back().has_comparison = true;
        at += peek(1) == '=' ? 1 : 0;
      }

      void
      sign()
      {
        const char c = text[at];
        if (c == '(')
          {
            begin_operand();
            groups.push_back({at, false, false});
          }
        else if (c == ')' && groups.size() == 1)
          throw SyntaxError{
            at, "this parenthesis closes nothing; remove it or add ("};
        else if (c == ')')
          groups.pop_back();
        else if (c == '*' && peek(1) == '*')
          text.replace(at, 2, " ^");
        else if (c == ',' && !groups.back().takes_list)
          throw SyntaxError{
            at,
            is_digit(peek(1)) ?
              "this is a decimal comma; type a point, as in 0.5" :
              "a comma belongs only between the arguments of if, min, max, "
              "pow, atan2 and Bessel's functions"};

        else if (c == ',' || c == '?' || c == ':' ||
                 ((c == '&' || c == '|') && peek(1) == c && after_operand))
          {
            groups.back().has_comparison = false;
            at += c == '&' || c == '|' ? 1 : 0;
          }
        else if (c == '|')
          throw SyntaxError{at, "type abs(x) for |x|, and || for 'or'"};
        else if (c == '&')
          throw SyntaxError{at, "type && for 'and'"};
        else if (c == '<' || c == '>' || c == '=' || c == '!')
          comparison();
        else if (std::string_view("[]{}").find(c) != std::string_view::npos)
          throw SyntaxError{at, "type round parentheses"};
        else if (std::string_view("+-*/^").find(c) == std::string_view::npos)
          throw SyntaxError{
            at, "this character has no meaning in a formula; remove it"};
        after_operand = c == ')';
        ++at;
      }

      std::string                     text;
      const std::vector<std::string> &values;
      const std::vector<std::string> &functions;
      std::size_t                     at            = 0;
      bool                            after_operand = false;
      std::vector<Group>              groups        = {{0, false, false}};
    };
  } // namespace

  std::string
  to_muparser_syntax(const std::string              &formula,
                     const std::vector<std::string> &values,
                     const std::vector<std::string> &functions)
  {
    return Scanner(formula, values, functions).scan();
  }
} // namespace coalesce
