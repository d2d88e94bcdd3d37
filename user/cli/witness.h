/* SPDX-License-Identifier: GPL-2.0-only */
/* --witness: a worst case's workload as din traces. */
#ifndef CLI_WITNESS_H
#define CLI_WITNESS_H

#include "cli/command.h"
#include "report/worst.h"

/* Before the search, so that a bad path costs nothing. Sets each case's folder and replay. */
int witness_prepare(const struct args *args, const struct result *result, struct worst_case *cases,
		    struct error *error);

int witness_save(const struct result *result, const struct worst_case *found, struct error *error);

#endif
