/* SPDX-License-Identifier: GPL-2.0-only */
/* What happens in one slot: a write-back or a request. The slot is the partition's current one. */
#ifndef LLC_SLOT_H
#define LLC_SLOT_H

#include "core.h"
#include "policy.h"
#include "sequencer.h"

void llc_slot_report(const struct llc_model *model, const struct llc_core *core,
		     enum llc_event_type type, u32 owner, u64 line);

/* For a request that cannot take an entry at once. Returns false if it needs more input. */
bool llc_slot_contend(struct llc_model *model, struct llc_core *core, u32 set_index);

llc_inline void llc_slot_event(const struct llc_model *model, const struct llc_core *core,
			       enum llc_event_type type, u32 owner, u64 line)
{
	if (unlikely(model->observer))
		llc_slot_report(model, core, type, owner, line);
}

/* An entry's line leaves the LLC. */
llc_inline void llc_slot_retire(struct llc_core *core, struct llc_entry *entry)
{
	core->counts.memory_writes += entry->flags & LLC_DIRTY;
	entry->flags &= LLC_TREE_BIT;
}

llc_inline void llc_slot_write_back(struct llc_model *model, struct llc_core *core)
{
	struct llc_part *part = core->part;
	u32 number = llc_pwb_at(&core->pwb, 0);
	struct llc_entry *entry = &part->cache.entries[number];
	struct llc_set set = llc_cache_set_of(&part->cache, entry->line);
	struct llc_set_state *state = &part->sets[set.index];

	llc_slot_event(model, core, LLC_EVENT_WRITE_BACK, core->id, entry->line);
	core->pwb.head++;
	core->pwb.length--;
	if (number == core->pwb.own_eviction)
		core->pwb.own_eviction = LLC_NO_ENTRY;
	part->write_backs--;
	core->counts.write_backs++;
	core->sent_request_last = false;
	if (entry->flags & LLC_RECALLED) {
		model->core[entry->recaller].recalling = false;
		llc_slot_retire(core, entry);
		llc_set_vacate(set, number - set.first);
		state->recalled--;
		state->available++;
	} else {
		entry->flags &= ~(LLC_HELD | LLC_IN_PWB);
		state->available += !model->any_victim;
	}
}

/* Gives the core the line in partition entry @number. */
llc_inline void llc_slot_respond(struct llc_model *model, struct llc_core *core, u32 number)
{
	const struct llc_prb *prb = &core->prb;
	struct llc_counts *counts = &core->counts;
	struct llc_set set = llc_cache_set_of(&core->l2, prb->line);
	u32 way = llc_cache_fill(&core->l2, set, prb->line, number);
	u64 slots = core->part->slot + 1 - prb->first_slot;
	u64 latency = slots * model->slot_cycles.value;
	u64 end = (core->part->slot + 1) * model->slot_cycles.value;

	set.way[way].flags = 0;
	llc_core_fill_l1(core, prb->access, prb->line, set.first + way);
	core->time = end;
	core->state = LLC_RUNNING;
	counts->histogram[llc_histogram_bin(slots)]++;
	if (unlikely(latency > counts->max_latency)) {
		counts->max_latency = latency;
		counts->worst_slot = prb->first_slot;
	}
	if (unlikely(end - prb->miss_time > counts->max_stall))
		counts->max_stall = end - prb->miss_time;
}

llc_inline void llc_slot_hit(struct llc_model *model, struct llc_core *core, struct llc_set set,
			     u32 way)
{
	llc_policy_hit(model, core->part, set, way);
	set.way[way].flags |= LLC_HELD;
	core->part->sets[set.index].available -= !model->any_victim;
	core->counts.llc_hits++;
	llc_slot_event(model, core, LLC_EVENT_HIT, core->id, core->prb.line);
	llc_slot_respond(model, core, set.first + way);
}

/* The set has an available entry. */
llc_inline void llc_slot_take(struct llc_model *model, struct llc_core *core, struct llc_set set)
{
	struct llc_part *part = core->part;
	u32 way = llc_set_oldest(set);

	if (set.way[way].line != LLC_NO_LINE) {
		way = llc_policy_choose(model, part, set, (struct llc_candidates){ LLC_HELD, 0 });
		llc_slot_event(model, core, LLC_EVENT_EVICT, set.way[way].owner, set.way[way].line);
		llc_slot_retire(core, &set.way[way]);
	}
	set.way[way].flags |= LLC_HELD;
	llc_cache_put(&part->cache, set, way, core->prb.line, core->id);
	llc_policy_fill(model, part, set, way);
	part->sets[set.index].available--;
	core->counts.llc_misses++;
	llc_slot_event(model, core, LLC_EVENT_FILL, core->id, core->prb.line);
	llc_slot_respond(model, core, set.first + way);
}

/* Returns false if it needs more input, and can then be called again for the same slot. */
llc_inline bool llc_slot_request(struct llc_model *model, struct llc_core *core)
{
	struct llc_part *part = core->part;
	struct llc_set set = llc_cache_set_of(&part->cache, core->prb.line);
	const struct llc_set_state *state = &part->sets[set.index];
	int way = -1;

	/* Only this core could bring the line in, so a repeated request cannot hit. */
	if (!core->prb.sent) {
		core->prb.sent = true;
		core->prb.first_slot = part->slot;
		way = llc_cache_find(&part->cache, set, core->prb.line, core->id);
	}
	if (way >= 0)
		llc_slot_hit(model, core, set, way);
	else if (state->available && !llc_queue_of(model, state))
		llc_slot_take(model, core, set);
	else if (!llc_slot_contend(model, core, set.index))
		return false;
	core->sent_request_last = true;
	return true;
}

llc_inline bool llc_request_is_ready(const struct llc_core *core, u64 start)
{
	const struct llc_pwb *pwb = &core->pwb;

	if (core->state != LLC_STALLED || pwb->own_eviction != LLC_NO_ENTRY ||
	    core->prb.miss_time > start)
		return false;
	for (u32 place = 0; place < pwb->length && !core->prb.sent; place++) {
		if (core->part->cache.entries[llc_pwb_at(pwb, place)].line == core->prb.line)
			return false;
	}
	return true;
}

/* The core is up to date with @start. Returns false if the slot needs more input. */
llc_inline bool llc_slot_run(struct llc_model *model, struct llc_core *core, u64 start)
{
	if (!(core->pwb.length && core->sent_request_last) && llc_request_is_ready(core, start))
		return llc_slot_request(model, core);
	if (core->pwb.length)
		llc_slot_write_back(model, core);
	return true;
}

#endif
