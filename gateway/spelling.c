#include "spelling.h"

#include "base/edits.h"
#include "words.h"

#include <string.h>

/* In bytes: twice the longest name. */
enum { LONGEST_WORD = 32 };

/* Words that papers and other simulators use, in lower case and between spaces. The first row whose
 * field exists is taken. */
static const struct synonym {
    const char *words;
    const char *field;
    const char *remark;
} synonyms[] = {
    {" b0 db0 db df dw wz shift ppm off_resonance offres ", "offset", ", in rad/s"},
    {" b0 f0 ", "larmor", ", in Hz"},
    {" pd rho density proton_density ", "M0", ""},
    {" x y z dp xyz ", "position", ", which holds x, y and z"},
    {" v vx vy vz ", "velocity", ", which holds x, y and z"},
    {" mx my mz m_start ", "M", ", which holds Mx, My and Mz"},
    {" t1 t2 r1 r2 rates ", "R", NULL},
    {" t2star t2s t2prime r2star r2s ", "R2prime", ", which is 1/T2* - 1/T2"},
    {" d diff diffusivity ", "diffusion", ", in m^2/s"},
    {" f ", "fraction", ""},
    {" kex k_ex ", "k", ", the rate to pool 1"},
    {" phase rf_phase ", "rf", ", which is complex and so holds the phase"},
    {" b1 w1 amplitude flip ", "rf", ", in rad/s"},
    {" g gr gx gy gz ", "grad", ", which holds x, y and z"},
    {" t tp time duration ", "dt", ", the length of each step"},
    {" coil coils sensitivity ", "receive", ""},
    {" alpha angle fa flip_angle ", "flip", ", in rad"},
};

const char *gw_without_prefix(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot == NULL ? name : dot + 1;
}

/* Only of ASCII, whatever the locale. */
static gw_phrase lower_case(const char *text) {
    gw_phrase lower = gw_format("%.*s", LONGEST_WORD, text);
    for (char *letter = lower.text; *letter != '\0'; letter++) {
        *letter = (char)(*letter >= 'A' && *letter <= 'Z' ? *letter - 'A' + 'a' : *letter);
    }
    return lower;
}

/* 0 for the same letters, more for a worse match, and NO_MATCH for another word. */
enum { NO_MATCH = 4 };
static int distance(const char *word, const char *name) {
    const size_t length = strlen(word);
    const size_t longer = length > strlen(name) ? length : strlen(name);
    /* One edit turns a name of two letters into a different one, such as b1 into B0 or T1. */
    if (longer == 2 && length == 2 && word[0] == name[1] && word[1] == name[0]) {
        return 1;
    }
    const int most_edits = (longer >= 3) + (longer >= 7);
    for (int edits = 0; edits <= most_edits; edits++) {
        if (bloch_is_within_edits(word, name, edits)) {
            return edits;
        }
    }
    const bool is_abbreviation = length >= 3 && strncmp(word, name, length) == 0;
    const bool is_long_form =
        strcmp(name, "grad") == 0 && bloch_is_within_edits(word, "gradient", 1);
    return is_abbreviation || is_long_form ? NO_MATCH - 1 : NO_MATCH;
}

const char *gw_near_miss(const char *word, const char *const *names, size_t count) {
    const char *nearest = NULL;
    int least = NO_MATCH;
    for (size_t i = 0; i < count; i++) {
        const char *name = gw_without_prefix(names[i]);
        const int found = distance(lower_case(word).text, lower_case(name).text);
        if (found < least) {
            least = found;
            nearest = name;
        }
    }
    return nearest;
}

static const struct synonym *find_synonym(const char *word, const char *const *names,
                                          size_t count) {
    const gw_phrase spaced = gw_format(" %s ", lower_case(word).text);
    for (size_t row = 0; row < GW_COUNT(synonyms); row++) {
        for (size_t i = 0; strstr(synonyms[row].words, spaced.text) != NULL && i < count; i++) {
            if (strcmp(gw_without_prefix(names[i]), synonyms[row].field) == 0) {
                return &synonyms[row];
            }
        }
    }
    return NULL;
}

gw_phrase gw_field_hint(const char *word, const char *const *names, size_t count) {
    const char *name = gw_near_miss(word, names, count);
    const struct synonym *synonym = find_synonym(word, names, count);
    const bool differs_in_case =
        name != NULL && strcmp(lower_case(word).text, lower_case(name).text) == 0;
    if (synonym != NULL && !differs_in_case) {
        return synonym->remark == NULL
                   ? gw_format("did you mean 'R', which %srates(T1, T2) makes?", gw_host_prefix)
                   : gw_format("did you mean '%s'%s?", synonym->field, synonym->remark);
    }
    if (name != NULL) {
        return gw_format("did you mean '%s'?", name);
    }
    gw_phrase list = gw_format("the fields are");
    for (size_t i = 0; i < count; i++) {
        list = gw_format("%s%s %s", list.text, i == 0 ? "" : ",", gw_without_prefix(names[i]));
    }
    return list;
}
