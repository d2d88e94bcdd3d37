// SPDX-License-Identifier: GPL-2.0-only
/* Rounds of beam searches, each round twice as wide as the last. */
#include <string.h>
#include <sys/param.h>

#include "analysis/worst/beam.h"
#include "analysis/worst/guided.h"
#include "base/memory.h"
#include "model/random.h"

#define FIRST_WIDTH 2
#define SEARCHES_PER_ROUND 24
#define IDLE_ROUNDS 7
#define MOST_GOALS 4
#define MODEL_COPIES 4 /* that the narrowest search keeps */

struct champion {
	struct tactic tactic;
	uint64_t tactic_wait, wait; /* slots: by that tactic, and by any means */
	struct witness *witness;
};

static bool is_over(const struct hunt *hunt, const struct champion *best)
{
	return best->wait >= hunt->enough || budget_expired(hunt->budget);
}

static uint64_t attempt(struct hunt *hunt, const struct tactic *tactic, uint32_t width,
			struct champion *best)
{
	struct witness found = { 0 };
	uint64_t wait = beam_search(hunt, tactic, width, best->wait, &found);

	witness_merge(best->witness, &found);
	best->wait = MAX(best->wait, wait);
	return wait;
}

static void try_tactics(struct hunt *hunt, uint32_t width, struct champion *best)
{
	for (int i = 0; i < SEARCHES_PER_ROUND && !is_over(hunt, best); i++) {
		struct tactic tactic =
			best->tactic_wait && i % 3 != 2 ?
				tactic_vary(best->tactic, hunt->puppet, &hunt->random) :
				tactic_draw(hunt->puppet, &hunt->random);
		uint64_t wait = attempt(hunt, &tactic, width, best);

		if (wait >= best->tactic_wait) {
			best->tactic = tactic;
			best->tactic_wait = wait;
		}
	}
}

/* The atlas knows no L2 sets, so its longest wait may be out of reach: then aim lower. */
static void follow_atlas(struct hunt *hunt, const struct atlas *atlas, uint64_t goal,
			 uint32_t width, struct champion *best)
{
	const struct turns *turns = &atlas->rules.turns;
	struct oracle oracle = { .atlas = atlas };
	struct tactic tactic = { &oracle, .sets = MIN(atlas->rules.sets, PUPPET_MAX_SETS) };

	for (int i = 0; i < MOST_GOALS && goal > best->wait && !is_over(hunt, best) &&
			oracle_aim(&oracle, goal, hunt->budget);
	     i++) {
		/* Time for detours. */
		tactic.prelude = 3 * slots_in_steps(turns, 0, MIN(oracle.distance[0], 1000));
		attempt(hunt, &tactic, width, best);
		if (goal == UNBOUNDED)
			break;
		goal -= MAX((goal - MIN(goal, best->wait)) / 2, 1);
	}
	free(oracle.distance);
}

int guided_search(const struct llc_config *config, uint32_t partition, const struct atlas *atlas,
		  uint64_t enough, const struct budget *budget, struct witness *witness,
		  struct error *error)
{
	struct puppet puppet;
	struct hunt hunt = { .puppet = &puppet, .budget = budget, .random = config->seed };
	struct champion best = { .witness = witness };
	uint64_t goal = enough == UNBOUNDED ? UNBOUNDED : enough / config->slot_cycles - 1;
	uint32_t widest, width = FIRST_WIDTH;
	void *start;

	if (MODEL_COPIES * llc_model_size(config) > budget->bytes)
		return 0;
	if (puppet_open(&puppet, config, partition, error))
		return -1;
	start = memcpy(xcalloc(1, puppet.model_size), puppet.model, puppet.model_size);
	hunt.start = start;
	hunt.enough = MIN(goal, (uint64_t)GUIDED_MAX_PERIODS * config->schedule_length);
	/* The other half is for the beam's history. */
	widest = (uint32_t)MIN(MAX(budget->bytes / 2 / beam_bytes(&puppet), 1), UINT16_MAX);
	for (int idle = 0; idle < IDLE_ROUNDS && !is_over(&hunt, &best); width *= 2) {
		uint64_t before = best.wait;

		width = MIN(width, widest);
		if (atlas)
			follow_atlas(&hunt, atlas, goal, MIN(8 * width, widest), &best);
		try_tactics(&hunt, width, &best);
		idle = best.wait > before ? 0 : idle + 1;
	}
	free(start);
	puppet_close(&puppet);
	return 0;
}
