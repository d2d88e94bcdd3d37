// SPDX-License-Identifier: GPL-2.0-only
/*
 * A trace, in its own format and in one that its length picks, gives only valid accesses, and the
 * same ones whether it is read in bulk or one at a time.
 */
#include "fuzz/input.h"
#include "model/random.h"
#include "workload/trace.h"
#include "workload/trace/formats.h"

#define BULK 1024
/* A few compressed bytes can stand for any number. */
#define MOST_ACCESSES (16 * BULK)

struct reading {
	uint64_t count, digest;
	bool ended, failed;
};

static struct reading read_trace(struct trace *trace, size_t at_once)
{
	uint64_t *accesses = calloc(at_once, sizeof(*accesses));
	struct reading reading = { 0 };
	struct trace_reader *reader;
	struct error error = { 0 };

	reading.failed = !accepted(trace_reader_open(trace, 64, &reader, &error), &error);
	if (reading.failed) {
		free(accesses);
		return reading;
	}
	while (!reading.ended && !reading.failed && reading.count < MOST_ACCESSES) {
		ssize_t count = trace_read(reader, accesses, at_once, &error);

		reading.failed = !accepted((int)count, &error);
		reading.ended = !count;
		require(count <= (ssize_t)at_once);
		for (ssize_t i = 0; i < count; i++, reading.count++) {
			require((accesses[i] & LLC_KIND_MASK) <= LLC_FETCH);
			reading.digest = llc_scramble(reading.digest + accesses[i]);
		}
	}
	trace_reader_close(reader);
	free(accesses);
	return reading;
}

static void check(const char *path, const char *format)
{
	struct reading bulk, single;
	struct error error = { 0 };
	struct trace *trace;

	if (!accepted(trace_open(path, format, &trace, &error), &error))
		return;
	bulk = read_trace(trace, BULK);
	single = read_trace(trace, 1);
	if (bulk.count < MOST_ACCESSES && single.count < MOST_ACCESSES) {
		require(bulk.failed == single.failed);
		require(bulk.failed ||
			(bulk.count == single.count && bulk.digest == single.digest));
	}
	trace_close(trace);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *path = input_as_file(data, size);

	check(path, NULL);
	check(path, trace_format_names[size % TRACE_UNKNOWN]);
	return 0;
}
