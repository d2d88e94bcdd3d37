// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/parse.h"
#include "host/sysfs.h"

#define MAX_BYTES (4 << 20)

static char *read_stream(FILE *file)
{
	size_t length = 0, size = 2048;
	char *text = NULL;

	do {
		size *= 2;
		text = xreallocarray(text, size, 1);
		length += fread(text + length, 1, size - 1 - length, file);
	} while (length == size - 1 && size < MAX_BYTES);
	if (ferror(file)) {
		free(text);
		return NULL;
	}
	text[length - (length && text[length - 1] == '\n')] = '\0';
	return text;
}

__attribute__((format(printf, 2, 0))) static char *read_text(const char *root, const char *format,
							     va_list arguments)
{
	char name[PATH_MAX], *path, *text = NULL;
	FILE *file;
	int cause;

	vsnprintf(name, sizeof(name), format, arguments);
	path = xasprintf("%s%s", root, name);
	file = fopen(path, "re");
	if (file)
		text = read_stream(file);
	cause = errno;
	if (file)
		fclose(file);
	free(path);
	errno = cause;
	return text;
}

char *sysfs_text(const char *root, const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	text = read_text(root, format, arguments);
	va_end(arguments);
	return text;
}

bool sysfs_number(const char *root, uint64_t *value, const char *format, ...)
{
	va_list arguments;
	const char *at;
	char *text;
	bool found;

	va_start(arguments, format);
	at = text = read_text(root, format, arguments);
	va_end(arguments);
	found = text && scan_number(&at, value) && !*at;
	free(text);
	return found;
}

bool sysfs_cpus(const char *root, struct cpulist *cpus, const char *format, ...)
{
	struct error ignored;
	va_list arguments;
	char *text;
	bool found;

	va_start(arguments, format);
	text = read_text(root, format, arguments);
	va_end(arguments);
	cpus->count = 0;
	found = text && (!*text || !cpulist_parse(text, cpus, &ignored));
	free(text);
	return found;
}
