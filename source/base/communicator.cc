#include "base/communicator.h"


#include <coalesce/base/exceptions.h>

#include <algorithm>

namespace coalesce
{



  Communicator::Communicator(MPI_Comm communicator)
    : communicator(communicator)
  {
    int initialized = 0;
    MPI_Initialized(&initialized);
    if (initialized == 0)
      throw RunError(
        "MPI is not running; create a dealii::Utilities::MPI::MPI_InitFinalize "
        "at the top of main()");
    MPI_Comm_rank(communicator, &my_rank);
    MPI_Comm_size(communicator, &n_ranks);
  }

  Communicator
  Communicator::duplicate_of(MPI_Comm users)
  {
    Communicator result(users);
    MPI_Comm_dup(users, &result.communicator);
    const auto release = [](MPI_Comm *const duplicate) {
      int finalized = 0;
      MPI_Finalized(&finalized);
      if (finalized == 0)
        MPI_Comm_free(duplicate);
      delete duplicate;
    };
    result.owned = {std::make_unique<MPI_Comm>(result.communicator).release(),
                    release};
    return result;
  }



  int
  Communicator::size_on_node() const
  {
    if (n_ranks == 1)
      return 1;
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(
      communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    const int size = Communicator(node).size();
    MPI_Comm_free(&node);
    return size;
  }

  Communicator
  Communicator::split(const int color) const
  {
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(communicator, color, my_rank, &part);
    Communicator result = duplicate_of(part);
    MPI_Comm_free(&part);
    return result;
  }



  void
  Communicator::redistribute(const double *const             values,
                             const std::vector<std::size_t> &from,
                             const std::vector<std::size_t> &to,
                             double *const                   result) const
  {
    // Where this rank's range among `own` meets each of the `others`.
    const auto overlaps = [&](const std::vector<std::size_t> &own,
                              const std::vector<std::size_t> &others) {
      std::pair<std::vector<int>, std::vector<int>> counts_and_starts;
      for (int rank = 0; rank < n_ranks; ++rank)
        {
          const std::size_t first =
            std::clamp(others[rank], own[my_rank], own[my_rank + 1]);
          counts_and_starts.first.push_back(
            std::clamp(others[rank + 1], own[my_rank], own[my_rank + 1]) -
            first);
          counts_and_starts.second.push_back(first - own[my_rank]);
        }
      return counts_and_starts;
    };
    const auto sent     = overlaps(from, to);
    const auto received = overlaps(to, from);
    MPI_Alltoallv(values,
                  sent.first.data(),
                  sent.second.data(),
                  MPI_DOUBLE,
                  result,
                  received.first.data(),
                  received.second.data(),
                  MPI_DOUBLE,
                  communicator);
  }



  void
  Communicator::broadcast(std::string &text, const int root) const
  {
    if (n_ranks == 1)
      return;
    int length = static_cast<int>(text.size());
    MPI_Bcast(&length, 1, MPI_INT, root, communicator);
    text.resize(length);
    MPI_Bcast(text.data(), length, MPI_CHAR, root, communicator);
  }

  void
  Communicator::stream_to_root(
    std::string_view                             bytes,
    const std::function<void(std::string_view)> &sink) const
  {
    // A message shorter than a full chunk is a rank's last.
    constexpr int chunk = 1 << 22;
    constexpr int tag   = 7101;
    if (!is_root())
      {
        for (int length = chunk; length == chunk; bytes.remove_prefix(length))
          {
            length =
              static_cast<int>(std::min<std::size_t>(bytes.size(), chunk));
            MPI_Ssend(bytes.data(), length, MPI_CHAR, 0, tag, communicator);
          }
        return;
      }

    sink(bytes);
    std::string buffer;
    for (int source = 1; source < n_ranks; ++source)
      for (int length = chunk; length == chunk;)
        {
          MPI_Status status;
          MPI_Probe(source, tag, communicator, &status);
          MPI_Get_count(&status, MPI_CHAR, &length);
          buffer.resize(length);
          MPI_Recv(buffer.data(),
                   length,
                   MPI_CHAR,
                   source,
                   tag,
                   communicator,
                   MPI_STATUS_IGNORE);
          sink(buffer);
        }
  }

  void
  Communicator::together(const std::function<void()> &work) const
  {
    if (n_ranks == 1)
      work();
    else
      share_failure(exception_of(work));
  }



  void
  Communicator::share_failure(const std::exception_ptr &error) const
  {
    int failed_rank = error ? my_rank : n_ranks;
    if (n_ranks > 1)
      MPI_Allreduce(
        MPI_IN_PLACE, &failed_rank, 1, MPI_INT, MPI_MIN, communicator);
    if (failed_rank == n_ranks)
      return;

    std::string kind;
    std::string parameter;
    std::string reason =
      "a plugin threw something that is not a std::exception";
    try
      {
        if (failed_rank == my_rank)
          std::rethrow_exception(error);
      }
    catch (const InputError &input)
      {
        kind      = "input";
        parameter = input.parameter();
        reason    = input.reason();
      }
    catch (const std::bad_alloc &)
      {
        kind = "memory";
      }
    catch (const std::exception &other)
      {
        kind   = "run";
        reason = other.what();
      }
    catch (...)
      {
        kind = "run";
      }
    for (std::string *const text : {&kind, &parameter, &reason})
      broadcast(*text, failed_rank);

    if (kind == "input")
      throw InputError(parameter, reason);
    if (kind == "memory")
      throw std::bad_alloc();
    if (failed_rank == my_rank)
      std::rethrow_exception(error);
    throw RunError(reason);
  }

  void
  Communicator::on_root(const std::function<void()> &work) const
  {
    together([&] {
      if (is_root())
        work();
    });
  }
} // namespace coalesce
