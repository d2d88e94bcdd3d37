/* SPDX-License-Identifier: GPL-2.0-only */
/* The machines in tests/data/machines, and layouts to try on them. */
#ifndef SUPPORT_FIXTURE_H
#define SUPPORT_FIXTURE_H

#include "machine/layout.h"
#include "support/unit.h"

#define MACHINE(name) TEST_DATA "/machines/" name

/* The paper's machine with these cores and this LLC. */
void fixture_machine(struct machine *machine, const char *cores, const char *llc);

#endif
