// The headless client is a Python interpreter with the client's own bindings built in, and the
// module `engine` for what the game does in C++. With --launcher, it is the launcher.
#include <Python.h>
#include <execinfo.h>
#include <unistd.h>

#include <csignal>

#include "launcher.h"
#include "pfPython/pyAgeInfoStruct.h"
#include "pfPython/pyAgeLinkStruct.h"
#include "pfPython/pyAgeVault.h"
#include "pfPython/pyDniCoordinates.h"
#include "pfPython/pyGameCli.h"
#include "pfPython/pyGameMgr.h"
#include "pfPython/pyGameScore.h"
#include "pfPython/pyGameScoreMsg.h"
#include "pfPython/pyGeometry3.h"
#include "pfPython/pyGmBlueSpiral.h"
#include "pfPython/pyGmMarker.h"
#include "pfPython/pyGmVarSync.h"
#include "pfPython/pyKey.h"
#include "pfPython/pyNetLinkingMgr.h"
#include "pfPython/pyNotify.h"
#include "pfPython/pySDL.h"
#include "pfPython/pySpawnPointInfo.h"
#include "pfPython/pyVault.h"
#include "pfPython/pyVaultAgeInfoListNode.h"
#include "pfPython/pyVaultAgeInfoNode.h"
#include "pfPython/pyVaultAgeLinkNode.h"
#include "pfPython/pyVaultChronicleNode.h"
#include "pfPython/pyVaultImageNode.h"
#include "pfPython/pyVaultMarkerGameNode.h"
#include "pfPython/pyVaultNodeRef.h"
#include "pfPython/pyVaultPlayerInfoListNode.h"
#include "pfPython/pyVaultPlayerInfoNode.h"
#include "pfPython/pyVaultPlayerNode.h"
#include "pfPython/pyVaultSDLNode.h"
#include "pfPython/pyVaultSystemNode.h"
#include "pfPython/pyVaultTextNoteNode.h"
#include "python.h"

namespace {

template <class... Bindings>
void add_classes(PyObject* module) {
  (Bindings::AddPlasmaClasses(module), ...);
}

template <class... Bindings>
void add_game_classes(PyObject* module) {
  (Bindings::AddPlasmaGameClasses(module), ...);
}

// A base class comes before those derived from it.
void add_client_bindings() {
  PyObject* plasma = PyImport_AddModule("plasma_bindings");
  add_classes<pyKey, pyNotify, pyPoint3, pyVector3, pySDLStateDataRecord, pySimpleStateVariable>(
      plasma);
  add_classes<pyAgeInfoStruct, pyAgeInfoStructRef, pyAgeLinkStruct, pyAgeLinkStructRef,
              pyDniCoordinates, pyNetLinkingMgr, pySpawnPointInfo, pySpawnPointInfoRef>(plasma);
  add_classes<pyAgeVault, pyVault, pyVaultNode, pyVaultNodeRef, pyVaultFolderNode,
              pyVaultAgeInfoListNode, pyVaultAgeInfoNode, pyVaultAgeLinkNode, pyVaultChronicleNode,
              pyVaultImageNode, pyVaultMarkerGameNode, pyVaultPlayerInfoListNode,
              pyVaultPlayerInfoNode, pyVaultPlayerNode, pyVaultSDLNode, pyVaultSystemNode,
              pyVaultTextNoteNode>(plasma);
  add_classes<pyGameScore, pyGameScoreMsg, pyGameScoreListMsg, pyGameScoreTransferMsg,
              pyGameScoreUpdateMsg>(plasma);
  add_game_classes<pyGameCli, pyGmBlueSpiral, pyGmMarker, pyGmVarSync>(
      PyImport_AddModule("PlasmaGame"));
  pyGameMgr::AddPlasmaGameConstantsClasses(PyImport_AddModule("PlasmaGameConstants"));
  pyGmMarker::AddPlasmaGameConstantsClasses(PyImport_AddModule("PlasmaGameConstants"));
  pyNetLinkingMgr::AddPlasmaConstantsClasses(PyImport_AddModule("PlasmaNetConstants"));
  pyVault::AddPlasmaConstantsClasses(PyImport_AddModule("PlasmaVaultConstants"));
}

void add_engine() {
  expose_avatars();
  expose_events();
  expose_keys();
  expose_messages();
  expose_patching();
  expose_records();
  expose_session();
  expose_travel();
}

// Leaves addresses for addr2line in the log.
void print_stack_and_die(int signal_number) {
  void* frames[24];
  backtrace_symbols_fd(frames, backtrace(frames, std::size(frames)), STDERR_FILENO);
  _exit(128 + signal_number);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc == 2 && std::string_view(argv[1]) == "--launcher") run_launcher();
  std::signal(SIGSEGV, print_stack_and_die);
  std::signal(SIGABRT, print_stack_and_die);
  PyConfig config;
  PyConfig_InitPythonConfig(&config);
  PyConfig_SetBytesArgv(&config, argc, argv);
  const PyStatus status = Py_InitializeFromConfig(&config);
  if (PyStatus_Exception(status)) Py_ExitStatusException(status);
  add_client_bindings();
  add_engine();
  // The client's threads may still run, so its static objects must not be destroyed.
  _exit(Py_RunMain());
}
