// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

#include "base/memory.h"
#include "base/parse.h"
#include "machine/machine.h"

const char *const victim_names[] = { "unheld", "any", NULL };
const char *const replacement_names[] = { "lru", "fifo", "plru", "random", NULL };

enum key {
	KEY_L1I,
	KEY_L1D,
	KEY_L2,
	KEY_LLC,
	KEY_LINE,
	KEY_SLOT,
	KEY_L1_TIME,
	KEY_L2_TIME,
	KEY_SCHEDULE,
	KEY_VICTIM,
	KEY_REPLACEMENT,
};

const char *const machine_keys[] = {
	"l1i",	   "l1d",     "l2",	  "llc",    "line",	   "slot",
	"l1-time", "l2-time", "schedule", "victim", "replacement", NULL,
};

void machine_init(struct machine *machine)
{
	*machine = (struct machine){ .name = "paper" };
	machine->config = (struct llc_config){
		.line_bytes = 64,
		.slot_cycles = 50,
		.l1_cycles = 1,
		.l2_cycles = 10,
		.l1i = { 4, 2 },
		.l1d = { 4, 2 },
		.l2 = { 16, 4 },
		.llc = { 32, 16 },
	};
}

void machine_free(struct machine *machine)
{
	free(machine->assumed);
	free(machine->schedule);
	machine->assumed = machine->schedule = NULL;
}

struct text format_geometry(struct llc_geometry cache)
{
	struct text out = { "none" };

	if (cache.ways)
		snprintf(out.text, sizeof(out.text), "%ux%u", cache.sets, cache.ways);
	return out;
}

static bool scan_geometry(const char *at, uint64_t *sets, uint64_t *ways)
{
	if (!scan_number(&at, sets))
		return false;
	at += strspn(at, " \t");
	if (!strncmp(at, "×", strlen("×")))
		at += strlen("×");
	else if (*at == 'x' || *at == 'X')
		at++;
	else
		return false;
	at += strspn(at, " \t");
	return scan_number(&at, ways) && !*at;
}

static int set_geometry(struct llc_geometry *cache, const char *text, bool optional,
			struct error *error)
{
	uint64_t sets = 0, ways = 0;

	if (optional && !strcasecmp(text, "none")) {
		*cache = (struct llc_geometry){ 0, 0 };
		return 0;
	}
	if (!scan_geometry(text, &sets, &ways))
		return bad_input(error, "'%.100s' is not a cache; write SETSxWAYS, such as 32x16%s",
				 text, optional ? ", or none" : "");
	if (!sets || !ways || ways > LLC_MAX_WAYS)
		return bad_input(error,
				 "'%.100s' cannot be built; give at least 1 set, and 1 to %d ways",
				 text, LLC_MAX_WAYS);
	if (sets > LLC_MAX_LINES / ways)
		return bad_input(error, "'%.100s' is too large; keep sets x ways within %s lines",
				 text, format_count(LLC_MAX_LINES).text);
	*cache = (struct llc_geometry){ (uint32_t)sets, (uint32_t)ways };
	return 0;
}

static int set_line(uint32_t *line, const char *text, struct error *error)
{
	uint64_t bytes;

	if (parse_size(text, LLC_MIN_LINE_BYTES, LLC_MAX_LINE_BYTES, &bytes, error))
		return -1;
	if (bytes & (bytes - 1))
		return bad_input(error, "'%.100s' is not a power of two; use a size such as 64",
				 text);
	*line = (uint32_t)bytes;
	return 0;
}

static int set_cycles(uint32_t *cycles, const char *text, uint64_t most, struct error *error)
{
	uint64_t value;

	if (parse_count(text, 1, most, &value, error))
		return -1;
	*cycles = (uint32_t)value;
	return 0;
}

/* With no @cores yet, only checks the form. */
static int read_schedule(const char *text, const struct cpulist *cores, struct llc_config *config,
			 struct error *error)
{
	size_t count;
	char **turns = split_list(text, ',', &count);
	int failed = 0;

	if (count > LLC_MAX_SCHEDULE)
		failed = bad_input(error, "the schedule has %zu slots; use at most %d", count,
				   LLC_MAX_SCHEDULE);
	for (size_t turn = 0; turn < count && !failed; turn++) {
		const char *at = turns[turn];
		uint64_t number;

		if (!scan_number(&at, &number) || *at)
			failed = bad_input(
				error,
				"'%.100s' is not a schedule; list a core for each slot, such as 0,1,1",
				text);
		else if (cores && cpulist_find(cores, number) < 0)
			failed = bad_input(
				error,
				"the schedule '%.100s' names core %" PRIu64
				", which is not in --cores; add it there or drop its slot",
				text, number);
		else if (cores)
			config->schedule[turn] = (uint8_t)cpulist_find(cores, number);
	}
	config->schedule_length = failed || !cores ? 0 : (uint32_t)count;
	free(turns);
	return failed;
}

static int set_schedule(struct machine *machine, const char *text, struct error *error)
{
	if (read_schedule(text, NULL, &machine->config, error))
		return -1;
	free(machine->schedule);
	machine->schedule = xstrdup(text);
	return 0;
}

int machine_set(struct machine *machine, const char *key, const char *value, struct error *error)
{
	struct llc_config *config = &machine->config;
	unsigned int index;

	if (parse_choice(key, machine_keys, &index, error))
		return -1;
	switch ((enum key)index) {
	case KEY_L1I:
		return set_geometry(&config->l1i, value, true, error);
	case KEY_L1D:
		return set_geometry(&config->l1d, value, true, error);
	case KEY_L2:
		return set_geometry(&config->l2, value, false, error);
	case KEY_LLC:
		return set_geometry(&config->llc, value, false, error);
	case KEY_LINE:
		return set_line(&config->line_bytes, value, error);
	case KEY_SLOT:
		return set_cycles(&config->slot_cycles, value, LLC_MAX_SLOT_CYCLES, error);
	case KEY_L1_TIME:
		return set_cycles(&config->l1_cycles, value, LLC_MAX_LOOKUP_CYCLES, error);
	case KEY_L2_TIME:
		return set_cycles(&config->l2_cycles, value, LLC_MAX_LOOKUP_CYCLES, error);
	case KEY_SCHEDULE:
		return set_schedule(machine, value, error);
	case KEY_VICTIM:
		return parse_choice(value, victim_names, &config->victim, error);
	default:
		return parse_choice(value, replacement_names, &config->replacement, error);
	}
}

int machine_set_cores(struct machine *machine, const struct cpulist *cores, struct error *error)
{
	struct llc_config *config = &machine->config;

	if (!cores->count || cores->count > LLC_MAX_CORES)
		return bad_input(error, "%u cores cannot be modelled; give --cores 1 to %d of them",
				 cores->count, LLC_MAX_CORES);
	machine->cores = *cores;
	config->cores = cores->count;
	memset(config->schedule, 0, sizeof(config->schedule));
	if (!machine->schedule) {
		config->schedule_length = cores->count;
		for (unsigned int core = 0; core < cores->count; core++)
			config->schedule[core] = (uint8_t)core;
		return 0;
	}
	if (read_schedule(machine->schedule, cores, config, error))
		return -1;
	for (unsigned int core = 0; core < cores->count; core++) {
		if (!memchr(config->schedule, (int)core, config->schedule_length))
			return bad_input(
				error,
				"the schedule '%.100s' gives core %u no slot; add one, or drop the core from --cores",
				machine->schedule, cores->cpu[core]);
	}
	return 0;
}
