/* SPDX-License-Identifier: GPL-2.0-only */
/* What `plan` adds to a result: the ranking, the search, and the commands to use the layout. */
#ifndef REPORT_PLAN_SECTION_H
#define REPORT_PLAN_SECTION_H

#include "analysis/plan/plan.h"

/* Takes over @confirm, the command that runs the chosen layout, and borrows @plan. */
void result_add_plan(struct result *result, const struct plan *plan, char *confirm);

/* plan_cat.c: {"resctrl", "resctrl_undo", "pqos", "pqos_undo", "notes"}, each an array of lines. */
json_t *cat_commands_json(const struct layout *layout, const struct machine *machine);

#endif
