/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A core and its private caches.
 *
 * Cores run lazily. What a core does in private matters to others only in its own slots and when
 * one of its lines is recalled, so it is brought up to date at those moments alone.
 */
#ifndef LLC_CORE_H
#define LLC_CORE_H

#include "state.h"

llc_inline u32 llc_l1_of(u64 access)
{
	return (access & LLC_FETCH) >> 1;
}

llc_inline void llc_l1_drop(const struct llc_cache *l1, u64 line)
{
	struct llc_set set = llc_cache_set_of(l1, line);
	int way = llc_cache_find(l1, set, line, 0);

	if (way >= 0)
		llc_set_vacate(set, way);
}

/* Moves a line from the L1s and L2 to the PWB. The caller empties the L2 entry. */
llc_inline void llc_core_give_up(struct llc_core *core, const struct llc_entry *entry)
{
	struct llc_pwb *pwb = &core->pwb;

	if (entry->flags & LLC_IN_L1D)
		llc_l1_drop(&core->l1[0].cache, entry->line);
	if (entry->flags & LLC_IN_L1I)
		llc_l1_drop(&core->l1[1].cache, entry->line);
	core->part->cache.entries[entry->below].flags |= LLC_IN_PWB | (entry->flags & LLC_DIRTY);
	pwb->entries[(pwb->head + pwb->length++) & pwb->mask] = entry->below;
	core->part->write_backs++;
}

/* Completes an access whose line is in the L2 entry @below, and not in its L1. */
llc_inline void llc_core_fill_l1(struct llc_core *core, u64 access, u64 line, u32 below)
{
	const struct llc_cache *l1 = &core->l1[llc_l1_of(access)].cache;
	u8 flags = access & LLC_DIRTY;

	if (l1->ways) {
		llc_cache_fill(l1, llc_cache_set_of(l1, line), line, below);
		flags |= LLC_IN_L1D << llc_l1_of(access);
	}
	core->l2.entries[below].flags |= flags;
}

llc_inline bool llc_core_try_l1(struct llc_core *core, const struct llc_cache *l1, u64 access,
				u64 line)
{
	struct llc_set set = llc_cache_set_of(l1, line);
	int way = *set.newest;

	/* Real programs mostly come back to the line that they used last. */
	if (set.way[way].line != line) {
		way = llc_cache_find(l1, set, line, 0);
		if (way < 0)
			return false;
		llc_set_move_to_seam(set, way);
		*set.newest = (u8)way;
	}
	core->l2.entries[set.way[way].below].flags |= access & LLC_DIRTY;
	return true;
}

/* On a miss, makes room for the response. */
llc_inline bool llc_core_try_l2(struct llc_core *core, u64 access, u64 line)
{
	struct llc_set set = llc_cache_set_of(&core->l2, line);
	int way = llc_cache_find(&core->l2, set, line, 0);
	struct llc_entry *oldest;

	if (way >= 0) {
		llc_set_refresh(set, way);
		llc_core_fill_l1(core, access, line, set.first + way);
		core->counts.l2_hits++;
		return true;
	}
	oldest = &set.way[llc_set_oldest(set)];
	if (oldest->line != LLC_NO_LINE) {
		llc_core_give_up(core, oldest);
		core->pwb.own_eviction = oldest->below;
		oldest->line = LLC_NO_LINE;
	}
	return false;
}

/* Makes the accesses before @stop that start before @horizon, up to the first miss. */
llc_inline void llc_core_run_hits(struct llc_model *model, struct llc_core *core, const u64 *stop,
				  u64 horizon)
{
	const u32 line_shift = model->line_shift;
	const u64 *next = core->next;
	u64 time = core->time;

	do {
		u64 access = *next++, line = access >> line_shift;
		const struct llc_l1 *l1 = &core->l1[llc_l1_of(access)];

		if (l1->cycles && llc_core_try_l1(core, &l1->cache, access, line)) {
			time += l1->cycles;
		} else if (llc_core_try_l2(core, access, line)) {
			time += l1->cycles + model->l2_cycles;
		} else {
			core->state = LLC_STALLED;
			core->prb.access = access;
			core->prb.line = line;
			core->prb.miss_time = time + l1->cycles + model->l2_cycles;
			core->prb.sent = false;
			break;
		}
	} while (next < stop && time < horizon);
	core->time = time;
	core->issued += next - core->next;
	model->budget -= next - core->next;
	core->next = next;
}

/* Takes up the spare batch, or finishes a closed core. Returns whether there are accesses. */
bool llc_core_next_batch(struct llc_core *core);

/* How far a warming core may go in its batch. Starts the counts when warm-up is over. */
const u64 *llc_core_warm_up(const struct llc_model *model, struct llc_core *core);

/* Makes every access that starts before @horizon. Returns false if that needs more input. */
llc_inline bool llc_core_advance(struct llc_model *model, struct llc_core *core, u64 horizon)
{
	while (core->state == LLC_RUNNING && core->time < horizon) {
		if (unlikely(core->next == core->end) && !llc_core_next_batch(core))
			return core->closed;
		llc_core_run_hits(model, core,
				  unlikely(core->warming) ? llc_core_warm_up(model, core) :
							    core->end,
				  horizon);
	}
	return true;
}

/* Takes a held line out of an up-to-date core's caches, unless it is in the PWB already. */
void llc_core_recall(const struct llc_model *model, struct llc_core *core,
		     const struct llc_entry *victim);

#endif
