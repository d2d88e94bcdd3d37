/* SPDX-License-Identifier: GPL-2.0-only */
/* The axes of a sweep, and the points of their grid. */
#ifndef ANALYSIS_SWEEP_AXES_H
#define ANALYSIS_SWEEP_AXES_H

#include <jansson.h>
#include <stdint.h>

#include "base/error.h"

/* Points times cores. A result is held in memory until it is written. */
#define SWEEP_MAX_ROWS 250000

/* The last one changes fastest. Shards and journals depend on this order. */
enum sweep_axis {
	AXIS_CORE_COUNT,
	AXIS_PATTERN,
	AXIS_STRIDE,
	AXIS_ACCESSES,
	AXIS_WRITES,
	AXIS_VICTIM,
	AXIS_REPLACEMENT,
	AXIS_RANGE,
	AXIS_SEED,
	AXIS_PARTITION,
	SWEEP_AXES
};

const char *axis_flag(enum sweep_axis axis);

/*
 * Adds the values in @text, a list that may hold series, to @axes: an object from flag to an array
 * of strings. They are spelt one way, so that 4K and 4096 make the same grid.
 */
int axes_add(json_t *axes, enum sweep_axis axis, const char *text, struct error *error);

/* 0 for an axis that was not given. */
size_t axis_length(const json_t *axes, enum sweep_axis axis);

/* Stops counting above SWEEP_MAX_ROWS. */
size_t axes_points(const json_t *axes);

/* How far apart the points lie that differ by one step along @axis. */
size_t axis_stride(const json_t *axes, enum sweep_axis axis);

/* The value at a point, or NULL for an axis that was not given. Colons separate cores. */
const char *axis_value(const json_t *axes, enum sweep_axis axis, size_t point);

#endif
