/* SPDX-License-Identifier: GPL-2.0-only */
/* The best layout for the objective, going by what is known of the options so far. */
#ifndef ANALYSIS_PLAN_CHOICE_H
#define ANALYSIS_PLAN_CHOICE_H

#include "analysis/plan/space.h"

struct outlook {
	bool simulated_only, private_only;
	size_t banned_from, banned_count; /* options */
	/* With these, a guess is taken to lie this share of the way towards its group's floor. */
	double optimism;
	const struct cost *floors;
};

/* False if the outlook leaves no layout. */
bool choice_find(const struct space *space, const struct outlook *outlook, struct choice *choice);

/*
 * The same, but layout_parse() accepts it. With many partitions that may give up on a tight fit;
 * the search then has less room from here on.
 */
bool choice_pack(struct space *space, const struct outlook *outlook, struct choice *choice);

struct cost choice_cost(const struct space *space, const struct choice *choice);

/* Negative if @one is better for the objective, and 0 for a tie. */
int cost_compare(enum plan_objective objective, struct cost one, struct cost other);

#endif
