// SPDX-License-Identifier: GPL-2.0-only
/*
 * Session memory. The OOM killer cannot tell whose it is, so beside the cgroup charge there is a
 * limit on all sessions together, and an allocation fails before anything is killed for it.
 */
#include <linux/atomic.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

#include "session.h"

static unsigned int max_memory_mb;
module_param(max_memory_mb, uint, 0644);
MODULE_PARM_DESC(max_memory_mb, "MiB that all sessions together may use (default 0: half of RAM)");

static atomic64_t memory_in_use = ATOMIC64_INIT(0);

static int show_memory_in_use(char *buffer, const struct kernel_param *parameter)
{
	return sysfs_emit(buffer, "%lld\n", atomic64_read(&memory_in_use));
}

static int refuse_to_set(const char *value, const struct kernel_param *parameter)
{
	return -EPERM;
}

module_param_call(memory_in_use, refuse_to_set, show_memory_in_use, NULL, 0444);
MODULE_PARM_DESC(memory_in_use, "bytes that all sessions together use now (read-only)");

u64 llcshare_memory_limit(void)
{
	u64 limit = (u64)READ_ONCE(max_memory_mb) << 20;

	return limit ? limit : ((u64)totalram_pages() << PAGE_SHIFT) / 2;
}

/* A request that is refused never counts, even briefly, against another. */
static bool reserve(size_t size)
{
	s64 used = atomic64_read(&memory_in_use);

	do {
		if (used + size > llcshare_memory_limit())
			return false;
	} while (!atomic64_try_cmpxchg(&memory_in_use, &used, used + size));
	return true;
}

void *llcshare_alloc(size_t size)
{
	void *memory;

	if (!reserve(size))
		return NULL;
	memory = kvzalloc(size, GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN);
	if (!memory)
		atomic64_sub(size, &memory_in_use);
	return memory;
}

void llcshare_free(void *memory, size_t size)
{
	if (!memory)
		return;
	kvfree(memory);
	atomic64_sub(size, &memory_in_use);
}
