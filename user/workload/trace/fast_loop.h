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

#include "workload/trace/fast.h"

#define BLOCK_BYTES 64
#define MOST_PER_LINE 4 /* a load and a store, of two cache lines each */

/* A letter's entry is its kind and these. */
#define KNOWN 4
#define THEN_STORE 8

static const uint8_t din_labels[256] = {
	['0'] = KNOWN | LLC_LOAD,
	['1'] = KNOWN | LLC_STORE,
	['2'] = KNOWN | LLC_FETCH,
	['3'] = KNOWN | LLC_LOAD,
};

static const uint8_t xdin_letters[256] = {
	['r'] = KNOWN | LLC_LOAD,  ['R'] = KNOWN | LLC_LOAD,  ['w'] = KNOWN | LLC_STORE,
	['W'] = KNOWN | LLC_STORE, ['i'] = KNOWN | LLC_FETCH, ['I'] = KNOWN | LLC_FETCH,
	['m'] = KNOWN | LLC_LOAD,  ['M'] = KNOWN | LLC_LOAD,
};

/* By the second byte of a line, with the first byte that must go with it. */
static const struct {
	char first;
	uint8_t kind;
} lackey_starts[256] = {
	[' '] = { 'I', KNOWN | LLC_FETCH },
	['L'] = { ' ', KNOWN | LLC_LOAD },
	['S'] = { ' ', KNOWN | LLC_STORE },
	['M'] = { ' ', KNOWN | LLC_LOAD | THEN_STORE },
};

SCAN_INLINE bool read_address(const char *at, const char *end, uint64_t *address)
{
	if (unlikely(at[1] == 'x') && at[0] == '0')
		at += 2;
	return likely((size_t)(end - at) - 1 < 16) && read_hex(end, end - at, address);
}

/*
 * A size of one or two digits that ends at *end, which moves to the separator before it. Returns 0
 * for anything else. It has no branch, since the number of digits cannot be predicted.
 */
SCAN_INLINE unsigned int read_size(const char **end, char separator, unsigned int base)
{
	unsigned int two = (*end)[-2] != separator;
	unsigned int low = hex_value((*end)[-1]), high = hex_value((*end)[-2]) & -two;

	*end -= 2 + two;
	return (high * base + low) &
	       -(unsigned int)((low < base) & (high < base) & (**end == separator));
}

/* These three return where the next access goes, or NULL to leave the line. */
SCAN_INLINE uint64_t *put_reference(uint64_t *out, uint64_t address, uint64_t size,
				    unsigned int entry, uint64_t line_bytes)
{
	uint64_t reach = (address & (line_bytes - 1)) + size;
	uint64_t next = (address | (line_bytes - 1)) + 1;
	size_t count = 1 + (reach > line_bytes);

	if (unlikely(!size || reach > 2 * line_bytes || !next))
		return NULL;
	out[0] = llc_access(address, entry & LLC_KIND_MASK);
	out[1] = next | (entry & LLC_KIND_MASK);
	out += count;
	if (likely(!(entry & THEN_STORE)))
		return out;
	out[0] = llc_access(address, LLC_STORE);
	out[1] = next | LLC_STORE;
	return out + count;
}

SCAN_INLINE uint64_t *take_din(const char *at, const char *end, uint64_t *out)
{
	unsigned int entry = din_labels[(uint8_t)at[0]];
	uint64_t address;

	if (unlikely(!entry || at[1] != ' ' || !read_address(at + 2, end, &address)))
		return NULL;
	*out = llc_access(address, entry & LLC_KIND_MASK);
	return out + 1;
}

SCAN_INLINE uint64_t *take_sized(const char *at, const char *end, uint64_t *out, bool lackey,
				 uint64_t line_bytes)
{
	unsigned int size = read_size(&end, lackey ? ',' : ' ', lackey ? 10 : 16);
	unsigned int entry =
		lackey ? lackey_starts[(uint8_t)at[1]].kind : xdin_letters[(uint8_t)at[0]];
	uint64_t address;

	if (unlikely(!entry || at[1 + lackey] != ' ' ||
		     (lackey && at[0] != lackey_starts[(uint8_t)at[1]].first) ||
		     !read_address(at + 2 + lackey, end, &address)))
		return NULL;
	return put_reference(out, address, size, entry, line_bytes);
}

/* Line ends are found a block at a time, so that no line waits for the one before it. */
SCAN_INLINE size_t scan_lines(struct scan *scan, enum trace_format format)
{
	const char *at = scan->at, *stop = scan->end;
	uint64_t *out = scan->out, *out_end = scan->out_end, line_bytes = scan->line_bytes;
	size_t lines = 0;

	for (const char *block = at; block < stop; block += BLOCK_BYTES) {
		uint64_t feeds = find_feeds(block);

		if (unlikely(stop - block < BLOCK_BYTES))
			feeds &= (1ULL << (stop - block)) - 1;
		/* No usual line is this long, and a file may have no line feeds at all. */
		if (unlikely(!feeds))
			break;
		for (; feeds; feeds &= feeds - 1, lines++) {
			const char *feed = block + __builtin_ctzll(feeds);
			const char *end = feed - (feed[-1] == '\r');
			uint64_t *after;

			if (unlikely(out_end - out < (format == TRACE_DIN ? 1 : MOST_PER_LINE)))
				goto done;
			after = format == TRACE_DIN ?
					take_din(at, end, out) :
					take_sized(at, end, out, format == TRACE_LACKEY,
						   line_bytes);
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
