/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef ANALYSIS_PLAN_SEARCH_H
#define ANALYSIS_PLAN_SEARCH_H

#include "analysis/plan/space.h"

/*
 * Simulates every option if the budget allows, and else those that the miss curves favour. The
 * same input gives the same answer: effort is counted in accesses, never in time.
 */
int search_options(struct space *space, const struct workload *workloads,
		   struct plan_effort *effort, struct error *error);

#endif
