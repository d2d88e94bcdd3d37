/* SPDX-License-Identifier: GPL-2.0-only */
/* One pass over a file's bytes, decompressed if it is gzip, xz, bzip2 or zstd. */
#ifndef BASE_INPUT_UNPACK_H
#define BASE_INPUT_UNPACK_H

#include "base/input/file.h"

struct unpacker;

/* The caller adds the file's name to errors. */
int unpacker_open(struct input_file *file, struct unpacker **unpacker, struct error *error);

/* Returns up to @size bytes, 0 only at the sound end of the data, or -1. */
ssize_t unpacker_read(struct unpacker *unpacker, void *data, size_t size, struct error *error);

/* The share of the file that has been read. */
double unpacker_progress(const struct unpacker *unpacker);
void unpacker_close(struct unpacker *unpacker);

#endif
