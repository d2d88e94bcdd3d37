/* SPDX-License-Identifier: GPL-2.0-only */
/* The modelled machine: its caches, its bus and its cores. */
#ifndef MACHINE_MACHINE_H
#define MACHINE_MACHINE_H

#include "base/cpulist.h"
#include "base/format.h"
#include "model/config.h"

struct machine {
	const char *name; /* "paper", "host" or a file's path */
	char *assumed; /* a sentence on what could not be found out, or NULL */
	char *schedule; /* as written, or NULL for one slot per core */
	struct cpulist cores; /* the number that each model core goes by */
	struct llc_config config; /* all but the layout */
};

/* Names by enum value, and the keys of machine_set(). Each list ends with NULL. */
extern const char *const victim_names[];
extern const char *const replacement_names[];
extern const char *const machine_keys[];

/* The paper's machine, with no cores yet. */
void machine_init(struct machine *machine);
void machine_free(struct machine *machine);

/* Sets one of machine_keys, which are also the names of the flags. */
int machine_set(struct machine *machine, const char *key, const char *value, struct error *error);

/* The last step: gives the machine its cores, and works out its schedule. */
int machine_set_cores(struct machine *machine, const struct cpulist *cores, struct error *error);

/* Applies an INI file to the machine. */
int machine_file_read(struct machine *machine, const char *path, struct error *error);

struct text format_geometry(struct llc_geometry cache); /* 32x16, or none */

static inline uint64_t machine_bytes(const struct machine *machine, struct llc_geometry cache)
{
	return (uint64_t)cache.sets * cache.ways * machine->config.line_bytes;
}

#endif
