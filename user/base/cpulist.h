/* SPDX-License-Identifier: GPL-2.0-only */
/* Linux CPU lists, such as 0-3,8. */
#ifndef BASE_CPULIST_H
#define BASE_CPULIST_H

#include "base/error.h"

#define MAX_CPUS 8192

/* In the order written, with no repeats. */
struct cpulist {
	unsigned int count;
	unsigned short cpu[MAX_CPUS];
};

/* Also takes the kernel's groups: 0-7:1/2 is the first of every two. */
int cpulist_parse(const char *text, struct cpulist *list, struct error *error);

/* Its place in the list, or -1. */
int cpulist_find(const struct cpulist *list, unsigned long cpu);

/* A string from malloc. */
char *cpulist_text(const struct cpulist *list);

#endif
