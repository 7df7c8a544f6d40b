/* Reads a sequence into a script. */
#ifndef BLOCH_PLAN_SCRIPTING_H
#define BLOCH_PLAN_SCRIPTING_H

#include "base/report.h"
#include "script.h"

/* Each voxel's maps will be right to `accuracy` over the whole call. Free the script whether this
 * succeeds or not. */
bloch_status bloch_write_script(const bloch_experiment *experiment, double accuracy,
                                bloch_reporter *reporter, bloch_script *script, bloch_error *error);

void bloch_free_script(bloch_script *script);

#endif
