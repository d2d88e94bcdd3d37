// SPDX-License-Identifier: GPL-2.0-only
#include "cli/execute.h"
#include "cli/hardware.h"
#include "cli/present.h"
#include "cli/setup.h"

static int run(const struct args *args, struct error *error)
{
	struct presenter presenter = { 0 };
	struct result result = { 0 };
	struct hardware *hardware;
	bool failed = presenter_open(args, &presenter, error) ||
		      setup_comparison(args, true, &result, error) ||
		      setup_gate(args, &result, error) ||
		      setup_hardware(args, &result, &hardware, error) ||
		      presenter_preview(&presenter, &result, error) ||
		      execute_pinned(args, &result, hardware, error) ||
		      present_result(&presenter, &result, error);

	presenter_close(&presenter);
	result_free(&result);
	return failed ? -1 : 0;
}

const struct command run_command = {
	.name = "run",
	.summary = "Run the model with pinned threads that make real memory traffic.",
	.groups =
		(const struct option_group *const[]){ &machine_options, &layout_options,
						      &workload_options, &engine_options,
						      &gate_options, &hardware_options,
						      &output_options, &comparison_options, NULL },
	.examples =
		"  llcbench --cores 0-3\n"
		"  llcbench --cores 0-3 --machine paper --range 2048 --partition 'SS(1,16,4)' --check\n"
		"  llcbench --cores 2,3 --trace gzip.trace --trace sort.trace --output result.json\n"
		"  llcbench --cores 0-3 --gate 200us\n"
		"  sudo llcbench --cores 0-3 --cat on --isolate --events perf::DTLB-LOAD-MISSES\n",
	.run = run,
};
