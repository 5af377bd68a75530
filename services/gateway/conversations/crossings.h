#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "proto/session.pb.h"

namespace lattice::gateway {

// Tells whether a client's save has crossed a fetch of the same node on the line. The vault needs
// that to know which copy of an SDL node the save was made from, and only a gateway sees when the
// answer really went out.
class Crossings {
 public:
  static constexpr std::size_t kMaxAnswers = 64;

  // `now_us` is when the key exchange was answered. A client's first request follows that at once.
  explicit Crossings(std::uint64_t now_us) : began_us_(now_us) {}

  void on_first_request(std::uint64_t now_us) { round_trip_us_ = now_us - began_us_; }
  void on_fetch(const pb::auth::NodeIdRequest& fetch);
  void on_answer(const pb::auth::FetchNodeReply& answer, std::uint64_t now_us);

  pb::VaultInput::Crossing of_save(std::uint32_t node, std::uint64_t now_us) const;

 private:
  struct Answer {
    std::uint32_t node;
    std::uint64_t sent_us;
  };

  const std::uint64_t began_us_;
  std::uint64_t round_trip_us_ = 0;
  // The node of each unanswered fetch, by transaction. A connection has few of those.
  std::map<std::uint32_t, std::uint32_t> unanswered_;
  // The recent answers to fetches of SDL nodes, oldest first.
  std::vector<Answer> answers_;
};

}  // namespace lattice::gateway
