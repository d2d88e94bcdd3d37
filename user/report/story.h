/* SPDX-License-Identifier: GPL-2.0-only */
/* Slots in words. */
#ifndef REPORT_STORY_H
#define REPORT_STORY_H

#include <jansson.h>
#include <stdio.h>

/* An item of `worst_requests`, which has its slots. */
void story_print(FILE *out, const json_t *request);

/* The `loop` of an unbounded ceiling. */
void story_print_loop(FILE *out, const json_t *loop);

#endif
