/* SPDX-License-Identifier: GPL-2.0-only */
/* Small allocations, which end the program if they fail. Check large ones yourself. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stdlib.h>

#include "base/error.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define NEVER_NULL __attribute__((returns_nonnull))

void *xcalloc(size_t count, size_t size) NEVER_NULL;
void *xreallocarray(void *memory, size_t count, size_t size) NEVER_NULL;
char *xstrdup(const char *text) NEVER_NULL;
char *xasprintf(const char *format, ...) PRINTF_LIKE(1) NEVER_NULL;

/* For what other libraries allocate. */
void *must_have(void *memory) NEVER_NULL;

/* Appends to a string from malloc, which may start as NULL. */
void xappend(char **text, const char *format, ...) PRINTF_LIKE(2);

#endif
