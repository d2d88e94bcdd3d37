/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BASE_PARALLEL_H
#define BASE_PARALLEL_H

#include <stddef.h>

#include "base/error.h"

typedef int parallel_task(void *context, size_t index, struct error *error);

/* The CPUs that this process may use. */
unsigned int usable_cpu_count(void);

/*
 * Runs tasks 0 to count - 1, started in order, on up to @threads threads, the caller's among them.
 * After a failure no more start, and the error is that of the lowest task that failed.
 */
int parallel_for(size_t count, unsigned int threads, parallel_task *task, void *context,
		 struct error *error);

#endif
