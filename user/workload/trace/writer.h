/* SPDX-License-Identifier: GPL-2.0-only */
/* Compresses a trace onto a stream. */
#ifndef WORKLOAD_TRACE_WRITER_H
#define WORKLOAD_TRACE_WRITER_H

#include <stdio.h>

#include "base/error.h"

enum trace_compression {
	COMPRESS_GZIP,
	COMPRESS_XZ,
	COMPRESS_BZIP2,
	COMPRESS_ZSTD,
	COMPRESS_NONE,
};

extern const char *const trace_compression_names[];

/* By the name's ending, and gzip for one that tells nothing. */
enum trace_compression compression_for_name(const char *path);

struct trace_writer {
	struct archive *archive;
	const char *name; /* for messages */
	FILE *stream; /* NULL once nothing more may be written */
	int cause; /* the errno of a failed write */
};

int trace_writer_open(struct trace_writer *writer, FILE *stream, const char *name,
		      enum trace_compression compression, struct error *error);
int trace_write(struct trace_writer *writer, const char *text, size_t size, struct error *error);

/* Without this, compressed data gets no end, so a reader of a pipe sees that it was cut short. */
int trace_writer_finish(struct trace_writer *writer, struct error *error);

/* Harmless after a failed open, or on a zeroed struct. */
void trace_writer_close(struct trace_writer *writer);

#endif
