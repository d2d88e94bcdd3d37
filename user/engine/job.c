// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <sys/mman.h>

#include "base/format.h"
#include "engine/job.h"

void *model_memory(size_t bytes, struct error *error)
{
	void *memory =
		mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (memory == MAP_FAILED) {
		error_set(error, EXIT_FAILED,
			  "cannot allocate %s for the model: %s; use smaller caches or fewer cores",
			  format_size(bytes).text, strerror(errno));
		return NULL;
	}
	/* Tags are looked up at random, so a large model otherwise lives on TLB misses. */
	madvise(memory, bytes, MADV_HUGEPAGE);
	return memory;
}

int clock_overflowed(struct error *error)
{
	return run_failed(
		error,
		"the run passes 2^62 cycles or 2^63 ns; use shorter slots or fewer accesses");
}
