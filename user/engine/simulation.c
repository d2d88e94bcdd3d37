// SPDX-License-Identifier: GPL-2.0-only
#include <sys/mman.h>

#include "base/memory.h"
#include "engine/simulation.h"

/* Small enough that a batch is still in the host's cache when the model reads it. */
#define BATCH 2048

struct feed {
	struct source *source;
	double reported;
	uint64_t batch[BATCH];
};

struct simulation {
	struct job job;
	struct llc_model *model;
	struct feed feeds[];
};

int simulation_open(const struct job *job, struct simulation **simulation, struct error *error)
{
	const struct llc_config *config = job->config;
	void *memory = model_memory(llc_model_size(config), error);
	struct simulation *created;

	*simulation = NULL;
	if (!memory)
		return -1;
	created = xcalloc(1, sizeof(*created) + config->cores * sizeof(*created->feeds));
	created->job = *job;
	created->model = llc_model_init(memory, config);
	for (uint32_t core = 0; core < config->cores; core++) {
		if (source_open(&job->workloads[core], config->line_bytes,
				&created->feeds[core].source, error)) {
			simulation_close(created);
			return -1;
		}
	}
	*simulation = created;
	return 0;
}

static int feed_dry_cores(struct simulation *simulation, struct error *error)
{
	for (uint32_t core = 0; core < simulation->job.config->cores; core++) {
		struct feed *feed = &simulation->feeds[core];
		ssize_t count;

		if (!llc_model_is_dry(simulation->model, core))
			continue;
		count = job_read(&simulation->job, feed->source, &feed->reported, feed->batch,
				 BATCH, error);
		if (count < 0)
			return -1;
		if (count)
			llc_model_feed(simulation->model, core, feed->batch, (size_t)count);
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
	for (uint32_t core = 0; core < simulation->job.config->cores; core++)
		source_close(simulation->feeds[core].source);
	munmap(simulation->model, llc_model_size(simulation->job.config));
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
			(struct outcome){ .trace = source_summary(simulation->feeds[core].source) };
		llc_model_counts(simulation->model, core, &outcomes[core].counts);
	}
	simulation_close(simulation);
	return ended < 0 ? -1 : 0;
}
