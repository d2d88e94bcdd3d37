/* SPDX-License-Identifier: GPL-2.0-only */
/* Runs a program and writes its lackey records, and nothing else. */
#ifndef WORKLOAD_TRACE_RECORDER_H
#define WORKLOAD_TRACE_RECORDER_H

#include <stdbool.h>
#include <stdint.h>

#include "workload/trace/writer.h"

struct recording {
	char *const *command; /* ends with NULL */
	uint64_t skip, limit; /* in records */
	bool spare_stdout; /* the trace goes there */

	/* What came of it: */
	uint64_t seen, written;
	bool stopped; /* at the limit; the next three then mean nothing */
	int exit_code;
	bool replaced; /* by exec, where the trace ends */
	bool had_children; /* which are not traced */
};

/* Fails if there is no record to write, or if a signal ended the program. */
int record_program(struct recording *recording, struct trace_writer *writer, struct error *error);

#endif
