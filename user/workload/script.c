// SPDX-License-Identifier: GPL-2.0-only
#include <sys/param.h>

#include "base/memory.h"
#include "model/model.h"
#include "workload/script.h"

#define KEPT_PER_LINE 16

_Static_assert(PLACEMENT_MAX_PACKED <= UINT32_MAX, "a trace's steps fit 32 bits");

static uint64_t step_for(const struct script *script, uint64_t access)
{
	return placement_offset(script->placement, access) |
	       ((access & LLC_KIND_MASK) == LLC_STORE ? STEP_STORES : 0);
}

static int keep_trace(struct script *script, const struct workload *workload, uint32_t line_bytes,
		      struct error *error)
{
	uint64_t accesses[SCRIPT_CHUNK], kept = 0;
	struct source *source;
	ssize_t count = 1;

	if (source_open(workload, line_bytes, &source, error))
		return -1;
	script->kept = xcalloc(script->length + SCRIPT_CHUNK, sizeof(*script->kept));
	while (kept < script->length && count > 0) {
		count = source_read(source, accesses, SCRIPT_CHUNK, error);
		for (ssize_t i = 0; i < count; i++)
			script->kept[kept++] = (uint32_t)step_for(script, accesses[i]);
	}
	source_close(source);
	if (!count)
		return run_failed(error, "%s got shorter during the run; run again",
				  trace_path(workload->trace));
	return count < 0 ? -1 : 0;
}

int script_open(struct script *script, const struct workload *workload,
		const struct placement *placement, uint32_t line_bytes, struct error *error)
{
	uint64_t skipped[SCRIPT_CHUNK];

	*script = (struct script){ .placement = placement, .length = workload->excerpt.count };
	if (workload->trace)
		return keep_trace(script, workload, line_bytes, error);
	generator_init(&script->start, workload, line_bytes);
	while (generator_read(&script->start, skipped,
			      MIN(SCRIPT_CHUNK, workload->excerpt.first - script->start.made)))
		continue;
	script->generator = script->start;
	return 0;
}

size_t script_next(struct script *script, uint64_t steps[SCRIPT_CHUNK])
{
	size_t count = MIN(SCRIPT_CHUNK, script->length - script->position);

	if (script->kept) {
		const uint32_t *kept = script->kept + script->position;

		/* Non-temporal, so that the list pushes as little as it can out of the caches. */
		for (size_t i = 0; i < count; i += KEPT_PER_LINE)
			__builtin_prefetch(kept + i, 0, 0);
		for (size_t i = 0; i < count; i++)
			steps[i] = kept[i];
	} else {
		generator_read(&script->generator, steps, count);
		for (size_t i = 0; i < count; i++)
			steps[i] = step_for(script, steps[i]);
	}
	script->position += count;
	if (script->position == script->length) {
		script->position = 0;
		script->generator = script->start;
	}
	return count;
}

void script_close(struct script *script)
{
	free(script->kept);
	script->kept = NULL;
}
