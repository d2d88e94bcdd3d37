/* SPDX-License-Identifier: GPL-2.0-only */
/* An excerpt of a workload as places in a buffer, round and round, with little traffic of its own. */
#ifndef WORKLOAD_SCRIPT_H
#define WORKLOAD_SCRIPT_H

#include "workload/pattern.h"
#include "workload/placement.h"

/* A step is an offset in the buffer, which is a multiple of 4, plus this for a store. */
#define STEP_STORES 1ULL

/* Few enough to stay in the L1. */
#define SCRIPT_CHUNK 512

struct script {
	const struct placement *placement;
	uint64_t length, position;
	/* A pattern is generated again for each lap. A trace is kept, at 4 bytes a step. */
	struct generator start, generator;
	uint32_t *kept;
};

int script_open(struct script *script, const struct workload *workload,
		const struct placement *placement, uint32_t line_bytes, struct error *error);

/* Any script_chunks() calls in a row give each step once. */
size_t script_next(struct script *script, uint64_t steps[SCRIPT_CHUNK]);

static inline uint64_t script_chunks(const struct script *script)
{
	return (script->length + SCRIPT_CHUNK - 1) / SCRIPT_CHUNK;
}

void script_close(struct script *script);

#endif
