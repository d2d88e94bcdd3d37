// SPDX-License-Identifier: GPL-2.0-only
/* gzip goes through zlib, since libarchive does not check its CRC. */
#include <archive.h>
#include <stdbool.h>
#include <string.h>
#include <zlib.h>

#include "base/input/unpack.h"
#include "base/memory.h"

#define PACKED_CHUNK 16384
#define GZIP_ONLY 16

struct compression {
	const char *name, *magic;
	size_t magic_size;
	int (*enable)(struct archive *archive); /* NULL for gzip */
};

static const struct compression compressions[] = {
	{ "gzip", "\x1f\x8b\x08", 3, NULL },
	{ "xz", "\xfd\x37zXZ", 5, archive_read_support_filter_xz },
	{ "bzip2", "BZh", 3, archive_read_support_filter_bzip2 },
	{ "zstd", "\x28\xb5\x2f\xfd", 4, archive_read_support_filter_zstd },
	{ "zstd", "\x50\x2a\x4d\x18", 4, archive_read_support_filter_zstd }, /* from pzstd */
};

struct unpacker {
	struct input_file *file;
	uint64_t offset;
	const struct compression *compression; /* NULL for a plain file */
	unsigned char *packed;
	z_stream zlib;
	bool in_member; /* a gzip file is a series of them */
	struct archive *archive;
	bool archive_ended;
	struct error *error; /* for libarchive's callback */
	bool read_failed;
};

static ssize_t read_file(struct unpacker *unpacker, void *data, size_t size, struct error *error)
{
	ssize_t got = input_file_read(unpacker->file, unpacker->offset, data, size, error);

	if (got > 0)
		unpacker->offset += got;
	return got;
}

static int damaged(const struct unpacker *unpacker, const char *why, struct error *error)
{
	if (unpacker->read_failed)
		return -1;
	return bad_input(error, "the %s data is truncated or corrupt (%s); copy or record it again",
			 unpacker->compression->name, why ? why : "no reason given");
}

static ssize_t read_gzip(struct unpacker *unpacker, void *data, size_t size, struct error *error)
{
	z_stream *zlib = &unpacker->zlib;

	zlib->next_out = data;
	zlib->avail_out = (uInt)size;
	while (zlib->avail_out == size) {
		int status;

		if (!zlib->avail_in) {
			ssize_t got = read_file(unpacker, unpacker->packed, PACKED_CHUNK, error);

			if (got < 0 || (!got && !unpacker->in_member))
				return got;
			zlib->next_in = unpacker->packed;
			zlib->avail_in = (uInt)got;
		}
		status = inflate(zlib, Z_NO_FLUSH);
		unpacker->in_member = status != Z_STREAM_END;
		if (status == Z_STREAM_END)
			inflateReset(zlib);
		else if (status == Z_MEM_ERROR)
			return run_failed(error, "out of memory");
		else if (status != Z_OK)
			return damaged(unpacker, zlib->msg ? zlib->msg : "it ends early", error);
	}
	return (ssize_t)(size - zlib->avail_out);
}

static la_ssize_t feed_archive(struct archive *archive, void *context, const void **data)
{
	struct unpacker *unpacker = context;
	ssize_t got = read_file(unpacker, unpacker->packed, PACKED_CHUNK, unpacker->error);

	(void)archive;
	unpacker->read_failed = got < 0;
	*data = unpacker->packed;
	return got;
}

static int open_archive(struct unpacker *unpacker, struct error *error)
{
	struct archive *archive = must_have(archive_read_new());
	struct archive_entry *entry;
	int status;

	unpacker->archive = archive;
	unpacker->error = error;
	unpacker->compression->enable(archive);
	archive_read_support_format_raw(archive);
	archive_read_support_format_empty(archive);
	status = archive_read_open(archive, unpacker, NULL, feed_archive, NULL);
	if (status == ARCHIVE_OK)
		status = archive_read_next_header(archive, &entry);
	if (status != ARCHIVE_OK && status != ARCHIVE_EOF)
		return damaged(unpacker, archive_error_string(archive), error);
	/* libarchive passes on as it is what it does not recognise. */
	if (archive_filter_count(archive) < 2)
		return damaged(unpacker, "bad header", error);
	unpacker->archive_ended = status == ARCHIVE_EOF;
	return 0;
}

static ssize_t read_archive(struct unpacker *unpacker, void *data, size_t size, struct error *error)
{
	struct archive *archive = unpacker->archive;
	ssize_t got;

	unpacker->error = error;
	got = unpacker->archive_ended ? 0 : archive_read_data(archive, data, size);
	if (got < 0)
		return damaged(unpacker, archive_error_string(archive), error);
	unpacker->archive_ended = !got;
	/* libarchive takes a later stream with a bad header for the end. */
	if (!got && (uint64_t)archive_filter_bytes(archive, -1) != unpacker->file->size)
		return damaged(unpacker, "stray bytes follow a stream", error);
	return got;
}

/* A file that ends within a magic number, and is no text, was cut short. */
static const struct compression *find_compression(const char *head, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(compressions) && size > 1; i++) {
		size_t whole = compressions[i].magic_size;

		if (!memcmp(head, compressions[i].magic, size < whole ? size : whole))
			return &compressions[i];
	}
	return NULL;
}

static int start(struct unpacker *unpacker, struct error *error)
{
	char head[8];
	ssize_t got = input_file_read(unpacker->file, 0, head, sizeof(head), error);

	if (got < 0)
		return -1;
	unpacker->compression = find_compression(head, got);
	if (!unpacker->compression)
		return 0;
	unpacker->packed = xcalloc(PACKED_CHUNK, 1);
	if (unpacker->compression->enable)
		return open_archive(unpacker, error);
	if (inflateInit2(&unpacker->zlib, GZIP_ONLY + MAX_WBITS) != Z_OK)
		return run_failed(error, "out of memory");
	return 0;
}

int unpacker_open(struct input_file *file, struct unpacker **unpacker, struct error *error)
{
	*unpacker = xcalloc(1, sizeof(**unpacker));
	(*unpacker)->file = file;
	if (!start(*unpacker, error))
		return 0;
	unpacker_close(*unpacker);
	*unpacker = NULL;
	return -1;
}

ssize_t unpacker_read(struct unpacker *unpacker, void *data, size_t size, struct error *error)
{
	if (!unpacker->compression)
		return read_file(unpacker, data, size, error);
	if (unpacker->archive)
		return read_archive(unpacker, data, size, error);
	return read_gzip(unpacker, data, size, error);
}

double unpacker_progress(const struct unpacker *unpacker)
{
	uint64_t size = unpacker->file->size;

	return size ? (double)unpacker->offset / (double)size : 1;
}

void unpacker_close(struct unpacker *unpacker)
{
	if (!unpacker)
		return;
	inflateEnd(&unpacker->zlib);
	archive_read_free(unpacker->archive);
	free(unpacker->packed);
	free(unpacker);
}
