// SPDX-License-Identifier: GPL-2.0-only
#include <sys/mman.h>

#include "base/memory.h"
#include "engine/feeder.h"
#include "engine/simulation.h"

struct simulation {
	struct llc_model *model;
	size_t model_bytes;
	uint32_t cores;
	struct feeder *feeder;
};

int simulation_open(const struct job *job, struct simulation **simulation, struct error *error)
{
	size_t bytes = llc_model_size(job->config);
	struct feeder *feeder;
	void *memory;

	*simulation = NULL;
	if (feeder_open(job, &feeder, error))
		return -1;
	memory = model_memory(bytes, error);
	if (!memory) {
		feeder_close(feeder);
		return -1;
	}
	*simulation = xcalloc(1, sizeof(**simulation));
	**simulation = (struct simulation){ llc_model_init(memory, job->config), bytes,
					    job->config->cores, feeder };
	return 0;
}

static int feed_dry_cores(struct simulation *simulation, struct error *error)
{
	for (uint32_t core = 0; core < simulation->cores; core++) {
		const uint64_t *batch;
		ssize_t count;

		if (!llc_model_is_dry(simulation->model, core))
			continue;
		count = feeder_next(simulation->feeder, core, &batch, error);
		if (count < 0)
			return -1;
		if (count)
			llc_model_feed(simulation->model, core, batch, (size_t)count);
		else
			llc_model_close(simulation->model, core);
	}
	return 0;
}

int simulation_advance(struct simulation *simulation, uint64_t limit, struct error *error)
{
	for (;;) {
		switch (llc_model_run(simulation->model, limit, UINT32_MAX)) {
		case LLC_DONE:
			return 1;
		case LLC_AT_LIMIT:
			return 0;
		case LLC_OUT_OF_TIME:
			return clock_overflowed(error);
		default:
			if (feed_dry_cores(simulation, error))
				return -1;
		}
	}
}

struct llc_model *simulation_model(const struct simulation *simulation)
{
	return simulation->model;
}

void simulation_close(struct simulation *simulation)
{
	if (!simulation)
		return;
	feeder_close(simulation->feeder);
	munmap(simulation->model, simulation->model_bytes);
	free(simulation);
}

int simulate(const struct job *job, struct outcome *outcomes, struct error *error)
{
	struct simulation *simulation;
	int ended;

	if (simulation_open(job, &simulation, error))
		return -1;
	ended = simulation_advance(simulation, LLC_NO_LIMIT, error);
	for (uint32_t core = 0; core < job->config->cores && ended > 0; core++) {
		outcomes[core] =
			(struct outcome){ .trace = feeder_summary(simulation->feeder, core) };
		llc_model_counts(simulation->model, core, &outcomes[core].counts);
	}
	simulation_close(simulation);
	return ended < 0 ? -1 : 0;
}
