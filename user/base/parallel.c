// SPDX-License-Identifier: GPL-2.0-only
#include <pthread.h>
#include <sched.h>

#include "base/cpulist.h"
#include "base/memory.h"
#include "base/parallel.h"

struct pool {
	pthread_mutex_t lock;
	size_t next, end; /* a failure moves the end to that task */
	parallel_task *task;
	void *context;
	struct error *error;
};

unsigned int usable_cpu_count(void)
{
	cpu_set_t mask[MAX_CPUS / CPU_SETSIZE];

	if (sched_getaffinity(0, sizeof(mask), mask))
		return 1;
	return (unsigned int)CPU_COUNT_S(sizeof(mask), mask);
}

static void *work(void *argument)
{
	struct pool *pool = argument;
	struct error error;

	pthread_mutex_lock(&pool->lock);
	while (pool->next < pool->end) {
		size_t index = pool->next++;
		int failed;

		pthread_mutex_unlock(&pool->lock);
		failed = pool->task(pool->context, index, &error);
		pthread_mutex_lock(&pool->lock);
		if (failed && index < pool->end) {
			pool->end = index;
			*pool->error = error;
		}
	}
	pthread_mutex_unlock(&pool->lock);
	return NULL;
}

int parallel_for(size_t count, unsigned int threads, parallel_task *task, void *context,
		 struct error *error)
{
	struct pool pool = { PTHREAD_MUTEX_INITIALIZER, 0, count, task, context, error };
	pthread_t *helpers = xcalloc(threads, sizeof(*helpers));
	size_t started = 0;

	/* Fewer threads than asked for only take longer. */
	while (started + 1 < threads && started + 1 < count &&
	       !pthread_create(&helpers[started], NULL, work, &pool))
		started++;
	work(&pool);
	while (started)
		pthread_join(helpers[--started], NULL);
	free(helpers);
	return pool.end < count ? -1 : 0;
}
