/* SPDX-License-Identifier: GPL-2.0-only */
/* Why something cannot be used on a machine, and what to do about it. Both texts are static. */
#ifndef HOST_OBSTACLE_H
#define HOST_OBSTACLE_H

struct obstacle {
	const char *cause; /* NULL if nothing is in the way */
	const char *fix;
};

#endif
