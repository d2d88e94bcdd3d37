// SPDX-License-Identifier: GPL-2.0-only
#include "analysis/safe_bound.h"

struct safe_bound safe_bound_for(const struct llc_config *config, unsigned int core)
{
	uint64_t period = (uint64_t)config->schedule_length * config->slot_cycles;
	uint64_t latency = 2 * period + config->slot_cycles;

	if (llc_config_sharers(config, config->partition_of[core]) > 1)
		return (struct safe_bound){ .reason = "no bound is proven for a shared partition" };
	return (struct safe_bound){ .latency = latency, .stall = latency + 2 * period };
}
