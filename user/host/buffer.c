// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <numa.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>

#include "base/format.h"
#include "base/memory.h"
#include "host/buffer.h"
#include "host/sysfs.h"
#include "model/model.h"

#define PAGE_BYTES 4096

/* The tightest memory.max from this process's cgroup up to the root. */
static uint64_t cgroup_limit(void)
{
	char *groups = sysfs_text("", "/proc/self/cgroup");
	char *path = groups ? strstr(groups, "0::/") : NULL;
	uint64_t tightest = UINT64_MAX, limit;

	if (path) {
		path += strlen("0::");
		for (char *end = strchrnul(path, '\n'); end; end = strrchr(path, '/')) {
			*end = '\0';
			if (sysfs_number("", &limit, "/sys/fs/cgroup%s/memory.max", path) &&
			    limit < tightest)
				tightest = limit;
		}
	}
	free(groups);
	return tightest;
}

uint64_t memory_available(void)
{
	char *meminfo = sysfs_text("", "/proc/meminfo");
	const char *line = meminfo ? strstr(meminfo, "MemAvailable:") : NULL;
	uint64_t limit = cgroup_limit();
	uint64_t bytes = line ? strtoull(line + strlen("MemAvailable:"), NULL, 10) * 1024 : limit;

	free(meminfo);
	return bytes < limit ? bytes : limit;
}

/* libnuma builds its tables on first use, without a lock. */
static int node_with_memory(unsigned int cpu)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	int node;

	pthread_mutex_lock(&lock);
	node = numa_available() < 0 ? -1 : numa_node_of_cpu((int)cpu);
	if (node >= 0 && !numa_bitmask_isbitset(numa_all_nodes_ptr, (unsigned int)node))
		node = -1;
	pthread_mutex_unlock(&lock);
	return node;
}

int buffer_create(struct buffer *buffer, size_t bytes, unsigned int cpu, struct error *error)
{
	void *memory;

	*buffer = (struct buffer){ NULL, bytes ? bytes : PAGE_BYTES, node_with_memory(cpu) };
	if (buffer->node >= 0)
		memory = numa_alloc_onnode(buffer->bytes, buffer->node);
	else
		memory = mmap(NULL, buffer->bytes, PROT_READ | PROT_WRITE,
			      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (!memory || memory == MAP_FAILED)
		return run_failed(
			error,
			"cannot allocate %s for CPU %u: %s; give a smaller --range, or use 'llcbench sim'",
			format_size(bytes).text, cpu, strerror(errno));
	buffer->memory = memory;
	madvise(memory, buffer->bytes, MADV_HUGEPAGE);
	for (size_t offset = 0; offset < buffer->bytes; offset += PAGE_BYTES)
		((volatile uint8_t *)memory)[offset] = 0;
	return 0;
}

void buffer_free(struct buffer *buffer)
{
	if (buffer->memory)
		munmap(buffer->memory, buffer->bytes);
	buffer->memory = NULL;
}

void buffer_touch(const struct buffer *buffer, const struct placement *placement,
		  const uint64_t *accesses, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		volatile uint32_t *word =
			(void *)(buffer->memory + placement_offset(placement, accesses[i]));

		if ((accesses[i] & LLC_KIND_MASK) == LLC_STORE)
			*word = 0;
		else
			(void)*word;
	}
}
