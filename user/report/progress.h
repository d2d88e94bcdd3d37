/* SPDX-License-Identifier: GPL-2.0-only */
/* Standard error: a progress bar, only on a terminal and only for slow work, and notices. */
#ifndef REPORT_PROGRESS_H
#define REPORT_PROGRESS_H

#include "base/error.h"

/* The bar is full when the shares added reach @total. */
void progress_begin(const char *label, double total);

/* From any thread. */
void progress_add(double share);
void progress_end(void);

/* One line, after "llcbench: ". */
void notice(const char *format, ...) PRINTF_LIKE(1);

#endif
