// SPDX-License-Identifier: GPL-2.0-only
#include "base/format.h"
#include "base/memory.h"
#include "workload/pattern.h"

struct source {
	struct trace_reader *reader;
	struct generator generator;
};

uint64_t workload_span(const struct workload *workload, uint32_t line_bytes)
{
	uint64_t lines = (workload->range + line_bytes - 1) / line_bytes, span;

	if (workload->pattern != PATTERN_CONFLICT)
		return workload->range;
	return __builtin_mul_overflow(lines, workload->stride, &span) ? UINT64_MAX : span;
}

int workloads_lay_out(struct workload *workloads, uint32_t count, uint32_t line_bytes,
		      struct error *error)
{
	unsigned __int128 end = 0;

	for (uint32_t core = 0; core < count; core++) {
		struct workload *workload = &workloads[core];

		if (workload->trace)
			continue;
		/* All conflict patterns meet in set 0. */
		if (workload->pattern == PATTERN_CONFLICT)
			end += (workload->stride - end % workload->stride) % workload->stride;
		workload->stream = core;
		workload->base = (uint64_t)end;
		end += workload_span(workload, line_bytes);
		if (end > INT64_MAX)
			return bad_input(
				error,
				"a range of %s takes the addresses past 2^63; give a smaller --range or --stride",
				format_size(workload->range).text);
	}
	return 0;
}

int source_open(const struct workload *workload, uint32_t line_bytes, struct source **source,
		struct error *error)
{
	struct trace_reader *reader = NULL;

	*source = NULL;
	if (workload->trace && trace_reader_open(workload->trace, line_bytes, &reader, error))
		return -1;
	*source = xcalloc(1, sizeof(**source));
	(*source)->reader = reader;
	generator_init(&(*source)->generator, workload, line_bytes);
	return 0;
}

ssize_t source_read(struct source *source, uint64_t *accesses, size_t most, struct error *error)
{
	if (source->reader)
		return trace_read(source->reader, accesses, most, error);
	return (ssize_t)generator_read(&source->generator, accesses, most);
}

double source_progress(const struct source *source)
{
	uint64_t total = source->generator.workload.accesses;

	if (source->reader)
		return trace_reader_progress(source->reader);
	return total ? (double)source->generator.made / (double)total : 1;
}

struct trace_summary source_summary(const struct source *source)
{
	return source->reader ? trace_reader_summary(source->reader) :
				(struct trace_summary){ NULL };
}

void source_close(struct source *source)
{
	if (source && source->reader)
		trace_reader_close(source->reader);
	free(source);
}
