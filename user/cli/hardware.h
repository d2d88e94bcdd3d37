/* SPDX-License-Identifier: GPL-2.0-only */
/* The hardware pass of `run`: its flags, and its place in a result. */
#ifndef CLI_HARDWARE_H
#define CLI_HARDWARE_H

#include "analysis/hardware.h"
#include "cli/command.h"

extern const struct option_group hardware_options;

/* Adds the section, which owns *@hardware, and undoes what a killed run left in resctrl. */
int setup_hardware(const struct args *args, struct result *result, struct hardware **created,
		   struct error *error);

int execute_hardware(struct hardware *hardware, const struct result *result, size_t scenario,
		     const struct placement *placements, struct error *error);

#endif
