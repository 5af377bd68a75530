// Comes before every file, the client's too. It makes a release build in which the client's
// assertions are still evaluated, and fail the flow.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_theory/format>
#include <string_theory/string>
#include <string_theory/string_stream>
#include <thread>
#include <unordered_map>
#include <vector>

#include "HeadSpin.h"
#include "hsStream.h"

// May be called from any thread.
void report_assertion(const char* file, int line, const char* text);

#undef FATAL
#undef hsAssert
#undef ASSERT
#define FATAL(text) report_assertion(__FILE__, __LINE__, text)
#define hsAssert(holds, text) ((holds) ? void() : FATAL(text))
#define ASSERT(holds) hsAssert(holds, #holds)
