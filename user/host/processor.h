/* SPDX-License-Identifier: GPL-2.0-only */
/* Which processor this is, by /proc/cpuinfo. */
#ifndef HOST_PROCESSOR_H
#define HOST_PROCESSOR_H

#include <stdbool.h>
#include <stdint.h>

#define PMU_FOLDER "/sys/bus/event_source/devices/"

enum vendor {
	VENDOR_OTHER,
	VENDOR_INTEL,
	VENDOR_AMD,
};

struct processor {
	enum vendor vendor;
	unsigned int family, model;
	char name[64];
	bool virtual_machine;
	bool hybrid; /* P-cores and E-cores, each kind with a PMU of its own */
	bool advertises_cat; /* which says nothing of whether the kernel has enabled it */
};

struct processor processor_read(const char *root);

#endif
