// SPDX-License-Identifier: GPL-2.0-only
/*
 * Session memory. The OOM killer cannot tell whose it is, so beside the cgroup charge there is a
 * limit on all sessions together, and an allocation fails before anything is killed for it.
 */
#include <linux/atomic.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "session.h"

static unsigned int max_memory_mb;
module_param(max_memory_mb, uint, 0644);
MODULE_PARM_DESC(max_memory_mb, "MiB that all sessions together may use (default 0: half of RAM)");

static atomic64_t memory_in_use = ATOMIC64_INIT(0);

u64 llcshare_memory_limit(void)
{
	u64 limit = (u64)READ_ONCE(max_memory_mb) << 20;

	return limit ? limit : ((u64)totalram_pages() << PAGE_SHIFT) / 2;
}

void *llcshare_alloc(size_t size)
{
	void *memory = NULL;

	if (atomic64_add_return(size, &memory_in_use) <= llcshare_memory_limit())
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
