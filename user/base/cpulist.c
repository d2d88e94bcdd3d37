// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "base/cpulist.h"
#include "base/memory.h"
#include "base/parse.h"

struct cpu_range {
	uint64_t first, last, used, group;
};

static bool scan_range(const char *at, struct cpu_range *range)
{
	*range = (struct cpu_range){ .used = 1, .group = 1 };
	if (!scan_number(&at, &range->first))
		return false;
	range->last = range->first;
	if (*at != '-')
		return !*at;
	at++;
	if (!scan_number(&at, &range->last))
		return false;
	if (*at != ':')
		return !*at;
	at++;
	return scan_number(&at, &range->used) && *at++ == '/' && scan_number(&at, &range->group) &&
	       !*at && range->used && range->used <= range->group;
}

static int add_range(const char *text, struct cpulist *list, bool *listed, struct error *error)
{
	struct cpu_range range;

	if (!scan_range(text, &range))
		return bad_input(error, "write numbers and ranges, such as 0-3,8");
	if (range.last < range.first)
		return bad_input(error, "the range runs backwards; write %" PRIu64 "-%" PRIu64,
				 range.last, range.first);
	if (range.last >= MAX_CPUS)
		return bad_input(error, "%" PRIu64 " is too large; CPUs go up to %d", range.last,
				 MAX_CPUS - 1);
	for (uint64_t cpu = range.first; cpu <= range.last; cpu++) {
		if ((cpu - range.first) % range.group >= range.used)
			continue;
		if (listed[cpu])
			return bad_input(error, "%" PRIu64 " is listed twice; name each once", cpu);
		listed[cpu] = true;
		list->cpu[list->count++] = (unsigned short)cpu;
	}
	return 0;
}

int cpulist_parse(const char *text, struct cpulist *list, struct error *error)
{
	bool listed[MAX_CPUS] = { false };
	size_t count;
	char **ranges = split_list(text, ',', &count);
	int failed = 0;

	list->count = 0;
	for (size_t i = 0; i < count && !failed; i++)
		failed = add_range(ranges[i], list, listed, error);
	free(ranges);
	return failed ? error_context(error, "'%.100s' is not a CPU list", text) : 0;
}

int cpulist_find(const struct cpulist *list, unsigned long cpu)
{
	for (unsigned int i = 0; i < list->count; i++) {
		if (list->cpu[i] == cpu)
			return (int)i;
	}
	return -1;
}

char *cpulist_text(const struct cpulist *list)
{
	char *text = xstrdup("");

	for (unsigned int i = 0; i < list->count; i++) {
		unsigned int first = i;

		while (i + 1 < list->count && list->cpu[i + 1] == list->cpu[i] + 1)
			i++;
		xappend(&text, "%s%u", first ? "," : "", list->cpu[first]);
		if (i > first)
			xappend(&text, "-%u", list->cpu[i]);
	}
	return text;
}
