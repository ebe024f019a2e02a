#pragma once

#include <gsf/parallel/ranks.h>
#include <gsf/parallel/thread_pool.h>

#include <memory>
#include <string>

namespace gsf
{
  struct Message
  {
    int         tag = 0, number = 0;
    std::string bytes{};

    /// Filled in on arrival.
    int sender = 0;
  };

  /**
   * Messages between the ranks, and between the threads of one. Those of one sender arrive in
   * order. No send ever waits, and all are synchronous, so nothing rests on MPI's buffering.
   */
  class Mailbox : public Ranks
  {
  public:
    /// Uses MPI if @p all_ranks is set and it is running; then every rank constructs one. Longer
    /// messages than @p largest_piece are cut, since MPI counts bytes in an int.
    explicit Mailbox(bool all_ranks, std::size_t largest_piece = std::size_t(1) << 30);
    ~Mailbox();

    /// From any thread. It leaves with a later receive() or close().
    void
    send(int receiver, Message message);

    void
    tell_others(const Message &message);

    /// From the constructing thread. Gives up after a tenth of a second at most.
    std::optional<Message>
    receive();

    /// Send what is waiting to be sent, and return once it has been received.
    void
    flush();

    /// All ranks call it last. Messages still under way are dropped.
    void
    close();

  private:
    class Wire;
    std::unique_ptr<Wire>            wire;
    Channel<std::pair<int, Message>> posted;
    std::deque<Message>              arrived;
    std::chrono::microseconds        patience{0};

    /// Deal with all that has been posted, waiting this long for the first.
    void
    sort_post(std::chrono::microseconds wait);
  };

} // namespace gsf
