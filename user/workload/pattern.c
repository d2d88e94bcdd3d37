// SPDX-License-Identifier: GPL-2.0-only
#include "model/model.h"
#include "model/random.h"
#include "workload/pattern.h"

const char *const pattern_names[] = {
	"uniform", "sequential", "strided", "chase", "conflict", NULL,
};

void generator_init(struct generator *generator, const struct workload *workload,
		    uint32_t line_bytes)
{
	uint64_t key = llc_scramble(llc_scramble(workload->seed) + workload->stream + 1);

	*generator = (struct generator){
		.workload = *workload,
		.line_bytes = line_bytes,
		.lines = (workload->range + line_bytes - 1) / line_bytes,
		.address_state = key,
		.kind_state = llc_scramble(key),
	};
}

/* A keyed permutation of [0, count) in no memory: a Feistel network, rerun until it lands inside. */
static uint64_t permute(uint64_t index, uint64_t count, uint64_t key)
{
	unsigned int half = (unsigned int)(65 - __builtin_clzll(count)) / 2;
	uint64_t mask = (1ULL << half) - 1;

	do {
		for (uint64_t round = 0; round < 4; round++) {
			uint64_t low = index & mask;
			uint64_t noise = llc_scramble(key + round * LLC_GOLDEN_RATIO + low);

			index = low << half | (((index >> half) ^ noise) & mask);
		}
	} while (index >= count);
	return index;
}

static uint64_t step(struct generator *generator, uint64_t by, uint64_t end)
{
	uint64_t position = generator->position;

	generator->position += by;
	if (generator->position >= end)
		generator->position %= end;
	return position;
}

static uint64_t next_offset(struct generator *generator)
{
	const struct workload *workload = &generator->workload;

	switch (workload->pattern) {
	case PATTERN_SEQUENTIAL:
		return step(generator, 1, generator->lines) * generator->line_bytes;
	case PATTERN_STRIDED:
		return step(generator, workload->stride, workload->range);
	case PATTERN_CHASE:
		return generator->line_bytes * permute(step(generator, 1, generator->lines),
						       generator->lines, generator->address_state);
	case PATTERN_CONFLICT:
		return llc_random_below(&generator->address_state, generator->lines) *
		       workload->stride;
	default:
		return llc_random_below(&generator->address_state, workload->range);
	}
}

size_t generator_read(struct generator *generator, uint64_t *accesses, size_t most)
{
	const uint64_t scale = 1ULL << 32;
	struct generator local = *generator; /* which the stores below cannot alias */
	uint64_t stores = (uint64_t)(local.workload.writes * (double)scale);
	uint64_t left = local.workload.accesses - local.made;
	size_t count = left < most ? left : most;

	for (size_t i = 0; i < count; i++) {
		bool store = llc_random_below(&local.kind_state, scale) < stores;

		accesses[i] = llc_access(local.workload.base + next_offset(&local),
					 store ? LLC_STORE : LLC_LOAD);
	}
	local.made += count;
	*generator = local;
	return count;
}
