#include "launcher.h"

#include <unistd.h>

#include "../Apps/plUruLauncher/plClientLauncher.h"
#include "pfPatcher/pfPatcher.h"

// Wraps plFileSystem::GetCurrentAppPath, which on Linux reads past the link /proc/self/exe.
extern "C" plFileName __wrap__ZN12plFileSystem17GetCurrentAppPathEv() { return "client"; }

void run_launcher() {
  constexpr int kRunning = -1;
  static std::atomic<int> status = kRunning;
  plClientLauncher launcher;
  launcher.SetPatcherFactory([] { return pfPatcher(); });
  launcher.SetShardProc([](const ST::string& text) { printf("status %s\n", text.c_str()); });
  launcher.SetInstallerProc([](const plFileName& installer) {
    printf("install %s\n", installer.AsString().c_str());
    return true;
  });
  launcher.SetLaunchClientProc([](const plFileName&, const ST::string&) {
    puts("launch");
    status = 0;
  });
  launcher.SetErrorProc([](ENetError error, const ST::string& text) {
    printf("error %d %s\n", error, text.c_str());
    status = 1;
  });
  launcher.LoadServerIni();
  launcher.InitializeNetCore();
  while (status == kRunning) launcher.PumpNetCore();
  fflush(nullptr);
  _exit(status);
}
