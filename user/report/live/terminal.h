/* SPDX-License-Identifier: GPL-2.0-only */
/* The terminal: taking it, giving it back, keys, and text that is clipped to a box. */
#ifndef REPORT_LIVE_TERMINAL_H
#define REPORT_LIVE_TERMINAL_H

#include <curses.h>
#include <stdint.h>

#include "base/error.h"

int terminal_check(struct error *error);
int terminal_open(struct error *error);

/* If a signal asked the program to end, this is where it does. */
void terminal_close(void);

/* True once a signal has come or the terminal has gone. */
bool terminal_interrupted(void);

/* Waits up to @ms, or for ever if that is negative. Returns ERR if no key came. */
int terminal_key(int ms);

/* Colour only ever repeats what the text says. */
attr_t core_style(uint32_t core);
attr_t alarm_style(void);

struct box {
	int top, left, rows, width;
};

/* Returns the column after the text. */
int put(struct box area, int row, int column, attr_t style, const char *format, ...) PRINTF_LIKE(5);

/* Fills the box from its top, breaking lines at spaces. */
void put_wrapped(struct box area, attr_t style, const char *text);

#endif
