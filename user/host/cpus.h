/* SPDX-License-Identifier: GPL-2.0-only */
/* The CPUs that threads may be pinned to. */
#ifndef HOST_CPUS_H
#define HOST_CPUS_H

#include <pthread.h>

#include "base/cpulist.h"

/* Those in this process's affinity mask. */
void cpus_usable(struct cpulist *cpus);

/* Up to @most of @usable: if they can be had, separate cores under the first one's L3. */
void cpus_pick(const char *root, const struct cpulist *usable, unsigned int most,
	       struct cpulist *picked);

/* Refuses a CPU that is missing, offline or not ours to use. */
int cpus_check(const struct cpulist *wanted, struct error *error);

/* Returns 0 or an errno. */
int start_pinned_thread(pthread_t *thread, unsigned int cpu, void *(*body)(void *), void *argument);

#endif
