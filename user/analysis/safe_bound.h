/* SPDX-License-Identifier: GPL-2.0-only */
/* Bounds that hold for every workload and replacement policy. docs/bounds.md proves them. */
#ifndef ANALYSIS_SAFE_BOUND_H
#define ANALYSIS_SAFE_BOUND_H

#include <stdint.h>

#include "model/config.h"

struct safe_bound {
	uint64_t latency; /* cycles */
	uint64_t stall;
	const char *reason; /* a static sentence; NULL when the bound is proven */
};

struct safe_bound safe_bound_for(const struct llc_config *config, unsigned int core);

#endif
