#pragma once

// Runs the launcher's own logic in the current folder, without its window. Prints what it would
// show, install and start, and ends the process.
[[noreturn]] void run_launcher();
