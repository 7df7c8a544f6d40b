/* How the gateway words its messages for Lua. */
#include "host.h"

const bool gw_host_nests = true;
const char gw_host_prefix[] = "bloch.";
