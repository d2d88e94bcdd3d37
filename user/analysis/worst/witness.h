/* SPDX-License-Identifier: GPL-2.0-only */
/* A concrete workload, and what the model makes of it. */
#ifndef WORST_WITNESS_H
#define WORST_WITNESS_H

#include "base/error.h"
#include "model/model.h"

/* Loads of one address. A core has no other way to wait than to hit on a line again and again. */
struct burst {
	uint64_t address, count;
};

struct routine {
	struct burst *bursts;
	size_t count;
};

/* Starts zeroed: every core is idle. */
struct witness {
	struct routine routine[LLC_MAX_CORES];
};

struct core_worst {
	uint64_t latency, stall; /* cycles */
	uint64_t first_slot; /* of the request with that latency */
};

/* What happened in a core's partition while its worst request waited. */
struct story {
	struct llc_event *events;
	size_t count;
};

void routine_add(struct routine *routine, uint64_t address, uint64_t count);
void witness_free(struct witness *witness);

/* Moves the routines of the cores that are not idle in @from. */
void witness_merge(struct witness *into, struct witness *from);

/* Runs it on a new model, and fills in @worst for each core. */
int witness_replay(const struct llc_config *config, const struct witness *witness,
		   struct core_worst *worst, struct error *error);

/* @worst is what witness_replay() gave for @core. The events are from malloc. */
int witness_story(const struct llc_config *config, const struct witness *witness, uint32_t core,
		  struct core_worst worst, struct story *story, struct error *error);

#endif
