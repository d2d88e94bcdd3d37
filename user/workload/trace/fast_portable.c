// SPDX-License-Identifier: GPL-2.0-only
/* The scanner for any CPU: eight bytes at a time, in a 64-bit word. */
#include <endian.h>
#include <string.h>

#include "workload/trace/fast.h"

#define SCAN_INLINE static inline __attribute__((always_inline))
#define EACH_BYTE(byte) (0x0101010101010101ULL * (byte))

SCAN_INLINE uint64_t load_word(const char *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
	return le64toh(word);
}

SCAN_INLINE uint64_t find_feeds(const char *block)
{
	uint64_t feeds = 0;

#pragma GCC unroll 8
	for (unsigned int i = 0; i < 64; i += 8) {
		uint64_t other = load_word(block + i) ^ EACH_BYTE('\n');
		uint64_t tops = ~(((other & EACH_BYTE(0x7f)) + EACH_BYTE(0x7f)) | other);

		/* The product gathers each byte's top bit in the highest byte. */
		feeds |= ((tops & EACH_BYTE(0x80)) * 0x0002040810204081ULL) >> 56 << i;
	}
	return feeds;
}

/* The top bit of each byte from @low to @high. No byte may have its own top bit set. */
SCAN_INLINE uint64_t bytes_within(uint64_t word, unsigned int low, unsigned int high)
{
	return (word + EACH_BYTE(0x80 - low)) & ~(word + EACH_BYTE(0x7f - high));
}

/* The bytes of @word that @keep selects, as digits. Sets bits of *bad if one is not. */
SCAN_INLINE uint64_t read_word(uint64_t word, uint64_t keep, uint64_t *bad)
{
	uint64_t text = word & keep;
	uint64_t letters = bytes_within(text | EACH_BYTE(0x20), 'a', 'f') & EACH_BYTE(0x80);
	uint64_t value = (text & EACH_BYTE(0x0f)) + (letters >> 7) * 9;

	*bad |= (text | ~(letters | bytes_within(text, '0', '9'))) & keep & EACH_BYTE(0x80);
	value = (value << 4 | value >> 8) & 0x00ff00ff00ff00ffULL;
	value = (value << 8 | value >> 16) & 0x0000ffff0000ffffULL;
	return (uint32_t)(value << 16 | value >> 32);
}

SCAN_INLINE bool read_hex(const char *end, size_t digits, uint64_t *value)
{
	static const char last_bytes[32] = { [16 ... 31] = '\xff' };
	uint64_t bad = 0;

	*value = read_word(load_word(end - 16), load_word(last_bytes + digits), &bad) << 32;
	*value |= read_word(load_word(end - 8), load_word(last_bytes + digits + 8), &bad);
	return !bad;
}

#include "workload/trace/fast_loop.h"

size_t scan_portable(struct scan *scan, enum trace_format format)
{
	return scan_any_format(scan, format);
}
