#include "survey.h"

#include "voxel_tuning.h"

/* Counts the distinct moments of one axis, as far as it takes to call them irregular. */
typedef struct moment_tally {
    double seen[BLOCH_REGULAR_MOMENTS + 1];
    size_t count;
} moment_tally;

static void tally_moment(moment_tally *tally, double moment) {
    size_t i = 0;
    /* Files round their areas, and 1 rad/m does nothing to a voxel. */
    while (i < tally->count && fabs(tally->seen[i] - moment) > 1.0 + 1e-4 * fabs(moment)) {
        i++;
    }
    if (i == tally->count && i <= BLOCH_REGULAR_MOMENTS) {
        tally->seen[tally->count++] = moment;
    }
}

bloch_survey bloch_survey_script(const bloch_script *script, size_t passes) {
    bloch_survey s = {.pulses = (double)script->pulse_count * (double)passes};
    moment_tally tallies[3] = {0};
    bloch_path since = {0};
    for (size_t i = 0; i < script->acts.count; i++) {
        const bloch_act *act = bloch_act_at(script, i);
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
            s.gap_moment[axis] = fmax(s.gap_moment[axis], fabs(since.moment[axis]));
            tally_moment(&tallies[axis], since.moment[axis]);
            s.irregular |= tallies[axis].count > BLOCH_REGULAR_MOMENTS ? 1U << axis : 0;
        }
        since = piece->after;
    }
    s.duration *= (double)passes;
    return s;
}
