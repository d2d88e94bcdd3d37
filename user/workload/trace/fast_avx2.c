// SPDX-License-Identifier: GPL-2.0-only
/* The scanner for x86-64 CPUs with AVX2. */
#include "workload/trace/fast.h"

#ifdef __x86_64__
#include <immintrin.h>

#define SCAN_TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define SCAN_INLINE static inline __attribute__((always_inline)) SCAN_TARGET

SCAN_INLINE uint64_t find_feeds(const char *block)
{
	__m256i feed = _mm256_set1_epi8('\n');
	__m256i low = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)block), feed);
	__m256i high = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)(block + 32)), feed);

	return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high)
							     << 32;
}

SCAN_INLINE bool read_hex(const char *end, size_t digits, uint64_t *value)
{
	static const char last_bytes[32] __attribute__((aligned(32))) = { [16 ... 31] = '\xff' };
	/* By a byte's high half: what takes a digit to its value. */
	const __m128i shifts =
		_mm_setr_epi8(0, 0, 0, -'0', 10 - 'A', 0, 10 - 'a', 0, 0, 0, 0, 0, 0, 0, 0, 0);
	/* A byte is a digit if its halves have a class in common: 1 for 0 to 9, 2 for letters. */
	const __m128i high_classes = _mm_setr_epi8(0, 0, 0, 1, 2, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0);
	const __m128i low_classes = _mm_setr_epi8(1, 3, 3, 3, 3, 3, 3, 1, 1, 1, 0, 0, 0, 0, 0, 0);
	const __m128i reverse_pairs =
		_mm_setr_epi8(14, 12, 10, 8, 6, 4, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0);
	__m128i text = _mm_loadu_si128((const void *)(end - 16));
	__m128i keep = _mm_loadu_si128((const void *)(last_bytes + digits));
	__m128i high = _mm_and_si128(_mm_srli_epi16(text, 4), _mm_set1_epi8(0x0f));
	__m128i classes = _mm_and_si128(_mm_shuffle_epi8(high_classes, high),
					_mm_shuffle_epi8(low_classes, text));
	__m128i values = _mm_and_si128(_mm_add_epi8(text, _mm_shuffle_epi8(shifts, high)), keep);
	__m128i pairs = _mm_maddubs_epi16(values, _mm_set1_epi16(0x0110));

	*value = (uint64_t)_mm_cvtsi128_si64(_mm_shuffle_epi8(pairs, reverse_pairs));
	return _mm_testz_si128(_mm_cmpeq_epi8(classes, _mm_setzero_si128()), keep);
}

#include "workload/trace/fast_loop.h"

static SCAN_TARGET size_t scan_avx2(struct scan *scan, enum trace_format format)
{
	return scan_any_format(scan, format);
}

scanner *vector_scanner(void)
{
	bool usable = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
		      __builtin_cpu_supports("bmi2");

	return usable ? scan_avx2 : NULL;
}
#else
scanner *vector_scanner(void)
{
	return NULL;
}
#endif
