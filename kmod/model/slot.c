// SPDX-License-Identifier: GPL-2.0-only
/* The slower paths of a slot: queueing, recalling and being observed. */
#include "slot.h"

void llc_slot_report(const struct llc_model *model, const struct llc_core *core,
		     enum llc_event_type type, u32 owner, u64 line)
{
	struct llc_event event = {
		.type = type,
		.core = core->id,
		.slot = core->part->slot,
		.owner = owner,
		.set = llc_cache_set_of(&core->part->cache, line).index,
		.line = line,
		.access = core->issued - 1,
		.miss_time = core->prb.miss_time,
		.first_slot = core->prb.first_slot,
	};

	model->observer(model->context, &event);
}

static bool try_take(struct llc_model *model, struct llc_core *core, struct llc_set set,
		     const struct llc_queue *queue)
{
	const struct llc_set_state *state = &core->part->sets[set.index];

	if (!state->available || (core->part->sequenced && queue->head != core->id))
		return false;
	llc_queue_leave(model, state, core);
	llc_slot_take(model, core, set);
	return true;
}

static int choose_victim(const struct llc_model *model, const struct llc_core *core,
			 struct llc_set set, const struct llc_queue *queue)
{
	const struct llc_set_state *state = &core->part->sets[set.index];
	u8 held = model->any_victim ? 0 : LLC_HELD;

	if (core->recalling || state->available + state->recalled >= queue->length)
		return -1;
	return llc_policy_choose(model, core->part, set,
				 (struct llc_candidates){ LLC_RECALLED | held, held });
}

/* Returns false, with nothing changed, if the holder cannot be brought up to date yet. */
static bool recall(struct llc_model *model, struct llc_core *core, struct llc_set set, u32 way)
{
	struct llc_entry *victim = &set.way[way];
	struct llc_core *holder = &model->core[victim->owner];

	if (!llc_core_advance(model, holder, core->part->slot * model->slot_cycles.value))
		return false;
	llc_core_recall(model, holder, victim);
	victim->flags |= LLC_RECALLED;
	victim->recaller = core->id;
	core->part->sets[set.index].recalled++;
	core->recalling = true;
	llc_slot_event(model, core, LLC_EVENT_RECALL, victim->owner, victim->line);
	return true;
}

static void evict(struct llc_model *model, struct llc_core *core, struct llc_set set, u32 way)
{
	llc_slot_event(model, core, LLC_EVENT_EVICT, set.way[way].owner, set.way[way].line);
	llc_slot_retire(core, &set.way[way]);
	llc_set_vacate(set, way);
	core->part->sets[set.index].available++;
}

bool llc_slot_contend(struct llc_model *model, struct llc_core *core, u32 set_index)
{
	struct llc_set set = llc_cache_set(&core->part->cache, set_index);
	const struct llc_queue *queue = llc_queue_join(model, &core->part->sets[set_index], core);
	int way;

	if (try_take(model, core, set, queue))
		return true;
	way = choose_victim(model, core, set, queue);
	if (way >= 0 && (set.way[way].flags & LLC_HELD)) {
		if (!recall(model, core, set, way))
			return false;
	} else if (way >= 0) {
		evict(model, core, set, way);
		if (try_take(model, core, set, queue))
			return true;
	}
	llc_slot_event(model, core, LLC_EVENT_WAIT, core->id, core->prb.line);
	return true;
}
