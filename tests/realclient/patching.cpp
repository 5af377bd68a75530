// Drives the client's patcher.
#include "events.h"
#include "pfPatcher/pfPatcher.h"
#include "plFile/plSecureStream.h"
#include "plFile/plStreamSource.h"

namespace {

// Game code may come plain or encrypted.
std::unique_ptr<hsStream> readable(std::unique_ptr<hsStream> download) {
  uint32_t* key = plStreamSource::GetInstance()->GetEncryptionKey();
  auto decrypted = std::make_unique<plSecureStream>(false, key);
  if (!decrypted->Open(download.get())) return download;
  return decrypted;
}

bool keep_game_code(const plFileName& name, hsStream* download) {
  plStreamSource::GetInstance()->InsertFile(name, readable(std::unique_ptr<hsStream>(download)));
  return true;
}

// `manifests` are names with spaces between them. A "patched" event follows.
void patch(const ST::string& manifests, bool with_game_code) {
  pfPatcher patcher;
  patcher.OnFileDownloaded([](const plFileName& name) {
    on_main_thread([=] { report("downloaded", {{"name", name.AsString()}}); });
  });
  patcher.OnCompletion([](ENetError result, const ST::string& text) {
    on_main_thread([=] { report("patched", {{"result", result}, {"text", text}}); });
  });
  if (with_game_code) {
    patcher.OnGameCodeDiscovery(keep_game_code);
    patcher.RequestGameCode();
  }
  patcher.RequestManifest(manifests.tokenize());
  patcher.Start();
}

// The bytes of a file of game code, as the client would read them, or None.
Value game_code(const ST::string& name) {
  hsStream* file = plStreamSource::GetInstance()->GetFile(name);
  if (!file) return {};
  std::string bytes(file->GetEOF(), '\0');
  file->Rewind();
  file->Read(bytes.size(), bytes.data());
  return PyBytes_FromStringAndSize(bytes.data(), bytes.size());
}

}  // namespace

void expose_patching() {
  EXPOSE(game_code);
  EXPOSE(patch);
}
