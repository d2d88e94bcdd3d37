/* SPDX-License-Identifier: GPL-2.0-only */
/* Trace files, streamed as the model's accesses. */
#ifndef WORKLOAD_TRACE_H
#define WORKLOAD_TRACE_H

#include <stdint.h>
#include <sys/types.h>

#include "base/error.h"

/* A trace that can be read any number of times, by any number of threads at once. */
struct trace;
struct trace_reader;

/* What a pass over a trace met. */
struct trace_summary {
	const char *format; /* a static name, or NULL if there was no record */
	uint64_t records;
	uint64_t ignored_records; /* which mean nothing to the model: copy back, invalidate */
	uint64_t skipped_lines; /* which are no records: a title, the program's own output */
};

/* "-" is standard input. A NULL @format is detected from the content. */
int trace_open(const char *path, const char *format, struct trace **trace, struct error *error);
const char *trace_path(const struct trace *trace);
void trace_close(struct trace *trace);

int trace_reader_open(struct trace *trace, uint32_t line_bytes, struct trace_reader **reader,
		      struct error *error);

/*
 * Writes up to @most accesses, as llc_access() makes them, with one for each line that a reference
 * touches. Returns how many, 0 only at the end, or -1.
 */
ssize_t trace_read(struct trace_reader *reader, uint64_t *accesses, size_t most,
		   struct error *error);

/* From 0 to 1. */
double trace_reader_progress(const struct trace_reader *reader);
struct trace_summary trace_reader_summary(const struct trace_reader *reader);
void trace_reader_close(struct trace_reader *reader);

#endif
