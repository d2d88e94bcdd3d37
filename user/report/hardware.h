/* SPDX-License-Identifier: GPL-2.0-only */
/* The hardware pass in a result. */
#ifndef REPORT_HARDWARE_H
#define REPORT_HARDWARE_H

#include "analysis/hardware.h"

/* The section owns @hardware. */
struct section hardware_section(struct hardware *hardware);

/* hardware_table.c: prints from what the section has put in the JSON, so the two never differ. */
void hardware_table_print(FILE *out, const json_t *root);

#endif
