#pragma once

#include <mpi.h>

#include <exception>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace coalesce
{


  /// Do @p work, and return what it throws; null if it succeeds.
  template <typename Work>
  std::exception_ptr
  exception_of(const Work &work)
  {
    try
      {
        work();
        return nullptr;
      }
    catch (...)
      {
        return std::current_exception();
      }
  }

  /// An MPI communicator, with the collective operations that deal.II lacks:
  /// above all those that let every rank know of a failure on one.
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm communicator);

    /// The ranks of @p users, but with messages that cannot meet the user's
    /// own. The last copy frees it.
    static Communicator
    duplicate_of(MPI_Comm users);

    /// The ranks that give the same @p color. Collective.
    Communicator
    split(int color) const;

    MPI_Comm
    get() const
    {
      return communicator;
    }
    int
    rank() const
    {
      return my_rank;
    }
    int
    size() const
    {
      return n_ranks;
    }
    bool
    is_root() const
    {
      return my_rank == 0;
    }

    /// The number of ranks that share this one's memory.
    int
    size_on_node() const;

    /// The items of all ranks, in the order of the ranks. They are sent as
    /// 64-bit words.
    template <typename Item = double>
    std::vector<Item>
    concatenate(std::vector<Item> mine) const;

    /// Move the entries of an array from one set of ranges to another. Each has
    /// the first entry of every rank, and the end.
    void
    redistribute(const double                   *values,
                 const std::vector<std::size_t> &from,
                 const std::vector<std::size_t> &to,
                 double                         *result) const;

    void
    broadcast(std::string &text, int root = 0) const;

    /// Hand every rank's @p bytes to @p sink on the root, one rank at a time.
    /// The sink must not throw.
    void
    stream_to_root(std::string_view                             bytes,
                   const std::function<void(std::string_view)> &sink) const;

    /// Do @p work, which must not communicate. If it throws on any rank, the
    /// lowest such rank's error is thrown on all, so that none is left waiting.
    void
    together(const std::function<void()> &work) const;

    /// Throw on all ranks if any has an @p error, as together() does.
    void
    share_failure(const std::exception_ptr &error) const;

    /// As together(), for work that the root does alone.
    void
    on_root(const std::function<void()> &work) const;

  private:
    std::shared_ptr<MPI_Comm> owned;
    MPI_Comm                  communicator;
    int                       my_rank = 0;
    int                       n_ranks = 1;
  };

  template <typename Item>
  std::vector<Item>
  Communicator::concatenate(std::vector<Item> mine) const
  {
    static_assert(std::is_trivially_copyable_v<Item> && sizeof(Item) % 8 == 0);
    constexpr std::size_t words = sizeof(Item) / 8;
    if (n_ranks == 1)
      return mine;
    const int        count = static_cast<int>(mine.size() * words);
    std::vector<int> counts(n_ranks);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);

    std::vector<int> offsets(n_ranks + 1);
    std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
    std::vector<Item> all(offsets.back() / words);
    MPI_Allgatherv(mine.data(),
                   count,
                   MPI_UINT64_T,
                   all.data(),
                   counts.data(),
                   offsets.data(),
                   MPI_UINT64_T,
                   communicator);
    return all;
  }
} // namespace coalesce
