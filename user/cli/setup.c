// SPDX-License-Identifier: GPL-2.0-only
#include "analysis/scenarios.h"
#include "base/memory.h"
#include "cli/setup.h"
#include "host/caches.h"
#include "host/cpus.h"

#define USUAL_CORES 4
#define MAX_LAYOUTS 1024

const struct option_group machine_options = {
	"Machine",
	(const struct option_spec[]){
		{ "cores", "LIST",
		  "a Linux CPU list, such as 0-3,8 (default: four cores, or one per --trace); only run needs them to exist" },
		{ "machine", "paper|host|FILE",
		  "the machine that the next flags change (default: host for run, else paper)" },
		{ "l1i", "SETSxWAYS|none", "each core's instruction cache" },
		{ "l1d", "SETSxWAYS|none", "each core's data cache" },
		{ "l2", "SETSxWAYS", "each core's L2, which includes its L1s" },
		{ "llc", "SETSxWAYS", "the last-level cache" },
		{ "line", "BYTES", "the size of a line, a power of two" },
		{ "slot", "CYCLES", "the length of a TDM slot (default 50)" },
		{ "l1-time", "CYCLES", "an L1 lookup (default 1)" },
		{ "l2-time", "CYCLES", "an L2 lookup (default 10)" },
		{ "schedule", "CORE,...",
		  "who owns each slot of a period (default: one slot per core)" },
		{ "victim", "unheld|any",
		  "whether the LLC prefers lines that no core holds (default unheld)" },
		{ "replacement", "lru|fifo|plru|random", "the LLC's policy (default lru)" },
		{ NULL },
	},
};

const struct option_group layout_options = {
	"Layouts",
	(const struct option_spec[]){
		{ "partition", "LAYOUT",
		  "P(sets,ways) is private; SS(sets,ways,cores) is shared with the set sequencer, and NSS without. Join terms with + and name cores with @. Repeat the flag to compare layouts (default: P, NSS and SS)" },
		{ NULL },
	},
};

static int choose_cores(const struct args *args, bool pins, struct cpulist *cores,
			struct error *error)
{
	const char *text = args_get(args, "cores");
	size_t traces = args_count(args, "trace");
	unsigned int wanted = traces > 1 && traces <= MAX_CPUS ? (unsigned int)traces : USUAL_CORES;
	struct cpulist usable;

	if (text) {
		if (cpulist_parse(text, cores, error) || (pins && cpus_check(cores, error)))
			return error_context(error, "--cores");
		return 0;
	}
	if (!pins) {
		for (cores->count = 0; cores->count < wanted; cores->count++)
			cores->cpu[cores->count] = (unsigned short)cores->count;
		return 0;
	}
	cpus_usable(&usable);
	cpus_pick("", &usable, wanted, cores);
	if (traces > 1 && cores->count < traces)
		return bad_input(
			error,
			"%zu traces need as many CPUs, and %u can be used; 'llcbench sim' needs none",
			traces, cores->count);
	return 0;
}

static void read_host(unsigned int cpu, bool pins, struct machine *machine)
{
	struct host_cache caches[CACHE_KINDS];
	struct cpulist usable;

	/* Without pinning, a core's number need not be a CPU. */
	cpus_usable(&usable);
	if (!pins && usable.count && cpulist_find(&usable, cpu) < 0)
		cpu = usable.cpu[0];
	host_caches_read("", cpu, caches);
	host_caches_apply(caches, machine);
}

int setup_machine(const struct args *args, bool pins, struct machine *machine, struct error *error)
{
	const char *name = args_get(args, "machine");
	struct cpulist cores = { 0 };

	machine_init(machine);
	if (choose_cores(args, pins, &cores, error))
		return -1;
	if (name ? !strcmp(name, "host") : pins) {
		read_host(cores.cpu[0], pins, machine);
	} else if (name && strcmp(name, "paper") != 0) {
		machine->name = name;
		if (machine_file_read(machine, name, error))
			return -1;
	}
	for (const char *const *key = machine_keys; *key; key++) {
		const char *value = args_get(args, *key);

		if (value && machine_set(machine, *key, value, error))
			return error_context(error, "--%s", *key);
	}
	return machine_set_cores(machine, &cores, error);
}

int setup_result(const struct args *args, bool pins, struct result *result, struct error *error)
{
	struct llc_config *config = &result->machine.config;
	struct workload workloads[LLC_MAX_CORES];

	result->command = args->command->name;
	result->command_line = args_command_line(args);
	result->engine = "embedded";
	if (setup_machine(args, pins, &result->machine, error) ||
	    read_workload_flags(args, config->cores, workloads, error))
		return -1;
	config->seed = workloads[0].seed;
	return args_number(args, "warmup", 0, INT64_MAX / 2, &config->warmup, error);
}

int setup_runs(const struct args *args, struct result *result, const struct scenario *scenario,
	       struct error *error)
{
	size_t count = args_count(args, "partition");

	if (!count)
		return add_usual_runs(result, scenario, error);
	if (count > MAX_LAYOUTS)
		return bad_input(
			error, "%zu layouts are too many; give at most %d, or use 'llcbench sweep'",
			count, MAX_LAYOUTS);
	for (size_t i = 0; i < count; i++) {
		if (result_add_run(result, scenario, args_nth(args, "partition", i), error))
			return -1;
	}
	return 0;
}

static bool wants_story(const struct args *args)
{
	static const char *const choices[] = { "partition", "trace",  "pattern",
					       "range",	    "stride", "accesses" };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		if (args_get(args, choices[i]))
			return false;
	}
	return true;
}

int setup_comparison(const struct args *args, bool pins, struct result *result, struct error *error)
{
	struct workload like[LLC_MAX_CORES];
	struct scenario *scenario;

	if (setup_result(args, pins, result, error))
		return -1;
	if (!wants_story(args)) {
		if (setup_workload(args, result, &scenario, error) ||
		    setup_runs(args, result, scenario, error))
			return -1;
		/* Again, now that the partitions are known. */
		return complete_workloads(args, result, scenario->workloads, error);
	}
	if (read_workload_flags(args, result->machine.config.cores, like, error) ||
	    add_contention(result, like, error))
		return -1;
	/* Filling an LLC at one miss a slot would take hours. */
	return args_get(args, "gate") ? 0 : add_capacity(result, like, error);
}
