// SPDX-License-Identifier: GPL-2.0-only
#include <sys/mman.h>

#include "analysis/worst/witness.h"
#include "base/memory.h"
#include "engine/job.h"

#define BATCH 1024

struct player {
	size_t burst;
	uint64_t played; /* of that burst */
	uint64_t batch[BATCH];
};

struct listener {
	const struct llc_config *config;
	uint32_t partition;
	uint64_t from, to; /* slots */
	struct story *story;
};

void routine_add(struct routine *routine, uint64_t address, uint64_t count)
{
	if (!count)
		return;
	if (routine->count && routine->bursts[routine->count - 1].address == address) {
		routine->bursts[routine->count - 1].count += count;
		return;
	}
	routine->bursts =
		xreallocarray(routine->bursts, routine->count + 1, sizeof(*routine->bursts));
	routine->bursts[routine->count++] = (struct burst){ address, count };
}

void witness_free(struct witness *witness)
{
	for (uint32_t core = 0; core < LLC_MAX_CORES; core++) {
		free(witness->routine[core].bursts);
		witness->routine[core] = (struct routine){ 0 };
	}
}

void witness_merge(struct witness *into, struct witness *from)
{
	for (uint32_t core = 0; core < LLC_MAX_CORES; core++) {
		if (!from->routine[core].count)
			continue;
		free(into->routine[core].bursts);
		into->routine[core] = from->routine[core];
		from->routine[core] = (struct routine){ 0 };
	}
}

static void feed(struct llc_model *model, uint32_t core, const struct routine *routine,
		 struct player *player)
{
	size_t count = 0;

	while (count < BATCH && player->burst < routine->count) {
		const struct burst *burst = &routine->bursts[player->burst];

		player->batch[count++] = llc_access(burst->address, LLC_LOAD);
		if (++player->played == burst->count) {
			player->burst++;
			player->played = 0;
		}
	}
	llc_model_feed(model, core, player->batch, count);
	if (player->burst == routine->count)
		llc_model_close(model, core);
}

static void listen(void *context, const struct llc_event *event)
{
	const struct listener *listener = context;
	struct story *story = listener->story;

	if (event->slot < listener->from || event->slot >= listener->to ||
	    listener->config->partition_of[event->core] != listener->partition)
		return;
	story->events = xreallocarray(story->events, story->count + 1, sizeof(*story->events));
	story->events[story->count++] = *event;
}

static int play(const struct llc_config *config, const struct witness *witness,
		struct listener *listener, struct core_worst *worst, struct error *error)
{
	size_t size = llc_model_size(config);
	void *memory = model_memory(size, error);
	enum llc_status status = LLC_NEEDS_INPUT;
	struct llc_model *model;
	struct player *players;

	if (!memory)
		return -1;
	model = llc_model_init(memory, config);
	players = xcalloc(config->cores, sizeof(*players));
	llc_model_observe(model, listener ? listen : NULL, listener);
	while (status == LLC_NEEDS_INPUT || status == LLC_PAUSED) {
		for (uint32_t core = 0; core < config->cores; core++) {
			if (llc_model_is_dry(model, core))
				feed(model, core, &witness->routine[core], &players[core]);
		}
		status = llc_model_run(model, LLC_NO_LIMIT, INT32_MAX);
	}
	for (uint32_t core = 0; worst && core < config->cores; core++) {
		struct llc_counts counts;

		llc_model_counts(model, core, &counts);
		worst[core] = (struct core_worst){ counts.max_latency, counts.max_stall,
						   counts.worst_slot };
	}
	free(players);
	munmap(memory, size);
	return status == LLC_DONE ? 0 : clock_overflowed(error);
}

int witness_replay(const struct llc_config *config, const struct witness *witness,
		   struct core_worst *worst, struct error *error)
{
	return play(config, witness, NULL, worst, error);
}

int witness_story(const struct llc_config *config, const struct witness *witness, uint32_t core,
		  struct core_worst worst, struct story *story, struct error *error)
{
	struct listener listener = { config, config->partition_of[core], worst.first_slot,
				     worst.first_slot + worst.latency / config->slot_cycles,
				     story };

	return play(config, witness, &listener, NULL, error);
}
