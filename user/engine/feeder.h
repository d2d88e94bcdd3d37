/* SPDX-License-Identifier: GPL-2.0-only */
/* A job's batches for a simulation. Traces can be decompressed and parsed on another thread. */
#ifndef ENGINE_FEEDER_H
#define ENGINE_FEEDER_H

#include "engine/job.h"

struct feeder;

int feeder_open(const struct job *job, struct feeder **opened, struct error *error);

/* A core's next batch, which lasts until the one after it. Returns 0 at the end, or -1. */
ssize_t feeder_next(struct feeder *feeder, uint32_t core, const uint64_t **batch,
		    struct error *error);

/* Once the core has come to its end. */
struct trace_summary feeder_summary(const struct feeder *feeder, uint32_t core);
void feeder_close(struct feeder *feeder);

#endif
