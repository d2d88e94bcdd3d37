/* SPDX-License-Identifier: GPL-2.0-only */
/* Results as one HTML file that needs no other. The scripts in page/ draw it from their JSON. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include <jansson.h>
#include <stdio.h>

/* Adds a result to an array of them. @file is where it was read from, or NULL. */
void html_add_result(json_t *results, const char *file, const json_t *result);

void html_print(FILE *out, const json_t *results);

#endif
