// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "base/memory.h"
#include "model/model.h"
#include "workload/routine.h"

void routine_add(struct routine *routine, uint64_t address, uint64_t count)
{
	if (!count)
		return;
	routine->accesses += count;
	if (routine->count && routine->bursts[routine->count - 1].address == address) {
		routine->bursts[routine->count - 1].count += count;
		return;
	}
	routine->bursts =
		xreallocarray(routine->bursts, routine->count + 1, sizeof(*routine->bursts));
	routine->bursts[routine->count++] = (struct burst){ address, count };
}

void routine_free(struct routine *routine)
{
	free(routine->bursts);
	*routine = (struct routine){ 0 };
}

size_t routine_read(const struct routine *routine, struct routine_cursor *cursor,
		    uint64_t *accesses, size_t most)
{
	size_t count = 0;

	while (count < most && cursor->burst < routine->count) {
		const struct burst *burst = &routine->bursts[cursor->burst];

		accesses[count++] = llc_access(burst->address, LLC_LOAD);
		if (++cursor->made == burst->count)
			*cursor = (struct routine_cursor){ cursor->burst + 1, 0 };
	}
	return count;
}

void routine_write_din(const struct routine *routine, FILE *out)
{
	for (size_t i = 0; i < routine->count; i++) {
		for (uint64_t made = 0; made < routine->bursts[i].count; made++)
			fprintf(out, "0 %" PRIx64 "\n", routine->bursts[i].address);
	}
}
