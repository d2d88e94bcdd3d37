/* SPDX-License-Identifier: GPL-2.0-only */
/* A finished exhaustive search as a map, which leads the real model to a long wait. */
#ifndef WORST_ORACLE_H
#define WORST_ORACLE_H

#include "analysis/worst/exhaustive.h"
#include "analysis/worst/project.h"

#define ORACLE_LOST UINT16_MAX

struct oracle {
	const struct atlas *atlas;
	uint64_t goal; /* slots of waiting, or UNBOUNDED */
	uint16_t *distance; /* for each state, the steps to a request that can wait so long */
};

struct advice {
	uint64_t wait; /* so far, of a request that can still reach the goal; or 0 */
	uint32_t distance;
};

/* Returns false if the budget ran out. Free the distances in any case. */
bool oracle_aim(struct oracle *oracle, uint64_t goal, const struct budget *budget);

struct advice oracle_ask(const struct oracle *oracle, const struct llc_model *model,
			 const struct trail *trails, uint64_t slot);

#endif
