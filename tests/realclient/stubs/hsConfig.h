// What the client asks about the system, answered for Linux.
#pragma once

#define HAVE_PTHREAD_SETNAME_NP
#define HAVE_STRNLEN
#define HAVE_SYSINFO
