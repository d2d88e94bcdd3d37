// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host/processor.h"
#include "host/sysfs.h"

static void read_field(struct processor *processor, const char *key, const char *value)
{
	if (!strcmp(key, "vendor_id") && !strcmp(value, "GenuineIntel")) {
		processor->vendor = VENDOR_INTEL;
	} else if (!strcmp(key, "vendor_id") && !strcmp(value, "AuthenticAMD")) {
		processor->vendor = VENDOR_AMD;
	} else if (!strcmp(key, "cpu family")) {
		processor->family = (unsigned int)strtoul(value, NULL, 10);
	} else if (!strcmp(key, "model")) {
		processor->model = (unsigned int)strtoul(value, NULL, 10);
	} else if (!strcmp(key, "model name")) {
		snprintf(processor->name, sizeof(processor->name), "%s", value);
	} else if (!strcmp(key, "flags")) {
		processor->virtual_machine = has_word(value, "hypervisor");
		processor->advertises_cat = has_word(value, "cat_l3");
	}
}

struct processor processor_read(const char *root)
{
	struct processor processor = { .name = "an unknown processor" };
	char *text = sysfs_text(root, "/proc/cpuinfo"), *rest = text, *line;

	/* A blank line ends the first CPU. */
	while ((line = strsep(&rest, "\n")) && *line) {
		char *colon = strchr(line, ':'), *end = colon;

		if (!colon)
			continue;
		while (end > line && strchr(" \t", end[-1]))
			end--;
		*end = '\0';
		read_field(&processor, line, colon + 1 + strspn(colon + 1, " "));
	}
	free(text);
	processor.hybrid = sysfs_exists(root, PMU_FOLDER "cpu_atom");
	return processor;
}
