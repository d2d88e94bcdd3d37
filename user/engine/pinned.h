/* SPDX-License-Identifier: GPL-2.0-only */
/* A job run by one pinned thread per core, which really makes the accesses that it hands over. */
#ifndef ENGINE_PINNED_H
#define ENGINE_PINNED_H

#include "engine/engine.h"
#include "engine/job.h"
#include "workload/placement.h"

struct pinned_job {
	struct job job;
	const struct engine *engine;
	const struct cpulist *cpus;
	const struct placement *placements; /* one per core */
	uint64_t gate_ns; /* the length of a slot on the wall clock, or 0 */
};

int run_pinned(const struct pinned_job *pinned, struct outcome *outcomes, struct error *error);

#endif
