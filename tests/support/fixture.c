// SPDX-License-Identifier: GPL-2.0-only
#include "support/fixture.h"

void fixture_machine(struct machine *machine, const char *cores, const char *llc)
{
	struct cpulist list;
	struct error error;

	machine_init(machine);
	if (cpulist_parse(cores, &list, &error) || machine_set(machine, "llc", llc, &error) ||
	    machine_set_cores(machine, &list, &error))
		fail_msg("%s", error.text);
}
