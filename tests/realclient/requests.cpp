#include "requests.h"

#include "events.h"
#include "plNetGameLib/plNetGameLib.h"
// This one needs the one above.
#include "plNetGameLib/Intern.h"

namespace {

std::mutex requests_mutex;
std::vector<Ngl::NetTrans*> watched_requests;

// A request is over when ours is the last reference to it.
std::vector<Ngl::NetTrans*> take_finished_requests() {
  const std::lock_guard lock(requests_mutex);
  std::vector<Ngl::NetTrans*> finished;
  for (Ngl::NetTrans* request : std::exchange(watched_requests, {})) {
    (request->RefCnt() == 1 ? finished : watched_requests).push_back(request);
  }
  return finished;
}

}  // namespace

// Wraps Ngl::NetTransSend, through which all requests go.
extern "C" void __real__ZN3Ngl12NetTransSendEPNS_8NetTransE(Ngl::NetTrans*);
extern "C" void __wrap__ZN3Ngl12NetTransSendEPNS_8NetTransE(Ngl::NetTrans* request) {
  request->Ref();
  __real__ZN3Ngl12NetTransSendEPNS_8NetTransE(request);
  // Only now does the library hold a reference. Earlier, the main thread could think it finished.
  const std::lock_guard lock(requests_mutex);
  watched_requests.push_back(request);
}

size_t pending_requests() {
  const std::lock_guard lock(requests_mutex);
  return watched_requests.size();
}

void collect_finished_requests() {
  for (Ngl::NetTrans* request : take_finished_requests()) {
    if (IS_NET_ERROR(request->m_result)) {
      const ST::string name = Ngl::s_transTypes[request->m_transType];
      const ST::string result = NetErrorAsString(request->m_result);
      trace(ST::format("ERROR {} {}", name, result));
      report("error", {{"request", name}, {"result", result}});
    }
    request->UnRef();
  }
}
