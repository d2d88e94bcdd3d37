/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The body of each scanner. The file that includes it first defines:
 *
 *   SCAN_INLINE              how to declare a function
 *   find_feeds(block)        a bit for each line feed among 64 bytes
 *   read_hex(end, digits, &value)   the 1 to 16 digits before end; false if one is not a digit
 */
#ifndef WORKLOAD_TRACE_FAST_LOOP_H
#define WORKLOAD_TRACE_FAST_LOOP_H

#include <endian.h>
#include <string.h>

#include "workload/trace/fast.h"

#define BLOCK_BYTES 64
#define MOST_PER_LINE 4 /* a load and a store, of two cache lines each */
#define THEN_STORE 4

/* A record's first bytes, up to the address, and above them its kind. */
#define START(first, second, third, kind) ((first) | (second) << 8 | (third) << 16 | (kind) << 24)
#define DINERO(label, kind) [label] = START(label, ' ', 0, kind)

/* By format, and by the byte that tells kinds apart. Entry 0 keeps NULs from matching. */
static const uint32_t starts[][256] = {
	[TRACE_DIN] = { DINERO('0', LLC_LOAD), DINERO('1', LLC_STORE), DINERO('2', LLC_FETCH),
			DINERO('3', LLC_LOAD), [0] = UINT32_MAX },
	[TRACE_XDIN] = { DINERO('r', LLC_LOAD), DINERO('R', LLC_LOAD), DINERO('w', LLC_STORE),
			 DINERO('W', LLC_STORE), DINERO('i', LLC_FETCH), DINERO('I', LLC_FETCH),
			 DINERO('m', LLC_LOAD), DINERO('M', LLC_LOAD), [0] = UINT32_MAX },
	[TRACE_LACKEY] = { [' '] = START('I', ' ', ' ', LLC_FETCH),
			   ['L'] = START(' ', 'L', ' ', LLC_LOAD),
			   ['S'] = START(' ', 'S', ' ', LLC_STORE),
			   ['M'] = START(' ', 'M', ' ', LLC_LOAD | THEN_STORE),
			   [0] = UINT32_MAX },
};

/* Returns the kind, or more than 0xff if no usual record starts so. */
SCAN_INLINE uint32_t read_start(const char *at, enum trace_format format)
{
	uint32_t bytes, rest;

	memcpy(&bytes, at, sizeof(bytes));
	bytes = le32toh(bytes) & (format == TRACE_LACKEY ? 0xffffff : 0xffff);
	rest = bytes ^ starts[format][(uint8_t)at[format == TRACE_LACKEY]];
	return rest << 8 | rest >> 24;
}

SCAN_INLINE bool read_digits(const char *at, const char *end, uint64_t *value)
{
	return likely((size_t)(end - at) - 1 < 16) && likely(read_hex(end, end - at, value));
}

SCAN_INLINE bool read_address(const char *at, const char *end, uint64_t *address)
{
	return likely(read_digits(at, end, address)) ||
	       (at[0] == '0' && at[1] == 'x' && read_digits(at + 2, end, address));
}

/* One or two digits that end at *end, which moves to the separator before them. 0 for all else. */
SCAN_INLINE uint64_t read_size(const char **end, char separator, unsigned int base)
{
	unsigned int low = hex_value((*end)[-1]), high;

	*end -= 2;
	if (unlikely(low >= base))
		return 0;
	if (likely(**end == separator))
		return low;
	high = hex_value(**end);
	return high < base && *--*end == separator ? high * base + low : 0;
}

/* These two return where the next access goes, or NULL to leave the line. */
SCAN_INLINE uint64_t *put_reference(uint64_t *out, uint64_t first, uint64_t last, uint32_t kind,
				    uint64_t line_bytes)
{
	uint64_t next = (first | (line_bytes - 1)) + 1;

	*out++ = llc_access(first, kind);
	if (likely((first ^ last) < line_bytes))
		return out;
	if (!next || last - next >= line_bytes)
		return NULL;
	*out++ = llc_access(next, kind);
	return out;
}

SCAN_INLINE uint64_t *take_line(const char *at, const char *end, uint64_t *out,
				enum trace_format format, uint64_t line_bytes)
{
	bool lackey = format == TRACE_LACKEY;
	uint32_t kind = read_start(at, format);
	uint64_t address, size = 1;

	if (format != TRACE_DIN)
		size = read_size(&end, lackey ? ',' : ' ', lackey ? 10 : 16);
	if (unlikely(kind > 0xff || !size || !read_address(at + 2 + lackey, end, &address)))
		return NULL;
	if (lackey && unlikely(kind & THEN_STORE)) {
		out = put_reference(out, address, address + size - 1, LLC_LOAD, line_bytes);
		kind = LLC_STORE;
		if (!out)
			return NULL;
	}
	return put_reference(out, address, address + size - 1, kind, line_bytes);
}

/* Line ends are found a block at a time, so that no line waits for the one before it. */
SCAN_INLINE size_t scan_lines(struct scan *scan, enum trace_format format)
{
	const ptrdiff_t most = format == TRACE_DIN ? 1 : MOST_PER_LINE;
	const char *at = scan->at, *stop = scan->end;
	uint64_t *out = scan->out, *out_end = scan->out_end, line_bytes = scan->line_bytes;
	size_t lines = 0;

	for (const char *block = at; block < stop; block += BLOCK_BYTES) {
		uint64_t feeds = find_feeds(block);

		if (unlikely(stop - block < BLOCK_BYTES))
			feeds &= (1ULL << (stop - block)) - 1;
		/* With no line feed, the line is too long or the file ends its lines otherwise. */
		if (unlikely(!feeds || out_end - out < most * __builtin_popcountll(feeds)))
			break;
		for (; feeds; feeds &= feeds - 1, lines++) {
			const char *feed = block + __builtin_ctzll(feeds);
			uint64_t *after =
				take_line(at, feed - (feed[-1] == '\r'), out, format, line_bytes);

			if (unlikely(!after))
				goto done;
			out = after;
			at = feed + 1;
		}
	}
done:
	scan->at = at;
	scan->out = out;
	return lines;
}

/* A loop of its own for each format. */
SCAN_INLINE size_t scan_any_format(struct scan *scan, enum trace_format format)
{
	switch (format) {
	case TRACE_DIN:
		return scan_lines(scan, TRACE_DIN);
	case TRACE_XDIN:
		return scan_lines(scan, TRACE_XDIN);
	case TRACE_LACKEY:
		return scan_lines(scan, TRACE_LACKEY);
	default:
		return 0;
	}
}

#endif
