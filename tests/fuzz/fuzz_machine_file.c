// SPDX-License-Identifier: GPL-2.0-only
/* A machine file that is accepted gives a machine that the model takes. */
#include "fuzz/input.h"
#include "machine/layout.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct cpulist one_core = { .count = 1 };
	struct error error = { 0 };
	struct machine machine;

	machine_init(&machine);
	if (accepted(machine_file_read(&machine, input_as_file(data, size), &error), &error) &&
	    accepted(machine_set_cores(&machine, &one_core, &error), &error)) {
		struct llc_config *config = &machine.config;
		enum llc_fault fault;

		config->partitions = 1;
		config->partition[0] = (struct llc_partition){ .sets = 1, .ways = 1 };
		fault = llc_config_check(config);
		require(fault == LLC_CONFIG_OK || fault == LLC_TOO_MANY_LINES);
	}
	machine_free(&machine);
	return 0;
}
