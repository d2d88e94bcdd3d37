// SPDX-License-Identifier: GPL-2.0-only
/* A CPU list has no repeats, and survives being written out and read again. */
#include "base/cpulist.h"
#include "fuzz/input.h"

static void check(const struct cpulist *list)
{
	char *text = cpulist_text(list);
	bool seen[MAX_CPUS] = { false };
	struct error error = { 0 };
	struct cpulist again;

	require(list->count >= 1 && list->count <= MAX_CPUS);
	for (unsigned int i = 0; i < list->count; i++) {
		require(list->cpu[i] < MAX_CPUS && !seen[list->cpu[i]]);
		seen[list->cpu[i]] = true;
	}
	require(!cpulist_parse(text, &again, &error) && again.count == list->count);
	require(!memcmp(again.cpu, list->cpu, list->count * sizeof(*list->cpu)));
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_as_text(data, size);
	struct error error = { 0 };
	struct cpulist list;

	if (accepted(cpulist_parse(text, &list, &error), &error))
		check(&list);
	free(text);
	return 0;
}
