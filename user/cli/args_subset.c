// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "base/memory.h"
#include "cli/args_subset.h"

bool group_has_flag(const struct option_group *group, const char *flag)
{
	for (const struct option_spec *spec = group->options; spec->name; spec++) {
		if (!strcmp(flag, spec->name))
			return true;
	}
	return false;
}

void args_add(struct args *args, const char *flag, const char *value)
{
	args->options =
		xreallocarray(args->options, args->option_count + 1, sizeof(*args->options));
	args->options[args->option_count++] = (struct given_option){ flag, value };
}

struct args args_without(const struct args *args, bool (*unwanted)(const char *flag))
{
	struct args kept = { .command = args->command };

	for (size_t i = 0; i < args->option_count; i++) {
		if (!unwanted(args->options[i].name))
			args_add(&kept, args->options[i].name, args->options[i].value);
	}
	return kept;
}
