/* SPDX-License-Identifier: GPL-2.0-only */
/* One beam search on the real model: the best few scenes go on from each slot to the next. */
#ifndef WORST_BEAM_H
#define WORST_BEAM_H

#include "analysis/worst/budget.h"
#include "analysis/worst/tactic.h"

struct hunt {
	struct puppet *puppet;
	const void *start; /* a snapshot from before slot 0 */
	const struct budget *budget;
	uint64_t enough; /* slots of waiting */
	uint64_t random;
};

/* The bytes that each unit of width takes. */
size_t beam_bytes(const struct puppet *puppet);

/*
 * Returns the most slots that the prey was seen to wait. If that is more than @to_beat, writes the
 * workload to @witness, which is empty.
 */
uint64_t beam_search(struct hunt *hunt, const struct tactic *tactic, uint32_t width,
		     uint64_t to_beat, struct witness *witness);

#endif
