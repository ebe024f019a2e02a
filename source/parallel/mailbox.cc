#include "parallel/mailbox.h"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <list>
#include <map>
#include <utility>

namespace gsf
{
  using namespace std::chrono_literals;

  /// The MPI side, on a communicator of its own. A message is its bytes, then its tag and number.
  class Mailbox::Wire
  {
  public:
    explicit Wire(const std::size_t largest_piece)
      : largest_piece(largest_piece)
    {
      MPI_Comm_dup(MPI_COMM_WORLD, &communicator);
    }

    void
    start_sending(const int receiver, Message message)
    {
      const Trailer trailer{message.tag, message.number};
      message.bytes.append(reinterpret_cast<const char *>(trailer.data()), sizeof(trailer));
      Sending          &item = sending.emplace_back(Sending{std::move(message.bytes), {}});
      const std::size_t size = item.bytes.size();
      for (std::size_t start = 0; start < size; start += largest_piece)
        MPI_Issend(item.bytes.data() + start, int(std::min(largest_piece, size - start)), MPI_BYTE,
                   receiver, start + largest_piece < size ? more_follows : last_piece, communicator,
                   &item.requests.emplace_back());
    }

    /// Whether all that was sent has been received.
    bool
    finish_sending()
    {
      std::erase_if(sending, [](Sending &item) {
        int done = 0;
        MPI_Testall(int(item.requests.size()), item.requests.data(), &done, MPI_STATUSES_IGNORE);
        return done != 0;
      });
      return sending.empty();
    }

    /// A blocking receive would spin, and take a core from the workers.
    std::optional<Message>
    poll()
    {
      // The first probe may only move a message into the queue.
      for (int n_misses = 0; n_misses < 2;)
        {
          MPI_Status status;
          int        waiting = 0, count = 0;
          MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, communicator, &waiting, &status);
          if (waiting == 0)
            {
              ++n_misses;
              continue;
            }
          MPI_Get_count(&status, MPI_BYTE, &count);
          std::string &bytes = receiving[status.MPI_SOURCE];
          bytes.resize(bytes.size() + count);
          MPI_Recv(bytes.data() + bytes.size() - count, count, MPI_BYTE, status.MPI_SOURCE,
                   status.MPI_TAG, communicator, MPI_STATUS_IGNORE);
          if (status.MPI_TAG == more_follows)
            continue;
          Trailer trailer{};
          std::memcpy(trailer.data(), bytes.data() + bytes.size() - sizeof(trailer),
                      sizeof(trailer));
          bytes.resize(bytes.size() - sizeof(trailer));
          return Message{trailer[0], trailer[1], std::exchange(bytes, {}), status.MPI_SOURCE};
        }
      return std::nullopt;
    }

    MPI_Comm communicator = MPI_COMM_NULL;

  private:
    using Trailer = std::array<int, 2>;

    enum : int
    {
      last_piece,
      more_follows
    };

    struct Sending
    {
      std::string              bytes;
      std::vector<MPI_Request> requests;
    };

    const std::size_t          largest_piece;
    std::list<Sending>         sending;
    std::map<int, std::string> receiving;
  };

  Mailbox::Mailbox(const bool all_ranks, const std::size_t largest_piece)
    : Ranks(all_ranks)
  {
    if (n_ranks > 1)
      wire = std::make_unique<Wire>(largest_piece);
  }

  Mailbox::~Mailbox() = default;

  void
  Mailbox::send(const int receiver, Message message)
  {
    message.sender = rank;
    posted.push({receiver, std::move(message)});
  }

  void
  Mailbox::tell_others(const Message &message)
  {
    for (int receiver = 0; receiver < n_ranks; ++receiver)
      if (receiver != rank)
        send(receiver, message);
  }

  void
  Mailbox::sort_post(const std::chrono::microseconds wait)
  {
    for (auto item = posted.pop(wait); item; item = posted.pop(0us))
      if (item->first == rank)
        arrived.push_back(std::move(item->second));
      else
        wire->start_sending(item->first, std::move(item->second));
    if (wire)
      if (auto message = wire->poll())
        arrived.push_back(std::move(*message));
  }

  std::optional<Message>
  Mailbox::receive()
  {
    // Messages from other ranks cannot wake this thread, and come in bursts.
    sort_post(!arrived.empty() ? 0us : wire ? patience : 100ms);
    if (arrived.empty() || patience > 0us)
      if (wire)
        wire->finish_sending();
    patience = arrived.empty() ? std::clamp(2 * patience, 50us, 1000us) : 0us;
    if (arrived.empty())
      return std::nullopt;
    Message message = std::move(arrived.front());
    arrived.pop_front();
    return message;
  }

  void
  Mailbox::flush()
  {
    sort_post(0us);
    while (wire && !wire->finish_sending())
      sort_post(100us);
  }

  void
  Mailbox::close()
  {
    if (!wire)
      return;
    flush();
    // Once every rank's sends have been received, nothing is under way.
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(wire->communicator, &barrier);
    for (int done = 0; MPI_Test(&barrier, &done, MPI_STATUS_IGNORE), done == 0;)
      if (!wire->poll())
        std::this_thread::sleep_for(100us);
    MPI_Comm_free(&wire->communicator);
    wire.reset();
  }

} // namespace gsf
