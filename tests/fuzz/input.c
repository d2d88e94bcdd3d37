// SPDX-License-Identifier: GPL-2.0-only
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "fuzz/input.h"

char *input_as_text(const uint8_t *data, size_t size)
{
	return must_have(strndup(size ? (const char *)data : "", size));
}

const char *input_as_file(const uint8_t *data, size_t size)
{
	static char path[32];
	static int fd = -1;

	if (fd < 0) {
		fd = memfd_create("input", MFD_CLOEXEC);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	}
	require(!ftruncate(fd, (off_t)size) && pwrite(fd, data, size, 0) == (ssize_t)size);
	return path;
}

bool accepted(int result, const struct error *error)
{
	if (result < 0 && (error->status != EXIT_BAD_INPUT || !*error->text)) {
		fprintf(stderr, "refused with status %d: %s\n", error->status, error->text);
		abort();
	}
	return result >= 0;
}
