// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "analysis/window.h"
#include "base/memory.h"
#include "engine/simulation.h"

struct tally {
	const struct workload *workloads;
	struct llc_traffic *traffic;
};

struct excerpt window_of(const struct llc_config *config, uint64_t total)
{
	uint64_t first = MIN(config->warmup, total);

	return (struct excerpt){ first, MIN(total - first, MAX_WINDOW), 1 };
}

/* The model's own warm-up is one figure for all cores, and their laps differ in length. */
static void count_second_lap(void *context, const struct llc_event *event)
{
	const struct tally *tally = context;

	if ((event->type != LLC_EVENT_HIT && event->type != LLC_EVENT_FILL) ||
	    event->access < tally->workloads[event->core].excerpt.count)
		return;
	tally->traffic[event->core].references++;
	tally->traffic[event->core].misses += event->type == LLC_EVENT_FILL;
}

int window_simulate(const struct llc_config *config, const struct workload *workloads,
		    struct llc_traffic *traffic, struct error *error)
{
	struct workload *twice = xcalloc(config->cores, sizeof(*twice));
	struct job job = { .config = config, .workloads = twice };
	struct tally tally = { workloads, traffic };
	struct simulation *simulation;
	int ended = -1;

	for (uint32_t core = 0; core < config->cores; core++) {
		twice[core] = workloads[core];
		twice[core].excerpt.laps = 2;
		traffic[core] = (struct llc_traffic){ 0 };
	}
	if (!simulation_open(&job, &simulation, error)) {
		llc_model_observe(simulation_model(simulation), count_second_lap, &tally);
		ended = simulation_advance(simulation, LLC_NO_LIMIT, error);
	}
	simulation_close(simulation);
	free(twice);
	return ended < 0 ? -1 : 0;
}
