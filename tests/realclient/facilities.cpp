// Parts of the engine that the client's code calls in passing. Logs go to ours, and the rest does
// nothing.
#include "events.h"
#include "fake_engine.h"
#include "pfPython/cyPythonInterface.h"
#include "plAudioCore/plAudioFileReader.h"
#include "plProfile.h"
#include "plStatusLog/plStatusLog.h"

// Takes the place of every function of the client that is neither compiled nor stood in for.
extern "C" void engine_is_absent() {
  trace("called a part of the engine that the harness lacks");
  abort();
}

bool gDataServerLocal = false;

uint32_t plStatusLog::fLoggingOff = 0;
plStatusLog::plStatusLog(uint8_t, const plFileName& name, uint32_t) : fFilename(name) {}
plStatusLog::~plStatusLog() = default;
plStatusLog* plStatusLog::IFindLog(const plFileName& name) { return new plStatusLog(0, name, 0); }

void plStatusLog::AddLine(uint32_t, const ST::string& line) {
  const bool is_vault_dump = line.starts_with(" ") || line.starts_with("Added rel");
  if (!is_vault_dump) trace(fFilename.AsString() + ": " + line);
}

plStatusLogMgr::plStatusLogMgr() {}
plStatusLogMgr::~plStatusLogMgr() {}
plStatusLogMgr plStatusLogMgr::fManager;
plStatusLogMgr& plStatusLogMgr::GetInstance() { return fManager; }
plStatusLog* plStatusLogMgr::CreateStatusLog(uint8_t, const plFileName& name, uint32_t) {
  return new plStatusLog(0, name, 0);
}

void plNetClientMgr::Log(const ST::string& line) const { trace("net: " + line); }
void PythonInterface::WriteToLog(const ST::string& line) { trace(line); }

void plAudioFileReader::CacheFile(const plFileName&, bool, bool) {}

plProfileBase::plProfileBase() : fActive(), fRunning() {}
plProfileBase::~plProfileBase() {}
plProfileVar::plProfileVar(ST::string, ST::string, uint8_t) {}
plProfileVar::~plProfileVar() {}
void plProfileVar::IBeginTiming() {}
void plProfileVar::IEndTiming() {}
plProfile_CreateTimer("", "", PythonUpdate);
