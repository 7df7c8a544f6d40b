/* The centre and the use of each RF pulse, for info.pulses. Since version 1.5 a file states both.
 * Before that they are found as Pulseq's MATLAB toolbox finds them. */
#include "pulseq_pulses.h"
#include "pulseq_rounding.h"
#include "pulseq_trace.h"
#include "sequence/pulses.h"

#include <stdlib.h>

/* The centre and area of an RF wave without its `scale`, found once for the pulses that share it.
 */
typedef struct summary {
    bool known;
    double centre; /* ps after its start */
    double area;   /* s: the magnitude of its integral, on the channel where that is largest */
} summary;

/* Where the magnitude is at its peak: from `first` to `last`, on any channel. */
typedef struct plateau {
    double least; /* the magnitude that counts as the peak */
    picoseconds first, last;
} plateau;

static void include(plateau *peak, pulseq_point point) {
    if (fabs(point.value) >= peak->least) {
        peak->first = bloch_pulseq_earlier(peak->first, point.time);
        peak->last = bloch_pulseq_later(peak->last, point.time);
    }
}

/* The toolbox holds each sample until the next, so the last one adds nothing to its area. */
static bloch_status follow_channel(pulseq_file *file, const pulseq_wave *wave, size_t channel,
                                   plateau *peak, double *area) {
    const picoseconds last_sample =
        wave->form == PULSEQ_STAIRS
            ? wave->start + bloch_pulseq_nearest((double)(wave->samples - 1) * wave->spacing)
            : wave->end;
    bloch_phasor sum = {0, 0};
    pulseq_trace trace;
    for (bloch_pulseq_start_trace(&trace, wave, channel); !bloch_pulseq_has_ended(&trace);
         bloch_pulseq_advance_trace(&trace)) {
        const pulseq_piece *piece = &trace.piece;
        const bloch_phasor value = bloch_pulseq_phasor(piece->from);
        const double held = (double)(bloch_pulseq_earlier(piece->to.time, last_sample) -
                                     bloch_pulseq_earlier(piece->from.time, last_sample));
        sum = (bloch_phasor){sum.re + value.re * held, sum.im + value.im * held};
        include(peak, piece->from);
        include(peak, piece->to);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
    }
    *area = fmax(*area, hypot(sum.re, sum.im) / PS_PER_SECOND);
    return BLOCH_OK;
}

/* As in calcRfCenter, the centre is midway between the first and the last sample at the peak. */
static bloch_status summarise(pulseq_file *file, const pulseq_wave *wave, summary *result) {
    plateau peak = {.least = BLOCH_PEAK_SHARE * wave->values->peak, .first = INT64_MAX};
    *result = (summary){.known = wave->number != 0};
    for (size_t channel = 0; channel < wave->channels && peak.least > 0; channel++) {
        BLOCH_TRY(follow_channel(file, wave, channel, &peak, &result->area));
    }
    result->centre = peak.first <= peak.last
                         ? (double)(peak.first + peak.last - 2 * wave->start) / 2
                         : (double)(wave->end - wave->start) / 2;
    return BLOCH_OK;
}

/* The rule of the toolbox's option detectRFuse. Above 90 degrees, a long pulse on fat saturates. */
static char guess_use(const pulseq_rf *rf, const summary *shape, double larmor) {
    const double ppm = 1e6 * rf->offsets.frequency / larmor;
    if (bloch_use_of_flip(fabs(rf->wave.scale) * shape->area) == 'e') {
        return 'e';
    }
    return bloch_pulseq_seconds(rf->wave.end - rf->wave.start) > 6e-3 && ppm >= -3.5 && ppm <= -3.4
               ? 's'
               : 'r';
}

/* The Larmor frequency in Hz, only for guessing a pulse's use: that of protons at the file's B0, or
 * else at the toolbox's default of 1.5 T. */
static double assumed_larmor(const pulseq_file *file) {
    const double hertz_per_tesla = 42.576e6;
    const bloch_pair *field = bloch_find_pair(&file->definitions, "B0");
    double tesla = 0;
    const bool stated = field != NULL && bloch_parse_number(field->value, &tesla) && tesla > 0;
    return hertz_per_tesla * (stated ? tesla : 1.5);
}

static bloch_status describe_pulses(pulseq_file *file, double larmor, summary *summaries,
                                    pulseq_pulses *pulses) {
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    picoseconds end = 0;
    for (size_t i = 0, n = 0; n < pulses->count; i++) {
        const pulseq_rf *rf = bloch_pulseq_find(file, PULSEQ_PULSES, blocks[i].rf_id);
        const picoseconds start = end + blocks[i].wait;
        end = start + blocks[i].length;
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
        if (rf == NULL) {
            continue;
        }
        const bool stated = file->minor >= 5;
        summary *shape = &summaries[rf->wave.number];
        BLOCH_TRY(stated || shape->known ? BLOCH_OK : summarise(file, &rf->wave, shape));
        const picoseconds delay = bloch_pulseq_fit_wave(&rf->wave, blocks[i].length).start;
        pulses->times[n] =
            ((double)(start + delay) + (stated ? rf->centre : shape->centre)) / PS_PER_SECOND;
        pulses->uses[n++] = (char)(stated ? rf->use : guess_use(rf, shape, larmor));
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_list_pulses(pulseq_file *file, double larmor, pulseq_pulses *pulses) {
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        pulses->count += blocks[i].rf_id != 0;
    }
    pulses->times = bloch_pulseq_allocate((double)pulses->count, sizeof *pulses->times);
    pulses->uses = bloch_pulseq_allocate((double)pulses->count + 1, 1);
    summary *summaries = bloch_pulseq_allocate((double)file->rf_wave_count + 1, sizeof *summaries);
    const bloch_status status =
        pulses->times != NULL && pulses->uses != NULL && summaries != NULL
            ? describe_pulses(file, larmor != 0 ? larmor : assumed_larmor(file), summaries, pulses)
            : bloch_no_memory(&file->text);
    free(summaries);
    return status;
}
