// SPDX-License-Identifier: GPL-2.0-only
#include "analysis/plan/trial.h"
#include "base/memory.h"
#include "engine/simulation.h"

#define BATCH 4096
#define SET_UP_WORK 200
#define LINES_PER_WORK 16

int program_load(struct program *program, const struct workload *workload, uint32_t line_bytes,
		 uint64_t most, struct error *error)
{
	uint64_t batch[BATCH];
	struct source *source;
	ssize_t count;

	*program = (struct program){ .workload = workload, .length = workload->accesses };
	if (!workload->trace && workload->accesses > most)
		return 0;
	if (source_open(workload, line_bytes, &source, error))
		return -1;
	/* Pages that are never written cost nothing, and without the memory it is read again. */
	program->accesses = calloc(workload->trace ? most : workload->accesses + 1, sizeof(*batch));
	program->length = 0;
	while ((count = source_read(source, batch, BATCH, error)) > 0) {
		if (program->length + (uint64_t)count > most) {
			free(program->accesses);
			program->accesses = NULL;
		}
		if (program->accesses)
			memcpy(program->accesses + program->length, batch,
			       (size_t)count * sizeof(*batch));
		program->length += (uint64_t)count;
	}
	source_close(source);
	return count < 0 ? -1 : 0;
}

/* The group's cores become the first, and one idle core takes the slots of all the others. */
static void trial_config(const struct llc_config *machine, const struct group *group,
			 struct llc_geometry size, struct llc_config *config)
{
	struct group first = { .count = group->count };
	struct llc_config reduced = *machine;
	uint8_t place[LLC_MAX_CORES];

	memset(place, (int)group->count, sizeof(place));
	for (uint32_t i = 0; i < group->count; i++)
		place[group->core[i]] = first.core[i] = (uint8_t)i;
	reduced.cores = group->count + (group->count < machine->cores);
	for (uint32_t turn = 0; turn < machine->schedule_length; turn++)
		reduced.schedule[turn] = place[machine->schedule[turn]];
	group_config(&reduced, &first, size, config);
}

static void add_up(const struct llc_model *model, uint32_t cores, struct tally *tally)
{
	struct llc_counts counts;

	*tally = (struct tally){ 0 };
	for (uint32_t core = 0; core < cores; core++) {
		llc_model_counts(model, core, &counts);
		tally->requests += counts.llc_hits + counts.llc_misses;
		tally->cost.misses += (double)counts.llc_misses;
		if ((double)counts.cycles > tally->cost.cycles)
			tally->cost.cycles = (double)counts.cycles;
	}
}

int group_simulate(const struct llc_config *machine, const struct program *programs,
		   const struct group *group, struct llc_geometry size, struct tally *tally,
		   struct error *error)
{
	struct workload workloads[LLC_MAX_CORES];
	struct llc_config config;
	struct job job = { .config = &config, .workloads = workloads };
	struct simulation *simulation;
	struct llc_model *model;
	int ended;

	trial_config(machine, group, size, &config);
	memset(workloads, 0, config.cores * sizeof(*workloads));
	for (uint32_t i = 0; i < group->count; i++) {
		if (!programs[group->core[i]].accesses)
			workloads[i] = *programs[group->core[i]].workload;
	}
	if (simulation_open(&job, &simulation, error))
		return -1;
	/* A program that was kept goes in as one batch, ahead of an empty workload. */
	model = simulation_model(simulation);
	for (uint32_t i = 0; i < group->count; i++) {
		const struct program *program = &programs[group->core[i]];

		if (program->accesses)
			llc_model_feed(model, i, program->accesses, program->length);
	}
	ended = simulation_advance(simulation, LLC_NO_LIMIT, error);
	add_up(model, group->count, tally);
	simulation_close(simulation);
	return ended < 0 ? -1 : 0;
}

uint64_t group_work(const struct llc_config *machine, const struct program *programs,
		    const struct group *group, struct llc_geometry size)
{
	uint64_t lines = (uint64_t)size.sets * size.ways +
			 (uint64_t)machine->l2.sets * machine->l2.ways * (group->count + 1);
	uint64_t work = SET_UP_WORK + lines / LINES_PER_WORK;

	for (uint32_t i = 0; i < group->count; i++)
		work += programs[group->core[i]].length;
	return work;
}
