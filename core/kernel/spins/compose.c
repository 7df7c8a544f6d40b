#include "compose.h"

#include "operations.h"
#include "single_spin.h"
#include "tangents.h"

#include <math.h>

/* Before the map itself moves, since its columns are the vectors whose tangents these are. */
static void move_slopes(const stepper *st, const tile *t, const bloch_action *action,
                        const spin_map *maps, map_slopes *slopes) {
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const mat3 E = matrix_of(&maps[v]);
        const vec3 columns[] = {E.x, E.y, E.z};
        if (st->form == SERIES) {
            series_slopes(st, v, splat(action->dt), E, &slopes[v]);
        }
        for (size_t column = 0; column < C_COLUMN; column++) {
            if (st->form == SERIES) {
                leave_frame(action, slopes[v].of[column].by, TANGENTS);
            } else {
                move_tangents(st, v, &t->spins[v], action, columns[column], false,
                              &slopes[v].of[column]);
            }
        }
        move_tangents(st, v, &t->spins[v], action, maps[v].c, true, &slopes[v].of[C_COLUMN]);
    }
}

INLINE void move_maps(const stepper *st, const tile *t, spin_map *maps) {
    for (size_t v = 0; v < INTERLEAVE; v++) {
        if (st->form == SERIES) {
            follow_by_series(st, v, &maps[v]);
        } else if (st->form == FREE) {
            const spin_map next = map_of_precession(&st->free[v], t->spins[v].M0);
            follow_by(&maps[v], &next);
        } else {
            follow_by(&maps[v], &st->map[v]);
        }
    }
}

static void change_by_events(const bloch_plan *plan, const tile *t, unsigned events, spin_map *maps,
                             map_slopes *slopes) {
    for (size_t v = 0; v < INTERLEAVE; v++) {
        spin_map *m = &maps[v];
        m->D = (mat3){after_events(events, m->D.x, zero3()), after_events(events, m->D.y, zero3()),
                      after_events(events, m->D.z, zero3())};
        m->kept = after_events(events, m->kept, zero3());
        m->c = after_events(events, m->c, t->spins[v].start);
        for (size_t column = 0; slopes != NULL && column < MAP_COLUMNS; column++) {
            const tangents start =
                column == C_COLUMN ? starting_tangents(plan, &t->spins[v]) : (tangents){0};
            tangents_after_events(events, &slopes[v].of[column], &start);
        }
    }
}

/* In a run of short steps, rebalancing may wait for this much decay. */
#define DECAY_BETWEEN_REBALANCES 0.5

INLINE void compose_segment(const chunk *c, stepper *restrict st, tile *t, spin_map *restrict maps,
                            map_slopes *restrict slopes, purpose use) {
    const bloch_segment *segment = c->segment;
    double fastest = 0.0;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        fastest = fmax(fastest, max_of_lanes(max3(t->spins[v].R)));
    }
    double decayed = 0.0;
    reset_stepper(st);
    for (size_t i = 0; i < segment->count; i++) {
        const bloch_action *action = &segment->actions[i];
        const size_t steps = c->plan->single_spins ? count_steps(action, segment->count - i,
                                                                 BLOCH_SPOILS | BLOCH_RESETS)
                                                   : 0;
        if (steps >= BLOCH_FEWEST_MAPPED_SINGLE_STEPS) {
            map_single_spins(c, st, t, action, steps);
            i += steps - 1;
            t->long_steps += steps; /* for all that is known of them */
        } else {
            prepare_action(st, c, t, action, use);
        }
        const unsigned changes = segment->actions[i].events & (BLOCH_SPOILS | BLOCH_RESETS);
        for (size_t n = 0; n < action->count; n++) {
            if (use != FOR_VALUES) {
                move_slopes(st, t, action, maps, slopes);
            }
            move_maps(st, t, maps);
        }
        for (size_t v = 0; action->frequency != 0.0 && st->form != MAPPED && v < INTERLEAVE; v++) {
            follow_by_turn(&maps[v], splat_phasor(action->turn));
        }
        t->long_steps += st->form != SERIES ? action->count : 0;
        if (action->operation != NULL && action->operation->kind == BLOCH_PLAY_STEPS) {
            t->long_steps += action->stored.count;
        }
        decayed += fastest * action->dt;
        if (decayed > DECAY_BETWEEN_REBALANCES || i + 1 == segment->count) {
            decayed = 0.0;
            EACH_VECTOR (v) {
                rebalance(&maps[v]);
            }
        }
        if (changes != 0) {
            BLOCH_ASSERT(action->count == 1);
            change_by_events(c->plan, t, changes, maps, slopes);
        }
    }
    for (size_t v = 0; v < INTERLEAVE; v++) {
        clear_negligible(&maps[v].D.x, 1);
        clear_negligible(&maps[v].D.y, 1);
        clear_negligible(&maps[v].D.z, 1);
    }
}

static void compose_values(const chunk *c, stepper *st, tile *t, size_t map) {
    compose_segment(c, st, t, t->maps + map * INTERLEAVE, NULL, FOR_VALUES);
}

static void compose_with_slopes(const chunk *c, stepper *st, tile *t, size_t map) {
    compose_segment(c, st, t, t->maps + map * INTERLEAVE, t->slopes + map * INTERLEAVE,
                    FOR_SPIN_DERIVATIVES);
}

static bool compose_map(const chunk *c, stepper *st, size_t map) {
    const bool has_slopes = c->plan->wishes.slopes;
    for (size_t i = 0; i < c->count * INTERLEAVE; i++) {
        const tile *t = &c->tiles[i / INTERLEAVE];
        t->maps[map * INTERLEAVE + i % INTERLEAVE] = identity_map();
        if (has_slopes) {
            t->slopes[map * INTERLEAVE + i % INTERLEAVE] = (map_slopes){0};
        }
    }
    for (bloch_cursor at = {0}; read_segment(c, bloch_map_at(c->plan, map), &at);) {
        for (size_t i = 0; i < c->count; i++) {
            (has_slopes ? compose_with_slopes : compose_values)(c, st, &c->tiles[i], map);
        }
        if (!advance_chunk(c,
                           BLOCH_COMPOSING_WORK * bloch_work_factor(c->plan) * c->segment->work)) {
            return false;
        }
    }
    return true;
}

/* The maps of one pulse are turned about z and interpolated. For that they must all keep the same
 * axes, and x as they do y. */
static void keep_alike(const tile *t, size_t first, size_t end) {
    for (size_t v = 0; v < INTERLEAVE; v++) {
        vec3 kept = identity_map().kept;
        for (size_t map = first; map < end; map++) {
            kept = multiply3(kept, t->maps[map * INTERLEAVE + v].kept);
        }
        kept.x = kept.y = kept.x * kept.y;
        for (size_t map = first; map < end; map++) {
            keep_only(&t->maps[map * INTERLEAVE + v], kept);
        }
    }
}

bool compose_maps(const chunk *c, stepper *st, size_t first) {
    const bloch_plan *plan = c->plan;
    for (size_t i = 0; i < c->count; i++) {
        reset_stepper(st);
        for (size_t gap = 0; gap < plan->kept_gaps.count; gap++) {
            prepare_gap(st, &c->tiles[i], (const bloch_gap *)plan->kept_gaps.items + gap);
            memcpy(c->tiles[i].gaps + gap * INTERLEAVE, st->free, INTERLEAVE * sizeof *st->free);
        }
    }
    for (size_t map = first; map < plan->maps.count; map++) {
        if (!compose_map(c, st, map)) {
            return false;
        }
        const size_t siblings = bloch_map_at(plan, map)->siblings;
        for (size_t i = 0; siblings > 0 && i < c->count; i++) {
            keep_alike(&c->tiles[i], map + 1 - siblings, map + 1);
        }
    }
    return true;
}

static void square_slopes(const spin_map *map, map_slopes *slopes) {
    const map_slopes before = *slopes;
    const mat3 E = matrix_of(map);
    const vec3 columns[] = {E.x, E.y, E.z};
    for (size_t column = 0; column < C_COLUMN; column++) {
        mapped_tangents(map, &before, columns[column], false, slopes->of[column].by);
    }
    mapped_tangents(map, &before, map->c, true, slopes->of[C_COLUMN].by);
}

void repeat_map(tile *t, size_t map, size_t times) {
    for (; times > 0; times /= 2) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            const spin_map m = t->maps[map * INTERLEAVE + v];
            map_slopes *slopes = t->J == NULL ? NULL : &t->slopes[map * INTERLEAVE + v];
            if (times % 2 == 1 && slopes != NULL) {
                mapped_tangents(&m, slopes, t->M[v], true, t->J[v].by);
            }
            t->M[v] = times % 2 == 1 ? apply_map(&m, t->M[v]) : t->M[v];
            if (times > 1 && slopes != NULL) {
                square_slopes(&m, slopes);
            }
            follow_by(&t->maps[map * INTERLEAVE + v], &m);
        }
    }
}
