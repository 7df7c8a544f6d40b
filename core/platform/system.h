/* Each source file of this room includes this first. It has the system's headers declare what lies
 * beyond ISO C, so that the build needs no flag for that. */
#ifndef BLOCH_PLATFORM_SYSTEM_H
#define BLOCH_PLATFORM_SYSTEM_H

#include "compiler.h"

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the systems' own names
#if defined(_WIN32)
#undef _WIN32_WINNT
#define _WIN32_WINNT 0x0601 /* Windows 7 */
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
#elif defined(__APPLE__) && !defined(_DARWIN_C_SOURCE)
#define _DARWIN_C_SOURCE
#elif !defined(_GNU_SOURCE)
#define _GNU_SOURCE
#endif
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

#endif
