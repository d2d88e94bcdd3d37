// SPDX-License-Identifier: GPL-2.0-only
/*
 * Mattson's stack algorithm: an access hits an LRU set of w ways if fewer than w other lines of
 * that set were used since its line last was. So one pass per set count serves every way count.
 */
#include <sys/mman.h>

#include "analysis/plan/curve.h"
#include "base/memory.h"
#include "model/divisor.h"

#define BATCH 16384
#define LOOK_AHEAD 16
#define TAG_IN_USE 0x80000000U

struct stacks {
	struct llc_divisor sets;
	uint32_t *tags; /* each set's, newest first */
	uint64_t depths[LLC_MAX_WAYS + 1]; /* the last in use counts lines that were not found */
};

/* Leaves in @lines only those that were not the newest of their set, and returns how many. */
static size_t push_lines(struct stacks *stacks, uint32_t ways, uint64_t *lines, size_t count,
			 bool filter)
{
	size_t kept = 0;

	for (size_t i = 0; i < count; i++) {
		uint64_t quotient = llc_divide(lines[i], stacks->sets);
		uint32_t *set = stacks->tags + (lines[i] - quotient * stacks->sets.value) * ways;
		uint32_t tag = (uint32_t)(quotient ^ quotient >> 31) | TAG_IN_USE, carried = tag;
		uint32_t depth = 0;

		if (i + LOOK_AHEAD < count)
			__builtin_prefetch(
				stacks->tags +
					llc_remainder(lines[i + LOOK_AHEAD], stacks->sets) * ways,
				1);
		for (; depth < ways; depth++) {
			uint32_t found = set[depth];

			set[depth] = carried;
			carried = found;
			if (found == tag)
				break;
			if (!found)
				depth = ways - 1;
		}
		stacks->depths[depth]++;
		if (filter && depth)
			lines[kept++] = lines[i];
	}
	return filter ? kept : count;
}

static void push_batch(const struct space *space, struct stacks *stacks, uint64_t *batch,
		       size_t count)
{
	const struct llc_config *config = &space->machine->config;
	/* The newest line of a set is the newest with any multiple of that set count too. */
	bool multiples = config->llc.sets % space->set_steps == 0;

	for (size_t i = 0; i < count; i++)
		batch[i] >>= __builtin_ctz(config->line_bytes);
	for (uint32_t step = 0; step < space->set_steps; step++)
		count = push_lines(&stacks[step], config->llc.ways, batch, count,
				   multiples && !step);
}

static int push_program(const struct space *space, const struct workload *workload,
			struct stacks *stacks, struct error *error)
{
	uint64_t warming = space->machine->config.warmup, *batch;
	struct source *source;
	ssize_t count;

	if (source_open(workload, space->machine->config.line_bytes, &source, error))
		return -1;
	batch = xcalloc(BATCH, sizeof(*batch));
	while ((count = source_read(source, batch, warming && warming < BATCH ? warming : BATCH,
				    error)) > 0) {
		push_batch(space, stacks, batch, (size_t)count);
		for (uint32_t step = 0; warming && step < space->set_steps; step++)
			memset(stacks[step].depths, 0, sizeof(stacks[step].depths));
		warming -= warming ? (uint64_t)count : 0;
	}
	free(batch);
	source_close(source);
	return count < 0 ? -1 : 0;
}

static uint32_t sets_at(const struct space *space, uint32_t step)
{
	return shape_size(space, shape_at(space, step + 1, 1)).sets;
}

uint64_t curve_bytes(const struct space *space)
{
	uint64_t sets = 0;

	for (uint32_t step = 0; step < space->set_steps; step++)
		sets += sets_at(space, step);
	return sets * space->machine->config.llc.ways * sizeof(uint32_t);
}

static int count_misses(const struct space *space, const struct workload *workload, uint32_t *tags,
			double *misses, struct error *error)
{
	struct stacks *stacks = xcalloc(space->set_steps, sizeof(*stacks));
	uint32_t ways = space->machine->config.llc.ways;
	int failed;

	for (uint32_t step = 0; step < space->set_steps; step++) {
		stacks[step].sets = llc_divisor(sets_at(space, step));
		stacks[step].tags = tags;
		tags += (size_t)sets_at(space, step) * ways;
	}
	failed = push_program(space, workload, stacks, error);
	for (uint32_t shape = 0; shape < space->shapes; shape++) {
		for (uint32_t depth = shape_size(space, shape).ways; depth <= ways; depth++)
			misses[shape] +=
				(double)stacks[shape_steps(space, shape).sets - 1].depths[depth];
	}
	free(stacks);
	return failed;
}

int curve_measure(const struct space *space, const struct program *programs, uint32_t core,
		  struct curve *curve, struct error *error)
{
	const struct llc_config *config = &space->machine->config;
	const struct program *program = &programs[core];
	struct group alone = { .count = 1, .core = { (uint8_t)core } };
	uint32_t *tags = model_memory(curve_bytes(space), error);
	int failed;

	if (!tags)
		return -1;
	curve->accesses = program->length ? (double)(program->length - config->warmup) : 0;
	curve->misses = xcalloc(space->shapes, sizeof(*curve->misses));
	failed = count_misses(space, program->workload, tags, curve->misses, error);
	munmap(tags, curve_bytes(space));
	if (failed)
		return -1;
	return group_simulate(config, programs, &alone, config->llc, &curve->alone, error);
}
