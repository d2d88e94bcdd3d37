/* SPDX-License-Identifier: GPL-2.0-only */
/* What the guided search takes for a promising scene. It tries many tactics, and keeps the best. */
#ifndef WORST_TACTIC_H
#define WORST_TACTIC_H

#include "analysis/worst/oracle.h"
#include "analysis/worst/puppet.h"

/* The target set is set 0, and the prey is the actor whose request is to wait. */
enum feature {
	FEATURE_HELD, /* lines of the target set */
	FEATURE_UNHELD,
	FEATURE_RECALLED,
	FEATURE_HELD_OLDEST, /* before the first that is not held */
	FEATURE_DISTANCE, /* the slots between their holders' and the prey's next, summed */
	FEATURE_NEIGHBOURS, /* in age, with one holder */
	FEATURE_HELD_ELSEWHERE,
	FEATURE_PREY_LINES,
	FEATURE_MOST_LINES, /* that any other actor caches */
	FEATURE_CAN_SPIN, /* actors */
	FEATURE_FINISHED,
	FEATURE_QUEUED_AHEAD,
	FEATURE_LONGEST_PWB,
	FEATURE_PREY_PWB,
	FEATURE_CHANCE,
	FEATURES,
};

struct tactic {
	const struct oracle *oracle; /* if set, it takes the place of the prey and the weights */
	uint32_t prey, sets;
	uint64_t prelude; /* slots to set the scene in, before the prey's request counts */
	int weight[FEATURES];
};

struct tactic tactic_draw(const struct puppet *puppet, uint64_t *random);
struct tactic tactic_vary(struct tactic tactic, const struct puppet *puppet, uint64_t *random);

struct rating {
	int64_t score; /* a longer wait outranks all else */
	uint64_t wait; /* slots so far, of a request that counts */
};

/* The puppet's model stands at the scene. */
struct rating tactic_rate(const struct tactic *tactic, const struct puppet *puppet,
			  const struct scene *scene, uint64_t *random);

/* Equal for scenes of one slot that differ only in their addresses. */
uint64_t scene_hash(const struct puppet *puppet, const struct scene *scene);

#endif
