/* SPDX-License-Identifier: GPL-2.0-only */
/* Holds off the signals that end a program, while it has something to put back first. */
#ifndef BASE_INTERRUPT_H
#define BASE_INTERRUPT_H

#include <stdatomic.h>

/* Returns a flag that such a signal sets. Work that sees it should wind up at once. */
const atomic_int *interrupts_hold(void);

/* If a signal came meanwhile, the program now dies of it. */
void interrupts_release(void);

#endif
