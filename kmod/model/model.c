// SPDX-License-Identifier: GPL-2.0-only
/* Lays a model out in one block of memory. */
#include "state.h"

/* One walk over the config serves twice: with no memory it only adds up the size. */
struct arena {
	u8 *memory;
	size_t used;
};

static void *carve(struct arena *arena, size_t bytes)
{
	void *piece = arena->memory ? arena->memory + arena->used : NULL;

	arena->used += (bytes + 15) & ~(size_t)15;
	return piece;
}

static void empty_set(struct llc_set set, u32 ways)
{
	for (u32 way = 0; way < ways; way++) {
		set.way[way].line = LLC_NO_LINE;
		set.way[way].newer = (u8)(way + 1 < ways ? way + 1 : 0);
		set.way[way].older = (u8)(way ? way - 1 : ways - 1);
	}
	*set.newest = (u8)(ways - 1);
}

static struct llc_cache carve_cache(struct arena *arena, u32 sets, u32 ways)
{
	struct llc_cache cache = { .ways = ways };
	size_t lines = (size_t)sets * ways;

	if (!lines)
		return cache;
	cache.entries = carve(arena, lines * sizeof(*cache.entries));
	cache.hints = carve(arena, lines + LLC_HINT_GROUP);
	cache.newest = carve(arena, sets);
	cache.set_mask = sets & (sets - 1) ? LLC_NO_LINE : sets - 1;
	cache.sets = llc_divisor(sets);
	cache.group_mask = (1U << (ways < LLC_HINT_GROUP ? ways : LLC_HINT_GROUP)) - 1;
	for (u32 index = 0; arena->memory && index < sets; index++) {
		empty_set(llc_cache_set(&cache, index), ways);
		if (index % 256 == 0)
			llc_yield();
	}
	return cache;
}

static void carve_part(struct arena *arena, const struct llc_partition *partition,
		       struct llc_part *part)
{
	struct llc_cache cache = carve_cache(arena, partition->sets, partition->ways);
	struct llc_set_state *sets = carve(arena, partition->sets * sizeof(*sets));

	if (!part)
		return;
	part->cache = cache;
	part->sets = sets;
	part->sequenced = partition->sharing == LLC_SEQUENCED;
	for (u32 index = 0; index < partition->sets; index++) {
		sets[index].available = (u16)partition->ways;
		if (index % 65536 == 0)
			llc_yield();
	}
}

/* Each sharer has at most one recall in flight, and the core has at most one own eviction. */
static u32 pwb_capacity(u32 sharers)
{
	u32 capacity = 2;

	while (capacity < sharers + 1)
		capacity *= 2;
	return capacity;
}

static void carve_core(struct arena *arena, const struct llc_config *config, u32 id,
		       struct llc_core *core)
{
	u32 capacity = pwb_capacity(llc_config_sharers(config, config->partition_of[id]));
	u32 *pwb = carve(arena, capacity * sizeof(*pwb));
	struct llc_cache l1d = carve_cache(arena, config->l1d.sets, config->l1d.ways);
	struct llc_cache l1i = carve_cache(arena, config->l1i.sets, config->l1i.ways);
	struct llc_cache l2 = carve_cache(arena, config->l2.sets, config->l2.ways);

	if (!core)
		return;
	core->id = (u8)id;
	core->warming = config->warmup;
	core->first_turn = LLC_NO_TURN;
	core->pwb.entries = pwb;
	core->pwb.mask = capacity - 1;
	core->pwb.own_eviction = LLC_NO_ENTRY;
	core->l1[0] = (struct llc_l1){ l1d, l1d.ways ? config->l1_cycles : 0 };
	core->l1[1] = (struct llc_l1){ l1i, l1i.ways ? config->l1_cycles : 0 };
	core->l2 = l2;
}

static void carve_model(struct arena *arena, const struct llc_config *config)
{
	struct llc_model sizing_only;
	struct llc_model *model = carve(arena, sizeof(*model));

	if (!model)
		model = &sizing_only;
	model->core = carve(arena, config->cores * sizeof(*model->core));
	model->part = carve(arena, config->partitions * sizeof(*model->part));
	model->queues = carve(arena, config->cores * sizeof(*model->queues));
	model->free_queues = carve(arena, config->cores);
	model->schedule = carve(arena, config->schedule_length);
	model->next_turn = carve(arena, config->schedule_length * sizeof(*model->next_turn));
	for (u32 id = 0; id < config->cores; id++)
		carve_core(arena, config, id, model->core ? &model->core[id] : NULL);
	for (u32 id = 0; id < config->partitions; id++)
		carve_part(arena, &config->partition[id], model->part ? &model->part[id] : NULL);
}

size_t llc_model_size(const struct llc_config *config)
{
	struct arena arena = { NULL, 0 };

	carve_model(&arena, config);
	return arena.used;
}

static void connect_cores(struct llc_model *model, const struct llc_config *config)
{
	for (u32 turn = 0; turn < config->schedule_length; turn++) {
		struct llc_core *core = &model->core[config->schedule[turn]];

		model->schedule[turn] = core->id;
		model->next_turn[turn] = core->first_turn;
		core->first_turn = (u16)turn;
	}
	for (u32 id = 0; id < config->cores; id++) {
		struct llc_core *core = &model->core[id];

		core->part = &model->part[config->partition_of[id]];
		core->part->unfinished++;
		llc_core_mark_busy(model, core);
		model->free_queues[id] = (u8)id;
	}
}

struct llc_model *llc_model_init(void *memory, const struct llc_config *config)
{
	struct arena arena = { memory, 0 };
	struct llc_model *model = memory;

	model->cores = config->cores;
	model->parts = config->partitions;
	model->line_shift = __builtin_ctz(config->line_bytes);
	model->l2_cycles = config->l2_cycles;
	model->slot_cycles = llc_divisor(config->slot_cycles);
	model->schedule_length = llc_divisor(config->schedule_length);
	model->any_victim = config->victim == LLC_VICTIM_ANY;
	model->replacement = config->replacement;
	model->seed = config->seed;
	model->warmup = config->warmup;
	carve_model(&arena, config);
	connect_cores(model, config);
	return model;
}

void llc_model_observe(struct llc_model *model, llc_observer *observer, void *context)
{
	model->observer = observer;
	model->context = context;
}
