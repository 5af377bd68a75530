// What the stand-ins tell Python, and the client's log.
#pragma once

#include "python.h"

// Writes a line to the client's log.
void trace(const ST::string& line);

// Queues an event for player/loop.py. Only for the main thread.
void report(const char* kind, Fields fields = {});

// Reports something that fails the flow.
void report_fault(const ST::string& text);

// Runs `work` in the next frame. The client's patcher and sockets have threads of their own.
void on_main_thread(std::function<void()> work);
void run_main_thread_work();
