#include "survey.h"

#include "voxel_tuning.h"

/* Counts the distinct moments of one axis, as far as it takes to call them irregular. */
typedef struct moment_tally {
    double seen[BLOCH_REGULAR_MOMENTS + 1];
    size_t count;
} moment_tally;

/* Returns the count so far. */
static size_t tally_moment(moment_tally *tally, double moment, double precision) {
    size_t i = 0;
    while (i < tally->count && fabs(tally->seen[i] - moment) > precision) {
        i++;
    }
    if (i == tally->count && i <= BLOCH_REGULAR_MOMENTS) {
        tally->seen[tally->count++] = moment;
    }
    return tally->count;
}

bloch_survey bloch_survey_script(const bloch_script *script, size_t passes) {
    bloch_survey s = {.pulses = (double)script->pulse_count * (double)passes};
    moment_tally rough[3] = {0};
    moment_tally fine[3] = {0};
    bloch_path since = {0};
    for (size_t i = 0; i < script->acts.count; i++) {
        const bloch_act *act = bloch_act_at(script, i);
        const bool samples = act->kind == BLOCH_ACT_GLIMPSE || (act->events & BLOCH_SAMPLES) != 0;
        s.samples += samples ? (double)act->count * (double)passes : 0.0;
        if (act->kind == BLOCH_ACT_GAP) {
            s.duration += (double)act->count * act->gap.time;
            since.time += (double)act->count * act->gap.time;
            for (size_t axis = 0; axis < 3; axis++) {
                since.moment[axis] += (double)act->count * act->gap.moment[axis];
            }
            continue;
        }
        const bloch_piece *piece = bloch_piece_at(script, act->pulse.piece);
        s.most_time_spread = fmax(s.most_time_spread, piece->time_spread);
        for (size_t axis = 0; axis < 3; axis++) {
            s.moment_spread[axis] = fmax(s.moment_spread[axis], piece->moment_spread[axis]);
            s.moment_range[axis] = fmax(s.moment_range[axis], piece->moment_range[axis]);
        }
        if (act->kind == BLOCH_ACT_GLIMPSE) {
            continue;
        }
        s.duration += piece->before.time + piece->after.time;
        s.longest_pulse = fmax(s.longest_pulse, piece->before.time + piece->after.time);
        s.pulse_time += piece->time_spread * (double)passes;
        bloch_extend_path(&since, &piece->before);
        for (size_t axis = 0; axis < 3; axis++) {
            const double moment = since.moment[axis];
            s.gap_moment[axis] = fmax(s.gap_moment[axis], fabs(moment));
            /* Files round their areas, and 1 rad/m does little to a voxel. */
            const size_t values = tally_moment(&rough[axis], moment, 1.0 + 1e-4 * fabs(moment));
            s.irregular |= values > BLOCH_REGULAR_MOMENTS ? 1U << axis : 0;
            s.uneven |= tally_moment(&fine[axis], moment, 1e-3) > 3 ? 1U << axis : 0;
        }
        since = piece->after;
    }
    s.duration *= (double)passes;
    return s;
}
