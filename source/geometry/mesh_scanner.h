#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <string>
#include <string_view>

namespace coalesce::mesh_files
{
  /// Reads the lines, words and numbers of a mesh file, as text or binary. It
  /// throws an InputError at the end of the bytes. Readers allocate only for
  /// what they have read, so a false count cannot outgrow the file.
  class Scanner
  {
  public:
    /// The @p bytes must outlive this object.
    Scanner(std::string_view bytes, std::string file);

    /// Throw an InputError with the file, and for text the line at @p offset.
    [[noreturn]] void
    refuse_at(std::size_t offset, const std::string &reason) const;

    /// The same, for what was read last.
    [[noreturn]] void
    refuse(const std::string &reason) const;

    /// The same, with the remedy for a damaged file.
    [[noreturn]] void
    refuse_damage(const std::string &reason) const;

    /// Skip white space, and show all that is left.
    std::string_view
    peek();

    /// Whether only white space is left in this line.
    bool
    at_line_end() const;

    /// Trimmed. Binary data start right after it.
    std::string
    rest_of_line();

    /// The next that is not blank, trimmed.
    std::string
    line();

    std::string
    word();

    /// Move behind the next occurrence of @p text.
    void
    skip_past(const std::string &text);

    double
    as_number(std::string_view text) const;

    /// Refuses a @p value that is negative or not whole.
    std::size_t
    as_index(double value) const;

    /// The next word as a count or a tag.
    std::size_t
    text_index();

    /// The next word, or in a binary file the next value of type @p Stored.
    template <typename Stored>
    double
    number()
    {
      if (!is_binary)
        return as_number(word());

      std::array<char, sizeof(Stored)> raw;
      std::copy_n(take(raw.size()).begin(), raw.size(), raw.begin());
      if (swaps_bytes)
        std::reverse(raw.begin(), raw.end());
      Stored value;
      std::memcpy(&value, raw.data(), raw.size());
      return static_cast<double>(value);
    }

    /// In a text file, refuse unless what was read from the offset @p start on
    /// fills one line.
    void
    end_record(std::size_t start, const std::string &subject) const;

    /// Where the last line, word or value began.
    std::size_t
    offset() const
    {
      return last;
    }

    bool is_binary   = false;
    bool swaps_bytes = false;

  private:
    std::string_view
    take(std::size_t length);

    std::string_view bytes;
    std::string      file;
    std::size_t      last = 0;
    std::size_t      next = 0;
  };
} // namespace coalesce::mesh_files
