// SPDX-License-Identifier: GPL-2.0-only
/*
 * The lines of an input are a layout and, optionally, the cores, the LLC and the schedule. A layout
 * that is accepted is one that the model takes, and its name means the same layout.
 */
#include "fuzz/input.h"
#include "machine/layout.h"

static int read_machine(char *lines, struct machine *machine, struct error *error)
{
	const char *cores = strsep(&lines, "\n"), *llc = strsep(&lines, "\n");
	struct cpulist list;

	if (cpulist_parse(cores && *cores ? cores : "0-3", &list, error) ||
	    (llc && *llc && machine_set(machine, "llc", llc, error)) ||
	    (lines && *lines && machine_set(machine, "schedule", lines, error)))
		return -1;
	return machine_set_cores(machine, &list, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = input_as_text(data, size), *rest = text;
	struct layout layout, again;
	struct error error = { 0 };
	struct machine machine;

	strsep(&rest, "\n");
	machine_init(&machine);
	if (accepted(read_machine(rest, &machine, &error), &error) &&
	    accepted(layout_parse(text, &machine, &layout, &error), &error)) {
		require(llc_config_check(&layout.config) == LLC_CONFIG_OK);
		require(!layout_parse(layout.name, &machine, &again, &error));
		require(!memcmp(again.config.partition, layout.config.partition,
				sizeof(layout.config.partition)));
		layout_free(&again);
		layout_free(&layout);
	}
	machine_free(&machine);
	free(text);
	return 0;
}
