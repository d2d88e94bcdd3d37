/* SPDX-License-Identifier: GPL-2.0-only */
/* What a search may spend. */
#ifndef WORST_BUDGET_H
#define WORST_BUDGET_H

#include <stdbool.h>

#include "base/clock.h"

struct budget {
	uint64_t deadline_ns; /* on now_ns()'s clock */
	uint64_t bytes;
	void (*tick)(void); /* optional: called whenever the clock is read */
};

static inline bool budget_expired(const struct budget *budget)
{
	if (budget->tick)
		budget->tick();
	return now_ns() >= budget->deadline_ns;
}

#endif
