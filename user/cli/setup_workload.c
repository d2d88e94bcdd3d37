// SPDX-License-Identifier: GPL-2.0-only
/* The workload flags. Each takes one value for all cores, or one for each. */
#include "analysis/scenarios.h"
#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/parse.h"
#include "cli/setup.h"

#define MAX_RANGE (1ULL << 50)
#define MAX_ACCESSES 1000000000000000ULL
#define USUAL_SEED 1
#define USUAL_WRITES 0.25
#define USUAL_STRIDE_LINES 4

const struct option_group workload_options = {
	"Workload (one value for all cores, or a list with one for each)",
	(const struct option_spec[]){
		{ "trace", "FILE",
		  "a memory trace, or - for standard input; once for all cores, or once per core. An empty file is an idle core" },
		{ "trace-format", "FORMAT",
		  "din, xdin, lackey, pinatrace or champsim (default: by content)" },
		{ "pattern", "NAME",
		  "uniform (the default), sequential, strided, chase or conflict" },
		{ "range", "BYTES",
		  "the memory that a core uses, such as 64K (default: its share of the LLC)" },
		{ "stride", "BYTES",
		  "the step of strided (default: 4 lines) and conflict (default: to the same set)" },
		{ "accesses", "N", "how many a core makes (default: by range, from 100k to 8M)" },
		{ "writes", "SHARE", "the share of stores (default 0.25)" },
		{ "seed", "N", "for the patterns and random replacement (default 1)" },
		{ "warmup", "N", "leave each core's first N accesses out of the counts" },
		{ NULL },
	},
};

enum field {
	PATTERN,
	RANGE,
	STRIDE,
	ACCESSES,
	WRITES,
	SEED,
	FIELDS
};

static const char *const field_flags[FIELDS] = { "pattern",  "range",  "stride",
						 "accesses", "writes", "seed" };

static int set_field(struct workload *workload, enum field field, const char *text,
		     struct error *error)
{
	switch (field) {
	case PATTERN:
		return parse_choice(text, pattern_names, &workload->pattern, error);
	case RANGE:
		return parse_size(text, 4, MAX_RANGE, &workload->range, error);
	case STRIDE:
		return parse_size(text, 1, MAX_RANGE, &workload->stride, error);
	case ACCESSES:
		return parse_count(text, 0, MAX_ACCESSES, &workload->accesses, error);
	case WRITES:
		return parse_fraction(text, &workload->writes, error);
	default:
		return parse_count(text, 0, INT64_MAX, &workload->seed, error);
	}
}

/* A flag's values, whether it is repeated or has a list. NULL if it was not given. */
static char **flag_values(const struct args *args, const char *flag, uint32_t cores, size_t *count,
			  struct error *error, bool *failed)
{
	char *joined = NULL, **values = NULL;

	for (size_t i = 0; i < args_count(args, flag); i++)
		xappend(&joined, "%s%s", i ? "," : "", args_nth(args, flag, i));
	if (joined)
		values = split_list(joined, ',', count);
	*failed = joined && *count != 1 && *count != cores;
	if (*failed)
		error_set(error, EXIT_BAD_INPUT,
			  "--%s: '%.100s' has %zu values for %u core%s; give one, or one per core",
			  flag, joined, *count, cores, cores > 1 ? "s" : "");
	free(joined);
	return values;
}

/* "1,000" on two cores would otherwise quietly be 1 and 0. */
static bool is_digit_group(const char *text)
{
	return text[0] == '0' && strlen(text) == 3 && strspn(text, "0123456789") == 3;
}

static int read_field(const struct args *args, enum field field, uint32_t cores,
		      struct workload *workloads, struct error *error)
{
	size_t count = 0;
	bool failed;
	char **values = flag_values(args, field_flags[field], cores, &count, error, &failed);

	for (uint32_t core = 0; values && core < cores && !failed; core++) {
		const char *text = values[count > 1 ? core : 0];

		if (core && is_digit_group(text))
			failed = bad_input(
				error,
				"'%s,%s' looks like one number, but commas separate cores; leave the comma out",
				values[count > 1 ? core - 1 : 0], text);
		else
			failed = set_field(&workloads[core], field, text, error);
		if (failed)
			error_prepend(error, "--%s", field_flags[field]);
	}
	free(values);
	return failed ? -1 : 0;
}

int read_workload_flags(const struct args *args, uint32_t cores, struct workload *workloads,
			struct error *error)
{
	for (uint32_t core = 0; core < cores; core++)
		workloads[core] = (struct workload){ .seed = USUAL_SEED, .writes = USUAL_WRITES };
	for (enum field field = 0; field < FIELDS; field++) {
		if (read_field(args, field, cores, workloads, error))
			return -1;
	}
	if (args_get(args, "trace-format") && !args_get(args, "trace"))
		return bad_input(error,
				 "--trace-format has no trace to apply to; add --trace FILE");
	return 0;
}

/* Gives up, for what the first ones need, on set counts with no small common multiple. */
static uint64_t common_multiple(uint64_t multiple, uint64_t sets)
{
	uint64_t least = over_gcd(multiple, sets) * sets;

	return least <= UINT32_MAX ? least : multiple;
}

static uint64_t same_set_stride(const struct result *result)
{
	uint64_t lines = result->machine.config.llc.sets;

	for (size_t i = 0; i < result->run_count; i++) {
		const struct llc_config *config = &result->runs[i]->layout.config;

		for (uint32_t index = 0; index < config->partitions; index++)
			lines = common_multiple(lines, config->partition[index].sets);
	}
	return lines * result->machine.config.line_bytes;
}

static void complete_workload(const struct args *args, const struct result *result,
			      struct workload *workload)
{
	const struct llc_config *config = &result->machine.config;
	uint64_t line = config->line_bytes;
	uint64_t share = (uint64_t)config->llc.sets * config->llc.ways / config->cores;
	bool conflict = workload->pattern == PATTERN_CONFLICT;

	if (!workload->range)
		workload->range = line * (conflict ? 2ULL * config->llc.ways : share ? share : 1);
	if (!args_get(args, "accesses"))
		workload->accesses =
			config->warmup + usual_accesses(workload->range, config->line_bytes);
	if (!conflict && workload->pattern != PATTERN_STRIDED)
		workload->stride = 0;
	else if (!args_get(args, "stride"))
		workload->stride = conflict ? same_set_stride(result) : line * USUAL_STRIDE_LINES;
}

int complete_workloads(const struct args *args, const struct result *result,
		       struct workload *workloads, struct error *error)
{
	const struct llc_config *config = &result->machine.config;
	bool strides = false;

	for (uint32_t core = 0; core < config->cores; core++) {
		if (!workloads[core].trace)
			complete_workload(args, result, &workloads[core]);
		strides |= workloads[core].stride > 0;
	}
	if (args_get(args, "stride") && !strides)
		return bad_input(
			error, "--stride %.100s has no pattern to apply to; add --pattern strided",
			args_get(args, "stride"));
	return workloads_lay_out(workloads, config->cores, config->line_bytes, error);
}

/* A path named twice is opened once, since a pipe cannot be read twice. */
static int open_trace(struct result *result, const char *path, const char *format,
		      struct trace **trace, struct error *error)
{
	for (size_t i = 0; i < result->trace_count; i++) {
		*trace = result->traces[i];
		if (!strcmp(trace_path(*trace), path))
			return 0;
	}
	if (trace_open(path, format, trace, error))
		return -1;
	result_add_trace(result, *trace);
	return 0;
}

static int open_traces(const struct args *args, struct result *result, struct workload *workloads,
		       struct error *error)
{
	size_t count = args_count(args, "trace"), format_count = 0;
	uint32_t cores = result->machine.config.cores;
	char **formats;
	bool failed;

	for (enum field field = 0; field < SEED; field++) {
		if (args_get(args, field_flags[field]))
			return bad_input(
				error,
				"--%s %.100s is for synthetic work; drop it, or drop --trace",
				field_flags[field], args_get(args, field_flags[field]));
	}
	if (count != 1 && count != cores)
		return bad_input(
			error,
			"%zu traces for %u core%s; give --trace once, or once per core (an empty file is an idle core)",
			count, cores, cores > 1 ? "s" : "");
	formats = flag_values(args, "trace-format", cores, &format_count, error, &failed);
	for (uint32_t core = 0; core < cores && !failed; core++)
		failed = open_trace(result, args_nth(args, "trace", count > 1 ? core : 0),
				    formats ? formats[format_count > 1 ? core : 0] : NULL,
				    &workloads[core].trace, error);
	free(formats);
	return failed ? -1 : 0;
}

int setup_workload(const struct args *args, struct result *result, struct scenario **scenario,
		   struct error *error)
{
	struct workload *workloads;

	*scenario = result_add_scenario(result, "workload", NULL);
	workloads = (*scenario)->workloads;
	if (read_workload_flags(args, result->machine.config.cores, workloads, error) ||
	    (args_get(args, "trace") && open_traces(args, result, workloads, error)))
		return -1;
	return complete_workloads(args, result, workloads, error);
}
